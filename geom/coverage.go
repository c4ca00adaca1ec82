package geom

// Exact area coverage by accumulation: each side of a ring leaves, in the pixels
// that it crosses, the change in coverage from one pixel to the next, and a
// running sum along the row recovers it. The cost is one pass over the pixels.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

// coverageNoise is more than float32 sums lose along a row. Coverage this near
// to 0 or 1 is made exact.
const coverageNoise = 1e-4

// Coverage returns the share of each pixel that lies inside the objects.
func Coverage(objects []Object, w, h int) *raster.Grid {
	g := raster.NewGrid(w, h)
	half := r2.Vec{X: 0.5, Y: 0.5}
	for _, o := range objects {
		for _, ring := range o.Rings {
			area := planar.SignedArea(ring.Points)
			sign := math.Copysign(1, area)
			if ring.Hole {
				sign = -sign
			}
			for i, p := range ring.Points {
				addSide(g, r2.Add(p, half), r2.Add(ring.Points[(i+1)%len(ring.Points)], half), sign)
			}
		}
	}
	parallel.Rows(w, h, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			accumulate(g.Row(y))
		}
	})
	return g
}

func accumulate(row []float32) {
	sum := 0.0
	for x, change := range row {
		switch sum += float64(change); {
		case sum < coverageNoise:
			row[x] = 0
		case sum > 1-coverageNoise:
			row[x] = 1
		default:
			row[x] = float32(sum)
		}
	}
}

// addSide records the side from a to b. A clockwise ring's sides that run up
// the screen start coverage, and those that run down end it.
func addSide(g *raster.Grid, a, b r2.Vec, sign float64) {
	if a.Y < b.Y {
		sign = -sign
	} else {
		a, b = b, a
	}
	xAt := func(y float64) float64 { return a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X) }
	for top, end := max(a.Y, 0), min(b.Y, float64(g.H)); top < end; {
		bottom := min(math.Floor(top)+1, end)
		x0, x1 := xAt(top), xAt(bottom)
		addCrossing(g.Row(int(top)), min(x0, x1), max(x0, x1), sign*(bottom-top))
		top = bottom
	}
}

// addCrossing records the piece of a side that spans left to right within one row.
func addCrossing(row []float32, left, right, height float64) {
	before := 0.0
	for x := int(max(left, 0)); x < len(row) && before < 1; x++ {
		// The mean, over the piece, of how much of pixel x lies to its right.
		share := 1.0
		switch edge := float64(x + 1); {
		case right <= edge-1:
		case right-left < coverageNoise:
			share = min(max(edge-(left+right)/2, 0), 1)
		default:
			share = (rampIntegral(edge-left) - rampIntegral(edge-right)) / (right - left)
		}
		row[x] += float32(height * (share - before))
		before = share
	}
}

// rampIntegral is the integral, up to t, of t held to 0..1.
func rampIntegral(t float64) float64 {
	if t >= 1 {
		return t - 0.5
	}
	return max(t, 0) * max(t, 0) / 2
}
