package fastmarch

// The march is Sethian's fast marching (1996) with the work split in two. A
// settled node offers each neighbour the cost of one straight step, as in
// Dijkstra's method; the offers only order the nodes. When a node's turn comes,
// its distance is computed once, from the sector that the front arrives
// through. The cost is O(pixels * steps in the stencil).

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/radixheap"
)

// march is a solve in progress, in one band of rows or in the whole grid.
type march struct {
	*Field
	queue radixheap.Queue
	// awaiting and unsettled count the nodes that targets still need, and all
	// that are left. Only their sums over the bands mean anything.
	awaiting, unsettled int
	// rayPixelsLeft is what is left of the budget for looking at far sources.
	rayPixelsLeft int
	// coneRadius is how far from its source, in pixels, the cone is factored out.
	coneRadius float64
	readings   [radixheap.MaxBatch]reading
	// ahead lists the nodes, still out of the cache, that the next ones will read.
	ahead [2 * radixheap.MaxBatch]int32
	// offers are those of a batch of plain nodes, still to be queued.
	offers []radixheap.Entry
	// The nodes from innerBegin up to innerEnd read and write no other band.
	// The others wait in onSeam.
	innerBegin, innerEnd int32
	onSeam               []int32
}

// begin readies a march for a band of so many rows.
func (m *march) begin(f *Field, rows int) {
	m.Field, m.awaiting, m.unsettled, m.rayPixelsLeft = f, 0, rows*f.w, rayBudget*rows*f.w
	m.onSeam = m.onSeam[:0]
	m.resetQueue()
	// A longer stencil means a sharper cone.
	m.coneRadius = max(coneShare*float64(max(m.w, m.h)), leastConeRadius) * square(float64(m.reach))
	if m.flatSided {
		m.coneRadius = inf // a crease does not fade with distance
	}
}

// await flags the sixteen nodes that Field.At reads for a target, also at the rim.
func (m *march) await(t r2.Vec) {
	t = r2.Vec{X: max(min(t.X, float64(m.w-3)), 1), Y: max(min(t.Y, float64(m.h-3)), 1)}
	for p := range m.around(t, 2) {
		if n := &m.nodes[p.index]; !isWall(n.cost) && n.flags&awaited == 0 {
			n.flags |= awaited
			m.awaiting++
		}
	}
}

func (m *march) resetQueue() {
	entries := 32*(m.w+m.h) + 2*len(m.sources)
	if m.maxCost > 100*m.minCost {
		// The front may leave most costly pixels waiting. Room that is not used
		// costs no memory, but outgrowing it would.
		entries += 2 * len(m.nodes)
	}
	m.queue.Reset(bucketShare*m.gap*m.minCost, entries)
}

// seed offers straight rays to the nodes around a source.
func (m *march) seed(label int32) {
	s := &m.sources[label]
	if s.at == s.pixel.centre() {
		m.offerRay(label, s.pixel, 0)
		return
	}
	for p := range m.around(s.at, 1) {
		m.offerRay(label, p, m.ray(s.at, p.centre()))
		for _, e := range m.steps {
			if !m.firstOrder && m.holds(p.x+e.dx, p.y+e.dy) {
				q := m.pixel(p.x+e.dx, p.y+e.dy)
				m.offerRay(label, q, m.ray(s.at, q.centre()))
			}
		}
	}
}

func (m *march) offerRay(label int32, p pixel, length float64) {
	n := &m.nodes[p.index]
	if u := m.sources[label].start + length; u < n.u {
		n.u, n.via, n.flags = u, inCone, n.flags|direct
		m.setLabel(p.index, label)
		m.queue.Push(int32(p.index), u)
	}
}

// settleBatch settles nodes of one bucket. It overwrites the batch.
func (m *march) settleBatch(batch []int32) {
	if len(m.nodes) > cachedNodes {
		m.prefetchAround(batch)
	}
	if m.fans != nil {
		batch = m.settlePlain(batch)
	}
	for _, index := range batch {
		if m.nodes[index].flags&settled == 0 {
			m.settle(m.pixelAt(int(index)))
		}
	}
}

func (m *march) tentative(index int32) (u float64, open bool) {
	n := &m.nodes[index]
	return n.u, n.flags&settled == 0
}

// prefetchAround asks for the rows that a batch will read, so that the cache misses overlap.
func (m *march) prefetchAround(batch []int32) {
	for _, row := range [...]int{0, -m.w, m.w} {
		prefetch(m.nodes, row, batch)
		if m.tracked {
			prefetch(m.labels, row, batch)
		}
	}
}

// settle fixes the distance of a node, and makes its offers.
func (m *march) settle(p pixel) {
	n := &m.nodes[p.index]
	if n.flags&direct == 0 && m.tracked {
		m.inherit(p.index, m.steps[n.via.step()])
	}
	inner := uint(p.x-1) < uint(max(m.w-2, 0)) && uint(p.y-1) < uint(max(m.h-2, 0))
	switch {
	case inner && n.flags&(besideExact|direct) == 0 && m.settleInRing(p):
	case m.firstOrder:
		if n.flags&direct == 0 {
			m.take(p, m.arrival(p))
		}
	case n.flags&(besideExact|direct) != 0 && m.settleExactly(p):
		n.flags |= exact
		n.via |= inCone
	case n.flags&direct == 0:
		m.settleSmoothly(p)
	}
	n.flags |= settled
	m.unsettled--
	if n.flags&awaited != 0 {
		m.awaiting--
	}
	switch {
	case n.u > m.limit:
	case m.fans != nil && n.flags&rough == 0:
		m.offerPlainly(p.index)
	case inner:
		m.offerRing(p.index)
		if len(m.steps) > neighbours && r2.Norm2(m.driftAt(p.index)) > m.ringDrift2 {
			m.offer(p, neighbours)
		}
	default:
		m.offer(p, 0)
	}
}

// take gives a node the distance of its best way.
func (m *march) take(p pixel, best way) {
	m.nodes[p.index].u = best.u
	switch {
	case !m.tracked:
	case best.sector != nil:
		m.blend(p.index, best.sector, best.a, best.b, best.cost)
	default:
		m.inherit(p.index, best.step)
	}
}

// offer lets each step from a settled node, beginning with steps[first], bid
// for the node at its end.
func (m *march) offer(p pixel, first int) {
	nodes, steps := m.nodes, m.steps
	from := nodes[p.index]
	drift := m.driftAt(p.index)
	mark := from.flags.mark()
	for k := first; k < len(steps); k++ {
		e := steps[k]
		if k >= neighbours && m.driftX != nil && e.splits.acuteUnder(drift) {
			k = e.after - 1
			continue
		}
		if !m.holds(p.x+e.dx, p.y+e.dy) {
			continue
		}
		to := &nodes[p.index+e.offset]
		if to.flags&settled != 0 {
			continue
		}
		to.flags |= mark
		_, total := m.stepCost(p.index, e)
		if u := from.u + total; u < to.u {
			m.accept(p.index+e.offset, u, e.route|from.via&inCone)
		}
	}
}

// accept records an offer that beats a node's best.
func (m *march) accept(index int, u float64, via route) {
	n := &m.nodes[index]
	if m.queue.Key(u) != m.queue.Key(n.u) {
		m.queue.Push(int32(index), u)
	}
	n.u, n.via, n.flags = u, via, n.flags&^direct
}
