package wulff

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// slope is Matsumoto's hillside: W is the limaçon of radius 1 + grade cos theta.
type slope struct {
	downhill r2.Vec // the axis times the grade
	grade    float64
	dual     conjugate
}

func newSlope(grade float64, axis r2.Vec) *slope {
	s := &slope{downhill: r2.Scale(grade, axis), grade: math.Abs(grade)}
	s.dual = newConjugate(s.cost, minTableSize)
	return s
}

// radius returns the radius of W along the unit vector u, and its derivative by angle.
func (s *slope) radius(u r2.Vec) (r, rate float64) {
	return 1 + r2.Dot(s.downhill, u), r2.Cross(u, s.downhill)
}

// convexity has the sign of the rim's curvature where its radius is r.
func (s *slope) convexity(r float64) float64 { return 3*r - 2 + 2*s.grade*s.grade }

// cost is F on unit vectors, which is the support function of the dual shape.
func (s *slope) cost(u r2.Vec) (h, slope, radius float64) {
	r, rate := s.radius(u)
	h = 1 / r
	return h, -rate * h * h, s.convexity(r) * h * h * h
}

func (s *slope) point(u r2.Vec) r2.Vec { return r2.Scale(1+r2.Dot(s.downhill, u), u) }

func (s *slope) gauge(v r2.Vec) float64 {
	square := r2.Norm2(v)
	if square == 0 {
		return 0
	}
	return square / (math.Sqrt(square) + r2.Dot(s.downhill, v))
}

func (s *slope) derivatives(v r2.Vec) (float64, r2.Vec, float64) {
	size := length(v)
	over := 1 / size
	u := r2.Scale(over, v)
	h, slope, radius := s.cost(u)
	return size * h, times(u, r2.Vec{X: h, Y: slope}), radius * over * over * over
}

// twist differentiates det g = convexity / r^6.
func (s *slope) twist(v r2.Vec) float64 {
	r, rate := s.radius(unit(v))
	return rate * (3/s.convexity(r) - 6/r)
}

func (s *slope) support(a r2.Vec) float64 { return s.dual.gauge(a) }
func (s *slope) touch(a r2.Vec) r2.Vec    { return s.dual.meet(a).gradient() }

func (s *slope) project(v r2.Vec) r2.Vec {
	square := r2.Norm2(v)
	size := math.Sqrt(square)
	if square <= size+r2.Dot(s.downhill, v) {
		return v
	}
	return s.point(climb(r2.Scale(1/size, v), func(u r2.Vec) (float64, float64) {
		r, rate := s.radius(u)
		w := inFrame(u, v)
		gap := r2.Vec{X: w.X - r, Y: w.Y}
		// In the frame of u the rim has velocity (rate, r) and acceleration (1-2r, 2 rate).
		speed2 := rate*rate + r*r
		stiffness := max(speed2+gap.X*(2*r-1)-2*gap.Y*rate, speed2/2)
		return r * (2*w.X - r), (gap.X*rate + gap.Y*r) / stiffness
	}))
}

func (s *slope) boundary(n int) []r2.Vec { return sweep(n, s.point) }

func (s *slope) constants() Constants {
	axis := heading(math.Atan2(s.downhill.Y, s.downhill.X) * 180 / math.Pi)
	rim := func(degrees float64) rimPoint {
		at := s.point(times(axis, heading(degrees)))
		_, gradient, bend := s.derivatives(at)
		return rimPoint{at, gradient, bend}
	}
	return Constants{C: constantC(rim, 180), D: constantD(rim, 180), Reversibility: (1 + s.grade) / (1 - s.grade)}
}
