package fastmarch

// The second-order update of update.go for the common case: no drift, and no
// rim, wall or jump of the cost within two steps. It needs no checks on the
// stencil, and it uses the fact that a smooth front keeps its heading. A node
// starts from its parent's sector, and where the front is straight it makes
// offers only along that sector's two steps. Those offers predict the distance,
// so the second seldom beats the first, and a node is queued about once.

import (
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/radixheap"
)

// fan is a sector that is not split, with its ends in the order in which they
// make their offers to a node: the one from farther upwind first.
type fan struct {
	offset [2]int
	half   [2]float64 // of each end's length
	route  [2]route   // that leads to this fan along each end
	// At cost 1: the squares of the most that the cost may bend and the excesses
	// may change, and the least gain of an offer.
	bend2, straight2, slack float64
	sector
	beyond [2]*fan // the fan on the other side of each end
}

// addFans fills the table of fans by route.
func (s *stencil) addFans() {
	s.fans = make([]*fan, 2*len(s.steps))
	straight := straightness
	if s.flatSided {
		straight = creaseSlack
	}
	fastest, slowest := inf, 0.0
	for _, e := range s.steps {
		fastest, slowest = min(fastest, e.length/r2.Norm(e.v)), max(slowest, e.length/r2.Norm(e.v))
		c := e.sectors[1][len(e.sectors[1])-1]
		f := &fan{sector: *c, route: [2]route{c.ends[0].route | 1, c.ends[1].route}}
		if _, tilt, _ := s.shape.Derivatives(c.direction(0.5)); r2.Dot(tilt, c.ends[1].v) > r2.Dot(tilt, c.ends[0].v) {
			f.sector = *newSector(s.shape, c.ends[1], c.ends[0], s.margin)
			slices.Reverse(f.route[:])
		}
		f.bend2 = f.ends[0].bend * f.ends[1].bend
		f.straight2, f.slack = square(straight*f.ends[1].length), offerSlack*f.ends[1].length
		for i, end := range f.ends {
			f.offset[i], f.half[i], s.fans[f.route[i]] = end.offset, end.length/2, f
		}
	}
	s.narrow = !s.flatSided && slowest < narrowAnisotropy*fastest
	for _, f := range s.fans {
		f.beyond = [2]*fan{s.fans[f.route[0]^1], s.fans[f.route[1]^1]}
	}
}

func square(x float64) float64 { return x * x }

// beside returns the node at this offset from n, with no bounds check. The
// caller knows that it is in the grid, as it is within two steps of a node that
// is not rough.
func (n *node) beside(offset int) *node {
	return (*node)(unsafe.Add(unsafe.Pointer(n), offset*int(unsafe.Sizeof(*n))))
}

// reading is what a node's update needs from the nodes along a fan's two steps.
type reading struct {
	node  *node
	index int
	fan   *fan
	cost  float64
	// u is the distance, if that is solved already.
	u      float64
	solved bool
	// Along each step: the distance on arrival, that at which the parent's front
	// would arrive if it kept its slope, and the cost of the next such step.
	arrival, forecast, onward [2]float64
}

// settlePlain settles the plain nodes of a batch. It moves the others that are
// unsettled to the front of the batch, and returns them. All the reading comes
// first, in a short loop, so that many cache misses overlap.
func (m *march) settlePlain(batch []int32) []int32 {
	nodes, fans, readings := m.nodes, m.fans, m.readings[:]
	count, left := 0, 0
	for _, index := range batch {
		n := &nodes[index]
		if n.flags&settled != 0 {
			continue
		}
		if n.flags == 0 {
			r := &readings[count]
			if r.node, r.index = n, int(index); r.take(fans[n.via&^inCone]) {
				f := r.fan
				m.ahead[2*count], m.ahead[2*count+1] = index+int32(2*f.offset[0]), index+int32(2*f.offset[1])
				count++
				continue
			}
		}
		batch[left] = index
		left++
	}
	prefetch(nodes, 0, m.ahead[:2*count])
	// A short loop of their own lets the square roots overlap too.
	if m.elliptic {
		for k := range readings[:count] {
			r := &readings[k]
			f, cost := r.fan, r.cost*(2.0/3)
			a, b := r.arrivals()
			if r.solved = r.node.via&inCone == 0 && f.inside(a, b, cost); r.solved {
				r.u = f.solveEllipse(a, b, cost)
			}
		}
	}
	for k := range readings[:count] {
		if r := &readings[k]; r.node.flags == 0 && !m.commit(r) {
			batch[left] = int32(r.index)
			left++
		}
	}
	m.queue.PushAll(m.offers)
	m.offers = m.offers[:0]
	return batch[:left]
}

// take reads along f's steps, and reports whether the second order applies.
func (r *reading) take(f *fan) bool {
	n := r.node
	own := float64(n.cost)
	parentA, grandparentA, nextA := n.beside(-f.offset[0]), n.beside(-2*f.offset[0]), n.beside(f.offset[0])
	costA, farA := float64(parentA.cost), float64(grandparentA.cost)
	r.arrival[0] = parentA.u + (own+costA)*f.half[0]
	r.forecast[0] = parentA.u + (parentA.u - grandparentA.u) + (own-farA)*f.half[0]
	r.onward[0] = (own + float64(nextA.cost)) * f.half[0]
	known, bend2 := parentA.flags&grandparentA.flags, square(own+farA-costA-costA)

	parentB, grandparentB, nextB := n.beside(-f.offset[1]), n.beside(-2*f.offset[1]), n.beside(f.offset[1])
	costB, farB := float64(parentB.cost), float64(grandparentB.cost)
	r.arrival[1] = parentB.u + (own+costB)*f.half[1]
	r.forecast[1] = parentB.u + (parentB.u - grandparentB.u) + (own-farB)*f.half[1]
	r.onward[1] = (own + float64(nextB.cost)) * f.half[1]
	known, bend2 = known&parentB.flags&grandparentB.flags, bend2+square(own+farB-costB-costB)

	r.fan, r.cost = f, own
	return known&settled != 0 && bend2 < own*own*f.bend2
}

// arrivals returns the second-order arrivals, with the cone not factored out.
func (r *reading) arrivals() (a, b float64) {
	return (r.arrival[0] + r.arrival[0] + r.forecast[0]) * (1.0 / 3), (r.arrival[1] + r.arrival[1] + r.forecast[1]) * (1.0 / 3)
}

// commit settles a node from its reading, unless the front is not straight there.
func (m *march) commit(r *reading) bool {
	u, straight2, narrow := r.u, r.fan.straight2, m.narrow
	switch {
	case m.elliptic && r.solved:
	case m.faces != nil && m.clearOfCreases(r):
		u, narrow = m.solveFlat(r)
		straight2 = square(straightness * r.fan.ends[1].length)
	default:
		u = m.search(r)
		straight2 = r.fan.straight2
	}
	n, f := r.node, r.fan
	if !(square(r.forecast[0]-u)+square(r.forecast[1]-u) < r.cost*r.cost*straight2) {
		return false
	}
	n.u, n.flags = u, settled
	m.unsettled--
	if m.tracked {
		a, b := r.arrivals()
		m.blend(r.index, &f.sector, a, b, r.cost*(2.0/3))
	}
	if u > m.limit {
		return true
	}
	if !narrow {
		m.offerPlainly(r.index)
		return true
	}
	// The front keeps its slope, so the next step has the excess of the last.
	offers := [2]float64{u + (u - r.arrival[0]) + r.onward[0], u + (u - r.arrival[1]) + r.onward[1]}
	if to := n.beside(f.offset[0]); offers[0]+r.cost*f.slack < to.u && to.flags&(settled|direct) == 0 {
		to.u, to.via = offers[0], f.route[0]|n.via&inCone
		m.offers = append(m.offers, radixheap.Entry{Index: int32(r.index + f.offset[0]), U: offers[0]})
	}
	if to := n.beside(f.offset[1]); offers[1]+r.cost*f.slack < to.u && to.flags&(settled|direct) == 0 {
		to.u, to.via = offers[1], f.route[1]|n.via&inCone
		m.offers = append(m.offers, radixheap.Entry{Index: int32(r.index + f.offset[1]), U: offers[1]})
	}
	return true
}

// search returns a node's distance from its fan or the next, or +Inf if the
// front comes through neither.
func (m *march) search(r *reading) float64 {
	n := r.node
	var around cone
	factored := n.via&inCone != 0
	if factored {
		m.coneAt(m.pixelAt(r.index), m.sourceOf(r.index-m.steps[n.via.step()].offset), &around)
		if !m.factors(around.place) {
			n.via &^= inCone
		}
	}
	for cameFrom := (*fan)(nil); ; {
		f, cost := r.fan, r.cost*(2.0/3)
		a, b := r.arrivals()
		if factored {
			_, fixA, _ := m.fixes(&around, f.ends[0], float64(n.cost-n.beside(-f.offset[0]).cost))
			_, fixB, _ := m.fixes(&around, f.ends[1], float64(n.cost-n.beside(-f.offset[1]).cost))
			a, b = a+fixA, b+fixB
		}
		if f.inside(a, b, cost) {
			return f.solve(a, b, cost)
		}
		next := f.beyond[0]
		if b < a {
			next = f.beyond[1]
		}
		if next == cameFrom {
			return lesser(a, b)
		}
		if cameFrom != nil || !r.take(next) {
			return inf
		}
		cameFrom = f
	}
}

// offerPlainly is offer for a node that is not rough.
func (m *march) offerPlainly(index int) {
	from := &m.nodes[index]
	u, own, cone, mark := from.u, float64(from.cost), from.via&inCone, from.flags.mark()
	for _, e := range m.steps {
		if to := from.beside(e.offset); to.flags&settled == 0 {
			to.flags |= mark
			if offer := u + (own+float64(to.cost))*0.5*e.length; offer < to.u {
				m.accept(index+e.offset, offer, e.route|cone)
			}
		}
	}
}
