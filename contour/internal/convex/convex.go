// Package convex solves the convex Finsler active contour of Zach, Shan and
// Niethammer (Globally optimal Finsler active contours, 2009):
//
//	minimise  sum weight(x) F*(-grad u) - evidence(x) u   over 0 <= u <= 1.
//
// It uses Chambolle and Pock's primal-dual iteration with forward differences.
// The edge of the grid is free: an outline that runs along it costs nothing.
// An iteration is one pass over the pixels that are not pinned.
package convex

import (
	"context"

	"github.com/finsler/finsler/raster"
)

// Pinned is the evidence that fixes a pixel inside; -Pinned fixes it outside.
const Pinned = 1e6

// lanes is the number of pixels that a kernel takes at a time.
const lanes = 8

// Solver keeps its state between calls, so that each starts where the last ended.
type Solver struct {
	w, h, stride int
	shape        *Shape
	// Rows are padded with pixels that have no weight, and one spare row lies above.
	u, lead, px, py, weight, force []float32
	spans                          []span
	primalStep                     float32
	metric                         ellipseMetric
}

// span is the part of a row that can change, in whole lanes.
type span struct{ from, to int }

// Problem is one instance of the energy.
type Problem struct {
	Weight, Evidence *raster.Grid
	// DualStep is the dual step size. Near the typical weight it converges fastest.
	DualStep float64
}

// New returns a solver that starts from the indicator start.
func New(shape *Shape, start *raster.Grid) *Solver {
	s := &Solver{w: start.W, h: start.H, stride: (start.W/lanes + 2) * lanes, shape: shape, spans: make([]span, start.H)}
	size := (s.h + 1) * s.stride
	all := make([]float32, 6*size)
	for k, plane := range []*[]float32{&s.u, &s.lead, &s.px, &s.py, &s.weight, &s.force} {
		*plane = all[k*size : (k+1)*size]
	}
	s.Restart(start)
	return s
}

// Restart replaces the indicator and keeps the dual field.
func (s *Solver) Restart(start *raster.Grid) {
	for y := range s.h {
		copy(s.u[s.row(y):], start.Row(y))
	}
}

func (s *Solver) row(y int) int { return (y + 1) * s.stride }

// Solve is Load followed by Iterate.
func (s *Solver) Solve(ctx context.Context, p Problem, iterations int) (*raster.Grid, error) {
	s.Load(p)
	return s.Iterate(ctx, iterations)
}

// Iterate runs more iterations on the loaded problem and returns the indicator.
func (s *Solver) Iterate(ctx context.Context, iterations int) (*raster.Grid, error) {
	for range iterations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for y := range s.h {
			s.stepRow(y)
		}
	}
	out := raster.NewGrid(s.w, s.h)
	for y := range s.h {
		copy(out.Row(y), s.u[s.row(y):])
	}
	return out, nil
}

// Load sets the problem that Iterate works on.
func (s *Solver) Load(p Problem) {
	// The squared norm of the gradient operator is at most 8.
	s.primalStep, s.metric = float32(1/(8*p.DualStep*s.shape.stretch)), s.shape.metric(float32(p.DualStep))
	free := make([]span, s.h+1)
	free[s.h] = span{s.w, 0}
	for y := range s.h {
		at := s.row(y)
		copy(s.weight[at:], p.Weight.Row(y))
		free[y] = span{s.w, 0}
		u, force := s.u[at:at+s.w], s.force[at:at+s.w]
		for x, e := range p.Evidence.Row(y) {
			switch {
			case e >= Pinned/2:
				u[x] = 1
			case e <= -Pinned/2:
				u[x] = 0
			default:
				free[y] = span{min(free[y].from, x), x + 1}
			}
			force[x] = e * s.primalStep
		}
	}
	s.addCentreFlux()
	copy(s.lead, s.u)
	for y := range s.h {
		// A free pixel also needs the dual field on its left and above it.
		from, to := max(min(free[y].from, free[y+1].from)-1, 0), max(free[y].to, free[y+1].to)
		s.spans[y] = span{from / lanes * lanes, (to + lanes - 1) / lanes * lanes}
	}
}

// addCentreFlux accounts for an ellipse that is not centred on the origin: by the
// divergence theorem the linear part of its support function is a region term.
func (s *Solver) addCentreFlux() {
	cx, cy := float32(s.shape.centre.X)*s.primalStep, float32(s.shape.centre.Y)*s.primalStep
	if cx == 0 && cy == 0 {
		return
	}
	for y := range s.h {
		for x := range s.w {
			i := s.row(y) + x
			if x+1 < s.w {
				flux := float32(cx * s.weight[i])
				s.force[i] -= flux
				s.force[i+1] += flux
			}
			if y+1 < s.h {
				flux := float32(cy * s.weight[i])
				s.force[i] -= flux
				s.force[i+s.stride] += flux
			}
		}
	}
}

// stepRow updates the dual field and then the indicator of one row. The row
// below still holds the previous iterate, so one sweep is one whole iteration.
func (s *Solver) stepRow(y int) {
	at, part := s.row(y), s.spans[y]
	if part.from >= part.to {
		return
	}
	from, to, last := at+part.from, at+part.to, at+s.w-1
	below := from + s.stride
	if y == s.h-1 {
		below = from
	}
	s.lead[last+1] = s.lead[last]
	px, py := s.px[from:to], s.py[from:to]
	if s.shape.general == nil {
		ellipseDual(px, py, s.lead[from:to+1], s.lead[below:], s.weight[from:to], &s.metric)
	} else {
		s.shape.generalDual(px, py, s.lead[from:to+1], s.lead[below:], s.weight[from:to], s.metric.stepXX)
	}
	// Nothing flows through the edge of the grid.
	s.px[last] = 0
	if y == s.h-1 {
		clear(py)
	}
	primal(s.u[from:to], s.lead[from:to], s.px[from-1:to], py, s.py[from-s.stride:], s.force[from:to], s.primalStep)
}
