package render

import (
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

const (
	// centerPanelSide is the longer side of each panel.
	centerPanelSide = 400
	energyLevels    = 10
	// mostSampleDots bounds the samples drawn; of more, an even selection is.
	mostSampleDots = 2000
)

var gapPen = pen{color: mutedInk, width: 0.9, dash: []float64{1, 3}}

// CenterScene is a comparison of forward and backward centres.
type CenterScene struct {
	Samples   []center.Sample
	Shape     wulff.Shape
	Landscape *center.Landscape
	// Picture or Cost, if set, lies under the panels.
	Picture *raster.Image
	Cost    *raster.Grid
}

// Centers draws a panel for each direction, with the samples, the level lines of
// the first power's energy and the solver's path, and a third with the curves
// that the centres trace as p grows.
func Centers(scene CenterScene, style Style) (*Figure, error) {
	if scene.Landscape == nil || len(scene.Landscape.Results) < 2 || len(scene.Samples) == 0 {
		return nil, errors.New("the scene has no centres")
	}
	d := centerDrawing{CenterScene: scene, style: style, marks: centerMarks(scene.Landscape.Results, scene.Shape.Symmetric())}
	view := scene.Landscape.View
	d.size = r2.Scale(centerPanelSide/longerSide(view), view.Size())
	if scene.Picture != nil {
		d.background = scene.Picture.NRGBA()
	} else if scene.Cost != nil {
		d.background = costBackground(scene.Cost)
	}
	side := []block{centerLegend(d.entries(), d.marks, scene.Shape.Symmetric()), wulffInset(scene.Shape)}
	if scene.Shape.Symmetric() {
		return compose(row(blockGap, d.energyPanel(center.Forward), d.curvePanel()), side, plotDensity, style)
	}
	if style.Plain {
		side = nil
	}
	top := row(blockGap, d.energyPanel(center.Forward), d.energyPanel(center.Backward))
	return compose(column(blockGap, top, row(2*blockGap, append([]block{d.curvePanel()}, side...)...)), nil, plotDensity, style)
}

type centerDrawing struct {
	CenterScene
	style      Style
	marks      []centerMark
	size       r2.Vec
	background *image.NRGBA // or nil
}

// costBackground shades a cost by its logarithm, from white to grey, with dark walls.
func costBackground(cost *raster.Grid) *image.NRGBA {
	finite := finiteValues(cost)
	lo, hi := math.Log(float64(slices.Min(finite))), math.Log(float64(slices.Max(finite)))
	im := image.NewNRGBA(image.Rect(0, 0, cost.W, cost.H))
	for k, c := range cost.Pix {
		shade := mutedInk
		if c <= math.MaxFloat32 {
			shade = mixed(white, mutedInk, 0.45*(math.Log(float64(c))-lo)/max(hi-lo, 1))
		}
		im.SetNRGBA(k%cost.W, k/cost.W, shade)
	}
	return im
}

// finiteValues is never empty: it holds a 1 if nothing else.
func finiteValues(g *raster.Grid) []float32 {
	values := slices.DeleteFunc(slices.Clone(g.Pix), func(v float32) bool { return !(v <= math.MaxFloat32) })
	if len(values) == 0 {
		return []float32{1}
	}
	return values
}

// pen returns the line of a direction.
func (d *centerDrawing) pen(direction center.Direction, width float64) pen {
	with := forwardPen
	if direction == center.Backward {
		with = backwardPen
	}
	if d.Shape.Symmetric() {
		with.color = mixed(mutedInk, white, 0.35)
	}
	with.width, with.cased = width, d.Picture != nil && width > 1.5
	return with
}

func (d *centerDrawing) pathPen() pen {
	if d.Picture != nil {
		return pen{color: white, width: 1.2, cased: true}
	}
	return pen{color: ink, width: 1.2}
}

func (d *centerDrawing) entries() []legendEntry {
	entries := []legendEntry{
		markerEntry(d.sampleMarker(1), "samples"),
		lineEntry(d.pathPen(), d.Landscape.Results[0].Solver.String()+" solver's path"),
	}
	if d.Shape.Symmetric() {
		entries = append(entries, lineEntry(d.pen(center.Forward, 1), "level lines"))
	} else {
		entries = append(entries, lineEntry(d.pen(center.Forward, 2), "forward"), lineEntry(d.pen(center.Backward, 2), "backward"), lineEntry(gapPen, "gap at one p"))
	}
	if d.Cost != nil && d.Picture == nil {
		entries = append(entries, areaEntry(mixed(white, mutedInk, 0.45), "high cost"))
		if slices.Contains(d.Cost.Pix, float32(math.Inf(1))) {
			entries = append(entries, areaEntry(mutedInk, "walls"))
		}
	}
	return entries
}

// sampleMarker has an area in proportion to the weight, which is relative to the mean.
func (d *centerDrawing) sampleMarker(weight float64) marker {
	m := pointMarker
	m.radius = min(max(22/math.Sqrt(float64(len(d.Samples))), 1.3), 3.2) * min(max(math.Sqrt(weight), 0.5), 3)
	if d.Picture == nil {
		m.color = mutedInk
	}
	return m
}

func (d *centerDrawing) drawBackground(p panel) {
	if d.background != nil {
		p.picture(d.background)
	}
}

func (d *centerDrawing) drawSamples(p panel) {
	mean := 0.0
	for _, s := range d.Samples {
		mean += s.Weight / float64(len(d.Samples))
	}
	p.canvas.group("samples", nil, func() {
		for k := 0; k < len(d.Samples); k += 1 + len(d.Samples)/mostSampleDots {
			s := d.Samples[k]
			switch m := d.sampleMarker(s.Weight / mean); {
			case s.Weight == 0:
			case d.Picture != nil:
				p.marker(s.At, m)
			default:
				p.dot(s.At, m.radius, m.color)
			}
		}
	})
}

func (d *centerDrawing) energyPanel(direction center.Direction) block {
	result := d.Landscape.Results[direction]
	heading := "Energy of the " + direction.String() + " " + powerName(result.P)
	if d.Shape.Symmetric() {
		heading = "Energy of the " + powerName(result.P)
	}
	if result.P != 1 && result.P != 2 {
		heading += " centre"
	}
	return headed(heading, chart(d.Landscape.View, d.size, func(p panel) {
		d.drawBackground(p)
		p.canvas.group("levels", nil, func() { p.stroke(d.pen(direction, 1), d.levels(direction)...) })
		d.drawSamples(p)
		var path []r2.Vec
		for _, s := range result.Path {
			path = append(path, s.At)
		}
		p.stroke(d.pathPen(), path)
		for _, at := range thinned(path, 7/p.scale()) {
			p.dot(at, 2, d.pathPen().color)
		}
		p.centers(d.marks[direction:direction+1], 1)
	}), d.style)
}

// levels are spaced so that they would be evenly apart round a parabola's minimum.
func (d *centerDrawing) levels(direction center.Direction) [][]r2.Vec {
	g, view := d.Landscape.Spreads[direction], d.Landscape.View
	values := finiteValues(g)
	slices.Sort(values)
	lo, hi := float64(values[0]), float64(values[len(values)*9/10])
	var lines [][]r2.Vec
	for k := 1.0; k <= energyLevels && hi > lo; k++ {
		lines = append(lines, levelLines(g, lo+(hi-lo)*math.Pow(k/energyLevels, 1.7))...)
	}
	for _, line := range lines {
		for k, v := range line {
			line[k] = r2.Add(view.Min, r2.Vec{X: v.X / float64(g.W-1) * view.Size().X, Y: v.Y / float64(g.H-1) * view.Size().Y})
		}
	}
	return lines
}

func (d *centerDrawing) curvePanel() block {
	l := d.Landscape
	// Curves that are mere points are shown in a part of the whole view.
	bounds := boundsOf(l.Curves[:]...)
	bounds = boundsOf(boxRing(bounds), boxRing(squareAround(bounds.Center(), 0.02*longerSide(l.View))))
	last := "p = " + numberText(l.LastPower, 4)
	view := fitView(bounds, d.size, 0.2)
	if d.background != nil {
		view = slidInto(l.View, view)
	}
	return headed("The centres from p = 1 to "+last, chart(view, d.size, func(p panel) {
		d.drawBackground(p)
		d.drawSamples(p)
		for k := 0; k < len(l.Results); k += 2 {
			p.stroke(gapPen, []r2.Vec{l.Results[k].At, l.Results[k+1].At})
		}
		for direction, curve := range l.Curves {
			if direction > 0 && d.Shape.Symmetric() {
				break
			}
			with := d.pen(center.Direction(direction), 2)
			p.stroke(with, curve)
			p.dot(curve[len(curve)-1], 3, with.color)
			p.canvas.tag(d.clearPlace(p, curve[len(curve)-1]), last, 9)
		}
		p.centers(d.marks, 1)
	}), d.style)
}

// clearPlace returns the spot on the canvas, beside end, that is farthest from the curves.
func (d *centerDrawing) clearPlace(p panel, end r2.Vec) r2.Vec {
	var taken []r2.Vec
	for _, curve := range d.Landscape.Curves {
		for k, v := range curve {
			for _, part := range []float64{0, 0.25, 0.5, 0.75} {
				taken = append(taken, p.at(r2.Add(v, r2.Scale(part, r2.Sub(curve[max(k-1, 0)], v)))))
			}
		}
	}
	place, widest := p.at(end), -1.0
	for _, offset := range []r2.Vec{{X: 29}, {X: -29}, {Y: -19}, {Y: 19}} {
		spot, room := r2.Add(p.at(end), offset), math.Inf(1)
		for _, v := range taken {
			room = min(room, max(math.Abs(v.X-spot.X)/29, math.Abs(v.Y-spot.Y)/19))
		}
		if room > widest+1e-6 && grown(p.box, -12).Contains(r2.Add(spot, r2.Vec{X: offset.X / 2})) {
			place, widest = spot, room
		}
	}
	return place
}

// slidInto moves view to lie in whole, which has the same proportions, or shrinks it to whole.
func slidInto(whole, view r2.Box) r2.Box {
	if view.Size().X >= whole.Size().X {
		return whole
	}
	last := r2.Sub(whole.Max, view.Size())
	return boxAt(r2.Vec{X: min(max(view.Min.X, whole.Min.X), last.X), Y: min(max(view.Min.Y, whole.Min.Y), last.Y)}, view.Size())
}
