package instance

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/finsler/finsler/internal/neural/neuraltest"
	"github.com/finsler/finsler/raster"
)

func TestModelAgreesWithTorch(t *testing.T) {
	neuraltest.Check(t, model(), "testdata/nuclei.reference")
}

func TestBoxMeanIsTheMeanOfTheMirroredSquare(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range []image.Point{{1, 1}, {5, 40}, {33, 16}} {
		g := raster.GridOf(size.X, size.Y, func(_, _ int) float64 { return rng.Float64() })
		fold := func(i, n int) int {
			i = (i + 100*n) % (2 * n)
			return min(i, 2*n-1-i)
		}
		for i, got := range boxMean(g).Pix {
			want := 0.0
			for k := range 25 * 25 {
				want += float64(g.At(fold(i%g.W+k%25-12, g.W), fold(i/g.W+k/25-12, g.H))) / (25 * 25)
			}
			if math.Abs(float64(got)-want) > 1e-6 {
				t.Fatalf("%v, pixel %d: got %g, want %g", size, i, got, want)
			}
		}
	}
}

func TestMarkersAreTheProminentPeaks(t *testing.T) {
	for name, c := range map[string]struct {
		depth []float32
		seeds map[int][]int
		want  int
	}{
		"one peak":              {[]float32{0.1, 0.5, 0.9, 0.5}, nil, 1},
		"a plateau":             {[]float32{0.1, 0.9, 0.9, 0.9}, nil, 1},
		"a ripple":              {[]float32{0.9, 0.86, 0.89, 0.2}, nil, 1},
		"a valley":              {[]float32{0.9, 0.2, 0.8, 0.2}, nil, 2},
		"seeds across a ripple": {[]float32{0.9, 0.86, 0.89, 0.2}, map[int][]int{0: {0}, 3: {1}}, 2},
	} {
		if got := findMarkers(&raster.Grid{W: 4, H: 1, Pix: c.depth}, c.seeds); len(got) != c.want {
			t.Errorf("%s: %d markers, want %d", name, len(got), c.want)
		}
	}
}
