package contour

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// frame lays a w by h working grid over a rectangle of the picture's pixels.
type frame struct {
	rect image.Rectangle
	w, h int
}

// frameOf covers rect with about the given number of pixels, and never enlarges.
func frameOf(rect image.Rectangle, pixels float64) frame {
	return frameAt(rect, math.Sqrt(float64(rect.Dx()*rect.Dy())/pixels))
}

// frameAt covers rect with pixels of about the given size.
func frameAt(rect image.Rectangle, pixelSize float64) frame {
	count := func(n int) int { return max(1, int(math.Round(float64(n)/max(pixelSize, 1)))) }
	return frame{rect: rect, w: count(rect.Dx()), h: count(rect.Dy())}
}

// pixelSize is the side of a working pixel, in the picture's pixels.
func (f frame) pixelSize() float64 {
	return math.Sqrt(float64(f.rect.Dx()*f.rect.Dy()) / float64(f.w*f.h))
}

// column and row return the working pixel that holds a pixel of the picture.
func (f frame) column(x int) int { return (2*(x-f.rect.Min.X) + 1) * f.w / (2 * f.rect.Dx()) }
func (f frame) row(y int) int    { return (2*(y-f.rect.Min.Y) + 1) * f.h / (2 * f.rect.Dy()) }

func (f frame) fromPicture(p r2.Vec) r2.Vec {
	return r2.Vec{
		X: (p.X+0.5-float64(f.rect.Min.X))*float64(f.w)/float64(f.rect.Dx()) - 0.5,
		Y: (p.Y+0.5-float64(f.rect.Min.Y))*float64(f.h)/float64(f.rect.Dy()) - 0.5,
	}
}

func (f frame) toPicture(p r2.Vec) r2.Vec {
	return r2.Vec{
		X: (p.X+0.5)*float64(f.rect.Dx())/float64(f.w) + float64(f.rect.Min.X) - 0.5,
		Y: (p.Y+0.5)*float64(f.rect.Dy())/float64(f.h) + float64(f.rect.Min.Y) - 0.5,
	}
}

// covered returns the picture's pixels under the working pixels r.
func (f frame) covered(r image.Rectangle) image.Rectangle {
	dx, dy := f.rect.Dx(), f.rect.Dy()
	return image.Rect(r.Min.X*dx/f.w, r.Min.Y*dy/f.h, (r.Max.X*dx+f.w-1)/f.w, (r.Max.Y*dy+f.h-1)/f.h).Add(f.rect.Min)
}

// extent is the frame's rectangle, edge to edge.
func (f frame) extent() r2.Box {
	half := r2.Vec{X: 0.5, Y: 0.5}
	return r2.Box{Min: r2.Sub(vec(f.rect.Min), half), Max: r2.Sub(vec(f.rect.Max), half)}
}

// fill returns the working pixels inside rings that are given in the picture's coordinates.
func (f frame) fill(rings []Ring) region.Set {
	object := Object{Label: 1}
	for _, ring := range rings {
		object.Rings = append(object.Rings, Ring{Points: mapped(ring.Points, f.fromPicture)})
	}
	return labelled(Fill([]Object{object}, f.w, f.h))
}

func mapped(points []r2.Vec, to func(r2.Vec) r2.Vec) []r2.Vec {
	out := make([]r2.Vec, len(points))
	for i, p := range points {
		out[i] = to(p)
	}
	return out
}

func labelled(mask *raster.Labels) region.Set {
	set := region.New(mask.W, mask.H)
	for i, label := range mask.Pix {
		set.In[i] = label != 0
	}
	return set
}

// carry interpolates g, which lies on frame from, at the given pixels of f.
// Beyond that frame the value is 0.
func (f frame) carry(g *raster.Grid, from frame, pixels image.Rectangle) *raster.Grid {
	out := raster.NewGrid(pixels.Dx(), pixels.Dy())
	type place struct {
		lo, hi             int
		loWeight, hiWeight float32
	}
	placeOf := func(t float64, n int) place {
		if t < -0.5 || t > float64(n)-0.5 {
			return place{}
		}
		whole, fraction := math.Modf(min(max(t, 0), float64(n-1)))
		return place{int(whole), min(int(whole)+1, n-1), float32(1 - fraction), float32(fraction)}
	}
	source := func(x, y int) r2.Vec { return from.fromPicture(f.toPicture(vec(pixels.Min.Add(image.Pt(x, y))))) }
	columns := make([]place, out.W)
	for x := range columns {
		columns[x] = placeOf(source(x, 0).X, g.W)
	}
	for y := range out.H {
		at := placeOf(source(0, y).Y, g.H)
		upper, lower, row := g.Row(at.lo), g.Row(at.hi), out.Row(y)
		for x, c := range columns {
			row[x] = at.loWeight*(c.loWeight*upper[c.lo]+c.hiWeight*upper[c.hi]) + at.hiWeight*(c.loWeight*lower[c.lo]+c.hiWeight*lower[c.hi])
		}
	}
	return out
}

func (f frame) all() image.Rectangle { return image.Rect(0, 0, f.w, f.h) }

// rim returns the outermost pixels of the frame.
func (f frame) rim() region.Set {
	set := region.New(f.w, f.h)
	for x := range f.w {
		set.In[x], set.In[(f.h-1)*f.w+x] = true, true
	}
	for y := range f.h {
		set.In[y*f.w], set.In[(y+1)*f.w-1] = true, true
	}
	return set
}

// around returns r with a margin of the given share of its size, within the picture.
func (t *task) around(r image.Rectangle, share float64) image.Rectangle {
	margin := max(minMargin, int(share*math.Sqrt(float64(r.Dx()*r.Dy()))))
	return r.Inset(-margin).Intersect(t.bounds)
}

// minMargin leaves some background round even the smallest prompt.
const minMargin = 8
