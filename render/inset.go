package render

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

const (
	rimPoints = 180
	// mostSpecLines is how much of a long polygon's SPEC is shown.
	mostSpecLines = 3
)

// wulffInset is the side block that shows the Wulff shape and its SPEC.
func wulffInset(shape wulff.Shape) block {
	size := r2.Vec{X: sideWidth, Y: 0.62 * sideWidth}
	drawing := wulffGlyph(shape, size)
	labelled := block{size, func(c *canvas, corner r2.Vec) {
		drawing.draw(c, corner)
		if shape.Symmetric() {
			return
		}
		// Each name stands in the corner towards which its shape leans.
		offCentre := boundsOf(shape.Boundary(rimPoints)).Center()
		half := r2.Scale(0.5, size)
		offset := r2.Vec{X: math.Copysign(half.X-15, offCentre.X+1e-9), Y: math.Copysign(half.Y-11, offCentre.Y+1e-9)}
		label := textStyle{size: 11, bold: true, color: mixed(forwardColor, ink, 0.3), align: alignCenter}
		c.text(r2.Add(corner, r2.Add(half, offset)), "W", label)
		label.color = mixed(backwardColor, ink, 0.3)
		c.text(r2.Add(corner, r2.Sub(half, offset)), "−W", label)
	}}
	return titled("Wulff shape", labelled, noteText.shortened(shape.String(), (mostSpecLines-0.7)*sideWidth))
}

// wulffGlyph draws W about its origin, and the reversed shape if that differs.
func wulffGlyph(shape wulff.Shape, size r2.Vec) block {
	rim := shape.Boundary(rimPoints)
	reversed := make([]r2.Vec, len(rim))
	for k, p := range rim {
		reversed[k] = r2.Scale(-1, p)
	}
	view := fitView(boundsOf(rim, reversed), size, 0.08)
	weight := min(1, size.Y/80)
	return plot(view, size, func(p panel) {
		p.stroke(pen{color: faint, width: 1},
			[]r2.Vec{{X: view.Min.X}, {X: view.Max.X}}, []r2.Vec{{Y: view.Min.Y}, {Y: view.Max.Y}})
		edge := pen{color: mutedInk, width: 1.8 * weight}
		if !shape.Symmetric() {
			edge.color = forwardColor
			p.outline(pen{color: backwardColor, width: 1.4 * weight, dash: []float64{4 * weight, 3.5 * weight}}, reversed)
		}
		p.fill(withOpacity(edge.color, 0.16), rim)
		p.outline(edge, rim)
		p.canvas.fill(ink, circleRing(p.at(r2.Vec{}), 2.2*weight))
	})
}
