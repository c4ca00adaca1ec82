package pipeline

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/elastica"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
)

const (
	// A picture is searched for a stiff path to windowMargin pixels beyond its
	// points' bounds, or by windowShare of their longer side if that is more.
	windowMargin, windowShare = 400, 0.5
	// drawnPixels is the largest grid whose field with curvature is solved just to draw it.
	drawnPixels = 1 << 18
)

// window returns the pixels to search. Filtering a large picture whole would cost more than the path.
func (d *Distances) window() image.Rectangle {
	req, whole := &d.Request, image.Rect(0, 0, d.Width, d.Height)
	if req.Fields || req.Metric.Cost != nil || req.Metric.DriftX != nil || req.Metric.DriftY != nil {
		return whole
	}
	box := planar.BoundsOf(slices.Concat(req.sourcePoints(), req.Via, req.Targets)...)
	margin := max(windowMargin, windowShare*max(box.Size().X, box.Size().Y))
	return image.Rect(int(box.Min.X), int(box.Min.Y), int(box.Max.X)+1, int(box.Max.Y)+1).Inset(-int(math.Ceil(margin))).Intersect(whole)
}

func (d *Distances) solveWithCurvature(ctx context.Context) error {
	req, window := &d.Request, d.window()
	corner := r2.Vec{X: float64(window.Min.X), Y: float64(window.Min.Y)}
	inward := func(p r2.Vec) r2.Vec { return r2.Sub(p, corner) }
	metric := elastica.Metric{Metric: req.Metric, Stiffness: *req.Stiffness}
	if picture := req.Picture; metric.Cost == nil {
		if window.Dx() < d.Width || window.Dy() < d.Height {
			picture = picture.Crop(window)
		}
		if req.followsLines() {
			var ends []r2.Vec
			if len(req.Targets) > 0 {
				ends = xslices.Map(slices.Concat(req.sourcePoints(), req.Via, req.Targets), inward)
			}
			lines := imagecost.Lines(picture, req.Follow == imagecost.Dark, ends...)
			metric.Cost, metric.Factor = lines.Least, lines.Factor
		} else {
			metric.Cost = imagecost.Cost(picture, req.Follow)
		}
		req.Finished("cost")
	}
	sources := xslices.Map(req.Sources, func(s fastmarch.Source) elastica.Source {
		return elastica.Source{At: inward(s.At), Heading: req.FromHeading, Start: s.Start}
	})
	targets := xslices.Map(req.Targets, func(p r2.Vec) elastica.Target { return elastica.Target{At: inward(p), Heading: req.ToHeading} })
	for _, direction := range req.Directions {
		opt := elastica.Options{Via: xslices.Map(req.Via, inward), Backward: direction == center.Backward, MaxDistance: req.MaxDistance}
		if req.Fields || req.Drawn && req.Picture == nil && d.Width*d.Height <= drawnPixels {
			field, err := elastica.Distances(ctx, metric, sources, opt)
			if err != nil {
				return err
			}
			d.Fields = append(d.Fields, field)
			req.Finished("march")
		}
		paths, err := elastica.Paths(ctx, metric, sources, targets, opt)
		if err != nil {
			return err
		}
		for k, found := range paths {
			d.addStiffPath(Path{Target: req.Targets[k], Direction: direction}, found, corner)
		}
		req.Finished("paths")
	}
	return nil
}

func (d *Distances) addStiffPath(path Path, found elastica.Path, corner r2.Vec) {
	if len(found.Points) > 0 {
		path.Points = xslices.Map(found.Points, func(p r2.Vec) r2.Vec { return r2.Add(p, corner) })
		path.Source, path.Distance = found.Source, found.Distance
	}
	if found.Confined {
		d.Notes = append(d.Notes, fmt.Sprintf("the path to %g,%g was sought in a corridor, to save memory; a cheaper one may lie outside it", path.Target.X, path.Target.Y))
	}
	d.Paths = append(d.Paths, path)
}
