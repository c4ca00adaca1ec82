package fastmarch

// A geodesic is traced from its far end, against the headings with which the
// front reached each node. They are upwind, so unlike a gradient they never
// straddle a wall or the meeting of two fronts. Where they stall, the trace
// follows the steps of the march itself, which always end at a source. The cost
// is O(length).

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/gridray"
)

// Geodesic returns the shortest path between p and its nearest source, in the
// direction of travel: it ends at p, or starts there after a backward solve.
// Its points are at most a pixel apart. The error wraps ErrUnreachable if no
// front reached p.
func (f *Field) Geodesic(p r2.Vec) ([]r2.Vec, error) {
	if !f.covers(p) {
		return nil, f.outsideError("target", p)
	}
	home := f.pixelOf(p)
	if isWall(f.nodes[home.index].cost) {
		return nil, wallError("target", p)
	}
	if !f.reached(home.index) {
		return nil, fmt.Errorf("target %g,%g is %w: walls or the distance limit cut it off from every source", p.X, p.Y, ErrUnreachable)
	}
	points, cost := f.traceFrom(p, map[int]r2.Vec{})
	// On harsh noise the headings can lead through costly pixels that the steps avoid.
	if cost > (1+detourShare)*(f.At(p)-f.base) {
		if stepped, less := f.traceFrom(p, nil); less < cost {
			points = stepped
		}
	}
	if f.sense < 0 {
		slices.Reverse(points)
	}
	return points, nil
}

// traceFrom returns a path to p in the order of the march, and the distance
// that it gives. It follows headings, which it keeps in the map, or only steps
// if that is nil.
func (f *Field) traceFrom(p r2.Vec, headings map[int]r2.Vec) ([]r2.Vec, float64) {
	t := trace{Field: f, points: []r2.Vec{p}, lowest: f.pixelOf(p), headings: headings, corners: f.shape.Corners()}
	for arrived := false; !arrived; {
		arrived = headings != nil && t.flow() || t.hop()
	}
	slices.Reverse(t.points)
	cost := t.origin.start + t.tighten()
	return t.points, cost
}

// trace is a geodesic being followed back to its source.
type trace struct {
	*Field
	points []r2.Vec
	origin *source // once reached
	// lowest is the pixel of least distance so far; points[mark] lies in it.
	lowest   pixel
	mark     int
	headings map[int]r2.Vec
	corners  []r2.Vec // of the shape, if it is a sharp polygon
}

func (t *trace) last() r2.Vec { return t.points[len(t.points)-1] }

// lineTo adds a straight line, with points at most this far apart.
func (t *trace) lineTo(p r2.Vec, spacing float64) {
	from := t.last()
	parts := math.Ceil(r2.Norm(r2.Sub(p, from)) / spacing)
	for k := 1.0; k < parts; k++ {
		t.points = append(t.points, mix(from, p, k/parts))
	}
	t.points = append(t.points, p)
}

// flow follows the headings until they stall, and reports whether they led to
// the source. If not, it leaves the trace in the lowest pixel.
func (t *trace) flow() bool {
	patience := int(4 * float64(t.reach+1) / stride)
	for len(t.points)-t.mark <= patience {
		p := t.last()
		if t.finish(p) {
			return true
		}
		next, ok := t.stepFrom(p)
		if !ok {
			break
		}
		t.points = append(t.points, next)
		if q := t.pixelOf(next); t.nodes[q.index].u < t.nodes[t.lowest.index].u {
			t.lowest, t.mark = q, len(t.points)-1
		}
	}
	t.points = t.points[:t.mark+1]
	return false
}

// finish goes straight to the source if that is the shortest way.
func (t *trace) finish(p r2.Vec) bool {
	home := t.pixelOf(p)
	n, s := &t.nodes[home.index], t.sourceOf(home.index)
	straight := n.flags&exact != 0 && t.inView(s, p)
	if !straight && n.flags&direct != 0 {
		straight = t.ray(s.at, p) <= n.u-s.start+t.ray(home.centre(), p)
	}
	if !straight || !t.clear(s.at, p) {
		return false
	}
	t.origin = s
	t.lineTo(s.at, stride)
	return true
}

// stepFrom takes one step of the midpoint method, or slides along what blocks it.
func (t *trace) stepFrom(p r2.Vec) (r2.Vec, bool) {
	heading := t.heading(p)
	if middle := r2.Sub(p, r2.Scale(stride/2, heading)); t.open(p, middle) {
		heading = t.heading(middle)
	}
	next := r2.Sub(p, r2.Scale(stride, heading))
	// The front never came from beyond the outer pixel centres.
	next.X = min(max(next.X, min(p.X, 0)), max(p.X, float64(t.w-1)))
	next.Y = min(max(next.Y, min(p.Y, 0)), max(p.Y, float64(t.h-1)))
	for _, q := range []r2.Vec{next, {X: next.X, Y: p.Y}, {X: p.X, Y: next.Y}} {
		if r2.Norm(r2.Sub(q, p)) > stride/4 && t.open(p, q) {
			return q, true
		}
	}
	return p, false
}

// open reports whether the trace may go from p to q: among reached pixels,
// clear of walls, and not through one that is costlier than both its ends' worth.
func (t *trace) open(p, q r2.Vec) bool {
	if !t.covers(q) || !t.reached(t.pixelOf(q).index) || !t.clear(p, q) {
		return false
	}
	home := t.pixelOf(p)
	here := &t.nodes[home.index]
	for part := range gridray.Pieces(p, q, home.x, home.y) {
		n := &t.nodes[part.Y*t.w+part.X]
		if n.cost > avoidRatio*here.cost && n.u > here.u || part.Cornered && t.squeezeInto(part) > float64(here.cost) {
			return false
		}
	}
	return true
}

// clear reports whether the line from a to b keeps its clearance from walls,
// except at its ends, which a caller may have put nearer.
func (t *trace) clear(a, b r2.Vec) bool {
	start := t.pixelOf(a)
	for part := range gridray.Pieces(a, b, start.x, start.y) {
		if !t.holds(part.X, part.Y) || isWall(t.nodes[part.Y*t.w+part.X].cost) {
			return false
		}
		if entry := mix(a, b, part.Begin); part.Begin > 0 && t.nudge(entry) != entry {
			return false
		}
	}
	return true
}

// nudge moves p away from a wall that it is within the clearance of.
func (t *trace) nudge(p r2.Vec) r2.Vec {
	for q := range t.around(p, 1) {
		away := r2.Sub(p, q.centre())
		if isWall(t.nodes[q.index].cost) && max(math.Abs(away.X), math.Abs(away.Y)) < 0.5+clearance {
			return r2.Add(p, r2.Scale(4*clearance, away))
		}
	}
	return p
}

// heading blends the headings of the nodes around p that agree with the nearest.
func (t *trace) heading(p r2.Vec) r2.Vec {
	home := t.pixelOf(p)
	own := t.headingAt(home)
	sum := r2.Scale(1e-9, own)
	for q := range t.around(p, 1) {
		if !t.reached(q.index) || t.nodes[q.index].cost > avoidRatio*t.nodes[home.index].cost {
			continue
		}
		if h := t.headingAt(q); r2.Dot(h, own) > agreement {
			sum = r2.Add(sum, r2.Scale((1-math.Abs(p.X-float64(q.x)))*(1-math.Abs(p.Y-float64(q.y))), h))
		}
	}
	return unit(sum)
}

func (t *trace) headingAt(p pixel) r2.Vec {
	h, known := t.headings[p.index]
	if known {
		return h
	}
	if n := &t.nodes[p.index]; n.flags&(exact|direct) != 0 {
		h = r2.Sub(p.centre(), t.sourceOf(p.index).at)
	} else {
		best := t.arrival(p)
		h = best.heading()
	}
	t.headings[p.index] = unit(h)
	return unit(h)
}

func unit(v r2.Vec) r2.Vec {
	if v == (r2.Vec{}) {
		return v
	}
	return r2.Unit(v)
}

// hop follows the march's own steps to a lower pixel, and reports whether they
// led to the source.
func (t *trace) hop() bool {
	p := t.lowest
	if t.last() != p.centre() {
		t.lineTo(p.centre(), stride)
	}
	for level := t.nodes[p.index].u; t.nodes[p.index].u >= level; {
		n := &t.nodes[p.index]
		if n.flags&direct != 0 {
			t.origin = t.sourceOf(p.index)
			t.skirtTo(t.origin.at)
			return true
		}
		p = t.pixelAt(p.index - t.steps[n.via.step()].offset)
		t.skirtTo(p.centre())
	}
	t.lowest, t.mark = p, len(t.points)-1
	return false
}

// skirtTo adds a straight line that bends round the corners of walls it grazes.
func (t *trace) skirtTo(b r2.Vec) {
	a := t.last()
	start := t.pixelOf(a)
	for part := range gridray.Pieces(a, b, start.x, start.y) {
		if corner := mix(a, b, part.Begin); part.Cornered && t.nudge(corner) != corner {
			t.lineTo(t.nudge(corner), stride)
		}
	}
	t.lineTo(b, stride)
}
