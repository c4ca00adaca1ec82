package serve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/result"
)

const editWidth, editHeight = 60, 40

func edited(t *testing.T, b *brush, outlines ...[]result.Ring) result.Object {
	t.Helper()
	answer, err := editOutline(t.Context(), &picture{Width: editWidth, Height: editHeight}, editRequest{outlines, b})
	o := result.Object{Label: 1, Rings: answer.Rings}
	if err == nil && len(o.Rings) > 0 {
		err = checkRings(o.Rings)
	}
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestBrushChangesExactlyThePixelsUnderIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var o result.Object
	want := make([]bool, editWidth*editHeight)
	for step := range 200 {
		at := result.Point{70*random.Float64() - 5, 50*random.Float64() - 5}
		at = result.Point{result.Round(at[0]), result.Round(at[1])}
		b := &brush{Points: []result.Point{at}, Radius: 0.8 + 9*random.Float64(), Erase: random.IntN(2) == 0}
		o = edited(t, b, o.Rings)
		mask := geom.Fill([]geom.Object{o.Outline()}, editWidth, editHeight)
		for i := range want {
			if math.Hypot(float64(i%editWidth)-at[0], float64(i/editWidth)-at[1]) <= b.Radius {
				want[i] = !b.Erase
			}
			if want[i] != (mask.Pix[i] == 1) {
				t.Fatalf("step %d, %+v: pixel %d,%d is wrong", step, b, i%editWidth, i/editWidth)
			}
		}
	}
}

func TestBrushIsRoundAndLeavesTheRestWhereItWas(t *testing.T) {
	line := edited(t, &brush{Points: []result.Point{{15.3, 20.2}, {35.3, 20.2}}, Radius: 10})
	if got, want := line.Outline().Area(), 400+100*math.Pi; math.Abs(got-want) > 1 {
		t.Errorf("the stroke's area is %g, want %g", got, want)
	}
	nicked := edited(t, &brush{Points: []result.Point{{45, 20}}, Radius: 3, Erase: true}, line.Rings)
	for _, p := range line.Rings[0].Points {
		if gap := nicked.Outline().DistanceTo(r2.Vec{X: p[0], Y: p[1]}); p[0] < 40 && gap > 0.002 {
			t.Fatalf("the outline has moved by %g at %v", gap, p)
		}
	}
}

func TestMergesAndRepairs(t *testing.T) {
	bowTie := []result.Ring{{Points: []result.Point{{10.2, 10.1}, {30.2, 30.1}, {30.2, 10.1}, {10.2, 30.1}}}}
	for name, c := range map[string]struct {
		outlines [][]result.Ring
		area     float64
	}{
		"overlapping":     {[][]result.Ring{rectangle(5.2, 5.2, 25.2, 15.2), rectangle(15.2, 5.2, 35.2, 15.2)}, 300},
		"touching":        {[][]result.Ring{rectangle(5.5, 5.5, 15.5, 15.5), rectangle(15.5, 5.5, 25.5, 15.5)}, 200},
		"crossing itself": {[][]result.Ring{bowTie}, 200},
		"off the picture": {[][]result.Ring{rectangle(-9, -9, 9.5, 9.5)}, 100},
	} {
		if o := edited(t, nil, c.outlines...); math.Abs(o.Outline().Area()-c.area) > 2 || name != "crossing itself" && len(o.Rings) != 1 {
			t.Errorf("%s: %d rings of area %g, want %g", name, len(o.Rings), o.Outline().Area(), c.area)
		}
	}
	if valid := rectangle(5.2, 5.2, 25.2, 15.2); !slices.Equal(edited(t, nil, valid).Rings[0].Points, rectangle(5.2, 5.2, 25.2, 15.2)[0].Points) {
		t.Error("a valid outline was changed")
	}
}
