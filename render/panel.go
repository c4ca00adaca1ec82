package render

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

const (
	// panelBleed is how far beyond a panel its lines are kept, in units.
	panelBleed = 16
	// checkSide is the side of a square of the board behind transparency.
	checkSide = 8
)

// A panel shows a view of the plane in a box on the canvas. Its methods take
// the plane's coordinates; widths and radii stay in the canvas's units.
type panel struct {
	canvas *canvas
	box    r2.Box
	view   r2.Box
}

// window is a block that shows view, clipped, with no frame.
func window(view r2.Box, size r2.Vec, draw func(panel)) block {
	return block{size, func(c *canvas, corner r2.Vec) {
		box := boxAt(c.snap(corner), size)
		c.group("panel", &box, func() { draw(panel{canvas: c, box: box, view: view}) })
	}}
}

// plot is a window with a thin frame.
func plot(view r2.Box, size r2.Vec, draw func(panel)) block {
	inner := window(view, size, draw)
	return block{size, func(c *canvas, corner r2.Vec) {
		// Whole pixels keep the frame sharp, and off the picture.
		box := r2.Box{Min: c.snap(corner), Max: c.snap(r2.Add(c.snap(corner), size))}
		c.fill(rule, boxRing(box), boxRing(grown(box, max(1, math.Round(rulePen.width*c.density))/c.density)))
		inner.draw(c, corner)
	}}
}

// fitView returns a view of the same proportions as size that holds b, with a
// margin that is a fraction of b's longer side.
func fitView(b r2.Box, size r2.Vec, margin float64) r2.Box {
	extent := longerSide(b)
	if !(extent > 0) {
		b, extent = grown(b, 0.5), 1
	}
	b = grown(b, margin*extent)
	half := r2.Scale(max(b.Size().X/size.X, b.Size().Y/size.Y)/2, size)
	return r2.Box{Min: r2.Sub(b.Center(), half), Max: r2.Add(b.Center(), half)}
}

// at returns the place on the canvas of a point of the plane.
func (p panel) at(v r2.Vec) r2.Vec {
	box, view := p.box.Size(), p.view.Size()
	return r2.Vec{
		X: p.box.Min.X + (v.X-p.view.Min.X)/view.X*box.X,
		Y: p.box.Min.Y + (v.Y-p.view.Min.Y)/view.Y*box.Y,
	}
}

// scale is the units on the canvas for each unit of the plane, along x.
func (p panel) scale() float64 { return p.box.Size().X / p.view.Size().X }

// placed maps lines to the canvas, without the parts that are far out of view.
// A magnified outline would otherwise overflow the rasteriser's fixed-point numbers.
func (p panel) placed(lines [][]r2.Vec, closed bool) [][]r2.Vec {
	var shown [][]r2.Vec
	for _, line := range lines {
		mapped := make([]r2.Vec, len(line))
		for k, v := range line {
			mapped[k] = p.at(v)
		}
		if mapped = planar.Clip(grown(p.box, panelBleed), mapped, closed); len(mapped) > 0 {
			shown = append(shown, mapped)
		}
	}
	return shown
}

func (p panel) stroke(with pen, lines ...[]r2.Vec) { p.canvas.stroke(with, p.placed(lines, false)...) }

func (p panel) outline(with pen, rings ...[]r2.Vec) { p.canvas.outline(with, p.placed(rings, true)...) }

func (p panel) fill(with color.NRGBA, rings ...[]r2.Vec) {
	p.canvas.fill(with, p.placed(rings, true)...)
}

func (p panel) arrow(with pen, line ...r2.Vec) {
	for _, placed := range p.placed([][]r2.Vec{line}, false) {
		p.canvas.arrow(with, placed)
	}
}

// shows reports whether v is in view, or nearly so.
func (p panel) shows(v r2.Vec) bool { return grown(p.box, panelBleed).Contains(p.at(v)) }

func (p panel) marker(v r2.Vec, m marker) {
	if p.shows(v) {
		p.canvas.marker(p.at(v), m)
	}
}

// picture draws im with each pixel at its own coordinates, on a chequered board
// where it is transparent.
func (p panel) picture(im *image.NRGBA) {
	if !im.Opaque() {
		p.board(pixelBox(im.Rect.Dx(), im.Rect.Dy()))
	}
	p.layer(im, pixelBox(im.Rect.Dx(), im.Rect.Dy()))
}

// layer stretches im over a region of the plane. It shows its pixels as squares
// when much enlarged.
func (p panel) layer(im *image.NRGBA, region r2.Box) {
	step := r2.Vec{X: region.Size().X / float64(im.Rect.Dx()), Y: region.Size().Y / float64(im.Rect.Dy())}
	lo, hi := r2.Sub(p.view.Min, region.Min), r2.Sub(p.view.Max, region.Min)
	seen := image.Rect(
		int(math.Floor(lo.X/step.X)), int(math.Floor(lo.Y/step.Y)),
		int(math.Ceil(hi.X/step.X)), int(math.Ceil(hi.Y/step.Y)),
	).Intersect(image.Rectangle{Max: im.Rect.Size()})
	if seen.Empty() {
		return
	}
	corner := func(at image.Point) r2.Vec {
		return p.at(r2.Add(region.Min, r2.Vec{X: float64(at.X) * step.X, Y: float64(at.Y) * step.Y}))
	}
	part := &image.NRGBA{
		Pix:    im.Pix[seen.Min.Y*im.Stride+4*seen.Min.X:],
		Stride: im.Stride,
		Rect:   image.Rectangle{Max: seen.Size()},
	}
	box := r2.Box{Min: corner(seen.Min), Max: corner(seen.Max)}
	p.canvas.marks = append(p.canvas.marks, imageMark{box: box, image: part})
}

func (p panel) board(region r2.Box) {
	box := boundsOf(planar.Clip(p.box, boxRing(r2.Box{Min: p.at(region.Min), Max: p.at(region.Max)}), true))
	var squares [][]r2.Vec
	for j := 0; float64(j)*checkSide < box.Size().Y; j++ {
		for i := j % 2; float64(i)*checkSide < box.Size().X; i += 2 {
			corner := r2.Add(box.Min, r2.Vec{X: float64(i) * checkSide, Y: float64(j) * checkSide})
			far := r2.Vec{X: min(corner.X+checkSide, box.Max.X), Y: min(corner.Y+checkSide, box.Max.Y)}
			squares = append(squares, boxRing(r2.Box{Min: p.canvas.snap(corner), Max: p.canvas.snap(far)}))
		}
	}
	p.canvas.fill(rgb(0xe2e5e9), squares...)
}

// scaleBarIn draws a bar of a round length in the panel's lower left corner. unit
// follows its number, and one step of the plane along x is perStep of it.
func (p panel) scaleBarIn(unit string, perStep, textSize float64) {
	length := roundStep(perStep * p.view.Size().X / 8)
	left := r2.Vec{X: p.box.Min.X + textSize, Y: p.box.Max.Y - textSize - 1}
	right := r2.Vec{X: left.X + length/perStep*p.scale(), Y: left.Y}
	text := numberText(length, 3) + unit
	half := textStyle{size: textSize, bold: true}.width(text) / 2
	// The bar has square ends, so that its length is the one that it states.
	bar := r2.NewBox(left.X, left.Y-textSize/8, right.X, left.Y+textSize/8)
	p.canvas.group("scale", nil, func() {
		p.canvas.fill(casingColor, roundedRing(r2.NewBox(left.X-0.4*textSize, left.Y-0.7*textSize, right.X+2*half+textSize, left.Y+0.7*textSize), 0.3*textSize))
		p.canvas.fill(white, boxRing(bar))
		p.canvas.text(r2.Vec{X: right.X + 0.6*textSize, Y: left.Y}, text, textStyle{size: textSize, color: white, bold: true})
	})
}

// ticksBelow numbers places along the panel's lower side.
func (p panel) ticksBelow(xs []float64) {
	for _, x := range xs {
		at := p.at(r2.Vec{X: x, Y: p.view.Max.Y})
		p.canvas.stroke(rulePen, []r2.Vec{at, {X: at.X, Y: at.Y + tickLength}})
		p.canvas.text(r2.Vec{X: at.X, Y: at.Y + tickLength + 9}, tickText(x), noteText.aligned(alignCenter))
	}
}

func (p panel) tickLeft(y float64, text string) {
	at := p.at(r2.Vec{X: p.view.Min.X, Y: y})
	p.canvas.stroke(rulePen, []r2.Vec{at, {X: at.X - tickLength, Y: at.Y}})
	p.canvas.text(r2.Vec{X: at.X - tickLength - 3, Y: at.Y}, text, noteText.aligned(alignRight))
}
