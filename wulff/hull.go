package wulff

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// A vertex counts as on an edge if it lies inside by no more than rounding explains.
	// Relative to the edge's distance from the origin, leastDent is always allowed and
	// mostDent never exceeded, since short numbers may well be exact.
	leastDent, mostDent = 1e-5, 0.03
	// leastMargin is the least distance from the origin to an edge, relative to the polygon's size.
	leastMargin = 1e-9
	// symmetryTolerance is the most by which a symmetric polygon's reversibility may exceed 1.
	symmetryTolerance = 1e-12
)

// Polygon returns the convex polygon with these vertices, in any order.
// Repeated vertices and points along an edge are dropped. It is an error if a
// vertex lies inside the others' hull by more than the rounding of their
// decimals explains, or if the origin does not lie inside.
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
	// Rounding moves a vertex, and the edge beside it, by up to half a diagonal each.
	depth := math.Sqrt2 * lastPlace(vertices)
	for _, v := range vertices {
		if f, gradient, _ := p.derivatives(v); 1-f > min(leastDent+depth*length(gradient), mostDent) {
			return Shape{}, fmt.Errorf("the polygon is not convex: vertex %s lies inside the hull of the others; remove it or move it out", pair(v, ","))
		}
	}
	return Shape{definition: &definition{
		body: p, spec: pointsSpec(hull, 1), reversedSpec: pointsSpec(hull, -1),
		symmetric: p.reversibility() <= 1+symmetryTolerance,
	}}, nil
}

// lastPlace returns the value of the last decimal place of the largest coordinate,
// whether all were rounded to so many decimals or to so many significant digits.
func lastPlace(vertices []r2.Vec) float64 {
	digits, largest := 0, 0.0
	for _, v := range vertices {
		for _, x := range []float64{math.Abs(v.X), math.Abs(v.Y)} {
			mantissa, _, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
			digits, largest = max(digits, len(strings.Replace(mantissa, ".", "", 1))), max(largest, x)
		}
	}
	return math.Pow10(int(math.Ceil(math.Log10(largest))) - digits)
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
