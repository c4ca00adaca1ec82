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
			blendRows(line, g.Pix[(r.Min.Y+rows[y].first)*g.W+r.Min.X:], g.W, rows[y].weights)
			blendColumns(out.Row(y), line, columns)
		}
	})
	return out
}

// blendRows sets line to the weighted sum of rows that lie stride apart. It
// takes several at a time, to save passes over line.
func blendRows(line, rows []float32, stride int, weights []float32) {
	clear(line)
	row := func(k int) []float32 { return rows[k*stride:][:len(line)] }
	k := 0
	for ; k+4 <= len(weights); k += 4 {
		a, b, c, d := row(k), row(k+1), row(k+2), row(k+3)
		wa, wb, wc, wd := weights[k], weights[k+1], weights[k+2], weights[k+3]
		for x, sum := range line {
			line[x] = sum + wa*a[x] + wb*b[x] + wc*c[x] + wd*d[x]
		}
	}
	if k+2 <= len(weights) {
		a, b, wa, wb := row(k), row(k+1), weights[k], weights[k+1]
		for x, sum := range line {
			line[x] = sum + wa*a[x] + wb*b[x]
		}
		k += 2
	}
	if k < len(weights) {
		a, wa := row(k), weights[k]
		for x := range line {
			line[x] += wa * a[x]
		}
	}
}

func blendColumns(out, line []float32, columns []footprint) {
	out = out[:len(columns)]
	for x := range columns {
		weights := columns[x].weights
		var sum float32
		for k, v := range line[columns[x].first:][:len(weights)] {
			sum += weights[k] * v
		}
		out[x] = sum
	}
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
	weights := make([]float32, 0, from+2*to)
	for i := range all {
		middle := (float64(i) + 0.5) * step
		lo, hi := max(middle-half, 0), min(middle+half, float64(from))
		begin := len(weights)
		for k := math.Floor(lo); k < hi; k++ {
			weights = append(weights, float32((min(k+1, hi)-max(k, lo))/(hi-lo)))
		}
		all[i] = footprint{first: int(lo), weights: weights[begin:]}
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
