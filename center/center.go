// Package center finds the means and medians of weighted points in the plane
// when the cost of travel depends on its direction, after Arnaudon and Nielsen,
// Medians and means in Finsler geometry.
//
// With rho(a,b) the cost of going from a to b, the forward p-centre is the x
// that minimises the energy sum w rho(x,z)^p over the samples z, and the
// backward one minimises sum w rho(z,x)^p. The weights are scaled to sum to 1.
// p = 1 gives the median and p = 2 the mean.
package center

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Sample is a point with a weight, which may be zero but not negative.
type Sample struct {
	At     r2.Vec
	Weight float64
}

// Evenly gives each point the weight 1.
func Evenly(points []r2.Vec) []Sample {
	samples := make([]Sample, len(points))
	for k, p := range points {
		samples[k] = Sample{At: p, Weight: 1}
	}
	return samples
}

// Geometry says what travel costs: a step v at x costs Cost(x) * Shape.F(v).
type Geometry struct {
	Shape wulff.Shape
	// Cost is positive, and +Inf in walls. Nil means 1 on the whole plane: the
	// flat geometry, where geodesics are straight.
	Cost *raster.Grid
}

// Options adjust the search. The zero value suits almost every use.
type Options struct {
	Solver Solver
	// MaxIterations bounds the solver's steps. 0 means 1000 for Newton, and for
	// Paper and Flow as many as take a few seconds.
	MaxIterations int
	// Within, if set, confines centres on a grid to where it returns true. It
	// may be called from two goroutines at once.
	Within func(r2.Vec) bool
	// Progress, if set, is told each further share of the search that is done, until
	// they sum to 1. It too may be called from two goroutines at once.
	Progress func(share float64)
}

// Result is one centre, and how it was found.
type Result struct {
	P         float64
	Direction Direction
	At        r2.Vec
	// Energy is the weighted sum of distances to the power P. It is +Inf if that
	// overflows. Spread, its P-th root, is a distance, and always finite.
	Energy, Spread float64
	// OnSample reports that At is exactly one of the samples.
	OnSample bool
	// Ties is empty if the centre is unique. Otherwise it holds other points of
	// the same energy, the farthest that were found.
	Ties []r2.Vec

	// Solver is the one that ran. Note says so if it is not the one asked for,
	// or if it ran outside the conditions under which it is proved to converge.
	Solver     Solver
	Note       string
	Stop       Stop
	Converged  bool
	Iterations int
	// Passes counts the passes over the samples that the solver made. Solves
	// counts fast-marching solves; shared ones go to the first result to need them.
	Passes, Solves int
	// Path runs from the solver's start to At. A long one is thinned.
	Path []Step
	// HessianBound is the paper's C_H at the start, if Solver is Paper.
	HessianBound float64

	Guarantee Guarantee
}

// Step is a point on a solver's path.
type Step struct {
	At     r2.Vec
	Energy float64
}

// Find returns the centre of the samples for one power p >= 1 and direction.
func Find(ctx context.Context, g Geometry, samples []Sample, p float64, d Direction, opt Options) (Result, error) {
	if err := d.check(); err != nil {
		return Result{}, err
	}
	c, err := prepare(g, samples, []float64{p}, opt)
	if err != nil {
		return Result{}, err
	}
	s, err := newSide(ctx, g, c, d, opt, 1)
	if err != nil {
		return Result{}, err
	}
	return s.find(ctx, p)
}

// FindAll returns the forward and then the backward centre for each power. On a
// grid it is much cheaper than a call of Find for each.
func FindAll(ctx context.Context, g Geometry, samples []Sample, powers []float64, opt Options) ([]Result, error) {
	results, _, err := findAll(ctx, g, samples, powers, opt)
	return results, err
}

// findAll also returns the sides that it solved: only the forward one for a symmetric shape.
func findAll(ctx context.Context, g Geometry, samples []Sample, powers []float64, opt Options) ([]Result, []*side, error) {
	c, err := prepare(g, samples, powers, opt)
	if err != nil || len(powers) == 0 {
		return nil, nil, err
	}
	sides := make([]*side, 2)
	if g.Shape.Symmetric() {
		sides = sides[:1]
	}
	results := make([]Result, 2*len(powers))
	var errs [2]error
	parallel.Each(len(sides), func(d int) {
		sides[d], errs[d] = newSide(ctx, g, c, Direction(d), opt, len(sides)*len(powers))
		for k := 0; k < len(powers) && errs[d] == nil; k++ {
			results[2*k+d], errs[d] = sides[d].find(ctx, powers[k])
		}
	})
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, nil, err
	}
	for k := 0; k < len(results) && len(sides) == 1; k += 2 {
		results[k+1] = results[k]
		results[k+1].Direction, results[k+1].Solves = Backward, 0
	}
	return results, sides, nil
}

// prepare checks a request and returns its samples, ready for the solvers.
func prepare(g Geometry, samples []Sample, powers []float64, opt Options) (*cloud, error) {
	if err := checkPowers(powers...); err != nil {
		return nil, err
	}
	switch {
	case opt.Solver < Newton || opt.Solver > Flow:
		return nil, fmt.Errorf("unknown solver %d: use Newton, Paper or Flow", int(opt.Solver))
	case opt.MaxIterations < 0:
		return nil, fmt.Errorf("MaxIterations is %d: it must be positive, or 0 for the default", opt.MaxIterations)
	case opt.Within != nil && g.Cost == nil:
		return nil, errors.New("only centres on a grid can be confined: set Cost, or leave Within nil")
	}
	if err := checkSamples(samples, g.Cost); err != nil {
		return nil, err
	}
	c := newCloud(samples)
	if g.Cost == nil {
		c.normalise()
	}
	return c, nil
}

func checkPowers(powers ...float64) error {
	for _, p := range powers {
		if !(p >= 1) || math.IsInf(p, 1) {
			return fmt.Errorf("p is %g: it must be a finite number, at least 1 (1 is the median, 2 the mean)", p)
		}
	}
	return nil
}

func (d Direction) check() error {
	if d != Forward && d != Backward {
		return fmt.Errorf("unknown direction %d: use Forward or Backward", int(d))
	}
	return nil
}
