package geom

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func TestCatmullRomIsExactOnParabolas(t *testing.T) {
	parabola := func(x float64) float64 { return 3*x*x - 2*x + 7 }
	for _, at := range []float64{0, 0.2, 0.5, 0.93, 1} {
		var value, rate float64
		for k := range 4 {
			value += CatmullRom(at)[k] * parabola(float64(k-1))
			rate += CatmullRomRate(at)[k] * parabola(float64(k-1))
		}
		if math.Abs(value-parabola(at)) > 1e-12 || math.Abs(rate-(6*at-2)) > 1e-12 {
			t.Errorf("at %g: value %g, rate %g", at, value, rate)
		}
	}
}

func TestMomentsOfATriangle(t *testing.T) {
	area, centroid := moments([]r2.Vec{{X: 1, Y: 1}, {X: 1, Y: 7}, {X: 4, Y: 1}})
	if area != -9 || r2.Norm(r2.Sub(centroid, r2.Vec{X: 2, Y: 3})) > 1e-12 {
		t.Errorf("area %g, centroid %v", area, centroid)
	}
}
