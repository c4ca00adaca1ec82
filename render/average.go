package render

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// AverageScene is several outlines and their average.
type AverageScene struct {
	Outlines []geom.Ring
	// Names, if there is one for each outline, go in the legend.
	Names     []string
	Average   geom.Ring
	P         float64
	Direction center.Direction
	Shape     wulff.Shape
	// Picture, if set, lies under the outlines.
	Picture *raster.Image
}

// mostNamedOutlines is how many outlines can be told apart by their lines.
const mostNamedOutlines = 8

// Average draws the average outline over the ones that it came from.
func Average(scene AverageScene, style Style) (*Figure, error) {
	if len(scene.Average.Points) < 3 {
		return nil, errors.New("the scene has no average outline")
	}
	bold, name := scene.averageLine()
	entries := append([]legendEntry{lineEntry(bold, name)}, scene.entries()...)
	side := []block{legend(entries, ""), wulffInset(scene.Shape)}
	draw := func(p panel) {
		p.canvas.group("inputs", nil, func() {
			for k, ring := range scene.Outlines {
				p.outline(scene.inputPen(k), ring.Points)
			}
		})
		p.canvas.group("outline", nil, func() { p.outline(bold, scene.Average.Points) })
	}
	if scene.Picture != nil {
		w, h := scene.Picture.Size()
		return frameOf(w, h, style).figure(func(p panel) {
			p.picture(scene.Picture.NRGBA())
			draw(p)
		}, side...)
	}
	bounds := boundsOf(slices.Concat(ringPoints(scene.Outlines)...), scene.Average.Points)
	size := r2.Scale(panelSide/longerSide(bounds), bounds.Size())
	size = r2.Vec{X: max(size.X, panelSide/2), Y: max(size.Y, panelSide/2)}
	return compose(chart(fitView(bounds, size, 0.05), size, draw), side, plotDensity, style)
}

func (s AverageScene) averageLine() (with pen, name string) {
	if s.Shape.Symmetric() {
		return outlinePen, powerName(s.P)
	}
	with = forwardPen
	if s.Direction == center.Backward {
		with = backwardPen
	}
	return with.onPicture(), s.Direction.String() + " " + powerName(s.P)
}

func (s AverageScene) named() bool {
	return len(s.Names) == len(s.Outlines) && len(s.Names) <= mostNamedOutlines
}

// inputPen varies colour and dashes, avoiding the colours that an average may have.
func (s AverageScene) inputPen(k int) pen {
	with := pen{color: white, width: 1}
	if s.named() {
		with.color = seriesColor(1 + k%4)
		if k >= 4 {
			with.dash = []float64{4, 3}
		}
	}
	if s.Picture == nil {
		with.color = mixed(with.color, ink, 0.35)
	}
	with.cased = s.Picture != nil
	return with
}

func (s AverageScene) entries() []legendEntry {
	if !s.named() {
		return []legendEntry{lineEntry(s.inputPen(0), fmt.Sprintf("%d outlines", len(s.Outlines)))}
	}
	var entries []legendEntry
	for k, name := range s.Names {
		entries = append(entries, lineEntry(s.inputPen(k), bodyText.shortened(name, 1.7*(sideWidth-legendIndent))))
	}
	return entries
}
