package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

func boxAt(corner, size r2.Vec) r2.Box { return r2.Box{Min: corner, Max: r2.Add(corner, size)} }

// pixelBox is what a w by h raster covers, edge to edge.
func pixelBox(w, h int) r2.Box {
	return boxAt(r2.Vec{X: -0.5, Y: -0.5}, r2.Vec{X: float64(w), Y: float64(h)})
}

// grown returns b with a margin on every side.
func grown(b r2.Box, margin float64) r2.Box {
	m := r2.Vec{X: margin, Y: margin}
	return r2.Box{Min: r2.Sub(b.Min, m), Max: r2.Add(b.Max, m)}
}

// squareAround returns the square with this middle and side.
func squareAround(middle r2.Vec, side float64) r2.Box {
	return grown(r2.Box{Min: middle, Max: middle}, side/2)
}

func longerSide(b r2.Box) float64 { return max(b.Max.X-b.Min.X, b.Max.Y-b.Min.Y) }

// boundsOf returns the least box that holds all the points.
func boundsOf(lists ...[]r2.Vec) r2.Box {
	b := planar.BoundsOf()
	for _, points := range lists {
		b = planar.Including(b, points...)
	}
	if b.Min.X > b.Max.X {
		return r2.Box{}
	}
	return b
}

func boxRing(b r2.Box) []r2.Vec {
	return []r2.Vec{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}}
}

func polar(middle r2.Vec, radius, angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: middle.X + radius*cos, Y: middle.Y + radius*sin}
}

// regularRing returns the regular polygon with its first corner at this angle.
func regularRing(middle r2.Vec, radius float64, corners int, angle float64) []r2.Vec {
	ring := make([]r2.Vec, corners)
	for k := range ring {
		ring[k] = polar(middle, radius, angle+2*math.Pi*float64(k)/float64(corners))
	}
	return ring
}

func circleRing(middle r2.Vec, radius float64) []r2.Vec {
	return regularRing(middle, radius, 16+int(8*math.Sqrt(radius)), 0)
}

func roundedRing(b r2.Box, radius float64) []r2.Vec {
	const steps = 4
	var ring []r2.Vec
	for k, corner := range boxRing(grown(b, -radius)) {
		for step := range steps + 1 {
			ring = append(ring, polar(corner, radius, math.Pi/2*(float64(k+2)+float64(step)/steps)))
		}
	}
	return ring
}

// thinned drops the points that are nearer than gap to the last one kept, but
// keeps both ends.
func thinned(line []r2.Vec, gap float64) []r2.Vec {
	if len(line) < 3 {
		return line
	}
	kept := []r2.Vec{line[0]}
	last := line[len(line)-1]
	for _, p := range line[1 : len(line)-1] {
		if r2.Norm2(r2.Sub(p, kept[len(kept)-1])) >= gap*gap {
			kept = append(kept, p)
		}
	}
	if n := len(kept); n > 1 && r2.Norm2(r2.Sub(last, kept[n-1])) < gap*gap {
		kept = kept[:n-1]
	}
	return append(kept, last)
}
