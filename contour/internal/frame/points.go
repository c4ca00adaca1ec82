package frame

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
)

// Vec returns a pixel's centre.
func Vec(p image.Point) r2.Vec { return r2.Vec{X: float64(p.X), Y: float64(p.Y)} }

// Nearest returns the pixel of r that is nearest to p.
func Nearest(p r2.Vec, r image.Rectangle) image.Point {
	whole := func(v float64, from, to int) int {
		return int(min(max(math.Floor(v+0.5), float64(from)), float64(to-1)))
	}
	return image.Pt(whole(p.X, r.Min.X, r.Max.X), whole(p.Y, r.Min.Y, r.Max.Y))
}

// Pixel returns the rectangle of one pixel.
func Pixel(p image.Point) image.Rectangle { return image.Rect(p.X, p.Y, p.X+1, p.Y+1) }

// PixelsIn returns the pixels whose centres lie in the box, corners included.
func PixelsIn(box r2.Box) image.Rectangle {
	box = box.Canon()
	whole := func(v float64) int { return int(min(max(v, math.MinInt32), math.MaxInt32)) }
	return image.Rectangle{
		Min: image.Pt(whole(math.Ceil(box.Min.X)), whole(math.Ceil(box.Min.Y))),
		Max: image.Pt(whole(math.Floor(box.Max.X)+1), whole(math.Floor(box.Max.Y)+1)),
	}
}

// Bounds returns a rectangle that holds the objects' pixels and their neighbours.
func Bounds(objects ...geom.Object) (bounds image.Rectangle) {
	for _, o := range objects {
		if len(o.Rings) > 0 {
			r := PixelsIn(o.Bounds())
			bounds = bounds.Union(image.Rectangle{Min: r.Min.Sub(image.Pt(1, 1)), Max: r.Max.Add(image.Pt(1, 1))})
		}
	}
	return bounds
}

// Moved returns copies of the objects with each point moved.
func Moved(objects []geom.Object, to func(r2.Vec) r2.Vec) []geom.Object {
	return xslices.Map(objects, func(o geom.Object) geom.Object {
		o.Rings = xslices.Map(o.Rings, func(r geom.Ring) geom.Ring { return geom.Ring{Hole: r.Hole, Points: xslices.Map(r.Points, to)} })
		return o
	})
}
