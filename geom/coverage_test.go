package geom

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func TestCoverageIsTheAreaInEachPixel(t *testing.T) {
	// The outer ring runs the wrong way and reaches the rim.
	outer := Ring{Points: []r2.Vec{{X: -0.5, Y: 1.2}, {X: -0.5, Y: 7.5}, {X: 9.3, Y: 6.9}, {X: 11.5, Y: 0.3}, {X: 4.25, Y: -0.5}, {X: 4.25, Y: 1.6}}}
	hole := Ring{Hole: true, Points: []r2.Vec{{X: 3, Y: 3.1}, {X: 3.4, Y: 5.5}, {X: 8.2, Y: 4}}}
	o := Object{Label: 1, Rings: []Ring{outer, hole}}
	coverage := Coverage([]Object{o}, 12, 8)
	const n = 100
	total := 0.0
	for i, got := range coverage.Pix {
		want := 0.0
		for k := range n * n {
			p := r2.Vec{X: float64(i%12) - 0.5 + (float64(k%n)+0.5)/n, Y: float64(i/12) - 0.5 + (float64(k/n)+0.5)/n}
			if outer.Contains(p) && !hole.Contains(p) {
				want += 1.0 / (n * n)
			}
		}
		if total += float64(got); math.Abs(float64(got)-want) > 0.005 {
			t.Errorf("pixel %d,%d: %g, want %g", i%12, i/12, got, want)
		}
	}
	if math.Abs(total-o.Area()) > 1e-3 {
		t.Errorf("the coverage sums to %g, and the area is %g", total, o.Area())
	}
}
