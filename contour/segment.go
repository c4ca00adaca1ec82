// Package contour outlines objects in pictures with Finsler active contours.
//
// [Segment] takes a picture and a [Prompt]. Fast-marching fronts, colour
// histograms and a small learned model give the evidence for a convex active
// contour, which is then sharpened at full size. A [Session] keeps the outline
// for one more mark, and [SegmentAll] finds every object in a field.
//
// Coordinates are those of package raster: (0,0) is the centre of the top-left
// pixel, and y runs down.
package contour

import (
	"context"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Options are the settings of a segmentation. The zero value is the default.
type Options struct {
	// Shape sets the cost of travel for fronts and geodesics, and the cost of
	// each direction of the boundary. Its size does not matter.
	Shape wulff.Shape
	// Smooth multiplies the weight of the boundary against the picture's
	// evidence. Larger values give shorter outlines. 0 means 1.
	Smooth float64
	// Observe, if set, is given the solvers' states as they work, one at a time.
	// It may keep them, and does not change the result.
	Observe func(State)
}

// Stage names the solver that a [State] comes from.
type Stage int

// The stages of a segmentation, which may alternate.
const (
	StageFronts Stage = iota
	StageContour
)

// State is a solver's progress, on the small working copy of the picture.
type State struct {
	Stage Stage
	// Region is the part of the picture that the grids cover, edge to edge.
	Region r2.Box
	// Object and Background are the arrival times of the fronts, in StageFronts.
	// Either may be nil.
	Object, Background *raster.Grid
	// Inside is the relaxed indicator, in StageContour. The outline is its 0.5 level.
	Inside *raster.Grid
}

// Result is a segmentation. Filling the objects gives the mask.
type Result struct {
	Mask *raster.Labels
	// Objects holds one object, labelled 1, or one for each seed that found one.
	Objects []Object
	// Notes are things that the user should know about this result.
	Notes []string
}

// Segment outlines the object or objects that the prompt points at. It fails
// with [ErrNoObject], rather than return an empty result, if it finds none.
func Segment(ctx context.Context, picture *raster.Image, prompt Prompt, options Options) (*Result, error) {
	s, err := NewSession(ctx, picture, prompt, options)
	if err != nil {
		return nil, err
	}
	return s.Result(), nil
}
