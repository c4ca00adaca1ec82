package fastmarch

// The update of one node, in full. plain.go has the same for the common case.
//
// Call the excess of a step its cost less the rise of the distance along it. It
// is zero along a geodesic. The first-order scheme takes the excess at the
// node to be that of the last step; the second-order scheme extrapolates it
// from the last two. That is the usual three-point difference, except that the
// cost is integrated along the steps, which leaves a quarter of the error along
// a geodesic. Near a source the error that either makes on the source's cone
// is known, and is taken off: the additive factoring of Luo and Qian (2012).

import (
	"gonum.org/v1/gonum/spatial/r2"
)

// arm is the way into a node along one step.
type arm struct {
	step   *step
	parent float64 // the distance where the step begins
	mean   float64 // the mean cost under the step
	total  float64 // the cost of the step
	// excess is that of the same step into the parent, if smooth is set.
	excess float64
	smooth bool
	// The cone's corrections to the arrival, for each order.
	firstFix, secondFix float64
}

// way is the best way into a node that has been found.
type way struct {
	u      float64
	smooth bool
	// The way is along step, or else inside sector, as its solve found it.
	step       *step
	sector     *sector
	a, b, cost float64
}

func (w *way) heading() r2.Vec {
	if w.sector == nil {
		return w.step.v
	}
	return w.sector.heading(w.a, w.b, w.cost)
}

// upwind is the search for the best way into one node.
type upwind struct {
	*Field
	at pixel
	// before is a bound on the distances of the parents that may be used.
	before float64
	// If factored is set: the node's place seen from its source, with F and
	// F's differential there.
	factored    bool
	place, tilt r2.Vec
	height      float64
	best        way
}

// arrival finds the best way into a node that a step has made an offer to.
func (f *Field) arrival(p pixel) way {
	n := &f.nodes[p.index]
	s := upwind{Field: f, at: p, before: n.u}
	if n.via&inCone != 0 {
		s.place = r2.Sub(p.centre(), f.sourceOf(p.index).at)
		s.height, s.tilt, _ = f.shape.Derivatives(s.place)
		s.factored = true
	}
	var via arm
	e := f.steps[n.via.step()]
	if !s.reach(e, &via) {
		return way{u: n.u, step: e}
	}
	s.best = way{u: via.parent + via.total, step: e, smooth: via.smooth}
	if !s.turn(via, 0) {
		s.turn(via, 1)
	}
	// Whatever the cost does, the distance must rise along the offer's step.
	s.best.u = greater(s.best.u, via.parent+via.total*leastRise)
	return s.best
}

// turn looks through the sectors on one side of an arm for as long as the way
// improves. It reports whether the other side can be skipped.
func (s *upwind) turn(near arm, side int) bool {
	var far arm
	for range s.steps {
		c := s.sectorBeside(near.step, side, &far)
		if c == nil {
			return false
		}
		a, b, cost, smooth := s.arrivals(c, &near, &far, side)
		if c.inside(a, b, cost) {
			if u := c.solve(a, b, cost); u < s.best.u {
				s.best = way{u: u, smooth: smooth, sector: c, a: a, b: b, cost: cost}
				return smooth
			}
			return false
		}
		end := 0
		if b < a {
			end = 1
		}
		if u := lesser(a, b); u < s.best.u {
			s.best = way{u: u, smooth: smooth, step: c.ends[end]}
		}
		if end != side {
			return false
		}
		near = far
	}
	return false
}

// sectorBeside returns the sector on one side of step e that suits this node,
// or a wider one if its far arm is blocked, and fills in that arm.
func (s *upwind) sectorBeside(e *step, side int, far *arm) *sector {
	sectors := e.sectors[side]
	k := len(sectors) - 1
	if k > 0 && s.driftX != nil {
		drift := s.driftAt(s.at.index)
		for k = 0; k < len(sectors)-1 && !sectors[k].acuteUnder(drift); {
			k++
		}
	}
	for ; k >= 0; k-- {
		if s.reach(sectors[k].ends[side], far) {
			return sectors[k]
		}
	}
	return nil
}

// arrivals returns the arguments of a sector's solve.
func (s *upwind) arrivals(c *sector, near, far *arm, side int) (a, b, cost float64, smooth bool) {
	first, second := near, far
	if side == 0 {
		first, second = far, near
	}
	a, b = first.parent+first.total, second.parent+second.total
	smooth = first.smooth && second.smooth
	if smooth {
		// The three-point difference weighs the node's own cost by 2/3.
		own := float64(s.nodes[s.at.index].cost)
		bound := own * excessBound * (first.step.length + second.step.length)
		a += first.secondFix - lesser(first.excess, bound)/3
		b += second.secondFix - lesser(second.excess, bound)/3
		return a, b, own * 2 / 3, true
	}
	cost = lesser(first.mean, second.mean)
	// A sector that is not acute here could give a distance below a parent's.
	if cost*c.slope[0] > second.total {
		cost = second.total / c.slope[0]
	}
	if cost*c.slope[1] > first.total {
		cost = first.total / c.slope[1]
	}
	return a + first.firstFix, b + second.firstFix, cost, false
}

// reach fills in the arm along step e, and reports whether it is open.
func (s *upwind) reach(e *step, a *arm) bool {
	p := s.at
	parent := p.index - e.offset
	if !s.holds(p.x-e.dx, p.y-e.dy) || !s.usable(parent) {
		return false
	}
	*a = arm{step: e, parent: s.nodes[parent].u}
	if a.mean, a.total = s.price(parent, e); !(a.total < inf) {
		return false
	}
	if s.firstOrder {
		return true
	}
	if elder := parent - e.offset; s.holds(p.x-2*e.dx, p.y-2*e.dy) && s.usable(elder) {
		_, total := s.price(elder, e)
		a.excess = greater(total-(a.parent-s.nodes[elder].u), 0)
		a.smooth = total < a.total*(1+smoothBend) && a.total < total*(1+smoothBend) && s.even(parent, p.index, a.mean)
	}
	if s.factored {
		s.factor(a)
	}
	return true
}

// even reports whether the costs at both ends of a step are near its mean.
func (s *upwind) even(from, to int, mean float64) bool {
	lo, hi := mean*(1-smoothBend/2), mean*(1+smoothBend/2)
	a, b := float64(s.nodes[from].cost), float64(s.nodes[to].cost)
	return a > lo && a < hi && b > lo && b < hi
}

func (s *upwind) usable(index int) bool {
	n := &s.nodes[index]
	return n.flags&settled != 0 && n.u <= s.before
}

// factor sets an arm's corrections: the differences of the cone along the
// step, less its true slope. They are scaled by the cost here, not at the
// source, so that they never sharpen a crease beyond what the metric allows.
func (s *upwind) factor(a *arm) {
	v := a.step.v
	cost := lesser(a.mean, float64(s.nodes[s.at.index].cost))
	parent := s.shape.F(r2.Sub(s.place, v))
	slope := r2.Dot(s.tilt, v)
	a.firstFix = cost * (s.height - parent - slope)
	if a.smooth {
		elder := s.shape.F(r2.Sub(s.place, r2.Scale(2, v)))
		a.secondFix = cost * (3*s.height - 4*parent + elder - 2*slope) / 3
	}
}
