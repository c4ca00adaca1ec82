package refine

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Patch returns the object after the picture's pixels of a full-size draft are
// put in it or taken out of it. Where the outline stays, so do its vertices on
// the lines between pixel centres. The object may come back with no rings.
func (r Refiner) Patch(o geom.Object, pixels Draft, in bool) geom.Object {
	// The margin keeps the window's edge from being taken for the picture's.
	window := frame.Bounds(o).Union(pixels.Rect).Inset(-edgeRadius - 1).Intersect(r.Picture.Bounds)
	origin := frame.Vec(window.Min)
	was := frame.Moved([]geom.Object{{Label: 1, Rings: o.Rings}}, func(p r2.Vec) r2.Vec { return r2.Sub(p, origin) })
	mask := geom.Fill(was, window.Dx(), window.Dy())
	paint(mask, pixels.Inside, pixels.Rect.Min.Sub(window.Min), in)

	kept, found := crossings(was[0]), subpixelEdge(r.Picture.Level(0), mask, window.Min)
	traced := geom.TraceSubpixel(mask, func(in, out image.Point) float64 {
		if at, ok := kept[in.Add(out)]; ok {
			return r2.Norm(r2.Sub(at, frame.Vec(in)))
		}
		return found(in, out)
	})
	o.Rings = nil
	for _, part := range frame.Moved(traced, func(p r2.Vec) r2.Vec { return rounded(r2.Add(p, origin)) }) {
		o.Rings = part.Rings
	}
	return o
}

func paint(mask *raster.Labels, pixels region.Set, at image.Point, in bool) {
	values := make([]uint16, pixels.W)
	if in {
		for x := range values {
			values[x] = 1
		}
	}
	pixels.EachRun(func(y, from, to int) { copy(mask.Row(at.Y + y)[at.X+from:at.X+to], values) })
}

// rounded keeps the precision of traced rings.
func rounded(p r2.Vec) r2.Vec {
	return r2.Vec{X: math.Round(p.X*1000) / 1000, Y: math.Round(p.Y*1000) / 1000}
}

// crossings returns where the rings pass between neighbouring pixel centres, under the sum of the two.
func crossings(o geom.Object) map[image.Point]r2.Vec {
	at := map[image.Point]r2.Vec{}
	for _, ring := range o.Rings {
		for i, a := range ring.Points {
			b := ring.Points[(i+1)%len(ring.Points)]
			for y := math.Ceil(min(a.Y, b.Y)); y <= max(a.Y, b.Y) && a.Y != b.Y; y++ {
				x := a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X)
				at[image.Pt(2*int(math.Floor(x))+1, 2*int(y))] = r2.Vec{X: x, Y: y}
			}
			for x := math.Ceil(min(a.X, b.X)); x <= max(a.X, b.X) && a.X != b.X; x++ {
				y := a.Y + (x-a.X)/(b.X-a.X)*(b.Y-a.Y)
				at[image.Pt(2*int(x), 2*int(math.Floor(y))+1)] = r2.Vec{X: x, Y: y}
			}
		}
	}
	return at
}
