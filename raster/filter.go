package raster

import (
	"math"

	"github.com/finsler/finsler/internal/parallel"
)

// gaussianReach is how many standard deviations of the kernel are kept.
const gaussianReach = 3

// Blur returns g smoothed by a Gaussian of standard deviation sigma pixels.
// The edge pixels are repeated outwards. A sigma of 0 or less gives a copy.
func (g *Grid) Blur(sigma float64) *Grid {
	if !(sigma > 0) || len(g.Pix) == 0 {
		return g.Clone()
	}
	kernel := gaussian(sigma, max(g.W, g.H))
	radius := len(kernel) - 1
	out := NewGrid(g.W, g.H)
	parallel.Rows(g.W, g.H, func(y0, y1 int) {
		padded := make([]float32, g.W+2*radius)
		line := padded[radius : radius+g.W]
		for y := y0; y < y1; y++ {
			scale(line, g.Row(y), kernel[0])
			for k := 1; k <= radius; k++ {
				addPair(line, g.Row(max(y-k, 0)), g.Row(min(y+k, g.H-1)), kernel[k])
			}
			for k := range radius {
				padded[k], padded[radius+g.W+k] = line[0], line[g.W-1]
			}
			row := out.Row(y)
			scale(row, line, kernel[0])
			for k := 1; k <= radius; k++ {
				addPair(row, padded[radius-k:], padded[radius+k:], kernel[k])
			}
		}
	})
	return out
}

// gaussian returns the middle weight and one side of a kernel that sums to 1.
func gaussian(sigma float64, maxRadius int) []float32 {
	weights := make([]float64, 1+int(min(math.Ceil(gaussianReach*sigma), float64(gaussianReach*maxRadius))))
	sum := -1.0
	for k := range weights {
		z := float64(k) / sigma
		weights[k] = math.Exp(-z * z / 2)
		sum += 2 * weights[k]
	}
	kernel := make([]float32, len(weights))
	for k, w := range weights {
		kernel[k] = float32(w / sum)
	}
	return kernel
}

func scale(dst, src []float32, weight float32) {
	src = src[:len(dst)]
	for i := range dst {
		dst[i] = weight * src[i]
	}
}

func addPair(dst, a, b []float32, weight float32) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] += weight * (a[i] + b[i])
	}
}

// Gradient returns the change per pixel along x and along y, by central
// differences, and by one-sided ones at the edges.
func (g *Grid) Gradient() (dx, dy *Grid) {
	dx, dy = NewGrid(g.W, g.H), NewGrid(g.W, g.H)
	parallel.Rows(g.W, g.H, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			row, across, down := g.Row(y), dx.Row(y), dy.Row(y)
			for x := 1; x < g.W-1; x++ {
				across[x] = (row[x+1] - row[x-1]) / 2
			}
			if last := g.W - 1; last > 0 {
				across[0], across[last] = row[1]-row[0], row[last]-row[last-1]
			}
			up, low := max(y-1, 0), min(y+1, g.H-1)
			above, below, perRow := g.Row(up), g.Row(low), 1/float32(max(low-up, 1))
			for x := range down {
				down[x] = (below[x] - above[x]) * perRow
			}
		}
	})
	return dx, dy
}
