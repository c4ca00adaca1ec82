package fastmarch

// The cost of straight moves: the stencil's steps, and rays between any two
// points. Both visit every pixel under the move, so neither jumps a wall or a
// thin costly line.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/gridray"
)

// squeeze is the extra cost of passing through a corner between two costlier
// pixels. Without it a diagonal line one pixel thick would be free to cross.
// It is NaN if an end is a wall.
func squeeze(from, to, left, right float32) float64 {
	// Costs sort as their bits do, and integers compare without a branch.
	ends := max(math.Float32bits(from), math.Float32bits(to))
	sides := max(min(math.Float32bits(left), math.Float32bits(right)), ends)
	return float64(math.Float32frombits(sides) - math.Float32frombits(ends))
}

// driftAt returns the drift of a pixel, as the march sees it.
func (f *Field) driftAt(index int) r2.Vec {
	if f.driftX == nil {
		return r2.Vec{}
	}
	return r2.Vec{X: f.sense * float64(f.driftX[index]), Y: f.sense * float64(f.driftY[index])}
}

// stepCost returns the mean cost under step e from a pixel, and what the step
// costs in all. Through a wall, neither is below +Inf.
func (f *Field) stepCost(from int, e *step) (mean, total float64) {
	nodes := f.nodes
	a, b := float64(nodes[from].cost)*e.endShare, float64(nodes[from+e.offset].cost)*e.endShare
	mean = a + b
	var pull float64
	if f.driftX != nil {
		pull = a*f.along(from, e.v) + b*f.along(from+e.offset, e.v)
	}
	for _, c := range e.between {
		part := float64(nodes[from+c.offset].cost) * c.share
		mean += part
		if f.driftX != nil {
			pull += part * f.along(from+c.offset, e.v)
		}
	}
	if e.cornered {
		c := &e.corner
		mean += e.endShare * squeeze(nodes[from+c[0]].cost, nodes[from+c[1]].cost, nodes[from+c[2]].cost, nodes[from+c[3]].cost)
	}
	return mean, mean*e.length - pull*f.sense
}

func (f *Field) along(index int, v r2.Vec) float64 {
	return float64(f.driftX[index])*v.X + float64(f.driftY[index])*v.Y
}

// ray returns the cost of marching straight from a to b, or +Inf.
func (f *Field) ray(a, b r2.Vec) float64 {
	v := r2.Sub(b, a)
	length, total := f.shape.F(v), 0.0
	start := f.pixelOf(a)
	old := gridray.Piece{X: start.x, Y: start.y}
	older := old
	for p := range gridray.Pieces(a, b, start.x, start.y) {
		here := f.pixel(p.X, p.Y)
		if !f.holds(p.X, p.Y) || isWall(f.nodes[here.index].cost) {
			return inf
		}
		cost := f.costNear(here, mix(a, b, (p.Begin+p.End)/2))
		total += cost * (p.End - p.Begin) * (length - r2.Dot(f.driftAt(here.index), v))
		// Clipping one of two costly pixels at a corner is no cheaper than passing between them.
		if p.Cornered || !old.Cornered && p.X != older.X && p.Y != older.Y {
			unpaid := 1 / (2 * max(math.Abs(v.X), math.Abs(v.Y)))
			if !p.Cornered {
				unpaid -= old.End - old.Begin
			}
			if unpaid > 0 {
				total += f.squeezeInto(p) * length * unpaid
			}
		}
		older, old = old, p
	}
	return greater(total, 0) // F of a tiny vector can round below zero
}

func (f *Field) squeezeInto(p gridray.Piece) float64 {
	cost := func(x, y int) float32 { return f.nodes[y*f.w+x].cost }
	return squeeze(cost(p.X-p.FromX, p.Y-p.FromY), cost(p.X, p.Y), cost(p.X-p.FromX, p.Y), cost(p.X, p.Y-p.FromY))
}

// costNear returns the cost at a point p of a pixel. The pixel's slope is
// limited, so the cost is second-order where it is smooth and flat beside a jump.
func (f *Field) costNear(in pixel, p r2.Vec) float64 {
	cost := float64(f.nodes[in.index].cost)
	// slope is taken at place k of n along an axis, or next to it at the rim.
	slope := func(k, n, offset int) float64 {
		if n < 3 {
			return 0
		}
		i := in.index + (min(max(k, 1), n-2)-k)*offset
		before, after := float64(f.nodes[i].cost-f.nodes[i-offset].cost), float64(f.nodes[i+offset].cost-f.nodes[i].cost)
		if product := before * after; product > 0 && product < inf {
			return min(max(2*product/(before+after), -cost/2), cost/2)
		}
		return 0
	}
	return cost + slope(in.x, f.w, 1)*(p.X-float64(in.x)) + slope(in.y, f.h, f.w)*(p.Y-float64(in.y))
}

// sameMetric reports whether two pixels have one cost and one drift.
func (f *Field) sameMetric(i, j int) bool {
	return f.nodes[i].cost == f.nodes[j].cost && f.driftAt(i) == f.driftAt(j)
}

// inView reports whether the metric is that of the source all the way to p.
func (f *Field) inView(s *source, p r2.Vec) bool {
	if f.uniform {
		return true
	}
	for part := range gridray.Pieces(s.at, p, s.pixel.x, s.pixel.y) {
		if !f.holds(part.X, part.Y) || !f.sameMetric(part.Y*f.w+part.X, s.pixel.index) || part.Cornered && f.squeezeInto(part) > 0 {
			return false
		}
	}
	return true
}
