package imagecost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/elastica"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

func TestRaiseTakesTheGreaterOfEachByte(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 400 {
		row, other := make([]uint8, n), make([]uint8, n+n%3)
		for i := range row {
			row[i], other[i] = uint8(rng.Uint32()), uint8(rng.Uint32())
		}
		want := slices.Clone(row)
		for i := range want {
			want[i] = max(row[i], other[i])
		}
		if raise(row, other); !slices.Equal(row, want) {
			t.Fatalf("got %v, want %v", row, want)
		}
	}
}

func stiffPath(t *testing.T, picture *raster.Image, from, to r2.Vec) []r2.Vec {
	t.Helper()
	lines := Lines(picture, true, from, to)
	metric := elastica.Metric{Metric: fastmarch.Metric{Cost: lines.Least}, Factor: lines.Factor, Stiffness: 3}
	paths, err := elastica.Paths(t.Context(), metric, []elastica.Source{{At: from}}, []elastica.Target{{At: to}}, elastica.Options{})
	if err != nil || len(paths[0].Points) == 0 {
		t.Fatal("no path:", err)
	}
	return paths[0].Points
}

func offWave(points []r2.Vec) (worst float64) {
	for _, p := range points {
		worst = max(worst, math.Abs(p.Y-wave(p.X))/math.Hypot(1, 35*math.Cos(p.X/30)/30))
	}
	return worst
}

func TestAStiffPathKeepsToTheMiddleOfABoldLine(t *testing.T) {
	for _, width := range []float64{1.2, 3} {
		if off := offWave(stiffPath(t, line(width, -0.3), r2.Vec{X: 10, Y: wave(10)}, r2.Vec{X: 230, Y: wave(230)})); off > 1.5 {
			t.Errorf("width %v: the path is %.1f px off", width, off)
		}
	}
}

func TestAStiffPathTakesNoShortCutAlongABolderLine(t *testing.T) {
	picture := &raster.Image{Channels: []*raster.Grid{grainy(func(x, y int) float64 {
		return 0.7 - max(0.12*math.Exp(-math.Pow(below(x, y)/1.5, 2)), 0.45*math.Exp(-math.Pow(float64(y-70)/2, 2)))
	})}}
	if off := offWave(stiffPath(t, picture, r2.Vec{X: 47, Y: wave(47)}, r2.Vec{X: 230, Y: wave(230)})); off > 3 {
		t.Errorf("the path is %.1f px off", off)
	}
}
