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
	"math"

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
	// floor is a little below where the parent's own front would arrive if it
	// kept its slope, or 0 if that is unknown.
	floor float64
	// The cone's corrections to the arrival, for each order.
	firstFix, secondFix, coneExcess float64
}

// coneBend is the cone's second difference along the step.
func (a *arm) coneBend() float64 { return 3*a.secondFix - 2*a.firstFix }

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
	return w.sector.direction(w.sector.share(w.a, w.b, w.cost))
}

// upwind is the search for the best way into one node.
type upwind struct {
	*Field
	at pixel
	// before is a bound on the distances of the parents that may be used.
	before   float64
	factored bool
	cone     cone
	best     way
}

// arrival finds the best way into a node that a step has made an offer to.
func (f *Field) arrival(p pixel) way {
	n := &f.nodes[p.index]
	s := upwind{Field: f, at: p, before: n.u}
	if n.via&inCone != 0 && !f.firstOrder && p.centre() != f.sourceOf(p.index).at {
		s.factored = true
		f.coneAt(p, f.sourceOf(p.index), &s.cone)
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
			return s.consider(way{u: c.solve(a, b, cost), smooth: smooth, sector: c, a: a, b: b, cost: cost}, &near, &far)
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

// consider keeps a way from between two arms if it is the best so far, and
// reports whether it is also smooth, so that no other can be better.
func (s *upwind) consider(w way, near, far *arm) bool {
	if far.floor < near.floor {
		near = far
	}
	if w.u < near.floor {
		// The parents belong to two fronts that meet here.
		w = way{u: near.floor, step: near.step}
	}
	if w.u >= s.best.u {
		return false
	}
	s.best = w
	return w.smooth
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
		// An excess far beyond the sector's range belongs to another front.
		mostA, mostB := first.coneExcess+excessBound*own*c.slope[1], second.coneExcess+excessBound*own*c.slope[0]
		if s.flatSided {
			// Creases last, so extrapolating across one would dig a lasting trench.
			u := c.least(a+first.firstFix, b+second.firstFix, own)
			mostA, mostB = greater(a-u+first.coneBend()+creaseSlack*first.total, 0), greater(b-u+second.coneBend()+creaseSlack*second.total, 0)
		}
		a += first.secondFix - lesser(first.excess, mostA)/3
		b += second.secondFix - lesser(second.excess, mostB)/3
		return a, b, own * 2 / 3, true
	}
	cost = c.causal(lesser(first.mean, second.mean), first.total, second.total)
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
	if a.mean, a.total = s.stepCost(parent, e); !(a.total < inf) {
		return false
	}
	if s.firstOrder {
		return true
	}
	own, middle := float64(s.nodes[p.index].cost), float64(s.nodes[parent].cost)
	if grandparent := parent - e.offset; s.holds(p.x-2*e.dx, p.y-2*e.dy) && s.usable(grandparent) {
		mean, total := s.stepCost(grandparent, e)
		far := float64(s.nodes[grandparent].cost)
		// The means betray what lies between the nodes.
		bend := math.Abs(own-2*middle+far) + math.Abs(own+middle-2*a.mean) + math.Abs(middle+far-2*mean)
		if bend < e.bend*own && (s.driftX == nil || math.Abs(total-a.total) < jumpShare*a.mean*e.length) {
			a.smooth, a.excess = true, greater(total-(a.parent-s.nodes[grandparent].u), 0)
			a.floor = a.parent + a.total - a.excess - floorSlack*a.total
		}
	}
	if s.factored && s.nodes[parent].via&inCone != 0 && s.label(parent) == s.label(p.index) && math.Abs(own-a.mean) < jumpShare*own {
		a.firstFix, a.secondFix, a.coneExcess = s.fixes(&s.cone, e, own-middle)
	}
	return true
}

func (s *upwind) usable(index int) bool {
	n := &s.nodes[index]
	return n.flags&settled != 0 && n.u <= s.before
}
