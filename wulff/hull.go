package wulff

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// dentTolerance is how far inside an edge, relative to its distance from the
	// origin, a vertex may lie and still count as on it: files hold rounded numbers.
	dentTolerance = 1e-5
	// leastMargin is the least distance from the origin to an edge, relative to the polygon's size.
	leastMargin = 1e-9
	// symmetryTolerance is the most by which a symmetric polygon's reversibility may exceed 1.
	symmetryTolerance = 1e-12
)

// Polygon returns the convex polygon with these vertices, in any order.
// Repeated vertices and points along an edge are dropped. It is an error if a
// vertex lies inside the others' hull, or if the origin does not.
func Polygon(vertices []r2.Vec) (Shape, error) {
	size := 0.0
	for _, v := range vertices {
		if !(math.Abs(v.X) <= maxSize && math.Abs(v.Y) <= maxSize) {
			return Shape{}, fmt.Errorf("vertex %s is out of range: coordinates must be numbers within ±%g", pair(v, ","), maxSize)
		}
		size = max(size, r2.Norm(v))
	}
	hull := convexHull(vertices, size)
	if len(hull) < 3 {
		return Shape{}, errors.New("a polygon needs at least 3 vertices that are not on one line")
	}
	if size < minSize {
		return Shape{}, fmt.Errorf("the polygon is too small: scale it to reach at least %g from the origin", minSize)
	}
	for k, from := range hull {
		to := hull[(k+1)%len(hull)]
		if !(r2.Cross(from, to) > leastMargin*size*length(r2.Sub(to, from))) {
			return Shape{}, fmt.Errorf("the origin must lie strictly inside the polygon, but is on or beyond the edge from %s to %s: move the vertices to surround 0,0",
				pair(from, ","), pair(to, ","))
		}
	}
	p := newPolygon(hull, 0)
	for _, v := range vertices {
		if p.gauge(v) < 1-dentTolerance {
			return Shape{}, fmt.Errorf("the polygon is not convex: vertex %s lies inside the hull of the others; remove it or move it out", pair(v, ","))
		}
	}
	return Shape{definition: &definition{
		body: p, spec: pointsSpec(hull, 1), reversedSpec: pointsSpec(hull, -1),
		symmetric: p.reversibility() <= 1+symmetryTolerance,
	}}, nil
}

// convexHull is Andrew's monotone chain, followed by the removal of vertices
// that only rounding sets apart from an edge. They come by increasing angle.
func convexHull(points []r2.Vec, size float64) []r2.Vec {
	sorted := slices.SortedFunc(slices.Values(points), func(a, b r2.Vec) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
	if len(sorted) < 3 {
		return nil
	}
	bulge := func(a, b, c r2.Vec) float64 { return r2.Cross(r2.Sub(b, a), r2.Sub(c, b)) }
	var hull []r2.Vec
	for range 2 {
		base := len(hull)
		for _, p := range sorted {
			for len(hull) >= base+2 && bulge(hull[len(hull)-2], hull[len(hull)-1], p) <= 0 {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(sorted)
	}
	const rounding = 1e-13
	for k := len(hull) - 1; k >= 0 && len(hull) >= 3; k-- {
		a, c := hull[(k+len(hull)-1)%len(hull)], hull[(k+1)%len(hull)]
		if bulge(a, hull[k], c) <= rounding*size*length(r2.Sub(c, a)) {
			hull = slices.Delete(hull, k, k+1)
		}
	}
	return hull
}

func pointsSpec(vertices []r2.Vec, sign float64) string {
	pairs := make([]string, len(vertices))
	for k, v := range vertices {
		pairs[k] = pair(r2.Scale(sign, v), " ")
	}
	return "polygon:points=" + strings.Join(pairs, ";")
}

func pair(v r2.Vec, separator string) string { return number(v.X) + separator + number(v.Y) }
