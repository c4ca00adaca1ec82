package center

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/wulff"
)

const (
	// The default bounds on a solver's steps.
	newtonLimit, flowLimit = 1000, 20_000
	// Paper needs steps in proportion to (C D)², so it is bounded by its work: visits
	// to samples, counting stepOverhead more for each step.
	descentVisits, stepOverhead = 50_000_000, 10
)

// side is the problem for one direction. A backward centre is the forward one
// under the reversed shape, so nothing beyond this file knows the difference.
type side struct {
	*cloud
	direction Direction
	shape     wulff.Shape
	options   Options
	model     *landmarkModel // nil in the flat geometry
	ball      Guarantee
	// share is each centre's part of the work, for Options.Progress.
	share float64
}

func (d Direction) orient(shape wulff.Shape) wulff.Shape {
	if d == Backward {
		return shape.Reverse()
	}
	return shape
}

func newSide(ctx context.Context, g Geometry, c *cloud, d Direction, opt Options, centres int) (*side, error) {
	s := &side{cloud: c, direction: d, shape: d.orient(g.Shape), options: opt, share: 1 / float64(centres)}
	if g.Cost == nil {
		radius := 0.0
		s.energy(1).eachDistance(c.mean, func(_ int, rho float64) { radius = max(radius, rho) })
		s.ball = ballAbout(c.outward(c.mean), radius*c.scale, s.shape.Constants())
		return s, nil
	}
	var err error
	if s.model, err = newLandmarkModel(ctx, c, fastmarch.Metric{Shape: s.shape, Cost: g.Cost}, opt.Within); err != nil {
		return nil, err
	}
	s.ball, err = s.model.ball(ctx)
	return s, err
}

func (s *side) energy(p float64) *energy {
	e := &energy{cloud: s.cloud, shape: s.shape, p: p}
	if s.model != nil {
		e.conformal = s.model
	}
	return e
}

func (s *side) find(ctx context.Context, p float64) (Result, error) {
	e := s.energy(p)
	r := Result{P: p, Direction: s.direction, Solver: s.options.Solver}
	if r.Solver != Newton && math.IsInf(s.ball.C, 1) {
		r.Note = "the " + r.Solver.String() + " solver needs a smooth, strictly convex shape, and this one has straight edges; newton ran in its place"
		r.Solver = Newton
	}
	reported := 0.0
	e.progress = func(done float64) {
		if done = min(done, 1); done > reported && s.options.Progress != nil {
			s.options.Progress((done - reported) * s.share)
			reported = done
		}
	}
	t, err := s.solve(ctx, e, r.Solver)
	if err != nil {
		return Result{}, err
	}
	e.progress(1)
	s.report(&r, t)
	if s.model != nil {
		r.Solves, s.model.solves, s.model.anchor = s.model.solves, 0, nil
	}
	r.Passes, r.Guarantee = (e.visits+len(s.points)-1)/len(s.points), s.ball.judge(e, t)
	return r, nil
}

func (s *side) solve(ctx context.Context, e *energy, solver Solver) (*trajectory, error) {
	limit := cmp.Or(s.options.MaxIterations, newtonLimit)
	switch {
	case s.model != nil:
		return s.solveOnGrid(ctx, e, solver, limit)
	case solver == Newton:
		return e.newton(ctx, limit)
	}
	t, err := s.descend(ctx, e, solver, e.mean)
	if err == nil && t.stop.converged() {
		t.ties, _ = e.ties(t.last)
	}
	return t, err
}

// solveOnGrid lets Paper and Flow, which only go downhill, start in the lowest
// minimum, on the model that the search has corrected there.
func (s *side) solveOnGrid(ctx context.Context, e *energy, solver Solver, limit int) (*trajectory, error) {
	found, err := s.model.search(ctx, e, limit)
	if err != nil || solver == Newton {
		return found, err
	}
	t, err := s.descend(ctx, e, solver, found.path[0].at)
	if err != nil {
		return nil, err
	}
	if !t.stop.converged() && distance(t.last.at, found.last.at) < noStep {
		t.stop = Enclosed // on a crease, where the slope does not vanish
	}
	t.ties = found.ties
	return t, nil
}

func (s *side) descend(ctx context.Context, e *energy, solver Solver, from r2.Vec) (*trajectory, error) {
	limit := cmp.Or(s.options.MaxIterations, max(descentVisits/(len(s.points)+stepOverhead), newtonLimit))
	if solver == Paper {
		return e.paper(ctx, e.evaluate(from), limit, s.ball, s.model == nil && len(s.points) >= leastGlided && s.options.MaxIterations == 0)
	}
	return e.flow(ctx, e.evaluate(from), cmp.Or(s.options.MaxIterations, min(limit, flowLimit)))
}

// report writes a trajectory into r, in the caller's coordinates.
func (s *side) report(r *Result, t *trajectory) {
	for _, at := range t.path {
		r.Path = append(r.Path, Step{At: s.outward(at.at), Energy: math.Pow(at.spread*s.scale, r.P)})
	}
	for _, tie := range t.ties {
		r.Ties = append(r.Ties, s.outward(tie))
	}
	last := r.Path[len(r.Path)-1]
	r.At, r.Energy, r.Spread, r.OnSample = last.At, last.Energy, t.last.spread*s.scale, t.last.under > 0
	r.Stop, r.Converged, r.Iterations = t.stop, t.stop.converged(), t.steps
	r.HessianBound, r.Note = t.bound, cmp.Or(r.Note, t.note)
}
