package fastmarch

// The first-order update of update.go, and the offers of march.go, for the
// common case on a noisy cost: a step to one of the eight neighbours, off the
// rim. All that such a step needs lies in the ring around the node.

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/spatial/r2"
)

// ringStep is a step to one of the eight neighbours.
type ringStep struct {
	offset int
	length float64
	v      r2.Vec
}

func (s *stencil) addRing() {
	weakest := inf
	for k := range s.ring {
		e := s.steps[k]
		s.ring[k] = ringStep{e.offset, e.length, e.v}
		for i, end := range s.roots[k].ends {
			weakest = min(weakest, s.roots[k].driftLimit[i]/r2.Norm(end.v))
		}
	}
	s.ringDrift2 = weakest * math.Abs(weakest)
}

// ringStepCost is stepCost for step k of the ring, from one node to another.
func (f *Field) ringStepCost(from, to *node, fromIndex int, k uint) (mean, total float64) {
	e := &f.ring[k%neighbours]
	a, b := float64(from.cost), float64(to.cost)
	mean = (a + b) * 0.5
	if k%2 == 1 {
		left, right := from.beside(f.ring[(k-1)%neighbours].offset), from.beside(f.ring[(k+1)%neighbours].offset)
		mean += 0.5 * squeeze(from.cost, to.cost, left.cost, right.cost)
	}
	total = mean * e.length
	if f.driftX != nil {
		total -= 0.5 * f.sense * (a*f.along(fromIndex, e.v) + b*f.along(fromIndex+e.offset, e.v))
	}
	return mean, total
}

// settleInRing gives a node its first-order distance. It declines if the second
// order or a longer step may apply.
func (m *march) settleInRing(p pixel) bool {
	n := &m.nodes[p.index]
	k := uint(n.via.step())
	if k >= neighbours || !m.firstOrder && !m.bent(p, k) {
		return false
	}
	offset := m.ring[k].offset
	parent := n.beside(-offset)
	mean, total := m.ringStepCost(parent, n, p.index-offset, k)
	arrival := parent.u + total
	best := arrival
	for side := range uint(2) {
		j := (k + 2*side - 1) % neighbours
		c := m.roots[(k+side-1)%neighbours]
		if c.halves[0] != nil && (m.driftX == nil || !c.acuteUnder(m.driftAt(p.index))) {
			return false
		}
		other := n.beside(-m.ring[j].offset)
		if other.flags&settled == 0 {
			continue
		}
		otherMean, otherTotal := m.ringStepCost(other, n, p.index-m.ring[j].offset, j)
		a, b, totalA, totalB := arrival, other.u+otherTotal, total, otherTotal
		if b < a {
			return false // the offer was a forecast, and not the best
		}
		if side == 0 {
			a, b, totalA, totalB = b, a, totalB, totalA
		}
		if cost := c.causal(lesser(mean, otherMean), totalA, totalB); c.inside(a, b, cost) {
			if u := c.solve(a, b, cost); u < best {
				if best = u; m.tracked {
					m.blend(p.index, c, a, b, cost)
				}
			}
		}
	}
	n.u = greater(best, parent.u+total*leastRise)
	return true
}

// bent reports whether the cost bends too much along step k into p for the
// second order, and there is no cone to factor out.
func (m *march) bent(p pixel, k uint) bool {
	n, e := &m.nodes[p.index], m.steps[k]
	if n.via&inCone != 0 || !m.holds(p.x-2*e.dx, p.y-2*e.dy) {
		return false
	}
	return square(float64(n.cost-2*n.beside(-e.offset).cost+n.beside(-2*e.offset).cost)) > square(e.bend*float64(n.cost))
}

// offerRing is offer for the eight neighbours. On noise, which of them are
// settled cannot be predicted, so it finds them without a branch for each.
func (m *march) offerRing(index int) {
	from := &m.nodes[index]
	above, below := from.beside(-m.w), from.beside(m.w)
	done := uint(from.beside(1).flags&settled) | uint(below.beside(1).flags&settled)<<1 |
		uint(below.flags&settled)<<2 | uint(below.beside(-1).flags&settled)<<3 |
		uint(from.beside(-1).flags&settled)<<4 | uint(above.beside(-1).flags&settled)<<5 |
		uint(above.flags&settled)<<6 | uint(above.beside(1).flags&settled)<<7
	mark := from.flags.mark()
	for open := done ^ math.MaxUint8; open != 0; open &= open - 1 {
		k := uint(bits.TrailingZeros(open)) % neighbours
		to := from.beside(m.ring[k].offset)
		to.flags |= mark
		if _, total := m.ringStepCost(from, to, index, k); from.u+total < to.u {
			m.accept(index+m.ring[k].offset, from.u+total, route(2*k)|from.via&inCone)
		}
	}
}
