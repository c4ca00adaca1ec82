package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// The page's measures, in units.
const (
	pageMargin = 14
	blockGap   = 18
	// panelSide is the longer side of a figure's main panel.
	panelSide = 640
	// sideWidth is the width of the legend and of each inset.
	sideWidth = 168
	// leastShrink keeps the type of side blocks legible.
	leastShrink = 0.75
	// sidePreference is how much smaller they may be at the side than below.
	sidePreference = 0.85
)

// The picture's longer side in a figure, in pixels, at scale 1.
const (
	leastPictureSide = 800
	mostPictureSide  = 2000
)

const (
	// plotDensity is the pixels per unit of a figure that holds no picture.
	plotDensity = 1.6
	// leastDensity keeps the lines of a tiny plain figure a pixel wide.
	leastDensity = 0.5
)

// A block is a part of a figure that knows its size and can be drawn anywhere.
// The zero block is nothing, and layouts skip it.
type block struct {
	size r2.Vec
	draw func(c *canvas, corner r2.Vec)
}

// column stacks blocks downwards, flush left.
func column(gap float64, blocks ...block) block { return stack(r2.Vec{Y: 1}, gap, blocks) }

// row sets blocks side by side, flush at the top.
func row(gap float64, blocks ...block) block { return stack(r2.Vec{X: 1}, gap, blocks) }

func stack(along r2.Vec, gap float64, blocks []block) block {
	var size, next r2.Vec
	var shown []block
	var offsets []r2.Vec
	for _, b := range blocks {
		if b.draw == nil {
			continue
		}
		shown, offsets = append(shown, b), append(offsets, next)
		size = r2.Vec{X: max(size.X, next.X+b.size.X), Y: max(size.Y, next.Y+b.size.Y)}
		next = r2.Add(next, r2.Scale(r2.Dot(along, b.size)+gap, along))
	}
	if len(shown) == 0 {
		return block{}
	}
	return block{size, func(c *canvas, corner r2.Vec) {
		for k, b := range shown {
			b.draw(c, r2.Add(corner, offsets[k]))
		}
	}}
}

// paragraph sets text flush left, wrapped to width.
func paragraph(text string, style textStyle, width float64) block {
	lines := style.wrap(text, width)
	if len(lines) == 0 {
		return block{}
	}
	step := leading * style.size
	return block{r2.Vec{X: width, Y: step * float64(len(lines))}, func(c *canvas, corner r2.Vec) {
		for k, line := range lines {
			c.text(r2.Vec{X: corner.X, Y: corner.Y + step*(float64(k)+0.5)}, line, style)
		}
	}}
}

// titled puts a heading above b and a note below it. Either may be empty.
func titled(heading string, b block, note string) block {
	return column(4, paragraph(heading, headingText, b.size.X), b, paragraph(note, noteText, b.size.X))
}

// flowed packs blocks, in order, into as few columns of about this height as
// will hold them.
func flowed(height float64, blocks []block) block {
	var columns []block
	var current block
	for _, b := range blocks {
		if longer := column(blockGap, current, b); longer.size.Y <= height {
			current = longer
			continue
		}
		columns, current = append(columns, current), b
	}
	return row(blockGap, append(columns, current)...)
}

// shrunk returns b smaller by a factor, if that is below 1.
func shrunk(b block, factor float64) block {
	if !(factor < 1) {
		return b
	}
	return block{r2.Scale(factor, b.size), func(c *canvas, corner r2.Vec) {
		inner := &canvas{density: factor * c.density, unit: factor * c.unit}
		b.draw(inner, r2.Scale(1/factor, corner))
		c.marks = append(c.marks, shrunkMark{factor, inner.marks})
	}}
}

// beside sets the side blocks to the right of main, or else below it, shrinking
// them a little if that makes them fit along it.
func beside(main block, side []block) block {
	tall, wide := column(blockGap, side...), row(blockGap, side...)
	right, below := main.size.Y/tall.size.Y, main.size.X/wide.size.X
	switch {
	case right >= leastShrink && right >= min(below, 1)*sidePreference:
		return row(blockGap, main, shrunk(tall, right))
	case below >= leastShrink:
		return column(blockGap, main, shrunk(wide, below))
	}
	return row(blockGap, main, flowed(main.size.Y, side))
}

// page returns b on white paper, with a margin.
func page(b block) block {
	margin := r2.Vec{X: pageMargin, Y: pageMargin}
	size := r2.Add(b.size, r2.Scale(2, margin))
	return block{size, func(c *canvas, corner r2.Vec) {
		c.paper()
		b.draw(c, r2.Add(corner, margin))
	}}
}

// compose makes the usual figure: main with the side blocks beside it, or main
// alone if the style is plain. Without a picture, density is plotDensity.
func compose(main block, side []block, density float64, style Style) (*Figure, error) {
	if style.Plain {
		side = nil
	}
	return newFigure(page(beside(main, side)), density, style)
}

// A frame is the place of a picture, or any raster, in a figure.
type frame struct {
	view    r2.Box // the whole picture, in its own coordinates
	size    r2.Vec // in units
	density float64
	style   Style
}

// frameOf fits a w by h picture. A small one is enlarged by a whole factor and
// a huge one is reduced, so that strokes and type suit both.
func frameOf(w, h int, style Style) frame {
	longer := float64(max(w, h))
	zoom := min(math.Ceil(leastPictureSide/longer), mostPictureSide/longer)
	if style.Plain {
		zoom = 1
	}
	density := max(zoom*longer/panelSide, leastDensity)
	view := pixelBox(w, h)
	return frame{view: view, size: r2.Scale(zoom/density, view.Size()), density: density, style: style}
}

// unitsPerPixel is the size on the canvas of one of the picture's pixels.
func (f frame) unitsPerPixel() float64 { return f.size.X / f.view.Size().X }

// figure makes the figure whose main panel is the frame.
func (f frame) figure(draw func(panel), side ...block) (*Figure, error) {
	if f.style.Plain {
		return newFigure(window(f.view, f.size, draw), f.density, f.style)
	}
	return compose(plot(f.view, f.size, draw), side, f.density, f.style)
}
