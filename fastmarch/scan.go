package fastmarch

// The passes over the whole grid that come before a march.

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
)

// extremes are the extremes of a metric, or of some of its rows.
type extremes struct {
	minCost, maxCost float32
	drift            float64 // the greatest dual norm
	fault            int     // the first pixel with a bad cost or drift, or maxPixels
}

func (a extremes) with(b extremes) extremes {
	return extremes{min(a.minCost, b.minCost), max(a.maxCost, b.maxCost), max(a.drift, b.drift), min(a.fault, b.fault)}
}

func blocksIn(pixels int) int { return (pixels + blockSide - 1) / blockSide }

// scan checks the metric, finds its extremes, and marks the uneven blocks.
func (f *Field) scan(m Metric) extremes {
	f.uneven = resized(f.uneven, blocksIn(f.w)*blocksIn(f.h))
	all := extremes{minCost: float32(inf), fault: maxPixels}
	var lock sync.Mutex
	parallel.Rows(f.w*blockSide, blocksIn(f.h), func(first, last int) {
		begin, end := first*blockSide*f.w, min(last*blockSide, f.h)*f.w
		part := f.scanBlocks(m.Cost.Pix, first, last)
		if !(part.minCost > 0 && part.maxCost > 0) {
			part.fault = begin + slices.IndexFunc(m.Cost.Pix[begin:], func(c float32) bool { return !(c > 0) })
		}
		if m.DriftX != nil {
			part.addDrift(m, begin, end)
		}
		lock.Lock()
		defer lock.Unlock()
		all = all.with(part)
	})
	return all
}

// scanBlocks covers some rows of blocks. Each block takes in the first row and
// column of the next, so that no jump falls between two.
func (f *Field) scanBlocks(costs []float32, first, last int) extremes {
	// Positive floats sort as their bits do, and every other but 0 above +Inf.
	lowest, highest := uint32(math.MaxUint32), uint32(0)
	across := blocksIn(f.w)
	for row := first; row < last; row++ {
		y0, y1 := row*blockSide, min((row+1)*blockSide+1, f.h)
		for column := range across {
			x0, x1 := column*blockSide, min((column+1)*blockSide+1, f.w)
			lo, hi := bitRange(costs[y0*f.w+x0:(y1-1)*f.w+x1], x1-x0, f.w)
			f.uneven[row*across+column] = !(math.Float32frombits(hi) < plainRatio*math.Float32frombits(lo))
			lowest, highest = min(lowest, lo), max(highest, hi)
		}
	}
	return extremes{minCost: math.Float32frombits(lowest), maxCost: math.Float32frombits(highest), fault: maxPixels}
}

// bitRange returns the extreme bit patterns among the first width values of each row.
func bitRange(rows []float32, width, stride int) (lo, hi uint32) {
	lo = math.MaxUint32
	for begin := 0; begin < len(rows); begin += stride {
		for _, c := range rows[begin : begin+width] {
			lo, hi = min(lo, math.Float32bits(c)), max(hi, math.Float32bits(c))
		}
	}
	return lo, hi
}

func (a *extremes) addDrift(m Metric, begin, end int) {
	// The dual norm is at most the length times the shape's greatest radius,
	// which spares most pixels the call.
	radius := math.Hypot(
		max(m.Shape.Dual(r2.Vec{X: 1}), m.Shape.Dual(r2.Vec{X: -1})),
		max(m.Shape.Dual(r2.Vec{Y: 1}), m.Shape.Dual(r2.Vec{Y: -1})))
	for i := begin; i < min(end, a.fault); i++ {
		d := r2.Vec{X: float64(m.DriftX.Pix[i]), Y: float64(m.DriftY.Pix[i])}
		if r2.Norm2(d)*radius*radius <= a.drift*a.drift || isWall(m.Cost.Pix[i]) {
			continue
		}
		if !(r2.Norm2(d) < inf) {
			a.fault = i
		} else if strength := m.Shape.Dual(d); strength < 1 {
			a.drift = greater(a.drift, strength)
		} else {
			a.fault = i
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

// load makes a fresh node of each cost.
func (f *Field) load(costs []float32) {
	f.nodes = resized(f.nodes, len(costs))
	parallel.Rows(f.w*blockSide, blocksIn(f.h), func(first, last int) {
		for row := first; row < last; row++ {
			begin, end := row*blockSide*f.w, min((row+1)*blockSide, f.h)*f.w
			nodes, unreached := f.nodes[begin:end], inf
			for i, c := range costs[begin:end][:len(nodes)] {
				nodes[i] = node{u: unreached, cost: c}
			}
			if f.fans != nil {
				f.markRough(row)
			}
		}
	})
}

// markRough flags the nodes, in a row of blocks, that are within two steps of
// the rim or of an uneven block.
func (f *Field) markRough(row int) {
	margin := 2 * f.reach
	y0, y1 := row*blockSide, min((row+1)*blockSide, f.h)
	mark := func(x0, y0, x1, y1 int) {
		for y := y0; y < y1; y++ {
			for x := max(x0, 0); x < min(x1, f.w); x++ {
				f.nodes[y*f.w+x].flags = rough
			}
		}
	}
	mark(0, y0, margin, y1)
	mark(f.w-margin, y0, f.w, y1)
	mark(0, y0, f.w, min(y1, margin))
	mark(0, max(y0, f.h-margin), f.w, y1)
	across, spread, done := blocksIn(f.w), blocksIn(margin), 0
	for column := range across {
		for near := max(row-spread, 0); near <= min(row+spread, blocksIn(f.h)-1); near++ {
			if f.uneven[near*across+column] {
				end := (column+1)*blockSide + margin
				mark(max(done, column*blockSide-margin), y0, end, y1)
				done = end
				break
			}
		}
	}
}
