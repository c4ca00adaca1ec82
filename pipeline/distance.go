package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/elastica"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// LineStiffness is the default stiffness, in pixels, for following lines.
const LineStiffness = 3.0

// DistanceRequest asks for minimal paths from sources to targets, and for the
// distance to every pixel.
type DistanceRequest struct {
	// Metric gives the Wulff shape and any drift. If it has no Cost, that comes
	// from Picture, and is low along what Follow names.
	Metric  fastmarch.Metric
	Picture *raster.Image
	Follow  imagecost.Mode
	// Calibration, if known, gives the paths' measures in its unit too.
	Calibration raster.Calibration

	Sources []fastmarch.Source
	// Via lists the waypoints of every path, in order from the sources.
	Via, Targets []r2.Vec
	// Stiffness is that of package elastica, and 0 the plain metric. Nil is
	// LineStiffness for paths along a picture's lines, unless FirstOrder is set,
	// and otherwise 0.
	Stiffness *float64
	// FromHeading and ToHeading are the directions of travel at the sources and at
	// the targets. They need a stiffness. Zero leaves them free.
	FromHeading, ToHeading r2.Vec
	// Directions lists the ways to measure. Nil is forward: from the sources.
	Directions []center.Direction

	// Fields asks for the distance to every pixel, as having no targets does.
	// Nearest asks for each pixel's source too.
	// Drawn asks for the fields only if they cost little more than the paths.
	Fields, Nearest, Drawn bool
	// MaxDistance and FirstOrder are those of fastmarch.Options.
	MaxDistance float64
	FirstOrder  bool

	// Finished, if set, is called with the name of each stage as it ends.
	Finished func(stage string)
}

// Distances is the answer to a DistanceRequest.
type Distances struct {
	// Request has its defaults filled in.
	Request DistanceRequest
	// Width and Height are those of the grid.
	Width, Height int
	// Paths has one for each target, in order, for each direction in turn.
	Paths []Path
	// Fields has one for each direction, if they were asked for.
	Fields []Field
	// Notes tell what the caller may not expect.
	Notes []string
}

// Path is the cheapest way between the sources and one target.
type Path struct {
	Target    r2.Vec
	Direction center.Direction
	// Points run in the direction of travel, at most a pixel apart. There are
	// none if the target cannot be reached, and the fields below are then zero.
	Points []r2.Vec
	// Source is an index into the request's sources.
	Source   int
	Distance float64
	// PathMeasures are in pixels, and Calibrated the same in the calibration's unit, or nil.
	result.PathMeasures
	Calibrated *result.PathMeasures
}

// Field is the distance of each pixel, +Inf where it was not reached, and its
// source, as in fastmarch.Field.
type Field interface {
	Pixel(x, y int) float64
	Row(y int, into []float64)
	Nearest(x, y int) int
	Grid() *raster.Grid
}

// FindDistances does what the command segment distance does.
func FindDistances(ctx context.Context, req DistanceRequest) (*Distances, error) {
	d, err := newDistances(req)
	if err != nil {
		return nil, err
	}
	if *d.Request.Stiffness > 0 {
		err = d.solveWithCurvature(ctx)
		if errors.Is(err, elastica.ErrTooLarge) && req.Stiffness == nil && req.FromHeading == (r2.Vec{}) && req.ToHeading == (r2.Vec{}) {
			d.Notes = []string{err.Error() + "; the stiffness is 0 instead"}
			d.Request.Stiffness, d.Paths, d.Fields = new(0.0), nil, nil
		}
	}
	if *d.Request.Stiffness == 0 {
		err = d.solvePlainly(ctx)
	}
	if err != nil {
		return nil, err
	}
	d.measure()
	return d, nil
}

// newDistances checks a request, and fills in its defaults.
func newDistances(req DistanceRequest) (*Distances, error) {
	if req.Finished == nil {
		req.Finished = func(string) {}
	}
	if len(req.Directions) == 0 {
		req.Directions = []center.Direction{center.Forward}
	}
	req.Fields = req.Fields || req.Nearest || len(req.Targets) == 0
	if req.Stiffness == nil {
		if req.Stiffness = new(0.0); req.followsLines() && len(req.Targets) > 0 && !req.FirstOrder {
			req.Stiffness = new(LineStiffness)
		}
	}
	switch stiff := *req.Stiffness > 0; {
	case req.Metric.Cost == nil && (req.Picture == nil || len(req.Picture.Channels) == 0):
		return nil, badRequest("there is no grid: give a picture or a cost")
	case req.Follow < imagecost.Edges || req.Follow > imagecost.Dark:
		return nil, badRequest("%d is nothing to follow: use Edges, Bright or Dark", int(req.Follow))
	case !(*req.Stiffness >= 0):
		return nil, badRequest("the stiffness is %g: give a radius in pixels, or 0 for none", *req.Stiffness)
	case !stiff && (req.FromHeading != r2.Vec{} || req.ToHeading != r2.Vec{}):
		return nil, badRequest("a path keeps to a heading only if it is stiff: give a stiffness above 0")
	case stiff && req.FirstOrder:
		return nil, badRequest("the first-order scheme is for the plain metric: leave it out, or give a stiffness of 0")
	}
	d := &Distances{Request: req}
	if cost := req.Metric.Cost; cost != nil {
		d.Width, d.Height = cost.W, cost.H
	} else {
		d.Width, d.Height = req.Picture.Size()
	}
	return d, d.checkPoints()
}

func (r *DistanceRequest) followsLines() bool {
	return r.Metric.Cost == nil && r.Follow != imagecost.Edges
}

func (r *DistanceRequest) sourcePoints() []r2.Vec {
	return xslices.Map(r.Sources, func(s fastmarch.Source) r2.Vec { return s.At })
}

// checkPoints fails before a picture is filtered, and tells waypoints from targets.
func (d *Distances) checkPoints() error {
	req := &d.Request
	if len(req.Sources) == 0 {
		return badRequest("there is no source: give at least one")
	}
	for k, points := range [][]r2.Vec{req.sourcePoints(), req.Via, req.Targets} {
		role := [...]string{"source", "waypoint", "target"}[k]
		for _, p := range points {
			if !(p.X >= -0.5 && p.Y >= -0.5 && p.X <= float64(d.Width)-0.5 && p.Y <= float64(d.Height)-0.5) {
				return fmt.Errorf("%s %g,%g is outside the %dx%d grid: x runs from 0 to %d and y from 0 to %d", role, p.X, p.Y, d.Width, d.Height, d.Width-1, d.Height-1)
			}
			if cost := req.Metric.Cost; cost != nil && len(cost.Pix) == cost.W*cost.H && len(cost.Pix) > 0 &&
				cost.At(min(int(p.X+0.5), cost.W-1), min(int(p.Y+0.5), cost.H-1)) > math.MaxFloat32 {
				return fmt.Errorf("%s %g,%g is in a wall: move it to a pixel of finite cost", role, p.X, p.Y)
			}
		}
	}
	return nil
}

func (d *Distances) solvePlainly(ctx context.Context) error {
	req := &d.Request
	metric := req.Metric
	if metric.Cost == nil {
		metric.Cost = imagecost.Cost(req.Picture, req.Follow)
		req.Finished("cost")
	}
	for _, direction := range req.Directions {
		if err := d.march(ctx, metric, direction); err != nil {
			return err
		}
	}
	return nil
}

// march solves one direction, a leg at a time.
func (d *Distances) march(ctx context.Context, metric fastmarch.Metric, direction center.Direction) error {
	req := &d.Request
	var solver fastmarch.Solver
	var lead []r2.Vec // from a source to the last waypoint, in the order of the march
	sources := req.Sources
	extended := func(field *fastmarch.Field, to r2.Vec) ([]r2.Vec, error) {
		leg, err := field.Geodesic(to)
		if direction == center.Backward {
			slices.Reverse(leg)
		}
		return slices.Concat(lead[:max(len(lead)-1, 0)], leg), err
	}
	opt := fastmarch.Options{Backward: direction == center.Backward, FirstOrder: req.FirstOrder}
	for k, via := range req.Via {
		opt.Targets = req.Via[k : k+1]
		field, err := solver.Solve(ctx, metric, sources, opt)
		if err == nil {
			lead, err = extended(field, via)
		}
		if errors.Is(err, fastmarch.ErrUnreachable) {
			return fmt.Errorf("walls cut off the waypoint %g,%g: %w", via.X, via.Y, fastmarch.ErrUnreachable)
		} else if err != nil {
			return err
		}
		sources = []fastmarch.Source{{At: via, Start: field.At(via)}}
	}
	opt.Targets, opt.MaxDistance, opt.Nearest = req.Targets, req.MaxDistance, req.Nearest
	if req.Fields || req.Drawn {
		opt.Targets = nil
	}
	field, err := solver.Solve(ctx, metric, sources, opt)
	if err != nil {
		return err
	}
	req.Finished("march")
	if opt.Targets == nil && lead != nil {
		d.Fields = append(d.Fields, oneSource{field, slices.Index(req.sourcePoints(), lead[0])})
	} else if opt.Targets == nil {
		d.Fields = append(d.Fields, field)
	}
	for _, target := range req.Targets {
		path := Path{Target: target, Direction: direction}
		if points, err := extended(field, target); err == nil {
			path.Points, path.Distance, path.Source = points, field.At(target), slices.Index(req.sourcePoints(), points[0])
		} else if !errors.Is(err, fastmarch.ErrUnreachable) {
			return err
		}
		if direction == center.Backward {
			slices.Reverse(path.Points)
		}
		d.Paths = append(d.Paths, path)
	}
	req.Finished("paths")
	return nil
}

// oneSource is the field beyond a waypoint, all of which is reached from the same source.
type oneSource struct {
	Field
	source int
}

func (f oneSource) Nearest(x, y int) int {
	if f.Field.Nearest(x, y) < 0 {
		return -1
	}
	return f.source
}

func (d *Distances) measure() {
	req := &d.Request
	var grey *raster.Image
	if req.followsLines() && len(d.Paths) > 0 {
		grey = &raster.Image{Channels: []*raster.Grid{req.Picture.Grey()}}
	}
	in := func(points []r2.Vec, pixel r2.Vec) (m result.PathMeasures) {
		if m.Length, m.Tortuosity = measure.Path(points, pixel); grey != nil {
			m.Width = imagecost.Width(grey, req.Follow == imagecost.Dark, points, pixel)
		}
		return m
	}
	for k, p := range d.Paths {
		if len(p.Points) == 0 {
			continue
		}
		d.Paths[k].PathMeasures = in(p.Points, r2.Vec{X: 1, Y: 1})
		if c := req.Calibration; c.Known() {
			d.Paths[k].Calibrated = new(in(p.Points, r2.Vec{X: c.X, Y: c.Y}))
		}
	}
}
