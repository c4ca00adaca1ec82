// Package planar holds the small computations on lists of points that the
// other packages share.
package planar

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// SignedArea is positive for a polygon that is clockwise on screen.
func SignedArea(points []r2.Vec) float64 {
	sum := 0.0
	for i := 2; i < len(points); i++ {
		sum += r2.Cross(r2.Sub(points[i-1], points[0]), r2.Sub(points[i], points[0]))
	}
	return sum / 2
}

// Length returns the length of the open line through the points.
func Length(points []r2.Vec) float64 {
	sum := 0.0
	for i := 1; i < len(points); i++ {
		sum += r2.Norm(r2.Sub(points[i], points[i-1]))
	}
	return sum
}

// BoundsOf returns the smallest box that holds the points. With none, its Min
// lies beyond its Max, and [Including] grows it to the first point.
func BoundsOf(points ...r2.Vec) r2.Box {
	inf := math.Inf(1)
	return Including(r2.Box{Min: r2.Vec{X: inf, Y: inf}, Max: r2.Vec{X: -inf, Y: -inf}}, points...)
}

// Including returns box grown to hold the points. Unlike r2.Box.Union, it keeps a box of no area.
func Including(box r2.Box, points ...r2.Vec) r2.Box {
	for _, p := range points {
		box.Min = r2.Vec{X: min(box.Min.X, p.X), Y: min(box.Min.Y, p.Y)}
		box.Max = r2.Vec{X: max(box.Max.X, p.X), Y: max(box.Max.Y, p.Y)}
	}
	return box
}

// Overlap reports whether two boxes share a point.
func Overlap(a, b r2.Box) bool {
	return a.Min.X <= b.Max.X && b.Min.X <= a.Max.X && a.Min.Y <= b.Max.Y && b.Min.Y <= a.Max.Y
}

// DistanceToSegment returns the distance from p to the straight line between from and to.
func DistanceToSegment(p, from, to r2.Vec) float64 {
	along, offset := r2.Sub(to, from), r2.Sub(p, from)
	if length2 := r2.Norm2(along); length2 > 0 {
		offset = r2.Sub(offset, r2.Scale(min(max(r2.Dot(offset, along)/length2, 0), 1), along))
	}
	return r2.Norm(offset)
}

// WithoutRepeats drops, in place, each point of a polygon that repeats the one before.
func WithoutRepeats(points []r2.Vec) []r2.Vec {
	points = slices.Compact(points)
	if n := len(points); n > 1 && points[0] == points[n-1] {
		return points[:n-1]
	}
	return points
}

// Densified returns a polygon with its long sides split, so that its points are about a pixel apart.
func Densified(polygon []r2.Vec) []r2.Vec {
	var points []r2.Vec
	for i, from := range polygon {
		step := r2.Sub(polygon[(i+1)%len(polygon)], from)
		pieces := max(1, math.Round(r2.Norm(step)))
		for k := range int(pieces) {
			points = append(points, r2.Add(from, r2.Scale(float64(k)/pieces, step)))
		}
	}
	return points
}

// Hull returns the corners of the convex hull, clockwise on screen, by Andrew's
// monotone chain. It sorts the points.
func Hull(points []r2.Vec) []r2.Vec {
	slices.SortFunc(points, func(a, b r2.Vec) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	if points = slices.Compact(points); len(points) < 3 {
		return points
	}
	var hull []r2.Vec
	for range 2 {
		start := len(hull)
		for _, p := range points {
			for n := len(hull); n >= start+2 && r2.Cross(r2.Sub(hull[n-1], hull[n-2]), r2.Sub(p, hull[n-1])) <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

// Clip cuts a line or ring down to box, joining its pieces along the box's
// sides (Sutherland and Hodgman).
func Clip(box r2.Box, points []r2.Vec, closed bool) []r2.Vec {
	b := BoundsOf(points...)
	if !Overlap(b, box) {
		return nil
	}
	if box.Contains(b.Min) && box.Contains(b.Max) {
		return points
	}
	for _, depth := range []func(r2.Vec) float64{
		func(p r2.Vec) float64 { return p.X - box.Min.X },
		func(p r2.Vec) float64 { return p.Y - box.Min.Y },
		func(p r2.Vec) float64 { return box.Max.X - p.X },
		func(p r2.Vec) float64 { return box.Max.Y - p.Y },
	} {
		var kept []r2.Vec
		for k, p := range points {
			before := points[(k+len(points)-1)%len(points)]
			d0, d1 := depth(before), depth(p)
			if (k > 0 || closed) && (d0 < 0) != (d1 < 0) {
				kept = append(kept, r2.Add(before, r2.Scale(d0/(d0-d1), r2.Sub(p, before))))
			}
			if d1 >= 0 {
				kept = append(kept, p)
			}
		}
		points = kept
	}
	return points
}
