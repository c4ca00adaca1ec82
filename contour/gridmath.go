package contour

import (
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

func sqrt32(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func abs32(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// within holds v to [lo, hi]. Unlike min and max it spends nothing on NaN.
func within(v, lo, hi float32) float32 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}

func scaled(g *raster.Grid, factor float64) *raster.Grid {
	out := raster.NewGrid(g.W, g.H)
	addScaled(out, g, factor)
	return out
}

func addScaled(sum, g *raster.Grid, factor float64) {
	out, f := sum.Pix[:len(g.Pix)], float32(factor)
	for i, v := range g.Pix {
		out[i] += f * v
	}
}

// clamped returns factor times g, held to [-limit, limit].
func clamped(g *raster.Grid, factor, limit float64) *raster.Grid {
	out, f, l := raster.NewGrid(g.W, g.H), float32(factor), float32(limit)
	for i, v := range g.Pix {
		out.Pix[i] = within(f*v, -l, l)
	}
	return out
}

// logistic turns log odds, in place, into a probability. It is an algebraic
// sigmoid with the logistic's slope at 0, times sharpness.
func logistic(g *raster.Grid, sharpness float64) *raster.Grid {
	half := float32(sharpness / 2)
	for i, v := range g.Pix {
		z := half * v
		g.Pix[i] = 0.5 + 0.5*z/sqrt32(1+z*z)
	}
	return g
}

func mean(g *raster.Grid) float32 {
	sum := 0.0
	for _, v := range g.Pix {
		sum += float64(v)
	}
	return float32(sum / float64(len(g.Pix)))
}

// quantile estimates the value below which the given share of the kept values
// lie, from a sample of them. It is 0 if none is kept.
func quantile(values []float32, share float64, keep func(i int) bool) float32 {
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

// broadBlur is a Gaussian blur that saves time on a wide one by working smaller.
func broadBlur(g *raster.Grid, sigma float64) *raster.Grid {
	shrink := max(1, sigma/1.2)
	small := g.Resize(int(math.Ceil(float64(g.W)/shrink)), int(math.Ceil(float64(g.H)/shrink)))
	return small.Blur(1).Resize(g.W, g.H)
}

// rootOf is the side of a square of the grid's area.
func rootOf(g *raster.Grid) float64 { return math.Sqrt(float64(len(g.Pix))) }
