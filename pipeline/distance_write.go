package pipeline

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

// Document returns the paths in their JSON form.
func (d *Distances) Document() *result.Paths {
	m := d.Request.Metric
	document := &result.Paths{Width: m.Cost.W, Height: m.Cost.H, Wulff: m.Shape.String(), Paths: []result.Geodesic{}}
	for _, p := range d.Paths {
		path := result.Geodesic{Target: result.Point{p.Target.X, p.Target.Y}, Direction: p.Direction, Length: p.Length, Points: result.NewPathPoints(p.Points)}
		if len(p.Points) > 0 {
			path.Source, path.Distance = &p.Source, &p.Distance
		}
		document.Paths = append(document.Paths, path)
	}
	return document
}

// Scene returns what render.Distances draws. It needs the fields.
func (d *Distances) Scene() render.DistanceScene {
	req := d.Request
	scene := render.DistanceScene{Picture: req.Picture, Cost: req.Metric.Cost, Shape: req.Metric.Shape, Targets: req.Targets}
	for _, s := range req.Sources {
		scene.Sources = append(scene.Sources, s.At)
	}
	for k, field := range d.Fields {
		shown := render.DistanceMap{Backward: req.Directions[k] == center.Backward, Distance: field.Grid()}
		for _, p := range d.Paths[k*len(req.Targets):][:len(req.Targets)] {
			if len(p.Points) > 0 {
				shown.Paths = append(shown.Paths, p.Points)
			}
		}
		scene.Maps = append(scene.Maps, shown)
	}
	return scene
}

// WriteField writes the first of the fields as a NumPy array of float32, or of float64 if double is set.
func (d *Distances) WriteField(w io.Writer, double bool) error {
	cost, field := d.Request.Metric.Cost, d.Fields[0]
	if double {
		return npy.Write(w, cost.W, cost.H, func(y int, row []float64) {
			for x := range row {
				row[x] = field.Pixel(x, y)
			}
		})
	}
	var overflow error
	err := npy.Write(w, cost.W, cost.H, func(y int, row []float32) {
		for x := range row {
			u := field.Pixel(x, y)
			if row[x] = float32(u); u > math.MaxFloat32 && u <= math.MaxFloat64 && overflow == nil {
				overflow = fmt.Errorf("the distance at %d,%d is %g, too large for float32; add --float64", x, y, u)
			}
		}
	})
	return cmp.Or(err, overflow)
}

// WriteNearest writes each pixel's source in the first of the fields, as a NumPy array of int32.
func (d *Distances) WriteNearest(w io.Writer) error {
	return npy.Write(w, d.Request.Metric.Cost.W, d.Request.Metric.Cost.H, func(y int, row []int32) {
		for x := range row {
			row[x] = int32(d.Fields[0].Nearest(x, y))
		}
	})
}
