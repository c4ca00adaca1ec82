package appearance

import (
	"math"
	"testing"

	"github.com/finsler/finsler/raster"
)

func TestLogIsCloseToTheTrueLogarithm(t *testing.T) {
	for v := 1e-6; v < 1e6; v *= 1.013 {
		if got := float64(log(float32(v))); math.Abs(got-math.Log(v)) > 1e-4 {
			t.Fatalf("log(%v) = %v", v, got)
		}
	}
}

func TestEvidenceIsTheLogRatioOfTheHistograms(t *testing.T) {
	// Shade 1 is 3/4 of the object and 1/4 of the background.
	picture := raster.GridOf(40, 8, func(x, y int) float64 {
		if (x%4 == 0) == (y < 4) {
			return 0
		}
		return 1
	})
	examples := raster.GridOf(40, 8, func(_, y int) float64 { return math.Copysign(1, 3.5-float64(y)) })
	evidence := raster.NewGrid(40, 8)
	NewPalette([]*raster.Grid{picture}, 16, 1).AddEvidence(evidence, examples, Model{Cell: 1000, Global: 1, Floor: 1e-6}, 2)
	for i, e := range evidence.Pix {
		if want := 2 * math.Log(3) * (2*float64(picture.Pix[i]) - 1); math.Abs(float64(e)-want) > 1e-3 {
			t.Fatalf("pixel %d has evidence %v, want %v", i, e, want)
		}
	}
}

func TestNearExamplesOutweighFarOnes(t *testing.T) {
	// The object is the top half. It is bright on the left and dark on the right,
	// and the background is the opposite, so the whole picture's histograms agree.
	const w, h = 120, 10
	picture := raster.GridOf(w, h, func(x, y int) float64 {
		if (x < w/2) == (y < h/2) {
			return 1
		}
		return 0
	})
	examples := raster.GridOf(w, h, func(_, y int) float64 { return math.Copysign(1, 4.5-float64(y)) })
	evidence := raster.NewGrid(w, h)
	NewPalette([]*raster.Grid{picture}, 8, 1).AddEvidence(evidence, examples, Model{Cell: 10, Global: 0.1, Floor: 0.01}, 1)
	for _, x := range []int{5, 30, 90, 119} {
		if evidence.At(x, 1) < 1 || evidence.At(x, 8) > -1 {
			t.Errorf("column %d has evidence %v above and %v below", x, evidence.At(x, 1), evidence.At(x, 8))
		}
	}
}
