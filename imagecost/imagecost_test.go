package imagecost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

func wave(x float64) float64 { return 70 + 35*math.Sin(x/30) }

// below is about how far a pixel lies below the wave.
func below(x, y int) float64 {
	return (float64(y) - wave(float64(x))) / math.Hypot(1, 35*math.Cos(float64(x)/30)/30)
}

func grainy(value func(x, y int) float64) *raster.Grid {
	rng := rand.New(rand.NewPCG(1, 2))
	return raster.GridOf(240, 150, func(x, y int) float64 { return value(x, y) + 0.02*rng.NormFloat64() })
}

// line is a line along the wave on shaded ground, beside a black band whose
// edge is much stronger than the line.
func line(width, depth float64) *raster.Image {
	return &raster.Image{Channels: []*raster.Grid{grainy(func(x, y int) float64 {
		if y > 125 {
			return 0.05
		}
		return 0.4 + float64(x)/800 + depth*math.Exp(-math.Pow(below(x, y)/width, 2))
	})}}
}

func TestPathsFollowTheFeature(t *testing.T) {
	step := func(height float64) *raster.Grid {
		return grainy(func(x, y int) float64 { return 0.5 + height*math.Tanh(below(x, y)) })
	}
	for name, c := range map[string]struct {
		picture *raster.Image
		mode    Mode
	}{
		"thin dark line":              {line(1, -0.2), Dark},
		"wide dark line":              {line(5, -0.2), Dark},
		"bright line":                 {line(2, 0.2), Bright},
		"edge":                        {&raster.Image{Channels: []*raster.Grid{step(0.1)}}, Edges},
		"edge of colour, not of luma": {&raster.Image{Channels: []*raster.Grid{step(0.2), step(-0.1), step(0)}}, Edges},
	} {
		source, target := r2.Vec{X: 5, Y: wave(5)}, r2.Vec{X: 234, Y: wave(234)}
		field, err := fastmarch.Solve(t.Context(), fastmarch.Metric{Cost: Cost(c.picture, c.mode)}, []fastmarch.Source{{At: source}}, fastmarch.Options{})
		if err != nil {
			t.Fatal(err)
		}
		path, err := field.Geodesic(target)
		if err != nil {
			t.Fatal(err)
		}
		off := 0.0
		for _, p := range path {
			off = max(off, math.Abs(p.Y-wave(p.X))/math.Hypot(1, 35*math.Cos(p.X/30)/30))
		}
		if off > 2 {
			t.Errorf("%s: the path strays by %.1f px", name, off)
		}
	}
}

func TestCostIgnoresContrast(t *testing.T) {
	picture, faint := line(2, -0.2), line(2, -0.2)
	for i, v := range faint.Channels[0].Pix {
		faint.Channels[0].Pix[i] = v / 64
	}
	for mode := range Mode(len(modeNames)) {
		got, want := Cost(faint, mode), Cost(picture, mode)
		for i := range want.Pix {
			if math.Abs(float64(got.Pix[i]/want.Pix[i])-1) > 1e-3 {
				t.Fatalf("%v: pixel %d costs %g, not %g", mode, i, got.Pix[i], want.Pix[i])
			}
		}
	}
}

func TestBlankAndTinyPicturesCostOne(t *testing.T) {
	for mode := range Mode(len(modeNames)) {
		for _, size := range [][2]int{{1, 1}, {1, 9}, {2, 2}, {50, 33}} {
			grey := raster.GridOf(size[0], size[1], func(int, int) float64 { return 0.3 })
			if cost := Cost(&raster.Image{Channels: []*raster.Grid{grey}}, mode).Pix; slices.Min(cost) != 1 || slices.Max(cost) != 1 {
				t.Errorf("%v, %v: costs from %g to %g", mode, size, slices.Min(cost), slices.Max(cost))
			}
		}
		if parsed, err := ParseMode(mode.String()); parsed != mode || err != nil {
			t.Errorf("%v parses as %v, %v", mode, parsed, err)
		}
	}
}
