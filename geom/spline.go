package geom

// CatmullRom returns the weights of four evenly spaced values in the Catmull-Rom
// spline through them, at t from 0 at the second value to 1 at the third, and the
// weights' derivatives in t.
func CatmullRom(t float64) (weights, slopes [4]float64) {
	return [4]float64{t * (t*(2-t) - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * (t*(4-3*t) + 1) / 2, t * t * (t - 1) / 2},
		[4]float64{(t*(4-3*t) - 1) / 2, t * (9*t - 10) / 2, (t*(8-9*t) + 1) / 2, t * (3*t - 2) / 2}
}
