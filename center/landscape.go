package center

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

const (
	// levelNodes is the number of values of the spread along the longer side of the view.
	levelNodes = 141
	// Many samples are merged for drawing, on a lattice of so many cells a side.
	levelCells, curveCells = 24, 64
	// viewMargin is the room about the samples and centres, relative to their extent.
	viewMargin = 0.12
	// A curve runs from p = 1 to lastPower, or the greatest power asked for, in so
	// many steps. On a grid each costs solves.
	lastPower, flatCurveSteps, gridCurveSteps = 32, 40, 5
)

// Landscape is a comparison of forward and backward centres, with what a figure
// of it needs. Arrays are indexed by Direction.
type Landscape struct {
	// Results are those of FindAll.
	Results []Result
	// View holds the samples, the centres and the curves.
	View r2.Box
	// Spreads sample the p-th root of the energy, for the first power, evenly
	// over View from corner to corner, as a multiple of its least value (or as it
	// is, if that is zero). They are +Inf where no centre may lie, and are
	// approximate for many samples.
	Spreads [2]*raster.Grid
	// Curves are the tracks of the centres as p grows from 1 to LastPower. For many
	// samples they are approximate between the powers asked for.
	Curves    [2][]r2.Vec
	LastPower float64
}

// Explore is FindAll, and also maps the energy and traces the centres as p grows.
func Explore(ctx context.Context, g Geometry, samples []Sample, powers []float64, opt Options) (*Landscape, error) {
	if len(powers) == 0 {
		return nil, errors.New("there are no powers: give at least one")
	}
	results, sides, err := findAll(ctx, g, samples, powers, opt)
	if err != nil {
		return nil, err
	}
	l := &Landscape{Results: results, LastPower: max(lastPower, slices.Max(powers))}
	for d, s := range sides {
		if l.Curves[d], err = s.trace(ctx, powers, l.LastPower, results[d:]); err != nil {
			return nil, err
		}
	}
	l.frame(sides[0].cloud, g.Cost)
	for d, s := range sides {
		l.Spreads[d] = s.spreads(powers[0], l.View, results[d].Spread)
	}
	if len(sides) == 1 {
		l.Curves[Backward], l.Spreads[Backward] = l.Curves[Forward], l.Spreads[Forward]
	}
	return l, ctx.Err()
}

// trace follows the centre through the powers asked for, whose results are every other one of known.
func (s *side) trace(ctx context.Context, asked []float64, last float64, known []Result) ([]r2.Vec, error) {
	steps := flatCurveSteps
	if s.model != nil && !s.model.exact {
		steps = gridCurveSteps
	}
	powers := slices.Clone(asked)
	for k := range steps + 1 {
		// The centre moves fastest near p = 1.
		powers = append(powers, math.Pow(last, math.Pow(float64(k)/float64(steps), 1.5)))
	}
	slices.Sort(powers)
	rough := *s
	if s.model == nil {
		rough.cloud, _ = s.thinned(curveCells)
	}
	var curve []r2.Vec
	for _, p := range slices.Compact(powers) {
		if k := slices.Index(asked, p); k >= 0 {
			curve = append(curve, known[2*k].At)
			continue
		}
		t, err := rough.solve(ctx, rough.energy(p), Newton)
		if err != nil {
			return nil, err
		}
		curve = append(curve, s.outward(t.last.at))
	}
	return curve, nil
}

// frame sets a view that is not much longer than it is wide, on the grid if there is one.
func (l *Landscape) frame(c *cloud, cost *raster.Grid) {
	box := planar.BoundsOf(append(slices.Concat(l.Curves[:]...), c.outward(c.bounds.Min), c.outward(c.bounds.Max))...)
	size, middle := box.Size(), box.Center()
	longer := max(size.X, size.Y, 1e-9*r2.Norm(middle))
	if longer == 0 {
		longer = 1
	}
	if cost != nil {
		longer = max(longer, 16)
	}
	half := r2.Vec{X: max(size.X, 0.6*longer)/2 + viewMargin*longer, Y: max(size.Y, 0.6*longer)/2 + viewMargin*longer}
	l.View = r2.Box{Min: r2.Sub(middle, half), Max: r2.Add(middle, half)}
	if cost != nil {
		l.View = r2.NewBox(max(l.View.Min.X, -0.5), max(l.View.Min.Y, -0.5), min(l.View.Max.X, float64(cost.W)-0.5), min(l.View.Max.Y, float64(cost.H)-0.5))
	}
}

func (s *side) spreads(p float64, view r2.Box, least float64) *raster.Grid {
	e := s.energy(p)
	thin, original := s.thinned(levelCells)
	e.cloud = thin
	if s.model != nil {
		rough := *s.model
		rough.anchor, rough.landmarkOf = nil, nil
		for _, k := range original {
			rough.landmarkOf = append(rough.landmarkOf, s.model.landmarkOf[k])
		}
		e.conformal = &rough
	}
	if least == 0 {
		least = 1
	}
	size := view.Size()
	count := func(length float64) int { return max(2, int(levelNodes*length/max(size.X, size.Y))) }
	w, h := count(size.X), count(size.Y)
	rho := make([]float64, len(thin.points))
	return raster.GridOf(w, h, func(i, j int) float64 {
		x := s.inward(r2.Add(view.Min, r2.Vec{X: size.X * float64(i) / float64(w-1), Y: size.Y * float64(j) / float64(h-1)}))
		if e.conformal != nil && !e.conformal.moveTo(x) {
			return math.Inf(1)
		}
		longest, sum := math.SmallestNonzeroFloat64, 0.0
		e.eachDistance(x, func(k int, r float64) { rho[k], longest = r, max(longest, r) })
		for k, r := range rho {
			sum += thin.weights[k] * power(r/longest, p)
		}
		return longest * power(sum, 1/p) * s.scale / least
	})
}

// thinned lets the mean of the samples in each cell of a lattice stand for them, if
// there are more samples than cells. It also returns the index of a sample of each.
func (c *cloud) thinned(cells int) (*cloud, []int) {
	thin := *c
	thin.points, thin.weights = nil, nil
	var original []int
	slots := make([]int, (cells+1)*(cells+1)) // counted from 1
	density := float64(cells) / max(c.extent(), resolution)
	for k, p := range c.points {
		cell := k
		if len(c.points) > len(slots) {
			cell = int(density*(p.Y-c.bounds.Min.Y))*(cells+1) + int(density*(p.X-c.bounds.Min.X))
		}
		if slots[cell] == 0 {
			original, thin.points, thin.weights = append(original, k), append(thin.points, p), append(thin.weights, 0)
			slots[cell] = len(original)
		}
		thin.absorb(slots[cell]-1, p, c.weights[k])
	}
	return &thin, original
}
