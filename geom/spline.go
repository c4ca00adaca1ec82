package geom

// CatmullRom returns the weights of four evenly spaced nodes in Catmull and
// Rom's cubic, at t from 0 (the second node) to 1 (the third).
func CatmullRom(t float64) [4]float64 {
	return [4]float64{t * (t*(2-t) - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * (t*(4-3*t) + 1) / 2, t * t * (t - 1) / 2}
}

// CatmullRomRate returns the derivative of [CatmullRom].
func CatmullRomRate(t float64) [4]float64 {
	return [4]float64{(t*(4-3*t) - 1) / 2, t * (9*t - 10) / 2, (t*(8-9*t) + 1) / 2, t * (3*t - 2) / 2}
}
