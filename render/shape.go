package render

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

// shapePanelSide is the side of each panel in the figure of a shape.
const shapePanelSide = 360

var unitCirclePen = pen{color: rule, width: 1}

// Shape draws a Wulff shape with its reverse and, beside them, its dual.
func Shape(shape wulff.Shape, style Style) (*Figure, error) {
	const points = 720
	rim := shape.Boundary(points)
	var reversed []r2.Vec
	entries := []legendEntry{lineEntry(forwardPen, "W: the steps of cost 1")}
	heading := "The Wulff shape, which is its own reverse"
	if !shape.Symmetric() {
		reversed, heading = shape.Reverse().Boundary(points), "The Wulff shape and its reverse"
		entries = append(entries, lineEntry(backwardPen, "−W: the reverse"))
	}
	dualPen := pen{color: mixed(objectColor, ink, 0.25), width: 2}
	entries = append(entries, lineEntry(dualPen, "the dual: F* = 1"), lineEntry(unitCirclePen, "unit circle"))
	panels := row(blockGap,
		headed(heading, shapePanel(rim, forwardPen, reversed), style),
		headed("The dual shape", shapePanel(dualRim(shape, rim), dualPen, nil), style))
	c := shape.Constants()
	facts := column(3,
		paragraph("C = "+constantText(c.C), bodyText, sideWidth), paragraph("D = "+constantText(c.D), bodyText, sideWidth),
		paragraph("reversibility = "+constantText(c.Reversibility), bodyText, sideWidth))
	spec := paragraph(bodyText.shortened(shape.String(), 3*sideWidth), bodyText, sideWidth)
	side := []block{legend(entries, "y runs down, as in a picture."), titled("Constants", facts, ""), titled("SPEC", spec, "")}
	return compose(panels, side, plotDensity, style)
}

// headed titles a panel, unless the style is plain.
func headed(heading string, b block, style Style) block {
	if style.Plain {
		return b
	}
	return titled(heading, b, "")
}

func constantText(v float64) string {
	if math.IsInf(v, 1) {
		return "∞"
	}
	return fmt.Sprintf("%.5g", v)
}

// dualRim follows the gradient of F round the rim of W. Each straight edge gives a corner.
func dualRim(shape wulff.Shape, rim []r2.Vec) []r2.Vec {
	dual := make([]r2.Vec, len(rim))
	for k, p := range rim {
		// Halfway to the next point is never a corner, where the gradient is ambiguous.
		_, dual[k], _ = shape.Derivatives(r2.Add(p, rim[(k+1)%len(rim)]))
	}
	return dual
}

func shapePanel(rim []r2.Vec, with pen, reversed []r2.Vec) block {
	size := r2.Vec{X: shapePanelSide, Y: shapePanelSide}
	return chart(fitView(boundsOf(rim, reversed), size, 0.1), size, func(p panel) {
		p.outline(unitCirclePen, regularRing(r2.Vec{}, 1, 180, 0))
		p.fill(withOpacity(with.color, 0.16), rim)
		p.outline(backwardPen, reversed)
		p.outline(with, rim)
		p.dot(r2.Vec{}, 2.5, ink)
	})
}

// dot is the plainest mark, for when there are many.
func (p panel) dot(v r2.Vec, radius float64, fill color.NRGBA) {
	if p.shows(v) {
		p.canvas.fill(fill, circleRing(p.at(v), radius))
	}
}
