package fastmarch

// The second-order update of update.go for the common case: no drift, and no
// rim, wall or jump of the cost within two steps. It needs no checks on the
// stencil, and it uses the fact that a smooth front keeps its heading. A node
// starts from its parent's sector, and where the front is straight it makes
// offers only along that sector's two steps. Those offers predict the distance,
// so the second seldom beats the first, and a node is queued about once.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// fan is a sector that is not split, with its ends in the order in which they
// make their offers to a node: the one from farther upwind first.
type fan struct {
	offset   [2]int
	half     [2]float64 // of each end's length
	bend     float64    // the mean of the ends' bends
	straight float64    // how much the excesses may change in a step, at cost 1
	route    [2]route   // that leads to this fan along each end
	beyond   [2]*fan    // the fan on the other side of each end
	sector
}

// addFans fills the table of fans by route.
func (s *stencil) addFans() {
	s.fans = make([]*fan, 2*len(s.steps))
	for _, e := range s.steps {
		c := e.sectors[1][len(e.sectors[1])-1]
		f := &fan{sector: *c, route: [2]route{c.ends[0].route | 1, c.ends[1].route}}
		if _, tilt, _ := s.shape.Derivatives(c.direction(0.5)); r2.Dot(tilt, c.ends[1].v) > r2.Dot(tilt, c.ends[0].v) {
			f.sector = *newSector(s.shape, c.ends[1], c.ends[0], s.margin)
			slices.Reverse(f.route[:])
		}
		f.straight = straightness * f.ends[1].length
		if s.flatSided {
			f.straight = creaseSlack * f.ends[1].length
		}
		for i, end := range f.ends {
			f.bend += end.bend / 2
			f.offset[i], f.half[i], s.fans[f.route[i]] = end.offset, end.length/2, f
		}
	}
	for _, f := range s.fans {
		f.beyond = [2]*fan{s.fans[f.route[0]^1], s.fans[f.route[1]^1]}
	}
}

// settlePlain settles the plain nodes of a batch. It moves the others that are
// unsettled to the front of the batch, and returns them.
func (m *march) settlePlain(batch []int32) []int32 {
	nodes, left := m.nodes, 0
	for _, entry := range batch {
		index := int(entry)
		n := &nodes[index]
		if n.flags != 0 {
			if n.flags&settled == 0 {
				batch[left] = entry
				left++
			}
			continue
		}
		own := float64(n.cost)
		cost := own * (2.0 / 3)
		f := m.fans[n.via&^inCone]
		var cameFrom *fan
	turn:
		parentA, elderA := &nodes[index-f.offset[0]], &nodes[index-2*f.offset[0]]
		parentB, elderB := &nodes[index-f.offset[1]], &nodes[index-2*f.offset[1]]
		costA, costB := float64(parentA.cost), float64(parentB.cost)
		firstA, firstB := parentA.u+(own+costA)*f.half[0], parentB.u+(own+costB)*f.half[1]
		excessA := elderA.u + (costA+float64(elderA.cost))*f.half[0] - parentA.u
		excessB := elderB.u + (costB+float64(elderB.cost))*f.half[1] - parentB.u
		a, b := firstA-excessA*(1.0/3), firstB-excessB*(1.0/3)
		if n.via&inCone != 0 {
			fixA, fixB := m.coneFixes(index, f)
			a, b = a+fixA, b+fixB
		}
		known := parentA.flags&elderA.flags&parentB.flags&elderB.flags&settled != 0
		var u float64
		switch {
		case !known:
			u = inf
		case f.inside(a, b, cost):
			u = f.solve(a, b, cost)
		default:
			next := f.beyond[0]
			if u = a; b < a {
				next, u = f.beyond[1], b
			}
			if cameFrom == nil {
				f, cameFrom = next, f
				goto turn
			}
			if next != cameFrom {
				u = inf
			}
		}
		nowA, nowB := firstA-u, firstB-u
		if !(math.Abs(nowA-excessA)+math.Abs(nowB-excessB) < own*f.straight) ||
			math.Abs(own-2*costA+float64(elderA.cost))+math.Abs(own-2*costB+float64(elderB.cost)) > own*f.bend {
			batch[left] = entry
			left++
			continue
		}
		n.u, n.flags = u, settled
		m.unsettled--
		if len(m.labels) > 0 {
			m.labels[index] = m.labels[index-m.steps[n.via.step()].offset]
		}
		if u > m.limit {
			continue
		}
		if m.flatSided || m.reach > narrowReach {
			m.offerPlainly(index)
			continue
		}
		cone, slack := n.via&inCone, own*f.half[1]*(2*offerSlack)
		to := &nodes[index+f.offset[0]]
		if offer := u + (own+float64(to.cost))*f.half[0] - nowA; offer+slack < to.u && to.flags&(settled|direct) == 0 {
			to.u, to.via = offer, f.route[0]|cone
			m.queue.push(int32(index+f.offset[0]), offer)
		}
		to = &nodes[index+f.offset[1]]
		if offer := u + (own+float64(to.cost))*f.half[1] - nowB; offer+slack < to.u && to.flags&(settled|direct) == 0 {
			to.u, to.via = offer, f.route[1]|cone
			m.queue.push(int32(index+f.offset[1]), offer)
		}
	}
	return batch[:left]
}

// offerPlainly is offer for a node that is not rough.
func (m *march) offerPlainly(index int) {
	nodes := m.nodes
	from := nodes[index]
	mark := from.flags.mark()
	for _, e := range m.steps {
		if to := &nodes[index+e.offset]; to.flags&settled == 0 {
			to.flags |= mark
			if u := from.u + (float64(from.cost)+float64(to.cost))*0.5*e.length; u < to.u {
				m.accept(index+e.offset, u, e.route|from.via&inCone)
			}
		}
	}
}

// coneFixes returns the corrections of a fan's two arrivals, and ends
// the factoring at a node that is far from its source.
func (m *march) coneFixes(index int, f *fan) (a, b float64) {
	n := &m.nodes[index]
	s := m.sourceOf(index - m.steps[n.via.step()].offset)
	c := m.coneAt(m.pixelAt(index), s)
	if m.stepsAlong(c.place) > m.coneSteps {
		n.via &^= inCone
	}
	_, a, _ = c.fixes(m.shape, f.ends[0], float64(n.cost-m.nodes[index-f.offset[0]].cost))
	_, b, _ = c.fixes(m.shape, f.ends[1], float64(n.cost-m.nodes[index-f.offset[1]].cost))
	return a, b
}
