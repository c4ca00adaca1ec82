package elastica

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// Field is the distance to each pixel, at whichever heading is cheapest. It is
// the march's own: a few percent above a refined path's on a smooth cost, and tens
// of percent in a valley only a pixel or two wide.
type Field struct {
	w, h    int
	base    float64
	above   []float32
	sources []int32 // nil if there is one
}

// Distances marches over the whole grid. If that has more than MaxNodes, it
// fails at once with ErrTooLarge, and the size that would do.
func Distances(ctx context.Context, m Metric, sources []Source, opt Options) (*Field, error) {
	opt.MaxNodes = cmp.Or(opt.MaxNodes, fieldNodes)
	s, err := newSolver(m, sources, nil, opt)
	if err != nil {
		return nil, err
	}
	if held := s.MaxNodes / s.Headings; s.w*s.h > held {
		scale := math.Sqrt(float64(held) / float64(s.w*s.h))
		return nil, fmt.Errorf("a field of %dx%d pixels is %w: shrink it to %dx%d", s.w, s.h, ErrTooLarge, int(scale*float64(s.w)), int(scale*float64(s.h)))
	}
	starts, err := s.throughWaypoints(ctx, sources)
	if err != nil {
		return nil, err
	}
	run := s.newMarch(nil)
	f := &Field{w: s.w, h: s.h, base: s.base, above: slices.Repeat([]float32{float32(inf)}, s.w*s.h)}
	if len(sources) > 1 {
		f.sources = make([]int32, len(f.above))
	}
	run.seed(starts)
	if err := run.run(ctx); err != nil {
		return nil, err
	}
	for k := realColumns; k < len(run.columns); k++ {
		p, first := run.pointAt(int(run.columns[k].pixel)), k*s.Headings
		for id, i := first, p.Y*s.w+p.X; id < first+s.Headings; id++ {
			if u := run.nodes[id].u; run.states[id]&settled != 0 && u < f.above[i] {
				if f.above[i] = u; f.sources != nil {
					f.sources[i] = int32(starts[run.startOf(int32(id))].source)
				}
			}
		}
	}
	return f, nil
}

// startOf returns the start that a reached node comes from. It spoils the march: to
// save memory, it notes the answer in place of each node's cost, as a negative number.
func (m *march) startOf(id int32) int {
	if noted := m.nodes[id].cost; noted < 0 {
		return int(-noted) - 1
	}
	place, start := m.states[id]&placeBits, 0
	if place == seeded {
		start = m.seeds[id]
	} else {
		pixel, heading := m.split(id)
		behind := func(e *step) int32 { return m.first[pixel-e.offset] + int32(e.from) }
		a := m.into[heading][place-1]
		parent := behind(a)
		if b := a.beside[1]; m.states[id]&mixed != 0 && m.nodes[behind(b)].u > m.nodes[parent].u {
			parent = behind(b) // the later to settle
		}
		start = m.startOf(parent)
	}
	m.nodes[id].cost = -float32(start + 1)
	return start
}

// Pixel returns the distance at pixel (x,y), or +Inf if it was not reached.
func (f *Field) Pixel(x, y int) float64 {
	if uint(x) >= uint(f.w) || uint(y) >= uint(f.h) {
		return inf
	}
	return f.base + float64(f.above[y*f.w+x])
}

// Row fills into, which is as long as the grid is wide, with the distances along row y.
func (f *Field) Row(y int, into []float64) {
	for x := range f.w {
		into[x] = f.Pixel(x, y)
	}
}

// Nearest returns the index of the source that pixel (x,y) was reached from, or -1.
func (f *Field) Nearest(x, y int) int {
	switch {
	case f.Pixel(x, y) == inf:
		return -1
	case f.sources == nil:
		return 0
	}
	return int(f.sources[y*f.w+x])
}

// Grid returns a copy of the distances.
func (f *Field) Grid() *raster.Grid { return raster.GridOf(f.w, f.h, f.Pixel) }
