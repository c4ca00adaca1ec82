package simulate

import (
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/region"
)

func TestSpinesKeepInsideAndReachBothArms(t *testing.T) {
	truth := region.New(300, 200)
	truth.Put(image.Rect(20, 20, 280, 50), true)
	truth.Put(image.Rect(20, 20, 50, 190), true)
	u := User{Rand: rand.New(rand.NewPCG(1, 1)), Truth: truth}
	lines := u.Spines(10)
	for _, line := range lines {
		for _, p := range line {
			if !truth.In[int(p.Y+0.5)*truth.W+int(p.X+0.5)] {
				t.Fatalf("%v is off the object", p)
			}
		}
		if marks.Line(line, true, u.bounds()).Click() {
			t.Errorf("%v is no line", line)
		}
	}
	all := slices.Concat(lines...)
	if !slices.ContainsFunc(all, func(p r2.Vec) bool { return p.X > 230 }) || !slices.ContainsFunc(all, func(p r2.Vec) bool { return p.Y > 150 }) {
		t.Error("an arm has no line")
	}
}
