// Package render draws finished results as figures, in PNG or SVG. It computes
// no outline, distance or centre itself.
//
// All figures share one visual language. Whatever is forward is an orange
// triangle or a solid orange line; whatever is backward is a blue square or a
// dashed blue line. Lines over a picture have a dark casing, so they show on
// any ground, and legends and insets stand beside the picture, never on it.
package render

import (
	"fmt"
	"image"
	"io"
	"math"

	"github.com/disintegration/imaging"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/pngwrite"
)

const (
	minScale, maxScale = 0.05, 16
	// maxFigurePixels bounds what a scale above 1 may ask for: 1 GiB of pixels.
	maxFigurePixels = 1 << 28
)

// Style holds the choices that every figure has. The zero value is the default.
type Style struct {
	// Scale multiplies the figure's size in pixels, with its strokes and type.
	// It runs from 0.05 to 16; 0 means 1.
	Scale float64
	// Plain leaves out the margins, legend and insets. At scale 1 the figure
	// then has exactly the picture's size.
	Plain bool
}

// Check reports whether the style can be drawn, so that a caller can refuse it
// before doing the work that the figure shows.
func (s Style) Check() error {
	if s.Scale != 0 && !(s.Scale >= minScale && s.Scale <= maxScale) {
		return fmt.Errorf("scale %g is out of range: use %g to %d", s.Scale, minScale, maxScale)
	}
	return nil
}

func (s Style) factor() float64 {
	if s.Scale == 0 {
		return 1
	}
	return s.Scale
}

// Figure is a finished drawing, ready to be written in either format. It is
// safe for concurrent use.
type Figure struct {
	size    r2.Vec  // in units
	density float64 // pixels per unit
	marks   []mark
}

// newFigure draws b alone, with no margin and no background. density is in
// pixels per unit, before the style's scale.
func newFigure(b block, density float64, style Style) (*Figure, error) {
	if err := style.Check(); err != nil {
		return nil, err
	}
	f := &Figure{size: b.size, density: density * style.factor()}
	if w, h := f.Size(); style.factor() > 1 && float64(w)*float64(h) > maxFigurePixels {
		return nil, fmt.Errorf("at scale %g the figure would be %d x %d pixels: use a smaller scale", style.Scale, w, h)
	}
	c := &canvas{density: f.density, unit: 1}
	b.draw(c, r2.Vec{})
	f.marks = c.marks
	return f, nil
}

// Size returns the width and height in pixels.
func (f *Figure) Size() (w, h int) {
	return max(1, int(math.Round(f.size.X*f.density))), max(1, int(math.Round(f.size.Y*f.density)))
}

// Image returns the figure as pixels.
func (f *Figure) Image() *image.RGBA {
	w, h := f.Size()
	im := image.NewRGBA(image.Rect(0, 0, w, h))
	newPainter(im, f.density, r2.Vec{}).paintAll(f.marks)
	return im
}

// PNG writes the figure as an 8-bit PNG file.
func (f *Figure) PNG(w io.Writer) error {
	im := f.Image()
	if im.Opaque() {
		// Opaque pixels are the same premultiplied or not, and NRGBA is written by rows.
		return pngwrite.Picture(w, (*image.NRGBA)(im))
	}
	return pngwrite.Picture(w, imaging.Clone(im))
}
