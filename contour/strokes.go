package contour

import (
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// fromStrokes finds the object from marks alone.
func (t *task) fromStrokes() (*draft, error) {
	window := t.bounds
	if !t.marks.backgroundBounds.Empty() {
		window = t.around(t.marks.objectBounds.Union(t.marks.backgroundBounds), strokeMargin)
	}
	c := t.newCanvas(frameOf(window, strokePixels))
	inside, err := c.growStrokes()
	if err != nil {
		return nil, err
	}
	return t.polish(c.draftOf(inside))
}

func (c *canvas) growStrokes() (region.Set, error) {
	object := sourcesOn(c.pinned(onObject, onObject), 0)
	background := sourcesOn(c.pinned(offObject, transparent), 0)
	rimStart := strokeRimStart
	if len(background) == 0 {
		rimStart = 0
	}
	rim := c.rim()
	background = append(background, sourcesOn(rim, rimStart)...)
	examples := scaled(rim.Indicator(), -strokeRimWeight)
	how := learning{cells: strokeCells, global: strokeGlobal, floor: strokeFloor, texture: strokeTexture}
	ground := terrain{flat: strokeFlat, change: strokeChange, foreign: strokeForeign, edge: strokeEdge}
	looks := c.evidence(examples, how)
	var inside region.Set
	var lead *raster.Grid
	for round := range int(strokeRounds) {
		var err error
		if round < int(strokeRaces) {
			if lead, err = c.race(looks, ground, object, background); err != nil {
				return inside, err
			}
		}
		for i, l := range lead.Pix {
			v := l
			if round > 0 {
				if inside.In[i] {
					v = l*float32(1-strokeTrust) + float32(strokeTrust)
				} else {
					v = l*float32(1-strokeTrust) - float32(strokeTrust)
				}
			}
			examples.Pix[i] = v * (float32(strokeLinear) + abs32(v)*float32(1-strokeLinear))
		}
		looks = c.evidence(examples, how)
		evidence := looks.Clone()
		addScaled(evidence, lead, strokeLead)
		for i := range evidence.Pix {
			evidence.Pix[i] += float32(strokeBias - 1)
		}
		start := region.Above(evidence, 0)
		if round > 0 {
			start = inside
		}
		u, err := c.settle(start.Indicator(), evidence, strokeBoundary, strokeOneSided, looks, int(strokeIterations))
		if err != nil {
			return inside, err
		}
		inside = region.Above(u, 0.5)
		for _, part := range inside.Parts() {
			if !part.Any(func(i int) bool { return c.pins[i] == onObject }) {
				part.Set(inside, false)
			}
		}
		inside = c.tidy(inside, looks, 0)
	}
	return inside, nil
}
