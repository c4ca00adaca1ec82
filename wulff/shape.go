// Package wulff describes direction-dependent costs by their Wulff shapes.
//
// A Wulff shape W is a convex set with the origin strictly inside. Its gauge F
// is a Minkowski norm: F(v) is the cost of the step v, and W is all that can be
// reached at cost 1. F(v) and F(-v) may differ. The support function of W is
// the dual norm F*, which measures differentials and boundary normals.
//
// Angles are degrees from +x towards +y. Methods that take and return vectors
// do not allocate, and a Shape is safe for concurrent use.
package wulff

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Shape is an immutable Wulff shape, cheap to copy. The zero value is the unit
// circle, whose F is the Euclidean length.
type Shape struct {
	*definition
	reversed bool
}

// definition is what a shape shares with its reverse.
type definition struct {
	body               body
	spec, reversedSpec string
	symmetric          bool
}

// body is the geometry of one family. Only gauge, support and project are
// given the zero vector.
type body interface {
	gauge(v r2.Vec) float64
	derivatives(v r2.Vec) (f float64, gradient r2.Vec, bend float64)
	// twist is the rate at which log det g changes with the angle of v.
	twist(v r2.Vec) float64
	support(a r2.Vec) float64
	// touch is a point of W at which a is greatest.
	touch(a r2.Vec) r2.Vec
	project(v r2.Vec) r2.Vec
	boundary(n int) []r2.Vec
	constants() Constants
}

var circle = &definition{body: unitDisc, spec: "circle", reversedSpec: "circle", symmetric: true}

func (s Shape) defined() *definition {
	if s.definition == nil {
		return circle
	}
	return s.definition
}

// turn carries a vector between this shape's frame and its body's.
func (s Shape) turn(v r2.Vec) r2.Vec {
	if s.reversed {
		return r2.Vec{X: -v.X, Y: -v.Y}
	}
	return v
}

// F returns the cost of the step v.
func (s Shape) F(v r2.Vec) float64 {
	if s.definition == nil {
		return length(v)
	}
	return s.body.gauge(s.turn(v))
}

// Dual returns F*(a), the greatest value of <a,v> for v in W.
func (s Shape) Dual(a r2.Vec) float64 {
	if s.definition == nil {
		return length(a)
	}
	return s.body.support(s.turn(a))
}

// Derivatives returns F(v), its gradient, and the number bend for which its
// Hessian is bend * n n', where n = (-v.Y, v.X). All are zero at the origin.
// Towards a sharp corner they are those of one of the two edges.
func (s Shape) Derivatives(v r2.Vec) (f float64, gradient r2.Vec, bend float64) {
	if v == (r2.Vec{}) {
		return 0, r2.Vec{}, 0
	}
	f, gradient, bend = s.defined().body.derivatives(s.turn(v))
	return f, s.turn(gradient), bend
}

// Legendre returns L(v) = F(v) grad F(v), the covector that v stands for.
func (s Shape) Legendre(v r2.Vec) r2.Vec {
	f, gradient, _ := s.Derivatives(v)
	return r2.Scale(f, gradient)
}

// InverseLegendre returns F*(a) grad F*(a), a vector v with L(v) = a. If a is
// the normal of a straight edge of W, v points to one of its ends.
//
// It is also the Finsler gradient of a function whose differential is a: the
// steepest way up. The steepest way down is InverseLegendre(-a), which is not
// its opposite unless the shape is symmetric.
func (s Shape) InverseLegendre(a r2.Vec) r2.Vec {
	if a == (r2.Vec{}) {
		return a
	}
	point := s.turn(s.defined().body.touch(s.turn(a)))
	return r2.Scale(r2.Dot(a, point), point)
}

// Project returns the point of W nearest to v in the Euclidean sense.
func (s Shape) Project(v r2.Vec) r2.Vec {
	if s.definition == nil {
		if square := r2.Norm2(v); square > 1 {
			return r2.Scale(1/math.Sqrt(square), v)
		}
		return v
	}
	return s.turn(s.body.project(s.turn(v)))
}

// Reverse returns -W, under which the step v costs F(-v).
func (s Shape) Reverse() Shape {
	if !s.Symmetric() {
		s.reversed = !s.reversed
	}
	return s
}

// Symmetric reports whether F(v) = F(-v) for every v.
func (s Shape) Symmetric() bool { return s.defined().symmetric }

// String returns a SPEC that Parse reads back as this shape.
func (s Shape) String() string {
	if s.reversed {
		return s.reversedSpec
	}
	return s.defined().spec
}

// Boundary returns about n points on the rim of W, by increasing angle. The
// ends of every straight edge are among them, however small n is.
func (s Shape) Boundary(n int) []r2.Vec {
	return s.turnAll(s.defined().body.boundary(max(n, 3)))
}

// Corners returns the vertices of W by increasing angle if it is a sharp
// polygon, and nil otherwise.
func (s Shape) Corners() []r2.Vec {
	if p, ok := s.defined().body.(*polygon); ok && p.round == 0 {
		return s.turnAll(append([]r2.Vec(nil), p.vertices...))
	}
	return nil
}

// Edges returns the two ends of each straight piece of the rim of W, by
// increasing angle. A strictly convex shape has none.
func (s Shape) Edges() [][2]r2.Vec {
	p, ok := s.defined().body.(*polygon)
	if !ok {
		return nil
	}
	edges := make([][2]r2.Vec, len(p.vertices))
	for k := range edges {
		from, to := p.edge(k)
		edges[k] = [2]r2.Vec{s.turn(from), s.turn(to)}
	}
	return edges
}

// AsEllipse reports whether W is an ellipse, centred or not. If so, F(v) is
// sqrt(v'Mv) + <linear,v>, where M has the entries xx, xy and yy.
func (s Shape) AsEllipse() (xx, xy, yy float64, linear r2.Vec, ok bool) {
	e, ok := s.defined().body.(*ellipse)
	if !ok {
		return 0, 0, 0, r2.Vec{}, false
	}
	p, q := e.rows[0], e.rows[1]
	return p.X*p.X + q.X*q.X, p.X*p.Y + q.X*q.Y, p.Y*p.Y + q.Y*q.Y, s.turn(e.linear), true
}

func (s Shape) turnAll(points []r2.Vec) []r2.Vec {
	for k, p := range points {
		points[k] = s.turn(p)
	}
	return points
}
