// Package fastmarch finds distances and geodesics on a pixel grid, for a metric
// whose cost depends on position and on direction.
//
// A step v at x costs Cost(x) * (F(v) - <drift(x), v>), where F is the gauge of
// a Wulff shape. The distance from the sources solves an anisotropic eikonal
// equation, which one pass of fast marching solves to second order where the
// cost is smooth, and exactly where it is constant.
//
// Coordinates are those of package raster. A wall fills its pixel's square, and
// no path passes between two walls that meet at a corner.
package fastmarch

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Metric says what travel costs: a step v at x costs
// Cost(x) * (Shape.F(v) - <drift(x), v>).
type Metric struct {
	Shape wulff.Shape
	// Cost is positive everywhere; +Inf is a wall.
	Cost *raster.Grid
	// DriftX and DriftY are both nil, or both of Cost's size. Outside walls,
	// Shape.Dual of the drift is below 1, so that every step has a positive cost.
	DriftX, DriftY *raster.Grid
}

// Source is a point that a front leaves from.
type Source struct {
	At r2.Vec
	// Start is the distance at the source. It may be any finite number.
	Start float64
}

// Options adjust a solve. The zero value gives the distance from the sources
// to every pixel.
type Options struct {
	// Backward measures from each pixel to the sources.
	Backward bool
	// Targets stop the march once the distance is known around all of them.
	// Pixels that the front has not passed by then are unreached.
	Targets []r2.Vec
	// MaxDistance leaves pixels beyond this distance unreached. 0 is no limit.
	MaxDistance float64
	// Nearest asks for Field.Nearest. The second order records it in any case.
	Nearest bool
	// FirstOrder selects the cheapest scheme, whose error is about a pixel's
	// cost. It suits noisy costs, where a higher order gains nothing.
	FirstOrder bool
}

// ErrUnreachable is wrapped by the error for a point that no front reached.
var ErrUnreachable = errors.New("unreachable")

// Solver keeps its buffers from one solve to the next. The zero value is ready
// for use. A Solver serves one goroutine at a time.
type Solver struct {
	field Field
	bands bands
}

// Solve finds the distance from the sources with a new Solver.
func Solve(ctx context.Context, m Metric, sources []Source, opt Options) (*Field, error) {
	return new(Solver).Solve(ctx, m, sources, opt)
}

// Solve finds the distance from the sources. The Field is valid until s solves
// again, and as long as the metric's drift is left unchanged.
func (s *Solver) Solve(ctx context.Context, m Metric, sources []Source, opt Options) (*Field, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := m.checkSizes(); err != nil {
		return nil, err
	}
	if err := m.checkRequest(sources, opt); err != nil {
		return nil, err
	}
	f := &s.field
	if err := f.prepare(m, sources, opt); err != nil {
		return nil, err
	}
	s.bands.begin(f, opt.Targets)
	if err := s.bands.advance(ctx); err != nil {
		return nil, err
	}
	return f, nil
}

// Check returns the error that Solve would give for this input, without solving.
func (m Metric) Check(sources []Source, opt Options) error {
	if err := m.checkSizes(); err != nil {
		return err
	}
	if err := m.checkRequest(sources, opt); err != nil {
		return err
	}
	f := Field{extent: extent{m.Cost.W, m.Cost.H}}
	if found := f.scan(m); found.fault < maxPixels {
		return m.faultAt(f.pixelAt(found.fault))
	}
	return nil
}

func (m Metric) checkSizes() error {
	c := m.Cost
	switch {
	case c == nil || c.W < 1 || c.H < 1:
		return errors.New("the cost grid is empty")
	case c.W > maxPixels/c.H:
		return fmt.Errorf("a %dx%d grid is too large: the limit is %d pixels", c.W, c.H, maxPixels)
	case len(c.Pix) != c.W*c.H:
		return fmt.Errorf("the %dx%d cost grid holds %d values", c.W, c.H, len(c.Pix))
	case (m.DriftX == nil) != (m.DriftY == nil):
		return errors.New("the drift has one component: give both x and y, or neither")
	}
	for _, d := range []*raster.Grid{m.DriftX, m.DriftY} {
		if d != nil && (d.W != c.W || d.H != c.H || len(d.Pix) != len(c.Pix)) {
			return fmt.Errorf("the drift is %dx%d and the cost %dx%d: give them one size", d.W, d.H, c.W, c.H)
		}
	}
	return nil
}

func (m Metric) checkRequest(sources []Source, opt Options) error {
	if len(sources) == 0 {
		return errors.New("there is no source: give at least one")
	}
	if !(opt.MaxDistance >= 0) {
		return fmt.Errorf("the greatest distance is %g: it must be positive, or 0 for no limit", opt.MaxDistance)
	}
	for _, s := range sources {
		if err := m.checkPoint("source", s.At); err != nil {
			return err
		}
		if !(math.Abs(s.Start) <= math.MaxFloat32) {
			return fmt.Errorf("source %g,%g starts at %g: it must be finite as a float32", s.At.X, s.At.Y, s.Start)
		}
	}
	for _, t := range opt.Targets {
		if err := m.checkPoint("target", t); err != nil {
			return err
		}
	}
	return nil
}

func (m Metric) checkPoint(role string, p r2.Vec) error {
	size := extent{m.Cost.W, m.Cost.H}
	if !size.covers(p) {
		return size.outsideError(role, p)
	}
	if isWall(m.Cost.Pix[size.pixelOf(p).index]) {
		return wallError(role, p)
	}
	return nil
}

func wallError(role string, p r2.Vec) error {
	return fmt.Errorf("%s %g,%g is in a wall: move it to a pixel of finite cost", role, p.X, p.Y)
}
