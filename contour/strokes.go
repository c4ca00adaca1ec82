package contour

import (
	"image"
	"math"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// Tuned constants for strokes.
const (
	strokePixels               = 30_000
	strokeMargin               = 0.14   // round strokes that surround the object
	strokeRimStart             = 0.84   // the rim's front starts this late
	strokeRimWeight            = 0.7    // of a pixel of the rim as an example
	strokeBalance, strokeOnRim = 25, 10 // penalties, as in strokeMerit
	zoomMargin, minZoom        = 0.7, 2 // a window with this margin is tried if it is this much closer
	closeUpReach               = 0.18   // of the picture's size
)

var strokeManner = manner{levels: 2, rounds: 2, lean: 0.15, trust: 0.4, hunchWeight: 1.5, edges: 12, difference: 25, length: 4}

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
	game := contest{
		canvas: *c, hunch: lead, barred: region.New(c.w, c.h), manner: strokeManner,
		trim: func(inside region.Set, looks *raster.Grid) region.Set {
			dropUnmarked(inside, c.pins)
			return c.tidy(inside, looks, 0)
		},
	}
	if background.Count() > 0 {
		game.merit = strokeMerit(object.Depth(), background.Depth(), c.rim())
	} else {
		// Nothing says how far the object goes, so more sizes are tried.
		game.levels++
		if window == t.bounds {
			if game.entrants, err = c.closeUp(); err != nil {
				return nil, err
			}
		}
	}
	inside, err := game.decide()
	if err != nil {
		return nil, err
	}
	return c.draftOf(inside), nil
}

// strokeMerit favours outlines that keep off the rim and run midway between the
// strokes: people draw theirs about as far from the boundary on either side.
func strokeMerit(toObject, toBackground *raster.Grid, rim region.Set) func(region.Set, []int) float64 {
	return func(inside region.Set, outline []int) float64 {
		lopsided, onRim := 0.0, 0.0
		for _, i := range outline {
			a, b := math.Abs(float64(toObject.Pix[i]))*objectHeadStart, math.Abs(float64(toBackground.Pix[i]))
			lopsided += math.Abs(a-b) / (a + b)
		}
		for i, in := range rim.In {
			if in && inside.In[i] {
				onRim++
			}
		}
		return -(strokeBalance*lopsided + strokeOnRim*onRim) / float64(len(outline))
	}
}

// closeUp returns the object, if it is found whole in a small window round its marks.
func (c *canvas) closeUp() ([]region.Set, error) {
	window := c.marks.objectBounds.Inset(-minMargin - int(closeUpReach*c.size()*c.pixelSize())).Intersect(c.bounds)
	if window == c.bounds {
		return nil, nil
	}
	d, err := c.strokesIn(window)
	if err != nil || c.cutOff(d) {
		return nil, err
	}
	return []region.Set{region.Above(c.carry(labelled(d.labels).Indicator(), d.frame, c.all()), 0.5)}, nil
}

// strokeLead races fronts from the object's marks against fronts from the
// background's marks and the rim.
func (c *canvas) strokeLead(object region.Set) (*raster.Grid, error) {
	rim := c.rim()
	from, against := sourcesOn(object, 0), c.withRim(sourcesOn(c.pinned(offObject, transparent), 0), strokeRimStart)
	how := learning{cells: broadCells, texture: textureShare}
	return c.race(c.evidence(plane.Scaled(rim.Indicator(), -strokeRimWeight), how), from, against)
}

// dropUnmarked removes the parts that hold no object mark.
func dropUnmarked(inside region.Set, pins []pin) {
	for _, part := range inside.Parts() {
		if !part.Any(func(i int) bool { return pins[i] == onObject }) {
			part.Set(inside, false)
		}
	}
}
