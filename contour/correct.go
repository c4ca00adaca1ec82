package contour

// A mark that corrects another prompt should move the whole part that it is on,
// not only its own pixels. So a front spreads from it until edges stop it, and
// sways the evidence wherever it gets to.

import (
	"image"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of a correction.
const (
	swayReach    = 0.5  // on flat ground, as a share of the canvas's size
	swayEdge     = 0.05 // the share of that reach lost in crossing the usual gradient
	swayStrength = 8    // the evidence at a mark
)

// newCorrectedCanvas returns a canvas over window on which the marks hold sway.
// It grows to hold object marks that lie beyond the window.
func (t *task) newCorrectedCanvas(window image.Rectangle, pixels float64) (*canvas, error) {
	if marked := t.marks.objectBounds; !marked.Empty() {
		window = window.Union(marked.Inset(-max(window.Dx(), window.Dy()) / 4)).Intersect(t.bounds)
	}
	c := t.newCanvas(frameOf(window, pixels))
	var err error
	c.sway, err = t.swayOf(c.pins, c.contrast, onObject, offObject)
	return c, err
}

// swayOf returns the hold of the given kinds of mark on each pixel, from 1 on
// an object mark to -1 on a background mark. It is nil if there are no marks.
func (t *task) swayOf(pins []pin, contrast *raster.Grid, kinds ...pin) (*raster.Grid, error) {
	var sway *raster.Grid
	for _, kind := range kinds {
		sources := sourcesOn(pinned(pins, contrast.W, kind), 0)
		if len(sources) == 0 {
			continue
		}
		cost, perPixel := contrast.Clone(), float32(1/(swayReach*plane.Side(contrast)))
		for i, z := range cost.Pix {
			cost.Pix[i] = perPixel + swayEdge*z*z
		}
		// The front is round whatever the Wulff shape: this is about what the user pointed at.
		field, err := fastmarch.Solve(t.ctx, fastmarch.Metric{Cost: cost}, sources, fastmarch.Options{FirstOrder: true, MaxDistance: 1})
		if err != nil {
			return nil, err
		}
		if sway == nil {
			sway = raster.NewGrid(cost.W, cost.H)
		}
		for i, time := range field.Grid().Pix {
			sway.Pix[i] += kind.sign() * plane.Clamp(1-time, 0, 1)
		}
	}
	return sway, nil
}

// addSway adds the marks' sway to the evidence. It overrules what the prompt had ruled out.
func addSway(evidence, sway *raster.Grid, strength float64) {
	if sway == nil {
		return
	}
	for i, s := range sway.Pix {
		if e := evidence.Pix[i]; plane.Abs(e) > convex.Pinned/2 && e*s < 0 {
			evidence.Pix[i] = plane.Clamp(e, -1, 1)
		}
		evidence.Pix[i] += float32(strength) * s
	}
}
