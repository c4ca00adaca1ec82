package raster

import "github.com/finsler/finsler/internal/hugepage"

// Labels gives each pixel to an object, numbered from 1, or to none (0).
type Labels struct {
	W, H int
	Pix  []uint16
}

// NewLabels returns a w by h map with no objects.
func NewLabels(w, h int) *Labels {
	return &Labels{W: w, H: h, Pix: hugepage.Make[uint16](w * h)}
}

// At returns the label of pixel (x,y).
func (l *Labels) At(x, y int) uint16 { return l.Pix[y*l.W+x] }

// Row returns row y, sharing its storage with l.
func (l *Labels) Row(y int) []uint16 { return l.Pix[y*l.W : (y+1)*l.W] }
