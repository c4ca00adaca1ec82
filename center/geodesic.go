package center

// The default solver on a grid, where the energy may have many local minima. The
// landmarks' fields give a rough energy over the whole grid, whose lowest
// local minima are the starts. Each is refined by a trust-region method: minimise the
// model's model, solve from the new point, and correct the model there. The
// model is minimised by Nelder and Mead's method, which minds neither creases
// nor walls. A centre takes about four solves on a smooth cost and a dozen on a
// photograph, and none if the model is exact.

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// latticeNodes is about how many points the search over the whole grid visits.
	latticeNodes = 160 * 160
	// At most maxStarts local minima are tried, whose rough spread is within startMargin
	// of the lowest. Of these at most maxRefined are refined, whose true spread is
	// within refineMargin.
	maxStarts, startMargin, maxRefined, refineMargin = 5, 1.2, 2, 1.01
	// samePlace is the distance in pixels within which two minima are one.
	samePlace = 2
	// A refinement ends with a step of under lastStep pixels, whose own error is a
	// small part of that, or when the model asks for less than noStep.
	lastStep, noStep = 1.0, 0.03
	// maxTrials bounds the solves of one refinement, which seldom needs five trials.
	maxTrials = 12
	// gridTie is the relative difference of spread that a grid cannot tell from none.
	gridTie = 2e-5
	// solveNoise is by how much, relatively, solves from nearby points may disagree.
	solveNoise = 3e-4
)

// minimum is a local minimum, with the way that led to it.
type minimum struct {
	*trajectory
	anchor *correction
}

func lowest(a, b minimum) int { return cmp.Compare(a.last.spread, b.last.spread) }

// roughSpread treats each sample as if it were at its landmark. p may be +Inf.
func (a *landmarkModel) roughSpread(i, j int, p float64) float64 {
	var rho [allLandmarks]float64
	longest, sum := 0.0, 0.0
	for k, l := range a.landmarks {
		rho[k] = float64(l.factors[j*a.columns+i]) * a.metric.Shape.F(r2.Sub(l.at, a.node(i, j)))
		longest = max(longest, rho[k])
	}
	if longest == 0 || math.IsInf(longest+p, 1) {
		return longest
	}
	for k, l := range a.landmarks {
		sum += l.weight * power(rho[k]/longest, p)
	}
	return longest * power(sum, 1/p)
}

// starts returns the lowest local minima of the rough spread, lowest first.
func (a *landmarkModel) starts(p float64) []r2.Vec {
	gap := strideFor(a.columns*a.rows, latticeNodes)
	w, h := (a.columns-1)/gap+1, (a.rows-1)/gap+1
	place := func(k int) r2.Vec { return a.node(k%w*gap, k/w*gap) }
	spreads := make([]float64, w*h)
	for k := range spreads {
		spreads[k] = math.Inf(1)
		if a.within == nil || a.within(place(k)) {
			spreads[k] = a.roughSpread(k%w*gap, k/w*gap, p)
		}
	}
	minima := localMinima(spreads, w, h)
	var starts []r2.Vec
	for _, k := range minima {
		if len(starts) == maxStarts || spreads[k] > startMargin*spreads[minima[0]] {
			break
		}
		if !slices.ContainsFunc(starts, func(x r2.Vec) bool { return distance(x, place(k)) <= samePlace*float64(gap*a.stride) }) {
			starts = append(starts, place(k))
		}
	}
	return starts
}

// localMinima returns the indices of the finite values that no neighbour is below, lowest first.
func localMinima(values []float64, w, h int) []int {
	var minima []int
	for k, value := range values {
		least := value < math.Inf(1)
		for y := max(k/w-1, 0); least && y <= min(k/w+1, h-1); y++ {
			least = slices.Min(values[y*w+max(k%w-1, 0):y*w+min(k%w+2, w)]) >= value
		}
		if least {
			minima = append(minima, k)
		}
	}
	slices.SortStableFunc(minima, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return minima
}

// minimise minimises the model from s, no farther than reach.
func (e *energy) minimise(ctx context.Context, s evaluation, reach float64) evaluation {
	from := s.at
	try := func(x r2.Vec) float64 {
		if distance(x, from) > reach || ctx.Err() != nil {
			return math.Inf(1)
		}
		trial := e.evaluate(x)
		if trial.spread < s.spread {
			s = trial
		}
		return trial.spread
	}
	// A second, smaller simplex frees one that has collapsed along a crease.
	for _, size := range []float64{1, -0.25} {
		// try keeps the best point, whatever makes the method stop.
		_, _ = optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return try(r2.Vec{X: x[0], Y: x[1]}) }},
			[]float64{s.at.X, s.at.Y},
			&optimize.Settings{FuncEvaluations: 400, Converger: &optimize.FunctionConverge{Relative: 1e-10, Iterations: 12}},
			&optimize.NelderMead{SimplexSize: size * min(1, reach/2)})
	}
	if s.gap < 1 {
		try(e.points[s.nearest])
	}
	return s
}

// minima returns the distinct minima of the uncorrected model.
func (a *landmarkModel) minima(ctx context.Context, e *energy) []minimum {
	a.anchor = nil
	// The lattice may miss a narrow corridor, but the samples are in it.
	best := slices.MinFunc(a.landmarks, func(l, m landmark) int { return cmp.Compare(e.evaluate(l.at).spread, e.evaluate(m.at).spread) })
	var found []minimum
	for _, x := range append(a.starts(e.p), best.at) {
		start := e.evaluate(x)
		if math.IsInf(start.spread, 1) || (len(found) > 0 && start.spread > startMargin*found[0].last.spread) {
			continue
		}
		end := e.minimise(ctx, start, math.Inf(1))
		if !slices.ContainsFunc(found, func(h minimum) bool {
			return distance(h.last.at, end.at) <= samePlace && h.last.spread <= end.spread*(1+gridTie)
		}) {
			h := minimum{trajectory: newTrajectory(start).end(end, Stationary)}
			h.steps = 1
			found = append(found, h)
		}
	}
	return found
}

// search returns the lowest minimum and its ties, and leaves the model corrected there.
func (a *landmarkModel) search(ctx context.Context, e *energy, limit int) (*trajectory, error) {
	found := a.minima(ctx, e)
	if !a.exact {
		var err error
		if found, err = a.refineAll(ctx, e, found, limit); err != nil {
			return nil, err
		}
	}
	if len(found) == 0 {
		return nil, cmp.Or(ctx.Err(), errors.New("no allowed point reaches the samples: allow more of the grid"))
	}
	slices.SortStableFunc(found, lowest)
	best := found[0]
	a.anchor = best.anchor
	if e.holds(best.last) {
		best.stop = AtSample
	}
	best.ties = e.levelAround(best.last)
	for _, h := range found[1:] {
		if h.last.spread <= best.last.spread*(1+gridTie) && distance(h.last.at, best.last.at) > samePlace {
			best.ties = append(best.ties, h.last.at)
		}
	}
	return best.trajectory, ctx.Err()
}

// refineAll evaluates each minimum, and refines those that may turn out lowest.
func (a *landmarkModel) refineAll(ctx context.Context, e *energy, rough []minimum, limit int) ([]minimum, error) {
	var found []minimum
	for _, h := range rough {
		anchor, s, err := a.measure(ctx, e, h.last.at)
		if err != nil {
			return nil, err
		}
		if anchor != nil {
			found = append(found, minimum{newTrajectory(s).end(s, Stationary), anchor})
		}
	}
	slices.SortStableFunc(found, lowest)
	for k := range found {
		// A rival is refined if it could win by gaining as much as the first did.
		if first := found[0]; k > 0 && (k == maxRefined || found[k].last.spread > refineMargin*first.path[0].spread) {
			return found[:k], nil
		}
		if err := a.refine(ctx, e, &found[k], limit); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// measure anchors the model at x, so that its evaluation there is the truth.
func (a *landmarkModel) measure(ctx context.Context, e *energy, x r2.Vec) (*correction, evaluation, error) {
	anchor, err := a.correctionAt(ctx, x)
	if anchor == nil {
		return nil, evaluation{spread: math.Inf(1)}, err
	}
	a.anchor = anchor
	return anchor, e.evaluate(x), nil
}

func (a *landmarkModel) refine(ctx context.Context, e *energy, h *minimum, limit int) error {
	reach := max(samePlace, e.extent()/4)
	for h.stop = OutOfSteps; h.steps < min(limit, maxTrials); h.steps++ {
		if h.anchor.rates == nil {
			if err := a.differentiate(ctx, h.anchor); err != nil {
				return err
			}
		}
		a.anchor = h.anchor
		h.last = e.evaluate(h.last.at)
		goal := e.minimise(ctx, h.last, reach)
		length := distance(goal.at, h.last.at)
		if length < noStep {
			h.end(goal, Stationary)
			break
		}
		anchor, s, err := a.measure(ctx, e, goal.at)
		if err != nil {
			return err
		}
		// The model's slope is truer than a difference of two solves this close.
		if s.spread > h.last.spread*(1+solveNoise) || (s.spread > h.last.spread && length > lastStep) {
			if reach = length / 3; length < lastStep/2 {
				h.stop = Enclosed
				break
			}
			continue
		}
		rates, slight := h.anchor.rates, s.spread > h.last.spread*(1-solveNoise)
		h.anchor = anchor
		if h.end(s, OutOfSteps); length < lastStep || (slight && length < 3*lastStep) {
			anchor.rates, a.anchor = rates, anchor
			h.end(e.evaluate(s.at), Stationary)
			h.steps++
			break
		}
	}
	return nil
}

// levelAround looks for a valley with a level floor, on a circle about the minimum.
func (e *energy) levelAround(s evaluation) []r2.Vec {
	const probes, radius = 360, 0.05
	if s.spread == 0 {
		return nil
	}
	reach := max(1, radius*e.typicalDistance(s.at))
	best := evaluation{spread: math.Inf(1)}
	for k := range probes {
		if probe := e.evaluate(step(s.at, reach, compass(k, probes))); probe.spread < best.spread {
			best = probe
		}
	}
	if math.Abs(best.spread/s.spread-1) > gridTie {
		return nil
	}
	return []r2.Vec{best.at}
}
