package fastmarch

// The march is Sethian's fast marching (1996) with the work split in two. A
// settled node offers each neighbour the cost of one straight step, as in
// Dijkstra's method; the offers only order the nodes. When a node's turn comes,
// its distance is computed once, from the sector that the front arrives
// through. The cost is O(pixels * steps in the stencil).

import (
	"context"

	"gonum.org/v1/gonum/spatial/r2"
)

// march is a solve in progress.
type march struct {
	*Field
	queue *queue
	// awaiting counts the nodes that targets still need; it is -1 without targets.
	awaiting int
	// sight is what is left of the budget for looking at far sources.
	sight int
}

func (m *march) begin(targets []r2.Vec) {
	m.queue.reset(bucketShare*m.gap*m.cheapest, 32*(m.w+m.h)+2*len(m.sources))
	m.sight = rayBudget * len(m.nodes)
	for k := range m.sources {
		m.seed(int32(k))
	}
	m.awaiting = -1
	if len(targets) > 0 {
		m.awaiting = 0
	}
	for _, t := range targets {
		for p := range m.around(t, 2) {
			if n := &m.nodes[p.index]; !isWall(n.cost) && n.flags&awaited == 0 {
				n.flags |= awaited
				m.awaiting++
			}
		}
	}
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
		n.u, n.via = u, fromSource
		m.setLabel(p.index, label)
		m.queue.push(int32(p.index), u)
	}
}

func (m *march) setLabel(index int, label int32) {
	if len(m.labels) > 0 {
		m.labels[index] = label
	}
}

func (m *march) advance(ctx context.Context) error {
	const batchesPerCheck = 256
	for batches := 0; m.awaiting != 0; batches++ {
		batch := m.queue.pop(m.nodes)
		if batch == nil {
			break
		}
		if batches%batchesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, index := range batch {
			if m.nodes[index].flags&settled == 0 {
				m.settle(m.pixelAt(int(index)))
			}
		}
	}
	return nil
}

// settle fixes the distance of a node, and makes its offers.
func (m *march) settle(p pixel) {
	n := &m.nodes[p.index]
	if n.via != fromSource && len(m.labels) > 0 {
		m.labels[p.index] = m.labels[p.index-m.steps[n.via.step()].offset]
	}
	switch {
	case m.firstOrder:
		if n.via != fromSource {
			n.u = m.arrival(p).u
		}
	case (n.flags&besideExact != 0 || n.via == fromSource) && m.settleExactly(p):
		n.flags |= exact
		n.via |= inCone
	case n.via == fromSource:
		n.via |= inCone
	default:
		m.settleSmoothly(p)
	}
	n.flags |= settled
	if n.flags&awaited != 0 {
		m.awaiting--
	}
	if n.u <= m.limit {
		m.offer(p)
	}
}

// offer lets each step from a settled node bid for the node at its end.
func (m *march) offer(p pixel) {
	nodes, steps := m.nodes, m.steps
	from := nodes[p.index]
	drift := m.driftAt(p.index)
	var mark flags
	if from.flags&exact != 0 {
		mark = besideExact
	}
	for k := 0; k < len(steps); k++ {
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
		_, total := m.price(p.index, e)
		if u := from.u + total; u < to.u {
			if m.queue.key(u) != m.queue.key(to.u) {
				m.queue.push(int32(p.index+e.offset), u)
			}
			to.u, to.via = u, e.route|from.via&inCone
		}
	}
}
