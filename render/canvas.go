package render

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// A canvas records marks for either back end. It measures in units, x right and
// y down: a picture's longer side is about 640 units, and body text is 13.
type canvas struct {
	density float64 // pixels per unit
	unit    float64 // as a fraction of the main panel's; see shrunk
	marks   []mark
}

// A mark is one thing drawn. Each kind has its PNG form in paint.go or stroke.go,
// and its SVG form in svg.go.
type mark interface {
	paint(*painter)
	writeSVG(*svgWriter)
}

// A pen draws lines with round caps and joins.
type pen struct {
	color color.NRGBA
	width float64
	dash  []float64 // lengths on and off; nil is solid
	cased bool      // with a dark edge, to show on any ground
}

// A paperMark makes the whole figure white.
type paperMark struct{}

type strokeMark struct {
	lines  [][]r2.Vec
	closed bool
	pen    pen
}

// A fillMark fills by the even-odd rule, so that holes stay open.
type fillMark struct {
	rings [][]r2.Vec
	color color.NRGBA
}

type textMark struct {
	at    r2.Vec // on the baseline
	text  string
	style textStyle
}

type imageMark struct {
	box   r2.Box
	image *image.NRGBA
	// smooth interpolates however much the image is enlarged.
	smooth bool
}

// A shrunkMark holds marks whose unit is a fraction of the canvas's.
type shrunkMark struct {
	factor float64
	marks  []mark
}

// A groupMark is a layer that SVG editors show by name, clipped if clip is set.
type groupMark struct {
	name  string
	clip  *r2.Box
	marks []mark
}

func (c *canvas) paper() { c.marks = append(c.marks, paperMark{}) }

// stroke draws open lines. All casings lie under all lines.
func (c *canvas) stroke(p pen, lines ...[]r2.Vec) { c.addStroke(p, lines, false) }

// outline draws closed rings.
func (c *canvas) outline(p pen, rings ...[]r2.Vec) { c.addStroke(p, rings, true) }

func (c *canvas) addStroke(p pen, lines [][]r2.Vec, closed bool) {
	if len(lines) == 0 {
		return
	}
	if p.cased {
		casing := pen{color: casingColor, width: p.width + 2*min(casingWidth, 0.6*p.width)}
		c.marks = append(c.marks, strokeMark{lines, closed, casing})
	}
	c.marks = append(c.marks, strokeMark{lines, closed, p})
}

func (c *canvas) fill(with color.NRGBA, rings ...[]r2.Vec) {
	if len(rings) > 0 {
		c.marks = append(c.marks, fillMark{rings, with})
	}
}

// text draws one line, with the middle of its capitals at the height of at.
func (c *canvas) text(at r2.Vec, text string, style textStyle) {
	at.Y += capMiddle * style.size
	c.marks = append(c.marks, textMark{at, printable(text), style})
}

// tag draws short text, centred on a dark plate so that it reads over a picture.
func (c *canvas) tag(at r2.Vec, text string, size float64) {
	style := textStyle{size: size, color: white, bold: true, align: alignCenter}
	half := r2.Vec{X: style.width(text)/2 + 0.25*size, Y: 0.58 * size}
	c.fill(casingColor, roundedRing(r2.Box{Min: r2.Sub(at, half), Max: r2.Add(at, half)}, 0.3*size))
	c.text(at, text, style)
}

// arrow draws a line with a head at its last point.
func (c *canvas) arrow(p pen, line []r2.Vec) {
	if len(line) < 2 {
		return
	}
	length := 4 + 2.5*p.width
	tip, end := line[len(line)-1], len(line)-2
	for end > 0 && r2.Norm(r2.Sub(tip, line[end])) < length {
		end--
	}
	if tip == line[end] {
		return
	}
	back := r2.Scale(length, r2.Unit(r2.Sub(line[end], tip)))
	base, side := r2.Add(tip, back), r2.Vec{X: -0.42 * back.Y, Y: 0.42 * back.X}
	head := []r2.Vec{tip, r2.Add(base, side), r2.Sub(base, side)}
	if p.cased {
		c.outline(pen{color: casingColor, width: 2 * casingWidth}, head)
	}
	c.stroke(p, append(line[:end+1:end+1], base))
	c.fill(p.color, head)
}

// group collects what draw draws into a named layer, clipped unless clip is nil.
func (c *canvas) group(name string, clip *r2.Box, draw func()) {
	outer := c.marks
	c.marks = nil
	draw()
	if len(c.marks) > 0 {
		outer = append(outer, groupMark{name, clip, c.marks})
	}
	c.marks = outer
}

// snap moves p to a corner between pixels, where a picture needs no resampling.
func (c *canvas) snap(p r2.Vec) r2.Vec {
	return r2.Vec{X: math.Round(p.X*c.density) / c.density, Y: math.Round(p.Y*c.density) / c.density}
}
