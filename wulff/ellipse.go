package wulff

// An ellipse with the origin inside is the unit ball of a Randers norm, so all
// is in closed form but the projection. That solves the secular equation by
// Newton's method on a reciprocal norm, which is almost linear (Moré and
// Sorensen, Computing a trust region step, 1983), in two to five steps.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

type ellipse struct {
	axis, centre r2.Vec
	a, b         float64
	rows         [2]r2.Vec // F(v) = |(<rows[0],v>, <rows[1],v>)| + <linear,v>
	linear       r2.Vec
	determinant  float64 // of M in sqrt(v'Mv)
	offset       float64 // of the centre, in the frame where the ellipse is a unit disc
}

var unitDisc = newEllipse(1, 1, r2.Vec{X: 1}, r2.Vec{})

// newEllipse takes the semi-axes along and across axis. The result is usable
// only if its offset is below 1.
func newEllipse(a, b float64, axis, centre r2.Vec) *ellipse {
	p, q := r2.Scale(1/a, axis), r2.Scale(1/b, across(axis))
	c := r2.Vec{X: r2.Dot(p, centre), Y: r2.Dot(q, centre)}
	e := &ellipse{axis: axis, centre: centre, a: a, b: b, offset: length(c)}
	towards := r2.Vec{X: 1}
	if e.offset > 0 {
		towards = unit(c)
	}
	combine := func(w r2.Vec) r2.Vec { return r2.Add(r2.Scale(w.X, p), r2.Scale(w.Y, q)) }
	room := (1 - e.offset) * (1 + e.offset)
	e.rows = [2]r2.Vec{r2.Scale(1/room, combine(towards)), r2.Scale(1/math.Sqrt(room), combine(across(towards)))}
	e.linear = r2.Scale(-e.offset, e.rows[0])
	area := r2.Cross(e.rows[0], e.rows[1])
	e.determinant = area * area
	return e
}

// newRanders returns the unit ball of |v| - drift <axis,v>.
func newRanders(drift float64, axis r2.Vec) *ellipse {
	room := (1 - drift) * (1 + drift)
	return &ellipse{
		axis: axis, centre: r2.Scale(drift/room, axis), a: 1 / room, b: 1 / math.Sqrt(room),
		rows: [2]r2.Vec{{X: 1}, {Y: 1}}, linear: r2.Scale(-drift, axis), determinant: 1, offset: math.Abs(drift),
	}
}

func (e *ellipse) gauge(v r2.Vec) float64 {
	p, q := r2.Dot(e.rows[0], v), r2.Dot(e.rows[1], v)
	return math.Sqrt(p*p+q*q) + r2.Dot(e.linear, v)
}

// quadratic returns sqrt(v'Mv) and its gradient.
func (e *ellipse) quadratic(v r2.Vec) (float64, r2.Vec) {
	p, q := r2.Dot(e.rows[0], v), r2.Dot(e.rows[1], v)
	norm := math.Sqrt(p*p + q*q)
	return norm, r2.Scale(1/norm, r2.Add(r2.Scale(p, e.rows[0]), r2.Scale(q, e.rows[1])))
}

func (e *ellipse) derivatives(v r2.Vec) (float64, r2.Vec, float64) {
	norm, gradient := e.quadratic(v)
	return norm + r2.Dot(e.linear, v), r2.Add(gradient, e.linear), e.determinant / (norm * norm * norm)
}

// twist differentiates det g = det M (F / sqrt(v'Mv))^3.
func (e *ellipse) twist(v r2.Vec) float64 {
	norm, gradient := e.quadratic(v)
	return 3 * (r2.Cross(v, r2.Add(gradient, e.linear))/e.gauge(v) - r2.Cross(v, gradient)/norm)
}

func (e *ellipse) support(a r2.Vec) float64 {
	w := inFrame(e.axis, a)
	return length(r2.Vec{X: e.a * w.X, Y: e.b * w.Y}) + r2.Dot(e.centre, a)
}

// fromDisc maps the unit disc onto the ellipse.
func (e *ellipse) fromDisc(u r2.Vec) r2.Vec {
	return r2.Add(e.centre, times(e.axis, r2.Vec{X: e.a * u.X, Y: e.b * u.Y}))
}

func (e *ellipse) touch(a r2.Vec) r2.Vec {
	w := inFrame(e.axis, a)
	return e.fromDisc(unit(r2.Vec{X: e.a * w.X, Y: e.b * w.Y}))
}

func (e *ellipse) project(v r2.Vec) r2.Vec {
	w := inFrame(e.axis, r2.Sub(v, e.centre))
	aa, bb := e.a*e.a, e.b*e.b
	if w.X*w.X*bb+w.Y*w.Y*aa <= aa*bb {
		return v
	}
	// The nearest point is fromDisc(x/(aa+t), y/(bb+t)) for the t that makes
	// this a unit vector. Newton's steps rise to it from any lower bound.
	x, y := e.a*w.X, e.b*w.Y
	t := math.Sqrt(x*x+y*y) - max(aa, bb)
	if t < 0 {
		t = 0
	}
	var u r2.Vec
	for range maxNewtonSteps {
		overA, overB := 1/(aa+t), 1/(bb+t)
		u = r2.Vec{X: x * overA, Y: y * overB}
		square := r2.Norm2(u)
		if square < 1+1e-13 {
			break
		}
		t += (math.Sqrt(square) - 1) * square / (u.X*u.X*overA + u.Y*u.Y*overB)
	}
	return e.fromDisc(u)
}

func (e *ellipse) boundary(n int) []r2.Vec { return sweep(n, e.fromDisc) }

// constants are unchanged by linear maps, so they are those of the Randers norm
// whose drift is the offset.
func (e *ellipse) constants() Constants {
	ratio := (1 + e.offset) / (1 - e.offset)
	return Constants{C: ratio, D: ratio, Reversibility: ratio}
}
