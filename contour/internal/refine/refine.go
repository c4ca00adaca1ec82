// Package refine turns evidence into an outline. The convex Finsler contour is
// solved on a small copy of the picture, sharpened in a narrow band up to full
// size, and traced to a fraction of a pixel.
package refine

import (
	"context"
	"image"
	"math"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Constants are the tuned numbers of refinement. Evidence is in log odds.
type Constants struct {
	// Pixels is the size of the copy that the contour is solved on.
	Pixels float64
	// Colour weighs the appearance model's evidence, and Boundary the outline's length.
	Colour, Boundary float64

	// Sharpening reaches Band coarser pixels to either side, where the evidence is Prior.
	Band, Prior float64
	// The same as above in sharpening, where the boundary's cost falls with the colour gradient at the rate SharpEdgeFall.
	SharpColour, SharpBoundary, SharpEdgeFall float64
}

// The solver's and the histograms' resolutions.
const (
	iterations, iterationsPerState = 40, 10
	dualStep                       = 0.22 // times the boundary's weight
	shades, shadeSpread            = 128, 0.4
	shadeFloor                     = 0.07
	cells                          = 8 // local histograms along a side
	// certain is the evidence beyond which the contour need not be solved.
	certain = 7
)

// Refiner finds outlines in one picture.
type Refiner struct {
	Constants
	Picture *frame.Pyramid
	Pins    marks.Pins
	Shape   *convex.Shape
	Smooth  float64
	// Observe, if set, is shown the contour's relaxed indicator as it settles.
	Observe func(frame.Frame, *raster.Grid)
}

// Draft is an object on a frame of square pixels.
type Draft struct {
	frame.Frame
	Inside region.Set
}

// Evidence is what the contour is solved on.
type Evidence struct {
	frame.Frame
	// Odds is the log odds that a pixel is in the object.
	Odds   *raster.Grid
	Colour []*raster.Grid
}

// Evidence carries the model's prediction to a finer copy of rect, and adds what the colours there say.
func (r Refiner) Evidence(p model.Prediction, rect image.Rectangle) Evidence {
	f := frame.Of(rect, r.Pixels*frame.Size(rect)*frame.Size(rect)/(frame.Size(p.Rect)*frame.Size(p.Rect)))
	e := Evidence{Frame: f}
	parallel.Do(func() { e.Odds = f.Carry(p.Object, p.Frame) }, func() { e.Colour = appearance.Opponent(r.Picture.Window(f)) })
	AddLikelihood(e.Odds, e.Colour, plane.Clamped(e.Odds, 1.0/4, 1), r.Colour, cells)
	return e
}

// A soft edge is sought within matteReach of the outline, as a share of the object's size.
const matteReach, matteStrictness = 0.13, 6

// AddMatte puts a soft edge between two plain colours half way from one to the other.
func (r Refiner) AddMatte(e Evidence) {
	inside := region.Above(e.Odds, 0)
	reach := float32(matteReach * math.Sqrt(float64(inside.Count())))
	BlendMatte(e.Odds, e.Colour, inside.Depth(), reach, Matting{Cell: int(2*reach) + 2, Clear: reach, Strictness: matteStrictness})
}

// AddLikelihood adds gain times the log likelihood ratio of each pixel's colour.
// Examples are positive on the object and negative off it. The local histograms are so many to a side.
func AddLikelihood(sum *raster.Grid, colour []*raster.Grid, examples *raster.Grid, gain, cells float64) {
	local := appearance.Model{Cell: max(plane.Side(sum)/cells, cells), Global: 2 / cells, Floor: shadeFloor}
	appearance.NewPalette(colour, shades, shadeSpread).AddEvidence(sum, examples, local, gain)
}

// Contour solves the convex contour.
func (r Refiner) Contour(ctx context.Context, e Evidence) (Draft, error) {
	evidence, boundary := e.Odds.Clone(), r.Boundary*r.Smooth
	for i, v := range evidence.Pix {
		if float64(plane.Abs(v)) > certain*max(r.Smooth, 1) {
			evidence.Pix[i] = v / plane.Abs(v) * convex.Pinned
		}
	}
	r.Pins.Fix(evidence, e.Frame, convex.Pinned)
	u := region.Above(evidence, 0).Indicator()
	solver := convex.New(r.Shape, u)
	solver.Load(convex.Problem{Weight: raster.GridOf(e.W, e.H, func(_, _ int) float64 { return boundary }), Evidence: evidence, DualStep: dualStep * boundary})
	// An observer sees the solver at intervals. It goes on exactly where it paused.
	batch, observe := iterations, func(frame.Frame, *raster.Grid) {}
	if r.Observe != nil {
		batch, observe = iterationsPerState, r.Observe
	}
	observe(e.Frame, u)
	for done := 0; done < iterations; done += batch {
		var err error
		if u, err = solver.Iterate(ctx, batch); err != nil {
			return Draft{}, err
		}
		observe(e.Frame, u)
	}
	return Draft{e.Frame, region.Above(u, 0.5)}, nil
}
