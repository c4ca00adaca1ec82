// Package frame lays working grids over a picture, and carries values between them.
package frame

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Frame is a W by H grid over a rectangle of the picture's pixels.
type Frame struct {
	Rect image.Rectangle
	W, H int
}

// Of covers rect with about the given number of square pixels, and never enlarges.
func Of(rect image.Rectangle, pixels float64) Frame {
	size := max(Size(rect)/math.Sqrt(pixels), 1)
	count := func(n int) int { return max(1, int(math.Round(float64(n)/size))) }
	return Frame{Rect: rect, W: count(rect.Dx()), H: count(rect.Dy())}
}

// Full covers rect with the picture's own pixels.
func Full(rect image.Rectangle) Frame { return Frame{Rect: rect, W: rect.Dx(), H: rect.Dy()} }

// Size is the side of a square of the rectangle's area.
func Size(r image.Rectangle) float64 { return math.Sqrt(float64(r.Dx() * r.Dy())) }

// PixelSize is the side of a working pixel, in the picture's pixels.
func (f Frame) PixelSize() float64 { return Size(f.Rect) / Size(f.All()) }

// All returns the working pixels.
func (f Frame) All() image.Rectangle { return image.Rect(0, 0, f.W, f.H) }

// Grid returns zeros on the frame.
func (f Frame) Grid() *raster.Grid { return raster.NewGrid(f.W, f.H) }

// FromPicture returns a point of the picture in the frame's coordinates.
func (f Frame) FromPicture(p r2.Vec) r2.Vec {
	return r2.Vec{
		X: (p.X+0.5-float64(f.Rect.Min.X))*float64(f.W)/float64(f.Rect.Dx()) - 0.5,
		Y: (p.Y+0.5-float64(f.Rect.Min.Y))*float64(f.H)/float64(f.Rect.Dy()) - 0.5,
	}
}

// ToPicture is the inverse of FromPicture.
func (f Frame) ToPicture(p r2.Vec) r2.Vec {
	return r2.Vec{
		X: (p.X+0.5)*float64(f.Rect.Dx())/float64(f.W) + float64(f.Rect.Min.X) - 0.5,
		Y: (p.Y+0.5)*float64(f.Rect.Dy())/float64(f.H) + float64(f.Rect.Min.Y) - 0.5,
	}
}

// Covered returns the picture's pixels under the working pixels r.
func (f Frame) Covered(r image.Rectangle) image.Rectangle {
	r = r.Intersect(f.All())
	dx, dy := f.Rect.Dx(), f.Rect.Dy()
	return image.Rect(r.Min.X*dx/f.W, r.Min.Y*dy/f.H, (r.Max.X*dx+f.W-1)/f.W, (r.Max.Y*dy+f.H-1)/f.H).Add(f.Rect.Min)
}

// Covering returns the working pixels over the picture's pixels r.
func (f Frame) Covering(r image.Rectangle) image.Rectangle {
	if r = r.Intersect(f.Rect); r.Empty() {
		return r
	}
	r = r.Sub(f.Rect.Min)
	dx, dy := f.Rect.Dx(), f.Rect.Dy()
	return image.Rect(r.Min.X*f.W/dx, r.Min.Y*f.H/dy, (r.Max.X*f.W+dx-1)/dx, (r.Max.Y*f.H+dy-1)/dy)
}

// Extent is the frame's rectangle, edge to edge.
func (f Frame) Extent() r2.Box {
	half := r2.Vec{X: 0.5, Y: 0.5}
	return r2.Box{Min: r2.Sub(Vec(f.Rect.Min), half), Max: r2.Sub(Vec(f.Rect.Max), half)}
}

// Fill returns the working pixels inside objects of the picture, each by the even-odd rule.
func (f Frame) Fill(objects ...geom.Object) region.Set {
	objects = Moved(objects, f.FromPicture)
	for k := range objects {
		objects[k].Label = 1
	}
	return region.Labelled(geom.Fill(objects, f.W, f.H))
}

// Outline returns the level 0 of g, which lies on the frame, round the pixels of inside.
func (f Frame) Outline(inside region.Set, g *raster.Grid) []geom.Object {
	return Moved(geom.TraceSubpixel(inside.Labels(), func(in, out image.Point) float64 {
		a := g.At(in.X, in.Y)
		return float64(a / (a - g.At(out.X, out.Y)))
	}), f.ToPicture)
}

// Clamp holds a point of the frame among its pixel centres.
func (f Frame) Clamp(p r2.Vec) r2.Vec {
	return r2.Vec{X: min(max(p.X, 0), float64(f.W-1)), Y: min(max(p.Y, 0), float64(f.H-1))}
}

// Points returns the working pixels nearest to those of the picture's points that lie on the frame.
func (f Frame) Points(points []r2.Vec) region.Set {
	set := region.New(f.W, f.H)
	for _, point := range points {
		if f.Extent().Contains(point) {
			p := Nearest(f.FromPicture(point), f.All())
			set.In[p.Y*f.W+p.X] = true
		}
	}
	return set
}
