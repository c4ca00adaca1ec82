package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

// Document returns the paths in their JSON form.
func (d *Distances) Document() *result.Paths {
	req := &d.Request
	document := &result.Paths{
		Width: d.Width, Height: d.Height, Wulff: req.Metric.Shape.String(),
		Stiffness: *req.Stiffness, PixelSize: d.pixelSize(), Paths: []result.Geodesic{},
	}
	for _, p := range d.Paths {
		path := result.Geodesic{
			Target: result.Point{p.Target.X, p.Target.Y}, Direction: p.Direction,
			PathMeasures: p.PathMeasures, Calibrated: p.Calibrated, Points: result.NewPathPoints(p.Points),
		}
		if len(p.Points) > 0 {
			path.Source, path.Distance = &p.Source, &p.Distance
		}
		document.Paths = append(document.Paths, path)
	}
	return document
}

func (d *Distances) pixelSize() *result.PixelSize {
	if c := d.Request.Calibration; c.Known() {
		return &result.PixelSize{X: c.X, Y: c.Y, Unit: c.Unit.String()}
	}
	return nil
}

// Image describes the picture and its plane, as a result does.
func (in *Input) Image() result.Image { return in.image() }

// WritePaths writes the paths that were found as CSV, GeoJSON, ROISet or ROI,
// labelled by their place among all of them, from 1. picture gives the name and
// the plane, and may be zero.
func (d *Distances) WritePaths(w io.Writer, format Format, picture result.Image) error {
	picture.Width, picture.Height, picture.PixelSize = d.Width, d.Height, d.pixelSize()
	document := &result.Document{Format: result.Format, Image: picture}
	for k, p := range d.Paths {
		document.Paths = append(document.Paths, result.Path{Label: k + 1, Points: result.NewPathPoints(p.Points), Width: p.Width})
	}
	switch format {
	case CSV:
		return export.PathTable(w, document)
	case GeoJSON:
		return export.GeoJSON(w, document, export.Options{})
	case ROI:
		return export.ROI(w, document, export.Options{})
	case ROISet:
		set := export.NewROISet(w)
		return errors.Join(set.Add(document, export.Options{}), set.Close())
	}
	return badRequest("paths cannot be written as %v", format)
}

// Scene returns what render.Distances draws.
func (d *Distances) Scene() render.DistanceScene {
	req := &d.Request
	scene := render.DistanceScene{
		Picture: req.Picture, Cost: req.Metric.Cost, Shape: req.Metric.Shape,
		Sources: req.sourcePoints(), Waypoints: req.Via, Targets: req.Targets,
	}
	for k, direction := range req.Directions {
		shown := render.DistanceMap{Backward: direction == center.Backward}
		if d.Fields != nil {
			shown.Distance = d.Fields[k].Grid()
		}
		for _, p := range d.Paths[k*len(req.Targets):][:len(req.Targets)] {
			if len(p.Points) > 0 {
				shown.Paths = append(shown.Paths, p.Points)
			}
		}
		scene.Maps = append(scene.Maps, shown)
	}
	return scene
}

var errNoFields = badRequest("there are no fields to write: set Fields in the request")

// WriteField writes the first of the fields as a NumPy array of float32, or of float64 if double is set.
func (d *Distances) WriteField(w io.Writer, double bool) error {
	if d.Fields == nil {
		return errNoFields
	}
	field := d.Fields[0]
	if double {
		return npy.Write(w, d.Width, d.Height, field.Row)
	}
	var overflow error
	exact := make([]float64, d.Width)
	err := npy.Write(w, d.Width, d.Height, func(y int, row []float32) {
		field.Row(y, exact)
		for x, u := range exact {
			if row[x] = float32(u); u > math.MaxFloat32 && u <= math.MaxFloat64 && overflow == nil {
				overflow = fmt.Errorf("the distance at %d,%d is %g, too large for float32; add --float64", x, y, u)
			}
		}
	})
	return cmp.Or(err, overflow)
}

// WriteNearest writes each pixel's source in the first of the fields, as a NumPy array of int32.
func (d *Distances) WriteNearest(w io.Writer) error {
	if d.Fields == nil {
		return errNoFields
	}
	return npy.Write(w, d.Width, d.Height, func(y int, row []int32) {
		for x := range row {
			row[x] = int32(d.Fields[0].Nearest(x, y))
		}
	})
}
