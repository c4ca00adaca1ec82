package fastmarch

// The plain update for a shape with flat sides. Its fronts travel towards the
// shape's corners, and the distance has creases that do not fade, so the second
// order is limited as in update.go. Away from its creases a polygon's cone is
// linear, and there is nothing to factor out.

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// addFaces lists the gradients of F, if the shape is a polygon with few sides.
func (s *stencil) addFaces() {
	var faces []r2.Vec
	for _, c := range s.roots {
		for k := 1; k < len(c.knots); k++ {
			_, gradient, bend := s.shape.Derivatives(c.direction((c.knots[k-1].t + c.knots[k].t) / 2))
			if !slices.Contains(faces, gradient) {
				faces = append(faces, gradient)
			}
			if bend != 0 || len(faces) > fewFaces {
				return
			}
		}
	}
	s.faces = faces
	for _, g := range faces {
		for _, e := range s.steps {
			s.faceLead = max(s.faceLead, 2*(s.shape.F(r2.Scale(-1, e.v))+r2.Dot(g, e.v)))
		}
	}
}

// clearOfCreases reports whether a node has no cone, or one that is linear within two steps behind it.
func (m *march) clearOfCreases(r *reading) bool {
	if r.node.via&inCone == 0 {
		return true
	}
	place := r2.Sub(m.pixelAt(r.index).centre(), m.sourceOf(r.index-m.steps[r.node.via.step()].offset).at)
	highest, next := 0.0, 0.0
	for _, g := range m.faces {
		height := r2.Dot(g, place)
		highest, next = greater(highest, height), greater(next, lesser(highest, height))
	}
	return highest-next > m.faceLead
}

// solveFlat returns a node's distance, or +Inf, and whether its front clearly heads for one corner.
func (m *march) solveFlat(r *reading) (u float64, narrow bool) {
	// Turn through the fans along a flat side, to the corner that the front heads for.
	var cameFrom *fan
	for range m.steps {
		f := r.fan
		next := f.beyond[0]
		if r.arrival[1] < r.arrival[0] {
			next = f.beyond[1]
		}
		if next == cameFrom || f.inside(r.arrival[0], r.arrival[1], r.cost) {
			break
		}
		if cameFrom = f; !r.take(next) {
			return inf, false
		}
	}
	f, cost := r.fan, r.cost
	first := f.least(r.arrival[0], r.arrival[1], cost)
	limited := func(k int) float64 {
		return r.arrival[k] - lesser(greater(r.arrival[k]-r.forecast[k], 0), r.arrival[k]-first+2*creaseSlack*cost*f.half[k])*(1.0/3)
	}
	rise, margin := r.arrival[1]-r.arrival[0], cornerMargin*f.half[1]
	return f.least(limited(0), limited(1), cost*(2.0/3)), rise < cost*(f.slope[0]-margin) && -rise < cost*(f.slope[1]-margin)
}
