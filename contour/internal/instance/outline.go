package instance

// Each object is settled alone by the convex contour, at the picture's own
// size, so that it pays for its border with a neighbour too.

import (
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// A Patch is one object's pixels in the picture.
type Patch struct {
	Window image.Rectangle
	Inside region.Set // as large as the window
	// Seed is the index of the object's seed, if seeds were given.
	Seed int
}

// evidence is the model's log odds, turned against the pixels of other objects.
func (o *object) evidence() *raster.Grid {
	e := raster.NewGrid(o.own.W, o.own.H)
	for y := range e.H {
		for x, odds := range o.level.inside[o.level.index(o.window.Min)+y*o.level.w:][:e.W] {
			i := y*e.W + x
			if odds > 0 && !o.own.In[i] {
				odds = -odds
			}
			e.Pix[i] = plane.Clamp(odds.value(), -maxEvidence, maxEvidence)
		}
	}
	return e
}

func (o *object) outline(ctx context.Context, picture *raster.Image, boundary *convex.Shape, smooth float64) (Patch, error) {
	l, patch, evidence := o.level, Patch{Window: o.window, Seed: o.seed}, o.evidence()
	if l.scale < 1 {
		patch.Window = image.Rect(inPicture(o.window.Min.X, l.pixel.X), inPicture(o.window.Min.Y, l.pixel.Y),
			inPicture(o.window.Max.X, l.pixel.X), inPicture(o.window.Max.Y, l.pixel.Y))
		evidence = o.enlarged(evidence, patch.Window)
		band := matteBand / float32(l.scale)
		refine.BlendMatte(evidence, picture.Crop(patch.Window).Channels, region.Above(evidence, 0).Depth(), band,
			refine.Matting{Cell: int(2 * band), Clear: band / 2, Strictness: 1, Ramp: 1})
	}
	start := region.Above(evidence, 0)
	weight, cost := raster.NewGrid(start.W, start.H), smooth/l.scale
	for i := range weight.Pix {
		weight.Pix[i] = float32(cost)
	}
	u, err := convex.New(boundary, start.Indicator()).Solve(ctx, convex.Problem{Weight: weight, Evidence: evidence, DualStep: cost}, iterations)
	if err != nil {
		return Patch{}, err
	}
	if patch.Inside = region.Above(u, 0.5); 2*patch.Inside.Count() < start.Count() {
		patch.Inside = start // too small or thin to pay for its outline
	}
	tidy(patch.Inside)
	return patch, nil
}

func inPicture(coordinate int, pixel float64) int {
	return int(math.Round(float64(coordinate) * pixel))
}

// enlarged interpolates a grid on the object's window at the picture's pixels in r.
func (o *object) enlarged(g *raster.Grid, r image.Rectangle) *raster.Grid {
	origin, pixel := o.level.toPicture(o.window.Min), o.level.pixel
	return raster.GridOf(r.Dx(), r.Dy(), func(x, y int) float64 {
		return g.Sample(r2.Vec{X: (float64(r.Min.X+x) - origin.X) / pixel.X, Y: (float64(r.Min.Y+y) - origin.Y) / pixel.Y})
	})
}

// tidy keeps the largest part of an object, and fills its small holes.
func tidy(inside region.Set) {
	var largest region.Part
	for _, part := range inside.Parts() {
		if part.Area > largest.Area {
			part, largest = largest, part
		}
		part.Set(inside, false)
	}
	for _, hole := range inside.Complement().Parts() {
		if !hole.AtRim && float64(hole.Area) < maxFilledHole*float64(largest.Area) {
			hole.Set(inside, true)
		}
	}
}
