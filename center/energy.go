package center

// The solvers work on the spread M = E^(1/p) in place of the energy E. It has
// the same minimisers and the same lines of steepest descent, is convex when the
// distances are, and does not overflow for any p.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

const (
	// coincident is the squared distance below which a point is on a sample.
	coincident = 1e-60
	// resolution is the finest detail, relative to the spread, that is resolved.
	resolution = 1e-14
)

// energy is the forward energy of a cloud for one power.
type energy struct {
	*cloud
	shape wulff.Shape
	p     float64
	// conformal is nil in the flat geometry.
	conformal conformal
	visits    int // of samples, by a solver
	// progress is told what share of a descent is done.
	progress func(done float64)
}

// conformal scales the flat distance: rho(x, sample k) = factor(k) * F(z_k - x).
type conformal interface {
	// moveTo sets x, and reports whether a centre may lie there.
	moveTo(x r2.Vec) bool
	factor(k int) (value float64, differential r2.Vec)
	cost(x r2.Vec) float64
	// clip shortens a move of the given length along u to stay on the grid.
	clip(x, u r2.Vec, length float64) float64
}

func (e *energy) costAt(x r2.Vec) float64 {
	if e.conformal == nil {
		return 1
	}
	return e.conformal.cost(x)
}

// unitCost is a cost that is typical of the samples' surroundings.
func (e *energy) unitCost() float64 { return e.costAt(e.points[0]) }

// evaluation is what one pass over the samples tells of a point.
type evaluation struct {
	at     r2.Vec
	spread float64
	// slope and curve are the differential of M and the Hessian of M²/2 over M,
	// leaving out any samples on the point. On a grid, curve is approximate.
	slope r2.Vec
	curve wulff.Tensor
	// under is the weight of the samples on the point, times its cost to the power p.
	under float64
	// nearest is the nearest sample that is not on the point, and gap its Euclidean distance.
	nearest int
	gap     float64
}

// rounding bounds the relative error of a sum over the samples.
func (e *energy) rounding() float64 { return 1e-15 * (4 + math.Sqrt(float64(len(e.points)))) }

// power is math.Pow, quick for the median and the mean.
func power(x, exponent float64) float64 {
	switch exponent {
	case 0:
		return 1
	case 1:
		return x
	case 2:
		return x * x
	}
	return math.Exp(exponent * math.Log(x))
}

// evaluate makes one pass. Distances are taken relative to the longest so far.
func (e *energy) evaluate(x r2.Vec) evaluation {
	e.visits += len(e.points)
	s := evaluation{at: x, nearest: -1, gap: math.Inf(1)}
	if e.conformal != nil && !e.conformal.moveTo(x) {
		s.spread = math.Inf(1)
		return s
	}
	longest, sum := 0.0, 0.0
	for k, z := range e.points {
		v := r2.Sub(z, x)
		r, gradient, bend := e.shape.Derivatives(v)
		factor := 1.0
		if e.conformal != nil {
			var rate r2.Vec
			factor, rate = e.conformal.factor(k)
			r, gradient, bend = r*factor, step(r2.Scale(factor, gradient), -r, rate), bend*factor
		}
		square := r2.Norm2(v)
		if square < coincident {
			s.under += e.weights[k] * power(factor, e.p)
			continue
		}
		if square < s.gap {
			s.nearest, s.gap = k, square
		}
		if r > longest {
			shrink := power(longest/r, e.p-1)
			sum *= shrink * longest / r
			s.rescale(shrink)
			longest = r
		}
		ratio := r / longest
		share := e.weights[k] * power(ratio, e.p-1)
		sum += share * ratio
		s.slope = step(s.slope, -share, gradient)
		s.curve = plusSquare(plusSquare(s.curve, share*bend, r2.Vec{X: -v.Y, Y: v.X}), share*(e.p-1)/r, gradient)
	}
	s.gap = math.Sqrt(s.gap)
	if sum > 0 {
		root := math.Pow(sum, 1/e.p)
		s.spread = longest * root
		s.rescale(root / sum)
		s.curve = plusSquare(s.curve, (2-e.p)/s.spread, s.slope)
	}
	return s
}

func (s *evaluation) rescale(by float64) {
	s.slope, s.curve = r2.Scale(by, s.slope), plus(wulff.Tensor{}, by, s.curve)
}

// plus returns a + t*b.
func plus(a wulff.Tensor, t float64, b wulff.Tensor) wulff.Tensor {
	return wulff.Tensor{XX: a.XX + t*b.XX, XY: a.XY + t*b.XY, YY: a.YY + t*b.YY}
}

// plusSquare returns a + t*v*v'.
func plusSquare(a wulff.Tensor, t float64, v r2.Vec) wulff.Tensor {
	return plus(a, t, wulff.Tensor{XX: v.X * v.X, XY: v.X * v.Y, YY: v.Y * v.Y})
}

// descend solves t*v = -slope, unless t is singular or indefinite.
func descend(t wulff.Tensor, slope r2.Vec) (v r2.Vec, ok bool) {
	determinant := t.XX*t.YY - t.XY*t.XY
	if !(t.XX > 0 && determinant > 1e-14*t.XX*t.YY) {
		return r2.Vec{}, false
	}
	return r2.Scale(-1/determinant, r2.Vec{X: t.YY*slope.X - t.XY*slope.Y, Y: t.XX*slope.Y - t.XY*slope.X}), true
}

// holds is the paper's test for a median on a sample: its weight is at least
// the dual norm of the differential of the others' energy. For p > 1 the centre
// is then within M (pull/weight)^(1/(p-1)) of the sample, which may be nothing.
func (e *energy) holds(s evaluation) bool {
	return s.under > 0 && e.shape.Dual(s.slope) <= s.under*power(resolution, e.p-1)*(1+e.rounding())
}

// subgradient is the least slope that a point has: a sample on it offsets part
// of the others' pull when p is 1.
func (e *energy) subgradient(s evaluation) r2.Vec {
	if e.p > 1 || s.under == 0 {
		return s.slope
	}
	return r2.Scale(max(0, 1-s.under/e.shape.Dual(s.slope)), s.slope)
}

// leave returns the step off a sample that fails the test: against the others'
// gradient, to where their pull has fallen to the sample's own.
func (e *energy) leave(s evaluation) r2.Vec {
	pull := e.shape.Dual(s.slope)
	away := r2.Scale(-1/pull, e.shape.Gradient(s.slope))
	stiffness := s.curve.Dot(away, away)
	lo, hi := resolution*s.spread, s.spread
	for range 12 {
		if t := math.Sqrt(lo * hi); s.under*power(t/s.spread, e.p-1)+stiffness*t < pull {
			lo = t
		} else {
			hi = t
		}
	}
	return r2.Scale(lo, away)
}
