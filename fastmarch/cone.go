package fastmarch

// What the march does about sources. Around each, the distance is a cone, which
// no difference scheme resolves. Where the source is in view across a constant
// metric the cone is the answer. Elsewhere the nearest nodes take a straight
// ray, and the others factor the cone out of their update.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

func (f *Field) label(index int) int32 {
	if len(f.labels) == 0 {
		return 0
	}
	return f.labels[index]
}

func (f *Field) sourceOf(index int) *source { return &f.sources[f.label(index)] }

// rise returns the distance from a source to p, were the metric everywhere
// that of the source's pixel.
func (f *Field) rise(s *source, p r2.Vec) float64 {
	v := r2.Sub(p, s.at)
	return float64(f.nodes[s.pixel.index].cost) * (f.shape.F(v) - r2.Dot(f.driftAt(s.pixel.index), v))
}

// settleExactly gives a node the distance on a source's cone, if that is right.
func (m *march) settleExactly(p pixel) bool {
	n := &m.nodes[p.index]
	label, u := m.lowestCone(p)
	s := &m.sources[label]
	const rounding = 1e-12
	if u > n.u*(1+rounding) || !m.sameMetric(p.index, s.pixel.index) || !m.sees(p, label) {
		return false
	}
	if n.via == fromSource && u < n.u*(1-rounding) && label == m.label(p.index) {
		return false // the cost has a slope within the source's pixel
	}
	if label != m.label(p.index) {
		n.via = fromSource
		m.setLabel(p.index, label)
	}
	n.u = u
	return true
}

// lowestCone picks among the sources of a node's offer and of its exact parents.
func (m *march) lowestCone(p pixel) (label int32, u float64) {
	height := func(label int32) float64 { return m.sources[label].start + m.rise(&m.sources[label], p.centre()) }
	label = m.label(p.index)
	u = height(label)
	if len(m.labels) == 0 {
		return label, u
	}
	for _, e := range m.steps {
		parent := p.index - e.offset
		if !m.holds(p.x-e.dx, p.y-e.dy) || m.nodes[parent].flags&exact == 0 || m.labels[parent] == label {
			continue
		}
		if rival := height(m.labels[parent]); rival < u {
			label, u = m.labels[parent], rival
		}
	}
	return label, u
}

// sees reports whether a source is in view from p across a constant metric.
// It is if it is from the parents on both sides of the ray, since no pixel fits
// between their rays. Only the other nodes need to look along the ray.
func (m *march) sees(p pixel, label int32) bool {
	if m.uniform {
		return true
	}
	s := &m.sources[label]
	v := r2.Sub(p.centre(), s.at)
	witnesses := 0
	for _, e := range m.sectorOf(v).ends {
		parent := p.index - e.offset
		if m.holds(p.x-e.dx, p.y-e.dy) && m.nodes[parent].flags&exact != 0 && m.label(parent) == label && m.level(parent, e) {
			witnesses++
		}
	}
	if witnesses == 2 {
		return true
	}
	m.sight -= int(math.Abs(v.X) + math.Abs(v.Y))
	return m.sight >= 0 && m.inView(s, p.centre())
}

// level reports whether the metric is constant under a step.
func (f *Field) level(from int, e *step) bool {
	for _, c := range e.between {
		if !f.sameMetric(from, from+c.offset) {
			return false
		}
	}
	return !e.cornered || f.sameMetric(from, from+e.corner[2]) || f.sameMetric(from, from+e.corner[3])
}

// settleSmoothly gives a node its second-order distance, and decides whether
// the nodes that it reaches should still factor out the cone.
func (m *march) settleSmoothly(p pixel) {
	n := &m.nodes[p.index]
	best := m.arrival(p)
	n.u = best.u
	if n.via&inCone == 0 {
		return
	}
	s := m.sourceOf(p.index)
	v := r2.Sub(p.centre(), s.at)
	c := m.sectorOf(v)
	// The sector's ends span a cell of area 1, so this sums v's coordinates in them.
	steps := r2.Cross(v, c.ends[1].v) + r2.Cross(c.ends[0].v, v)
	if steps <= raySteps {
		if u := s.start + m.ray(s.at, p.centre()); u < n.u {
			n.u, n.via = u, fromSource|inCone
		}
		return
	}
	if steps > coneSteps || !m.calm(p) {
		n.via &^= inCone
	}
}

// calm reports whether the cost is smooth across a node's four neighbours. A
// front that has brushed a wall or a jump is no longer its source's cone.
func (m *march) calm(p pixel) bool {
	cost := m.nodes[p.index].cost
	for k := 0; k < neighbours; k += 2 {
		if e := m.steps[k]; m.holds(p.x+e.dx, p.y+e.dy) {
			if other := m.nodes[p.index+e.offset].cost; other > cost*(1+smoothBend) || cost > other*(1+smoothBend) {
				return false
			}
		}
	}
	return true
}
