// Package export writes a result in other programs' formats, and reads their
// outlines back: masks, cutouts, CSV, GeoJSON, COCO, labelme, YOLO, and ImageJ's
// TIFF and ROIs. docs/exports.md describes each.
package export

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// Options are the choices that the polygon formats share.
type Options struct {
	// Simplify is how far, in pixels, a polygon may stray from its ring. Nil
	// keeps every point, except in labelme files, which people edit by hand.
	Simplify *float64
	// Class is that of objects that have none. Where a format needs one, empty means [DefaultClass].
	Class string
}

// DefaultClass stands in for a class that nobody has named.
const DefaultClass = "object"

func (opt Options) named(own string) string { return cmp.Or(own, opt.Class) }

func (opt Options) class(own string) string { return cmp.Or(own, opt.Class, DefaultClass) }

// parseColor reads "#rrggbb".
func parseColor(text string) (rgb [3]int, ok bool) {
	_, err := fmt.Sscanf(text, "#%02x%02x%02x", &rgb[0], &rgb[1], &rgb[2])
	return rgb, err == nil && min(rgb[0], rgb[1], rgb[2]) >= 0
}

// tracedPaths leaves out those that have only their prompts so far.
func tracedPaths(d *result.Document) []result.Path {
	return slices.DeleteFunc(slices.Clone(d.Paths), func(p result.Path) bool { return len(p.Points) < 2 })
}

// cornerOrigin turns our coordinates, which start at the centre of the first
// pixel, into those that start at its corner.
const cornerOrigin = 0.5

func fromCorner(p r2.Vec) r2.Vec {
	return r2.Vec{X: result.Round(p.X + cornerOrigin), Y: result.Round(p.Y + cornerOrigin)}
}

// polygons returns o as it is to be written: moved, rounded, and only then
// simplified, so that its validity holds for the very numbers in the file.
func (opt Options) polygons(o geom.Object) geom.Object {
	o = moved(o, fromCorner)
	if opt.Simplify == nil || *opt.Simplify == 0 {
		return o
	}
	return o.Simplify(*opt.Simplify)
}

func moved(o geom.Object, move func(r2.Vec) r2.Vec) geom.Object {
	o.Rings = xslices.Map(o.Rings, func(r geom.Ring) geom.Ring {
		return geom.Ring{Hole: r.Hole, Points: xslices.Map(r.Points, move)}
	})
	return o
}

// parts splits o into its outer rings, each with its holes.
func parts(o geom.Object) []geom.Object {
	var all []geom.Object
	for _, ring := range o.Rings {
		if !ring.Hole {
			all = append(all, geom.Object{Label: o.Label})
		}
		last := &all[len(all)-1]
		last.Rings = append(last.Rings, ring)
	}
	return all
}

// patch returns the pixels of o within their bounding rectangle, at least 1x1.
func patch(o geom.Object, picture result.Image) (*raster.Labels, image.Rectangle) {
	box := o.Bounds()
	span := func(lo, hi float64, size int) (first, end int) {
		first = min(max(int(math.Ceil(lo)), 0), size-1)
		return first, min(max(int(math.Ceil(hi)), first+1), size)
	}
	var r image.Rectangle
	r.Min.X, r.Max.X = span(box.Min.X, box.Max.X, picture.Width)
	r.Min.Y, r.Max.Y = span(box.Min.Y, box.Max.Y, picture.Height)
	origin := r2.Vec{X: float64(r.Min.X), Y: float64(r.Min.Y)}
	local := moved(o, func(p r2.Vec) r2.Vec { return r2.Sub(p, origin) })
	return geom.Fill([]geom.Object{local}, r.Dx(), r.Dy()), r
}
