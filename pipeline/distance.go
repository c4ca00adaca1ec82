package pipeline

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/raster"
)

// DistanceRequest asks for minimal paths from sources to targets, and for the
// distance to every pixel.
type DistanceRequest struct {
	// Metric gives the Wulff shape and any drift. If it has no Cost, that comes
	// from Picture, and is low along what Follow names.
	Metric  fastmarch.Metric
	Picture *raster.Image
	Follow  imagecost.Mode

	Sources []fastmarch.Source
	Targets []r2.Vec
	// Directions lists the ways to measure. Nil is forward: from the sources.
	Directions []center.Direction

	// Fields asks for the distance to every pixel, as having no targets does.
	// Nearest asks for each pixel's source too.
	Fields, Nearest bool
	// MaxDistance and FirstOrder are those of fastmarch.Options.
	MaxDistance float64
	FirstOrder  bool

	// Finished, if set, is called with the name of each stage as it ends.
	Finished func(stage string)
}

// Distances is the answer to a DistanceRequest.
type Distances struct {
	// Request has the cost filled in.
	Request DistanceRequest
	// Paths has one for each target, in order, for each direction in turn.
	Paths []Path
	// Fields has one for each direction, if they were asked for.
	Fields []Field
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
	// Length is Euclidean, in pixels.
	Length float64
}

// Field is the distance of each pixel, +Inf where it was not reached, and its
// source, as in fastmarch.Field.
type Field interface {
	Pixel(x, y int) float64
	Nearest(x, y int) int
	Grid() *raster.Grid
}

// FindDistances does what the command segment distance does.
func FindDistances(ctx context.Context, req DistanceRequest) (*Distances, error) {
	if req.Finished == nil {
		req.Finished = func(string) {}
	}
	if len(req.Directions) == 0 {
		req.Directions = []center.Direction{center.Forward}
	}
	req.Fields = req.Fields || req.Nearest || len(req.Targets) == 0
	if req.Metric.Cost == nil {
		if req.Picture == nil {
			return nil, errors.New("there is no grid: give a picture or a cost")
		}
		req.Metric.Cost = imagecost.Cost(req.Picture, req.Follow)
		req.Finished("cost")
	}
	d := &Distances{Request: req}
	for _, direction := range req.Directions {
		if err := d.solve(ctx, direction); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *Distances) solve(ctx context.Context, direction center.Direction) error {
	req := &d.Request
	opt := fastmarch.Options{Backward: direction == center.Backward, MaxDistance: req.MaxDistance, Nearest: req.Nearest, FirstOrder: req.FirstOrder}
	if !req.Fields {
		opt.Targets = req.Targets
	}
	field, err := fastmarch.Solve(ctx, req.Metric, req.Sources, opt)
	if err != nil {
		return err
	}
	req.Finished("march")
	if req.Fields {
		d.Fields = append(d.Fields, field)
	}
	for _, target := range req.Targets {
		path := Path{Target: target, Direction: direction}
		if path.Points, err = field.Geodesic(target); err == nil {
			path.Distance = field.At(target)
			d.describe(&path)
		} else if !errors.Is(err, fastmarch.ErrUnreachable) {
			return err
		}
		d.Paths = append(d.Paths, path)
	}
	req.Finished("paths")
	return nil
}

func (d *Distances) describe(p *Path) {
	end := p.Points[0]
	if p.Direction == center.Backward {
		end = p.Points[len(p.Points)-1]
	}
	p.Source = slices.IndexFunc(d.Request.Sources, func(s fastmarch.Source) bool { return s.At == end })
	for k, v := range p.Points[1:] {
		p.Length += r2.Norm(r2.Sub(v, p.Points[k]))
	}
}
