package raster

import (
	"image"
	"math"

	"github.com/finsler/finsler/internal/parallel"
)

// Crop returns a copy of the pixels of g that lie in r.
func (g *Grid) Crop(r image.Rectangle) *Grid {
	r = r.Intersect(image.Rect(0, 0, g.W, g.H))
	out := NewGrid(r.Dx(), r.Dy())
	for y := range out.H {
		copy(out.Row(y), g.Row(r.Min.Y + y)[r.Min.X:])
	}
	return out
}

// Resize returns g at w by h pixels, edge to edge. It averages over areas when
// it shrinks and interpolates linearly when it enlarges.
func (g *Grid) Resize(w, h int) *Grid {
	return g.Window(image.Rect(0, 0, g.W, g.H), w, h)
}

// Window is Crop followed by Resize, without the copy between them.
func (g *Grid) Window(r image.Rectangle, w, h int) *Grid {
	r = r.Intersect(image.Rect(0, 0, g.W, g.H))
	if r.Dx() == w && r.Dy() == h {
		return g.Crop(r)
	}
	out := NewGrid(w, h)
	if r.Empty() {
		return out
	}
	columns, rows := footprints(r.Dx(), w), footprints(r.Dy(), h)
	parallel.Rows(max(w, r.Dx()), h, func(y0, y1 int) {
		line := make([]float32, r.Dx())
		for y := y0; y < y1; y++ {
			clear(line)
			for k, weight := range rows[y].weights {
				source := g.Row(r.Min.Y + rows[y].first + k)[r.Min.X:][:len(line)]
				for x := range line {
					line[x] += weight * source[x]
				}
			}
			row := out.Row(y)
			for x, column := range columns {
				var sum float32
				for k, weight := range column.weights {
					sum += weight * line[column.first+k]
				}
				row[x] = sum
			}
		}
	})
	return out
}

// footprint is the run of source pixels that make one new pixel.
type footprint struct {
	first   int
	weights []float32
}

// footprints averages over a box as wide as the larger of the two pixel sizes,
// which is linear interpolation when the source pixels are the larger.
func footprints(from, to int) []footprint {
	step := float64(from) / float64(to)
	half := max(step, 1) / 2
	all := make([]footprint, to)
	for i := range all {
		middle := (float64(i) + 0.5) * step
		lo, hi := max(middle-half, 0), min(middle+half, float64(from))
		all[i].first = int(lo)
		for k := math.Floor(lo); k < hi; k++ {
			all[i].weights = append(all[i].weights, float32((min(k+1, hi)-max(k, lo))/(hi-lo)))
		}
	}
	return all
}

// Crop returns a copy of the pixels of im that lie in r.
func (im *Image) Crop(r image.Rectangle) *Image {
	return im.each(func(g *Grid) *Grid { return g.Crop(r) })
}

// Resize returns im at w by h pixels, as [Grid.Resize] does for one channel.
func (im *Image) Resize(w, h int) *Image {
	return im.each(func(g *Grid) *Grid { return g.Resize(w, h) })
}

// Window is Crop followed by Resize, without the copy between them.
func (im *Image) Window(r image.Rectangle, w, h int) *Image {
	return im.each(func(g *Grid) *Grid { return g.Window(r, w, h) })
}

func (im *Image) each(change func(*Grid) *Grid) *Image {
	out := &Image{}
	for _, channel := range im.Channels {
		out.Channels = append(out.Channels, change(channel))
	}
	if im.Alpha != nil {
		out.Alpha = change(im.Alpha)
	}
	return out
}
