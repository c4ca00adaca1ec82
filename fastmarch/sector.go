package fastmarch

// A front may reach a node from between two parents. With a and b the steps
// from them, and A and B the distances on arrival along each, that way gives
//
//	min over t of (1-t) A + t B - cost * sag(t),
//	sag(t) = (1-t) F(a) + t F(b) - F((1-t) a + t b).
//
// A drift is linear in the step, so it enters A and B but not the sag. The
// minimum has a closed form for an ellipse. For other shapes the sag is a
// polygon, fitted once, and a table finds the best of its knots.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

// sector is the fan of directions between two steps.
type sector struct {
	ends   [2]*step
	halves [2]*sector
	// slope[i] is how fast the sag grows away from end i.
	slope [2]float64
	// The sector is acute while <drift, ends[i]> <= driftLimit[i] for both ends.
	driftLimit [2]float64

	// For an ellipse, in its Euclidean norm: the length of the first end, how
	// much longer the second is, the square of the chord between them, the t
	// nearest the origin, and height over chord.
	norm, longer, chord2, foot, upright float64

	// For other shapes: the sag's knots, and the first that can be best for
	// each of equal ranges of B-A.
	knots     []knot
	firstKnot []uint16
	perRange  float64
}

// quadratic is the matrix of an ellipse's Euclidean norm, which differs from F
// by a linear term. No sag or difference of slopes sees that term.
type quadratic struct{ xx, xy, yy float64 }

func quadraticOf(shape wulff.Shape) (quadratic, bool) {
	xx, xy, yy, _, ok := shape.AsEllipse()
	return quadratic{xx, xy, yy}, ok
}

func (q *quadratic) times(v r2.Vec) r2.Vec {
	return r2.Vec{X: q.xx*v.X + q.xy*v.Y, Y: q.xy*v.X + q.yy*v.Y}
}

type knot struct{ t, sag float64 }

func newSector(shape wulff.Shape, a, b *step, margin float64) *sector {
	c := &sector{ends: [2]*step{a, b}}
	for i := range c.ends {
		other := c.ends[1-i]
		// Just inside the sector, in case the end points at a corner of the shape.
		_, gradient, _ := shape.Derivatives(c.direction(math.Abs(float64(i) - 1e-12)))
		lead := r2.Dot(gradient, other.v)
		c.slope[i] = max(other.length-lead, 0)
		c.driftLimit[1-i] = (lead - margin*other.length) / (1 - margin)
	}
	if form, ok := quadraticOf(shape); ok {
		dot := func(p, q r2.Vec) float64 { return r2.Dot(form.times(p), q) }
		chord := r2.Sub(b.v, a.v)
		c.norm = math.Sqrt(dot(a.v, a.v))
		c.longer = math.Sqrt(dot(b.v, b.v)) - c.norm
		c.chord2 = dot(chord, chord)
		c.chord2 *= 1 + 1e-13 // keeps the root real despite rounding
		c.foot = -dot(a.v, chord) / c.chord2
		c.upright = math.Sqrt(max(form.xx*form.yy-form.xy*form.xy, 0)) / c.chord2
	} else {
		c.tabulate(shape)
	}
	return c
}

func (c *sector) direction(t float64) r2.Vec { return mix(c.ends[0].v, c.ends[1].v, t) }

func mix(a, b r2.Vec, t float64) r2.Vec { return r2.Add(a, r2.Scale(t, r2.Sub(b, a))) }

func (c *sector) acuteUnder(drift r2.Vec) bool {
	return r2.Dot(drift, c.ends[0].v) <= c.driftLimit[0] && r2.Dot(drift, c.ends[1].v) <= c.driftLimit[1]
}

// tabulate fits the sag by the sandwich method: it adds a knot where the
// tangents at two knots meet, which lands on a polygon's corners exactly.
func (c *sector) tabulate(shape wulff.Shape) {
	a, b := c.ends[0], c.ends[1]
	tolerance := sagTolerance * min(a.length, b.length)
	var fit func(lo, hi knot, loSlope, hiSlope float64, depth int)
	fit = func(lo, hi knot, loSlope, hiSlope float64, depth int) {
		chordSlope := (hi.sag - lo.sag) / (hi.t - lo.t)
		t := lo.t + (hi.t-lo.t)*(chordSlope-hiSlope)/(loSlope-hiSlope)
		if depth == 0 || !(t > lo.t && t < hi.t && (loSlope-chordSlope)*(t-lo.t) > tolerance) {
			c.knots = append(c.knots, hi)
			return
		}
		length, gradient, _ := shape.Derivatives(c.direction(t))
		middle := knot{t, a.length + t*(b.length-a.length) - length}
		slope := b.length - a.length - r2.Dot(gradient, r2.Sub(b.v, a.v))
		fit(lo, middle, loSlope, slope, depth-1)
		fit(middle, hi, slope, hiSlope, depth-1)
	}
	const maxDepth = 14 // keeps the knots countable in a uint16
	c.knots = []knot{{}}
	fit(knot{}, knot{t: 1}, c.slope[0], -c.slope[1], maxDepth)

	ranges := 2 * len(c.knots)
	c.perRange = float64(ranges) / max(c.slope[0]+c.slope[1], tolerance)
	c.firstKnot = make([]uint16, ranges+1)
	best := 0
	for k := range c.firstKnot {
		best = c.climb(best, c.slope[0]-float64(k)/c.perRange)
		c.firstKnot[k] = uint16(best)
	}
}

// climb returns the best knot for (B-A)/cost = rise, which is k or a later one.
func (c *sector) climb(k int, rise float64) int {
	for k+1 < len(c.knots) && (c.knots[k+1].t-c.knots[k].t)*rise < c.knots[k+1].sag-c.knots[k].sag {
		k++
	}
	return k
}

func (c *sector) bestKnot(rise float64) knot {
	cell := min(uint(int((c.slope[0]-rise)*c.perRange)), uint(len(c.firstKnot)-1))
	return c.knots[c.climb(int(c.firstKnot[cell]), rise)]
}

// causal lowers the cost that scales the sag, if the sector is not acute for
// steps that cost totalA and totalB. It could give less than a parent's distance.
func (c *sector) causal(cost, totalA, totalB float64) float64 {
	if cost*c.slope[0] > totalB {
		cost = totalB / c.slope[0]
	}
	if cost*c.slope[1] > totalA {
		cost = totalA / c.slope[1]
	}
	return cost
}

// inside reports whether the best way lies strictly between the ends.
func (c *sector) inside(a, b, cost float64) bool {
	return b-a < cost*c.slope[0] && a-b < cost*c.slope[1]
}

// solve returns the distance by the best way, given that it is inside.
func (c *sector) solve(a, b, cost float64) float64 {
	if c.knots != nil {
		k := c.bestKnot((b - a) / cost)
		return a + k.t*(b-a) - cost*k.sag
	}
	return c.solveEllipse(a, b, cost)
}

func (c *sector) solveEllipse(a, b, cost float64) float64 {
	rise := b - a - cost*c.longer
	return a - cost*c.norm + c.foot*rise + c.upright*math.Sqrt(cost*cost*c.chord2-rise*rise)
}

// least returns the distance by the best way, inside or along an end.
func (c *sector) least(a, b, cost float64) float64 {
	if c.inside(a, b, cost) {
		return c.solve(a, b, cost)
	}
	return lesser(a, b)
}

// share returns the t of the best way.
func (c *sector) share(a, b, cost float64) float64 {
	switch {
	case !c.inside(a, b, cost) && a < b:
		return 0
	case !c.inside(a, b, cost):
		return 1
	case c.knots != nil:
		return c.bestKnot((b - a) / cost).t
	}
	rise := (b-a)/cost - c.longer
	t := c.foot - c.upright*rise/math.Sqrt(greater(c.chord2-rise*rise, math.SmallestNonzeroFloat64))
	return lesser(greater(t, 0), 1)
}
