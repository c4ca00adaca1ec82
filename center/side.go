package center

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

// The default bounds on a solver's steps.
const newtonLimit, descentLimit = 1000, 200_000

// side is the problem for one direction. A backward centre is the forward one
// under the reversed shape, so nothing beyond this file knows the difference.
type side struct {
	*cloud
	direction Direction
	shape     wulff.Shape
	options   Options
	ball      Guarantee
}

func (d Direction) orient(shape wulff.Shape) wulff.Shape {
	if d == Backward {
		return shape.Reverse()
	}
	return shape
}

func newSide(_ context.Context, g Geometry, c *cloud, d Direction, opt Options) (*side, error) {
	s := &side{cloud: c, direction: d, shape: d.orient(g.Shape), options: opt}
	if g.Cost != nil {
		return nil, errors.New("centres on a grid are not available")
	}
	radius := 0.0
	s.energy(1).eachDistance(c.mean, func(_ int, rho float64) { radius = max(radius, rho) })
	s.ball = ballAbout(c.outward(c.mean), radius*c.scale, s.shape.Constants())
	return s, nil
}

func (s *side) energy(p float64) *energy { return &energy{cloud: s.cloud, shape: s.shape, p: p} }

func (s *side) find(ctx context.Context, p float64) (Result, error) {
	e := s.energy(p)
	r := Result{P: p, Direction: s.direction, Solver: s.options.Solver}
	if r.Solver != Newton && math.IsInf(s.ball.C, 1) {
		r.Note = "the " + r.Solver.String() + " solver needs a smooth, strictly convex shape, and this one has straight edges; newton ran in its place"
		r.Solver = Newton
	}
	var t *trail
	var ties []r2.Vec
	var err error
	switch r.Solver {
	case Paper:
		t, err = e.paper(ctx, e.survey(e.mean), cmp.Or(s.options.MaxIterations, descentLimit), s.ball)
	case Flow:
		t, err = e.flow(ctx, e.survey(e.mean), cmp.Or(s.options.MaxIterations, descentLimit))
	default:
		t, err = e.newton(ctx, cmp.Or(s.options.MaxIterations, newtonLimit))
	}
	if err != nil {
		return Result{}, err
	}
	ties = e.breakTies(t, r.Solver == Newton)
	s.report(&r, t, ties)
	r.Passes, r.Guarantee = e.passes, s.ball.judge(e, false)
	return r, nil
}

// breakTies returns other minimisers. If told to, it ends the trail amid them.
func (e *energy) breakTies(t *trail, move bool) []r2.Vec {
	if t.pinned || !t.stop.converged() {
		return nil
	}
	ends, middle := e.ties(t.last)
	if move && middle != t.last.at {
		t.end(e.survey(middle), Stationary)
	}
	return ends
}

// report writes a trail into r, in the caller's coordinates.
func (s *side) report(r *Result, t *trail, ties []r2.Vec) {
	for _, at := range t.path {
		r.Path = append(r.Path, Step{At: s.outward(at.at), Energy: math.Pow(at.spread*s.scale, r.P)})
	}
	for _, tie := range ties {
		r.Ties = append(r.Ties, s.outward(tie))
	}
	last := r.Path[len(r.Path)-1]
	r.At, r.Energy, r.Spread, r.OnSample = last.At, last.Energy, t.last.spread*s.scale, t.last.under > 0
	r.Stop, r.Converged, r.Iterations = t.stop, t.stop.converged(), t.steps
	r.HessianBound, r.Note = t.bound, cmp.Or(r.Note, t.note)
}
