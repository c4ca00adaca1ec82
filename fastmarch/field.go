package fastmarch

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Field is the distance from the sources to each point, or to the sources from
// each point after a backward solve. It is +Inf where no front arrived. Its
// methods may be called from several goroutines at once.
type Field struct {
	extent
	*stencil
	recent []*stencil

	nodes   []node
	labels  []int32 // each node's source; empty if there is only one
	tracked bool    // if not, only nodes with the flag direct have labels
	sources []source
	// uneven marks the blocks of pixels that hold a wall or a jump of the cost.
	uneven []bool

	driftX, driftY   []float32
	sense            float64 // -1 if the march runs against the direction of travel
	firstOrder       bool
	uniform          bool // one cost everywhere, with no drift
	minCost, maxCost float64
	base             float64 // the lowest start
	limit            float64 // the greatest distance, above base
}

func (f *Field) reached(index int) bool {
	n := &f.nodes[index]
	return n.flags&settled != 0 && n.u <= f.limit
}

// Pixel returns the distance at the centre of pixel (x,y).
func (f *Field) Pixel(x, y int) float64 {
	if !f.holds(x, y) || !f.reached(y*f.w+x) {
		return inf
	}
	return f.base + f.nodes[y*f.w+x].u
}

// Row fills into, which is as long as the grid is wide, with the distances along row y.
func (f *Field) Row(y int, into []float64) {
	nodes, base, limit := f.nodes[y*f.w:][:f.w], f.base, f.limit
	for x := range into[:len(nodes)] {
		if n := &nodes[x]; n.flags&settled != 0 && n.u <= limit {
			into[x] = base + n.u
		} else {
			into[x] = inf
		}
	}
}

// Grid returns a copy of the distances, rounded to float32.
func (f *Field) Grid() *raster.Grid {
	g := raster.NewGrid(f.w, f.h)
	for i := range g.Pix {
		g.Pix[i] = float32(inf)
		if f.reached(i) {
			g.Pix[i] = float32(f.base + f.nodes[i].u)
		}
	}
	return g
}

// Nearest returns the index of the source that pixel (x,y) was reached from,
// or -1 if it was not reached. After a first-order solve from several sources
// without Options.Nearest, it is always -1.
func (f *Field) Nearest(x, y int) int {
	if !f.holds(x, y) || !f.reached(y*f.w+x) || len(f.labels) > 0 && !f.tracked {
		return -1
	}
	return int(f.label(y*f.w + x))
}

// At returns the distance at any point: +Inf in a wall or outside the grid.
// Where the cost is smooth it has a continuous gradient, and it keeps the point
// of the cone at a source.
func (f *Field) At(p r2.Vec) float64 {
	if !f.covers(p) {
		return inf
	}
	home := f.pixelOf(p)
	if !f.reached(home.index) {
		return inf
	}
	if p == home.centre() {
		return f.base + f.nodes[home.index].u
	}
	if u, ok := f.onCone(p, home); ok {
		return f.base + u
	}
	if u, ok := f.cubic(p, home); ok {
		return f.base + u
	}
	return f.base + f.linear(p, home)
}

// onCone returns the distance at a point amid exact nodes.
func (f *Field) onCone(p r2.Vec, home pixel) (u float64, ok bool) {
	u = inf
	for q := range f.around(p, 1) {
		if f.nodes[q.index].flags&exact == 0 || !f.sameMetric(q.index, home.index) {
			return 0, false
		}
		s := f.sourceOf(q.index)
		u = lesser(u, s.start+f.rise(s, p))
	}
	return u, true
}

// cubic interpolates the ratio of the distance to its source's cone, which is
// smooth even at the source, over sixteen nodes of one front and similar cost.
func (f *Field) cubic(p r2.Vec, home pixel) (u float64, ok bool) {
	if f.firstOrder || f.w < 4 || f.h < 4 {
		return 0, false
	}
	const costRatio = 2
	s, cost := f.sourceOf(home.index), f.nodes[home.index].cost
	x0, wx := cubicWeights(p.X, f.w)
	y0, wy := cubicWeights(p.Y, f.h)
	ratio := 0.0
	for j, rowWeight := range wy {
		for i, weight := range wx {
			q := f.pixel(x0+i, y0+j)
			n := &f.nodes[q.index]
			if !f.reached(q.index) || f.sourceOf(q.index) != s || n.cost > costRatio*cost || cost > costRatio*n.cost {
				return 0, false
			}
			here := 1.0
			if rise := f.rise(s, q.centre()); rise > 1e-9*(s.start+f.minCost) {
				here = (n.u - s.start) / rise
			}
			ratio += rowWeight * weight * here
		}
	}
	return s.start + greater(ratio, 0)*f.rise(s, p), true
}

// cubicWeights returns the first of four nodes around t, among n, and their
// Catmull-Rom weights. A node beyond the rim is extrapolated by a parabola.
func cubicWeights(t float64, n int) (first int, weights [4]float64) {
	cell := min(max(int(math.Floor(t)), 0), n-2)
	w := geom.CatmullRom(t - float64(cell))
	switch cell {
	case 0:
		return 0, [4]float64{w[1] + 3*w[0], w[2] - 3*w[0], w[3] + w[0], 0}
	case n - 2:
		return n - 4, [4]float64{0, w[0] + w[3], w[1] - 3*w[3], w[2] + 3*w[3]}
	}
	return cell - 1, w
}

// linear interpolates among the four nodes around p, unless a straight ray from
// one of them or from the source is shorter, as it is beside a costly pixel.
func (f *Field) linear(p r2.Vec, home pixel) float64 {
	shortest, blend, weights := inf, 0.0, 0.0
	for q := range f.around(p, 1) {
		if !f.reached(q.index) {
			continue
		}
		n := &f.nodes[q.index]
		length := f.ray(q.centre(), p)
		shortest = lesser(shortest, n.u+length)
		if s := f.sourceOf(q.index); n.flags&(exact|direct) != 0 {
			shortest = lesser(shortest, s.start+f.ray(s.at, p))
		}
		if length < inf {
			weight := (1 - math.Abs(p.X-float64(q.x))) * (1 - math.Abs(p.Y-float64(q.y)))
			blend, weights = blend+weight*n.u, weights+weight
		}
	}
	if weights > 1-1e-9 || shortest == inf {
		return lesser(shortest, blend+(1-weights)*f.nodes[home.index].u)
	}
	return shortest
}
