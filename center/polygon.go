package center

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

// polygon is convex, with vertices by increasing angle.
type polygon []r2.Vec

func (p polygon) edge(k int) (from, to r2.Vec) { return p[k], p[(k+1)%len(p)] }

// cut keeps the part where <normal, x - through> <= 0.
func (p polygon) cut(through, normal r2.Vec) polygon {
	kept := make(polygon, 0, len(p)+1)
	for k := range p {
		from, to := p.edge(k)
		a, b := r2.Dot(normal, r2.Sub(from, through)), r2.Dot(normal, r2.Sub(to, through))
		if a <= 0 {
			kept = append(kept, from)
		}
		if (a < 0 && b > 0) || (a > 0 && b < 0) {
			kept = append(kept, step(from, a/(a-b), r2.Sub(to, from)))
		}
	}
	return kept
}

// centroid needs a polygon of positive width.
func (p polygon) centroid() r2.Vec { return geom.Ring{Points: p}.Centroid() }

// diameter and width are right to within a small factor.
func (p polygon) diameter() float64 {
	longest := 0.0
	for _, v := range p {
		longest = max(longest, distance(v, p[0]))
	}
	return longest
}

// width is relative to the size of the coordinates if that exceeds 1, as rounding is.
func (p polygon) width() float64 {
	area := planar.SignedArea(p)
	if area <= 0 {
		return 0
	}
	return area / p.diameter() / max(1, r2.Norm(p[0]))
}

// room returns the greatest t for which x + t*v has not left the polygon.
func (p polygon) room(x, v r2.Vec) float64 {
	room := math.Inf(1)
	for k := range p {
		from, to := p.edge(k)
		side := r2.Sub(to, from)
		if closing := r2.Cross(v, side); closing > 0 {
			room = min(room, r2.Cross(r2.Sub(from, x), side)/closing)
		}
	}
	return max(room, 0)
}

// holds allows for rounding, since cuts often pass right through a sample.
func (p polygon) holds(x r2.Vec) bool {
	for k := range p {
		from, to := p.edge(k)
		side := r2.Sub(to, from)
		if r2.Cross(r2.Sub(x, from), side) > settledStep*r2.Norm(side) {
			return false
		}
	}
	return true
}
