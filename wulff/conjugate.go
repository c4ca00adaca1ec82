package wulff

// A crystal is given by its dual norm and a slope by its norm. The other one of
// the pair is a maximum over directions, which this file finds: a table gives a
// bracket and a close guess, and Newton's method, kept inside the bracket,
// finishes in about two evaluations with no trigonometry.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	maxNewtonSteps = 60
	// settledAngle is a Newton step, in radians, whose square is below rounding.
	settledAngle = 3e-8
	minTableSize = 1024
)

// profile gives, for a unit vector n, the support function h of a smooth convex
// set, its derivative by angle, and its radius of curvature.
type profile func(n r2.Vec) (h, slope, radius float64)

// point is where the set has the outward normal n.
func (p profile) point(n r2.Vec) r2.Vec {
	h, slope, _ := p(n)
	return times(n, r2.Vec{X: h, Y: slope})
}

// conjugate is the gauge of the set that a profile describes.
type conjugate struct {
	profile
	normals, points []r2.Vec // points ends with its first entry again
	fan             fan
	width           float64 // the tangent of the angle between normals
}

func newConjugate(p profile, size int) conjugate {
	points := sweep(size, p.point)
	return conjugate{
		profile: p, normals: sweep(size, func(n r2.Vec) r2.Vec { return n }),
		fan: newFan(points), points: append(points, points[0]), width: math.Tan(2 * math.Pi / float64(size)),
	}
}

// contact is the place where a ray from the origin leaves the set.
type contact struct {
	normal           r2.Vec
	h, slope, radius float64
}

func (c contact) gauge(v r2.Vec) float64 { return r2.Dot(c.normal, v) / c.h }
func (c contact) gradient() r2.Vec       { return r2.Scale(1/c.h, c.normal) }

// meet follows the ray through v, which must not be zero.
func (c *conjugate) meet(v r2.Vec) contact {
	k := c.fan.sector(v)
	before, after := r2.Cross(c.points[k], v), r2.Cross(v, c.points[k+1])
	// The bracket has a margin for rays that rounding put in the next sector.
	lo, hi := -c.width, 2*c.width
	t := c.width * before / (before + after)
	var at contact
	for range maxNewtonSteps {
		if !(t > lo && t < hi) {
			t = (lo + hi) / 2
		}
		at.normal = nudge(c.normals[k], t)
		at.h, at.slope, at.radius = c.profile(at.normal)
		w := inFrame(at.normal, v)
		step := (at.h*w.Y - at.slope*w.X) / (at.radius * w.X)
		if math.Abs(step) < settledAngle {
			at.normal = r2.Add(at.normal, r2.Scale(step, across(at.normal)))
			at.h += step * at.slope
			break
		}
		if step > 0 {
			lo = t
		} else {
			hi = t
		}
		t += step * (1 + t*t)
	}
	return at
}

// gauge is zero at the origin, where meet is undefined.
func (c *conjugate) gauge(v r2.Vec) float64 {
	if v == (r2.Vec{}) {
		return 0
	}
	return c.meet(v).gauge(v)
}

// climb maximises a function of direction by Newton's method from n, halving
// any step that loses height. evaluate returns the height and the Newton step.
func climb(n r2.Vec, evaluate func(n r2.Vec) (height, step float64)) r2.Vec {
	// Heights cannot tell shorter steps apart, and those need no safeguard.
	const trusted, longest = 1e-5, 0.5
	height, step := evaluate(n)
	for range maxNewtonSteps {
		size := math.Abs(step)
		if size > longest {
			step = math.Copysign(longest, step)
		}
		next := nudge(n, step)
		if !(size > settledAngle) {
			return next
		}
		if nextHeight, nextStep := evaluate(next); nextHeight >= height || size < trusted {
			n, height, step = next, nextHeight, nextStep
		} else {
			step /= 2
		}
	}
	return n
}
