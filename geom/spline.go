package geom

import "gonum.org/v1/gonum/spatial/r2"

// CatmullRom returns the weights of four evenly spaced nodes in Catmull and
// Rom's cubic, at t from 0 (the second node) to 1 (the third).
func CatmullRom(t float64) [4]float64 {
	return [4]float64{t * (t*(2-t) - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * (t*(4-3*t) + 1) / 2, t * t * (t - 1) / 2}
}

// CatmullRomRate returns the derivative of [CatmullRom].
func CatmullRomRate(t float64) [4]float64 {
	return [4]float64{(t*(4-3*t) - 1) / 2, t * (9*t - 10) / 2, (t*(8-9*t) + 1) / 2, t * (3*t - 2) / 2}
}

// Spline rounds a polygon through its own corners. Each halving puts the
// Catmull-Rom midpoint on every side: Dyn, Levin and Gregory's four-point scheme.
func Spline(points []r2.Vec, halvings int) []r2.Vec {
	weights := CatmullRom(0.5)
	for range halvings {
		n := len(points)
		finer := make([]r2.Vec, 0, 2*n)
		for i, p := range points {
			ends, beyond := r2.Add(p, points[(i+1)%n]), r2.Add(points[(i+n-1)%n], points[(i+2)%n])
			finer = append(finer, p, r2.Add(r2.Scale(weights[1], ends), r2.Scale(weights[0], beyond)))
		}
		points = finer
	}
	return points
}
