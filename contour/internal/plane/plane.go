// Package plane has arithmetic on grids of values.
package plane

import (
	"image"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// Sqrt is math.Sqrt for a float32.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// Abs is math.Abs for a float32.
func Abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// Clamp holds v to [lo, hi]. Unlike min and max it spends nothing on NaN.
func Clamp(v, lo, hi float32) float32 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}

// Scaled returns a copy of g times factor.
func Scaled(g *raster.Grid, factor float64) *raster.Grid {
	out := raster.NewGrid(g.W, g.H)
	AddScaled(out, g, factor)
	return out
}

// AddScaled adds g times factor to sum.
func AddScaled(sum, g *raster.Grid, factor float64) {
	out, f := sum.Pix[:len(g.Pix)], float32(factor)
	for i, v := range g.Pix {
		out[i] += f * v
	}
}

// Clamped returns factor times g, held to [-limit, limit].
func Clamped(g *raster.Grid, factor, limit float64) *raster.Grid {
	out, f, l := raster.NewGrid(g.W, g.H), float32(factor), float32(limit)
	for i, v := range g.Pix {
		out.Pix[i] = Clamp(f*v, -l, l)
	}
	return out
}

// Logistic turns log odds, in place, into a probability. It is an algebraic
// sigmoid with the logistic's slope at 0, times sharpness.
func Logistic(g *raster.Grid, sharpness float64) *raster.Grid {
	half := float32(sharpness / 2)
	for i, v := range g.Pix {
		z := half * v
		g.Pix[i] = 0.5 + 0.5*z/Sqrt(1+z*z)
	}
	return g
}

// Mean is that of all the pixels.
func Mean(g *raster.Grid) float32 {
	sum := 0.0
	for _, v := range g.Pix {
		sum += float64(v)
	}
	return float32(sum / float64(len(g.Pix)))
}

// Quantile estimates the value below which the given share of the kept values
// lie, from a sample of them. It is 0 if none is kept.
func Quantile(values []float32, share float64, keep func(i int) bool) float32 {
	const samples = 1000
	var kept []float32
	for i, step := 0, len(values)/samples|1; i < len(values); i += step {
		if keep(i) {
			kept = append(kept, values[i])
		}
	}
	if len(kept) == 0 {
		return 0
	}
	slices.Sort(kept)
	return kept[int(share*float64(len(kept)-1))]
}

// BroadBlur is a Gaussian blur that saves time on a wide one by working smaller.
func BroadBlur(g *raster.Grid, sigma float64) *raster.Grid {
	shrink := max(1, sigma/1.2)
	small := g.Resize(int(math.Ceil(float64(g.W)/shrink)), int(math.Ceil(float64(g.H)/shrink)))
	return small.Blur(1).Resize(g.W, g.H)
}

// Side is the side of a square of the grid's area.
func Side(g *raster.Grid) float64 { return math.Sqrt(float64(len(g.Pix))) }

// EachPixel visits the index of each pixel of a w by h grid that lies in r.
func EachPixel(r image.Rectangle, w, h int, visit func(i int)) {
	for y := max(r.Min.Y, 0); y < min(r.Max.Y, h); y++ {
		for x := max(r.Min.X, 0); x < min(r.Max.X, w); x++ {
			visit(y*w + x)
		}
	}
}
