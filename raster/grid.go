// Package raster holds flat float grids, multi-channel pictures and label
// maps, with the filters that the other packages share.
//
// Coordinates are pixels: x runs right, y runs down, and (0,0) is the centre of
// the top-left pixel. A W by H raster therefore covers [-0.5, W-0.5] by
// [-0.5, H-0.5], and pixel (x,y) is stored at index y*W+x.
package raster

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/hugepage"
)

// Grid is one value for each pixel.
type Grid struct {
	W, H int
	Pix  []float32
}

// NewGrid returns a w by h grid of zeros.
func NewGrid(w, h int) *Grid {
	return &Grid{W: w, H: h, Pix: hugepage.Make[float32](w * h)}
}

// GridOf returns the w by h grid whose pixel (x,y) is value(x,y).
func GridOf(w, h int, value func(x, y int) float64) *Grid {
	g := NewGrid(w, h)
	for y := range h {
		for x := range w {
			g.Pix[y*w+x] = float32(value(x, y))
		}
	}
	return g
}

// At returns the value of pixel (x,y).
func (g *Grid) At(x, y int) float32 { return g.Pix[y*g.W+x] }

// Row returns row y, sharing its storage with g.
func (g *Grid) Row(y int) []float32 { return g.Pix[y*g.W : (y+1)*g.W] }

// Clone returns a copy that shares nothing with g.
func (g *Grid) Clone() *Grid {
	return &Grid{W: g.W, H: g.H, Pix: append([]float32(nil), g.Pix...)}
}

// Sample interpolates bilinearly at p. Beyond the outer pixel centres the
// nearest value holds.
func (g *Grid) Sample(p r2.Vec) float64 {
	x0, x1, fx := bracket(p.X, g.W)
	y0, y1, fy := bracket(p.Y, g.H)
	top := float64(g.At(x0, y0))*(1-fx) + float64(g.At(x1, y0))*fx
	bottom := float64(g.At(x0, y1))*(1-fx) + float64(g.At(x1, y1))*fx
	return top*(1-fy) + bottom*fy
}

// bracket returns the pixels on either side of t, among n, and t's place between them.
func bracket(t float64, n int) (lo, hi int, fraction float64) {
	if !(t > 0) {
		return 0, 0, 0
	}
	if t >= float64(n-1) {
		return n - 1, n - 1, 0
	}
	whole := math.Floor(t)
	return int(whole), int(whole) + 1, t - whole
}
