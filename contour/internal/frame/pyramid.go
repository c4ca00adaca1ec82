package frame

import (
	"image"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Reduction is how many pixels of one level of a pyramid lie along a pixel of the next.
const Reduction = 3

// oversampling is the least number of a level's pixels along a working pixel.
// It bounds the shift from rounding a window to that level.
const oversampling = 2.5

// Pyramid is a picture with its reduced copies, each made when it is first needed.
type Pyramid struct {
	Bounds image.Rectangle
	levels []*raster.Image
}

// NewPyramid keeps the picture, whose alpha it ignores.
func NewPyramid(picture *raster.Image) *Pyramid {
	w, h := picture.Size()
	return &Pyramid{Bounds: image.Rect(0, 0, w, h), levels: []*raster.Image{{Channels: picture.Channels}}}
}

// Level returns the picture reduced k times.
func (p *Pyramid) Level(k int) *raster.Image {
	for len(p.levels) <= k {
		next := &raster.Image{}
		for _, channel := range p.levels[len(p.levels)-1].Channels {
			next.Channels = append(next.Channels, reduce(channel))
		}
		p.levels = append(p.levels, next)
	}
	return p.levels[k]
}

// Window returns a copy of the picture on a frame.
func (p *Pyramid) Window(f Frame) *raster.Image {
	k, size := 0, 1
	for float64(size*Reduction)*oversampling <= float64(min(f.Rect.Dx()/f.W, f.Rect.Dy()/f.H)) {
		k, size = k+1, size*Reduction
	}
	r := f.Rect.Add(image.Pt(size/2, size/2))
	return p.Level(k).Window(image.Rectangle{Min: r.Min.Div(size), Max: r.Max.Div(size)}, f.W, f.H)
}

// reduce averages squares of three by three pixels, repeating the last row and column.
func reduce(g *raster.Grid) *raster.Grid {
	out := raster.NewGrid((g.W+2)/Reduction, (g.H+2)/Reduction)
	parallel.Rows(g.W*Reduction, out.H, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			a := g.Row(Reduction * y)
			b, c := g.Row(min(Reduction*y+1, g.H-1))[:len(a)], g.Row(min(Reduction*y+2, g.H-1))[:len(a)]
			for x := range out.Row(y) {
				i := Reduction * x
				j, k := min(i+1, len(a)-1), min(i+2, len(a)-1)
				out.Pix[y*out.W+x] = ((a[i] + b[i] + c[i]) + (a[j] + b[j] + c[j]) + (a[k] + b[k] + c[k])) * (1.0 / 9)
			}
		}
	})
	return out
}
