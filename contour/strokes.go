package contour

import (
	"image"
	"math"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// fromStrokes finds the object from marks alone. They do not say how large it
// is, so the first window may prove too small or too large, and is then changed.
func (t *task) fromStrokes() (*draft, error) {
	window := t.bounds
	if t.marks.surround() {
		window = t.around(t.marks.objectBounds.Union(t.marks.backgroundBounds), strokeMargin)
	}
	d, err := t.strokesIn(window)
	if err == nil && t.cutOff(d) {
		d, err = t.strokesIn(t.bounds)
	}
	if err != nil {
		return nil, err
	}
	if closer := t.around(d.objectBounds(), zoomMargin); frameOf(closer, strokePixels).pixelSize() < d.pixelSize()/minZoom {
		zoomed, err := t.strokesIn(closer)
		if err != nil {
			return nil, err
		}
		if !t.cutOff(zoomed) {
			d = zoomed
		}
	}
	return t.polish(d)
}

// surround reports whether background marks lie beyond the object marks on at least three sides.
func (m *marks) surround() bool {
	in, out, sides := m.objectBounds, m.backgroundBounds, 0
	for _, beyond := range []bool{out.Min.X < in.Min.X, out.Min.Y < in.Min.Y, out.Max.X > in.Max.X, out.Max.Y > in.Max.Y} {
		if beyond {
			sides++
		}
	}
	return !out.Empty() && sides >= 3
}

// cutOff reports whether the object reaches an edge of its frame that is not the picture's.
func (t *task) cutOff(d *draft) bool {
	return !d.objectBounds().Inset(-1).Intersect(t.bounds).In(d.rect)
}

func (t *task) strokesIn(window image.Rectangle) (*draft, error) {
	c := t.newCanvas(frameOf(window, strokePixels))
	object, background := c.pinned(onObject), c.pinned(offObject)
	lead, err := c.strokeLead(object)
	if err != nil {
		return nil, err
	}
	toObject, toBackground := object.Depth(), background.Depth()
	marked := background.Count() > 0
	rim := c.rim()
	game := contest{
		canvas: *c, hunch: lead, barred: region.New(c.w, c.h), trust: strokeTrust, rounds: int(strokeRounds),
		judging: judging{edges: strokeEdges, difference: strokeDifference, length: strokeLength},
		bias: strokeBias - 1, hunchWeight: strokeHunch,
		trim: func(inside region.Set, looks *raster.Grid) region.Set {
			dropUnmarked(inside, c.pins)
			return c.tidy(inside, looks, 0)
		},
		// People draw their strokes about as far from the boundary on either side.
		merit: func(inside region.Set, outline []int) float64 {
			if !marked {
				return 0
			}
			lopsided := 0.0
			for _, i := range outline {
				a, b := math.Abs(float64(toObject.Pix[i]))*strokeStretch, math.Abs(float64(toBackground.Pix[i]))
				lopsided += math.Abs(a-b) / (a + b)
			}
			touch := 0.0
			for i, in := range rim.In {
				if in && inside.In[i] {
					touch++
				}
			}
			return -(strokeBalance*lopsided + strokeTouch*touch) / float64(len(outline))
		},
	}
	inside, err := game.decide()
	if err != nil {
		return nil, err
	}
	return c.draftOf(inside), nil
}

// strokeLead races fronts from the object's marks against fronts from the
// background's marks and the rim.
func (c *canvas) strokeLead(object region.Set) (*raster.Grid, error) {
	rim := c.rim()
	from, against := sourcesOn(object, 0), c.withRim(sourcesOn(c.pinned(offObject, transparent), 0), strokeRimStart)
	how := learning{cells: broadCells, texture: textureShare}
	return c.race(c.evidence(scaled(rim.Indicator(), -strokeRimWeight), how), from, against)
}

// dropUnmarked removes the parts that hold no object mark.
func dropUnmarked(inside region.Set, pins []pin) {
	for _, part := range inside.Parts() {
		if !part.Any(func(i int) bool { return pins[i] == onObject }) {
			part.Set(inside, false)
		}
	}
}
