package render

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
)

const (
	// mostSigns is the most scribbled patches of one kind that get a plus or minus.
	mostSigns = 24
	// leastPromptSize keeps a plus or minus legible.
	leastPromptSize = 0.7
)

var (
	boxPen  = pen{color: white, width: 1.2, dash: []float64{6, 5}, cased: true}
	initPen = pen{color: white, width: 1.4, dash: []float64{0.8, 3.6}, cased: true}
	// seedMarker is small, since a seed often lies near its object's centres.
	seedMarker = marker{shape: discShape, color: objectColor, radius: 3.2}
)

// A promptLayer draws what the user gave.
type promptLayer struct {
	contour.Prompt
	scribbled [2][][]r2.Vec // the rings of the object's and the background's scribbles
}

func newPromptLayer(prompt contour.Prompt) promptLayer {
	layer := promptLayer{Prompt: prompt}
	layer.Foreground, layer.Background = slices.Clone(prompt.Foreground), slices.Clone(prompt.Background)
	for _, m := range prompt.Marks {
		if m.Background {
			layer.Background = append(layer.Background, m.Points)
		} else {
			layer.Foreground = append(layer.Foreground, m.Points)
		}
	}
	layer.Init = slices.Concat(prompt.Init, prompt.Outline)
	if prompt.Scribbles == nil {
		return layer
	}
	for _, patch := range geom.Trace(prompt.Scribbles) {
		if patch.Label <= len(layer.scribbled) {
			layer.scribbled[patch.Label-1] = ringPoints(patch.Rings)
		}
	}
	return layer
}

func ringPoints(rings []geom.Ring) [][]r2.Vec {
	points := make([][]r2.Vec, len(rings))
	for k, ring := range rings {
		points[k] = ring.Points
	}
	return points
}

// drawLines draws the prompts that belong under the outline.
func (l promptLayer) drawLines(p panel, size float64) {
	size = max(size, leastPromptSize)
	p.canvas.group("prompt", nil, func() {
		if l.Box != nil {
			p.outline(boxPen, boxRing(*l.Box))
		}
		p.outline(initPen, ringPoints(l.Init)...)
		drawStrokes(p, objectMarker.scaled(size), l.Foreground, l.scribbled[0])
		drawStrokes(p, backgroundMarker.scaled(size), l.Background, l.scribbled[1])
	})
}

// drawPoints draws the prompts that belong over the outline.
func (l promptLayer) drawPoints(p panel, size float64) {
	p.canvas.group("prompt", nil, func() {
		for _, at := range l.Through {
			p.marker(at, pointMarker.scaled(max(size, leastPromptSize)))
		}
		for _, at := range l.Seeds {
			p.marker(at, seedMarker.scaled(size))
		}
	})
}

// drawStrokes starts each stroke with its sign, so that the kinds differ in more
// than colour.
func drawStrokes(p panel, sign marker, strokes, scribbled [][]r2.Vec) {
	p.outline(pen{color: casingColor, width: 2.4}, scribbled...)
	p.outline(pen{color: sign.color, width: 0.9}, scribbled...)
	p.fill(sign.color, scribbled...)
	p.stroke(pen{color: sign.color, width: sign.radius / 2, cased: true}, strokes...)
	if len(scribbled) > mostSigns {
		scribbled = scribbled[:mostSigns]
	}
	for _, line := range slices.Concat(strokes, scribbled) {
		if len(line) > 0 {
			p.marker(line[0], sign)
		}
	}
}

func (l promptLayer) entries() []legendEntry {
	var entries []legendEntry
	add := func(count int, entry legendEntry) {
		if count > 0 {
			entries = append(entries, entry)
		}
	}
	add(len(l.Foreground)+len(l.scribbled[0]), markerEntry(objectMarker, "object mark"))
	add(len(l.Background)+len(l.scribbled[1]), markerEntry(backgroundMarker, "background mark"))
	if l.Box != nil {
		add(1, lineEntry(boxPen, "box"))
	}
	add(len(l.Init), lineEntry(initPen, "initial outline"))
	add(len(l.Through), markerEntry(pointMarker, "boundary click"))
	add(len(l.Seeds), markerEntry(seedMarker, "seed"))
	return entries
}
