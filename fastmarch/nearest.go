package fastmarch

// Which source a node belongs to. Handing a label down the best step alone
// would bend the borders between sources towards the stencil's directions. So
// each node also holds an ambiguity, which rises towards a border, and label and ambiguity
// are interpolated between the two parents like a level set.

import "math"

const maxAmbiguity = math.MaxUint8

func (f *Field) label(index int) int32 {
	if len(f.labels) == 0 || !f.tracked && f.nodes[index].flags&direct == 0 {
		return 0
	}
	return f.labels[index]
}

func (f *Field) sourceOf(index int) *source { return &f.sources[f.label(index)] }

func (m *march) setLabel(index int, label int32) {
	if len(m.labels) > 0 {
		m.labels[index] = label
	}
}

// inherit gives a node the label of its parent along step e.
func (m *march) inherit(index int, e *step) {
	parent := index - e.offset
	m.labels[index], m.nodes[index].ambiguity = m.labels[parent], m.nodes[parent].ambiguity
}

// blend labels a node that is reached through a sector, whose solve took a, b and cost.
func (m *march) blend(index int, c *sector, a, b, cost float64) {
	i, j := index-c.ends[0].offset, index-c.ends[1].offset
	first, second := m.labels[i], m.labels[j]
	if first == second && m.nodes[i].ambiguity == m.nodes[j].ambiguity {
		m.labels[index], m.nodes[index].ambiguity = first, m.nodes[i].ambiguity
		return
	}
	t := c.share(a, b, cost)
	sureFirst, sureSecond := (1-t)*float64(maxAmbiguity-m.nodes[i].ambiguity), t*float64(maxAmbiguity-m.nodes[j].ambiguity)
	sure := sureFirst + sureSecond
	if first != second {
		sure = math.Abs(sureFirst - sureSecond)
	}
	if sureSecond > sureFirst {
		first = second
	}
	m.labels[index], m.nodes[index].ambiguity = first, maxAmbiguity-uint8(sure+0.5)
}
