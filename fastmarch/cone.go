package fastmarch

// What the march does about sources. Around each, the distance is a cone, which
// no difference scheme resolves. Where the source is in view across a constant
// metric the cone is the answer. Elsewhere the nearest nodes take a straight
// ray, and the others factor the cone out of their update.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// rise returns the distance from a source to p, were the metric everywhere
// that of the source's pixel.
func (f *Field) rise(s *source, p r2.Vec) float64 {
	v := r2.Sub(p, s.at)
	return float64(f.nodes[s.pixel.index].cost) * greater(f.shape.F(v)-r2.Dot(f.driftAt(s.pixel.index), v), 0)
}

// cone models the distance around a node as F(place) times a mean cost.
type cone struct {
	place, tilt r2.Vec // the node's place as seen from its source, and F's differential there
	height      float64
	cost        float64
}

func (f *Field) coneAt(p pixel, s *source, c *cone) {
	c.place = r2.Sub(p.centre(), s.at)
	if f.elliptic {
		tilt := f.form.times(c.place)
		c.height = math.Sqrt(r2.Dot(tilt, c.place))
		c.tilt = r2.Scale(1/c.height, tilt)
	} else {
		c.height, c.tilt, _ = f.shape.Derivatives(c.place)
	}
	own := float64(f.nodes[p.index].cost)
	most := own * coneOvershoot
	if f.flatSided {
		// A crease made sharper than the metric allows would outrun the front.
		most = own
	}
	c.cost = lesser((own+float64(f.nodes[s.pixel.index].cost))/2, most)
}

// fixes returns what must be added to the first-order and the second-order
// arrival along e for them to be exact on the cone, and the cone's excess on
// the step before. Along e the cost grows by growth, so its mean by half that.
func (s *stencil) fixes(c *cone, e *step, growth float64) (first, second, excess float64) {
	slope, length := r2.Dot(c.tilt, e.v), e.length
	var parent, grandparent float64
	if s.elliptic {
		aside := greater(square(e.norm)-square(slope), 0)
		parent, grandparent, length = math.Sqrt(square(c.height-slope)+aside), math.Sqrt(square(c.height-2*slope)+4*aside), e.norm
	} else {
		parent, grandparent = s.shape.F(r2.Sub(c.place, e.v)), s.shape.F(r2.Sub(c.place, r2.Scale(2, e.v)))
	}
	lag, bend := c.height-parent-slope, c.height-2*parent+grandparent
	return c.cost * lag, (c.cost*(2*lag+bend) - growth*bend) * (1.0 / 3), c.cost * (length - parent + grandparent)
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
	if n.flags&direct != 0 && u < n.u*(1-rounding) && label == m.label(p.index) {
		return false // the cost has a slope within the source's pixel
	}
	if n.flags&direct == 0 && m.nearOtherFront(p) && u > m.arrival(p).u*(1+rounding) {
		return false
	}
	if label != m.label(p.index) {
		n.flags |= direct
		m.setLabel(p.index, label)
	}
	n.u = u
	return true
}

// nearOtherFront reports whether a front that is not exact has come within a step of
// p. It may be ahead of the cone by less than its offers show.
func (m *march) nearOtherFront(p pixel) bool {
	return !m.uniform && slices.ContainsFunc(m.steps, func(e *step) bool {
		return m.holds(p.x-e.dx, p.y-e.dy) && m.nodes[p.index-e.offset].flags&(settled|exact) == settled
	})
}

// lowestCone picks among the sources of a node's offer and of its exact parents.
func (m *march) lowestCone(p pixel) (label int32, u float64) {
	height := func(label int32) float64 { return m.sources[label].start + m.rise(&m.sources[label], p.centre()) }
	label = m.label(p.index)
	u = height(label)
	if len(m.labels) == 0 {
		return label, u
	}
	if m.uniform && m.flatSided && len(m.sources) <= fewSources {
		for k := range int32(len(m.sources)) {
			if rival := height(k); rival < u {
				label, u = k, rival
			}
		}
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
	exactParents := 0
	for _, e := range m.sectorOf(v).ends {
		parent := p.index - e.offset
		if m.holds(p.x-e.dx, p.y-e.dy) && m.nodes[parent].flags&exact != 0 && m.label(parent) == label && m.level(parent, e) {
			exactParents++
		}
	}
	if exactParents == 2 {
		return true
	}
	m.rayPixelsLeft -= int(math.Abs(v.X) + math.Abs(v.Y))
	return m.rayPixelsLeft >= 0 && m.inView(s, p.centre())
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
	m.take(p, best)
	if n.via&inCone == 0 {
		return
	}
	s := m.sourceOf(p.index)
	place := r2.Sub(p.centre(), s.at)
	steps := m.stepsAlong(place)
	if steps <= raySteps || (!best.smooth || best.sector == nil) && steps <= fallbackRaySteps {
		if length := m.ray(s.at, p.centre()); s.start+length*(1-rayTrust/greater(steps*steps, 1)) < n.u {
			n.u, n.flags = s.start+length, n.flags|direct
		}
	}
	if !m.factors(place) || steps > raySteps && !m.smoothAround(p) {
		n.via &^= inCone
	}
}

// factors reports whether a place is near enough to its source for factoring.
func (m *march) factors(place r2.Vec) bool { return r2.Norm2(place) < square(m.coneRadius) }

// smoothAround reports whether the cost is smooth across a node's four neighbours. A
// front that has brushed a wall or a jump is no longer its source's cone.
func (m *march) smoothAround(p pixel) bool {
	cost := m.nodes[p.index].cost
	for k := 0; k < neighbours; k += 2 {
		if e := m.steps[k]; m.holds(p.x+e.dx, p.y+e.dy) {
			if other := m.nodes[p.index+e.offset].cost; other > cost*(1+jumpShare) || cost > other*(1+jumpShare) {
				return false
			}
		}
	}
	return true
}
