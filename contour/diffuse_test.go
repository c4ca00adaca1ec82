package contour

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

func TestDiffusedColumnsSolveTheirEquations(t *testing.T) {
	const w, h, strength = 5, 23, 40
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(_, _ int) float64 { return rng.Float64() }
	given, links := raster.GridOf(w, h, random), raster.GridOf(w, h, random)
	u := given.Clone()
	diffuseColumns(u, links, strength)
	for i, want := range given.Pix {
		got := u.Pix[i]
		if i >= w {
			got += strength * links.Pix[i-w] * (u.Pix[i] - u.Pix[i-w])
		}
		if i < w*(h-1) {
			got += strength * links.Pix[i] * (u.Pix[i] - u.Pix[i+w])
		}
		if plane.Abs(got-want) > 1e-4 {
			t.Fatalf("pixel %d: %v, want %v", i, got, want)
		}
	}
}

func TestDiffusionFillsARegionAndStopsAtItsEdge(t *testing.T) {
	region := slab(19.5, 9.5, 49.5, 24.5)
	picture := paint(90, 50, dark, 0, layer{region, light})
	drop := raster.NewGrid(90, 50)
	drop.Row(12)[25] = 1
	kept, least := 0.0, math.Inf(1)
	for i, v := range conduitsOf(picture.Channels).diffuse(drop, 20).Pix {
		if region(float64(i%90), float64(i/90)) {
			kept, least = kept+float64(v), min(least, float64(v))
		}
	}
	if even := 1.0 / (30 * 15); kept < 0.98 || kept > 1.0001 || least < even/2 {
		t.Errorf("%.3f stays in the region, and its emptiest pixel has %.2f of an even share", kept, least/even)
	}
}
