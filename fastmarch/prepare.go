package fastmarch

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/wulff"
)

// source is a Source as the march sees it.
type source struct {
	at    r2.Vec
	pixel pixel
	start float64 // above the lowest start
}

// survey is what one pass over the metric finds.
type survey struct {
	cheapest, dearest float32
	drift             float64 // the greatest dual norm
	fault             int     // the first pixel with a bad cost or drift, or maxPixels
}

// prepare makes f the field of a march that has not begun.
func (f *Field) prepare(m Metric, sources []Source, opt Options) error {
	f.extent = extent{m.Cost.W, m.Cost.H}
	f.firstOrder, f.sense, f.driftX, f.driftY = opt.FirstOrder, 1, nil, nil
	if opt.Backward {
		f.sense = -1
	}
	if m.DriftX != nil {
		f.driftX, f.driftY = m.DriftX.Pix, m.DriftY.Pix
	}
	found := f.load(m)
	if found.fault < maxPixels {
		return m.faultAt(f.pixelAt(found.fault))
	}
	if found.drift == 0 {
		f.driftX, f.driftY = nil, nil
	}
	f.cheapest = float64(found.cheapest)
	f.uniform = found.cheapest == found.dearest && f.driftX == nil
	f.chooseStencil(m.Shape, opt, found.drift)
	f.placeSources(sources, opt)
	return nil
}

// load copies the cost into fresh nodes.
func (f *Field) load(m Metric) survey {
	f.nodes = resized(f.nodes, f.w*f.h)
	all := survey{cheapest: float32(inf), fault: maxPixels}
	var lock sync.Mutex
	parallel.Rows(f.w, f.h, func(y0, y1 int) {
		part := loadCosts(f.nodes[y0*f.w:y1*f.w], m.Cost.Pix[y0*f.w:y1*f.w], y0*f.w)
		if m.DriftX != nil {
			part.addDrift(m, y0*f.w, y1*f.w)
		}
		lock.Lock()
		defer lock.Unlock()
		all = survey{min(all.cheapest, part.cheapest), max(all.dearest, part.dearest), max(all.drift, part.drift), min(all.fault, part.fault)}
	})
	return all
}

func loadCosts(nodes []node, costs []float32, first int) survey {
	// Positive floats sort as their bits do, and everything else sorts above +Inf.
	lowest, highest := uint32(math.MaxUint32), uint32(0)
	unreached := inf
	nodes = nodes[:len(costs)]
	for i, c := range costs {
		nodes[i] = node{u: unreached, cost: c}
		lowest, highest = min(lowest, math.Float32bits(c)), max(highest, math.Float32bits(c))
	}
	s := survey{cheapest: math.Float32frombits(lowest), dearest: math.Float32frombits(highest), fault: maxPixels}
	if !(s.cheapest > 0 && s.dearest > 0) {
		s.fault = first + slices.IndexFunc(costs, func(c float32) bool { return !(c > 0) })
	}
	return s
}

func (s *survey) addDrift(m Metric, begin, end int) {
	// The dual norm is at most the length times the shape's greatest radius,
	// which spares most pixels the call.
	radius := math.Hypot(
		max(m.Shape.Dual(r2.Vec{X: 1}), m.Shape.Dual(r2.Vec{X: -1})),
		max(m.Shape.Dual(r2.Vec{Y: 1}), m.Shape.Dual(r2.Vec{Y: -1})))
	for i := begin; i < min(end, s.fault); i++ {
		d := r2.Vec{X: float64(m.DriftX.Pix[i]), Y: float64(m.DriftY.Pix[i])}
		if r2.Norm2(d)*radius*radius <= s.drift*s.drift || isWall(m.Cost.Pix[i]) {
			continue
		}
		if !(r2.Norm2(d) < inf) {
			s.fault = i
		} else if strength := m.Shape.Dual(d); strength < 1 {
			s.drift = greater(s.drift, strength)
		} else {
			s.fault = i
		}
	}
}

func (m Metric) faultAt(p pixel) error {
	if c := m.Cost.Pix[p.index]; !(c > 0) {
		return fmt.Errorf("the cost at %d,%d is %g: it must be positive, or inf for a wall", p.x, p.y, c)
	}
	return fmt.Errorf("the drift at %d,%d is (%g, %g), so some step there does not have a positive cost: its dual norm must be below 1",
		p.x, p.y, m.DriftX.Pix[p.index], m.DriftY.Pix[p.index])
}

// chooseStencil finds the stencil among those of recent solves, or builds it.
func (f *Field) chooseStencil(shape wulff.Shape, opt Options, drift float64) {
	const kept = 8
	key := stencilKey{shape.String(), opt.Backward, f.extent, secondOrderMargin, driftBound(drift)}
	if opt.FirstOrder {
		key.margin = firstOrderMargin
	}
	k := slices.IndexFunc(f.recent, func(s *stencil) bool { return s.stencilKey == key })
	if k < 0 {
		if opt.Backward {
			shape = shape.Reverse()
		}
		f.recent = append(f.recent[max(len(f.recent)+1-kept, 0):], newStencil(key, shape))
		k = len(f.recent) - 1
	}
	f.stencil = f.recent[k]
}

func (f *Field) placeSources(sources []Source, opt Options) {
	f.base = inf
	for _, s := range sources {
		f.base = lesser(f.base, s.Start)
	}
	f.limit = math.MaxFloat64
	if opt.MaxDistance > 0 {
		f.limit = min(f.limit, opt.MaxDistance-f.base)
	}
	f.sources = resized(f.sources, len(sources))
	for k, s := range sources {
		f.sources[k] = source{s.At, f.pixelOf(s.At), s.Start - f.base}
	}
	f.labels = f.labels[:0]
	if len(sources) > 1 {
		f.labels = resized(f.labels, len(f.nodes))
	}
}

// resized returns a slice of length n, in the same storage if it is large enough.
func resized[T any](buffer []T, n int) []T {
	if cap(buffer) >= n {
		return buffer[:n]
	}
	return make([]T, n)
}
