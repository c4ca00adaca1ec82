package fastmarch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/hugepage"
	"github.com/finsler/finsler/wulff"
)

// source is a Source as the march sees it.
type source struct {
	at    r2.Vec
	pixel pixel
	start float64 // above the lowest start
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
	found := f.scan(m)
	if found.fault < maxPixels {
		return m.faultAt(f.pixelAt(found.fault))
	}
	if found.drift == 0 {
		f.driftX, f.driftY = nil, nil
	}
	f.minCost, f.maxCost = float64(found.minCost), float64(found.maxCost)
	f.uniform = found.minCost == found.maxCost && f.driftX == nil
	f.chooseStencil(m.Shape, opt, found.drift)
	f.load(m.Cost.Pix)
	f.placeSources(sources, opt)
	return nil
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
	// The second order needs the labels for its cones.
	f.labels, f.tracked = f.labels[:0], len(sources) > 1 && (opt.Nearest || !opt.FirstOrder)
	if len(sources) > 1 {
		f.labels = resized(f.labels, len(f.nodes))
	}
}

// resized returns a slice of length n, in the same storage if it is large enough.
func resized[T any](buffer []T, n int) []T {
	if cap(buffer) >= n {
		return buffer[:n]
	}
	return hugepage.Make[T](n)
}
