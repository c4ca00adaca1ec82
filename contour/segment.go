// Package contour outlines objects in pictures with Finsler active contours,
// and holds the rings and objects that describe the outlines.
//
// [Segment] takes a picture and a [Prompt]. It works on a small copy of the
// picture, where fast-marching fronts and colour histograms give the evidence for
// a convex active contour, and then sharpens the outline at full size.
//
// Coordinates are those of package raster: (0,0) is the centre of the top-left
// pixel, and y runs down.
package contour

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/geom"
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
	// Objects holds one object, labelled 1, or one for each seed.
	Objects []Object
	// Notes are things that the user should know about this result.
	Notes []string
}

// task is what every step of one segmentation shares.
type task struct {
	ctx      context.Context
	picture  *raster.Image
	bounds   image.Rectangle
	marks    *marks
	boundary *convex.Shape
	Options
}

// Segment outlines the object or objects that the prompt points at. It fails,
// rather than return an empty result, if it finds none.
func Segment(ctx context.Context, picture *raster.Image, prompt Prompt, options Options) (*Result, error) {
	prompt = prompt.unordered()
	t, err := newTask(ctx, picture, prompt, options)
	if err != nil {
		return nil, err
	}
	if len(prompt.Outline) > 0 {
		objects := []Object{{Label: 1, Rings: prompt.Outline}}
		if t.marks.pins == nil {
			return &Result{Mask: Fill(objects, t.bounds.Dx(), t.bounds.Dy()), Objects: objects}, nil
		}
		prompt.Init = prompt.Outline
	}
	rough, err := t.draft(prompt)
	if err != nil {
		return nil, err
	}
	mask, err := t.sharpen(rough)
	if err != nil {
		return nil, err
	}
	if len(prompt.Avoid) > 0 {
		for i, label := range Fill(prompt.Avoid, mask.W, mask.H).Pix {
			if label != 0 {
				mask.Pix[i] = 0
			}
		}
	}
	t.marks.enforce(mask, rough)
	result := &Result{Mask: mask, Objects: geom.TraceSubpixel(mask, refine.SubpixelEdge(t.picture, mask))}
	if err := t.review(result, prompt); err != nil {
		return nil, err
	}
	if len(prompt.Through) > 0 {
		t.passThrough(result, prompt.Through)
	}
	return result, nil
}

func newTask(ctx context.Context, picture *raster.Image, prompt Prompt, options Options) (*task, error) {
	if err := checkPicture(picture); err != nil {
		return nil, err
	}
	if !(options.Smooth >= 0 && options.Smooth <= maxSmooth) {
		return nil, fmt.Errorf("the smoothness is %g: it must be above 0 and at most %d", options.Smooth, maxSmooth)
	}
	if options.Smooth == 0 {
		options.Smooth = 1
	}
	w, h := picture.Size()
	if err := prompt.check(w, h); err != nil {
		return nil, err
	}
	marks, err := newMarks(prompt, picture)
	if err != nil {
		return nil, err
	}
	return &task{
		ctx: ctx, picture: flatten(picture), bounds: image.Rect(0, 0, w, h),
		marks: marks, boundary: convex.NewShape(options.Shape), Options: options,
	}, nil
}

// maxSmooth keeps the boundary term far below the evidence that pins a mark.
const maxSmooth = 1000

func (t *task) draft(prompt Prompt) (*draft, error) {
	switch {
	case len(prompt.Seeds) > 0:
		return t.fromSeeds()
	case len(prompt.Through) > 0:
		return t.fromBoundaryClicks(prompt.Through)
	case len(prompt.Init) > 0:
		return t.fromOutline(prompt.Init)
	case prompt.Box != nil:
		return t.fromBox(pixelsIn(*prompt.Box).Intersect(t.bounds))
	case !t.marks.objectBounds.Empty():
		return t.fromStrokes()
	default:
		return t.fromRim()
	}
}

func checkPicture(picture *raster.Image) error {
	if picture == nil || len(picture.Channels) != 1 && len(picture.Channels) != 3 {
		return errors.New("the picture must have one channel or three")
	}
	planes := picture.Channels[:len(picture.Channels):len(picture.Channels)]
	if picture.Alpha != nil {
		planes = append(planes, picture.Alpha)
	}
	for _, channel := range planes {
		if channel == nil || channel.W < 1 || channel.H < 1 || channel.W != planes[0].W || channel.H != planes[0].H || len(channel.Pix) != channel.W*channel.H {
			return errors.New("the picture's channels must be of one size, and not empty")
		}
	}
	return nil
}

// pixelsIn returns the pixels whose centres lie in the box, corners included.
func pixelsIn(box r2.Box) image.Rectangle {
	box = box.Canon()
	whole := func(v float64) int { return int(min(max(v, math.MinInt32), math.MaxInt32)) }
	return image.Rectangle{
		Min: image.Pt(whole(math.Ceil(box.Min.X)), whole(math.Ceil(box.Min.Y))),
		Max: image.Pt(whole(math.Floor(box.Max.X)+1), whole(math.Floor(box.Max.Y)+1)),
	}
}

// report gives the observer its own copy of a state.
func (t *task) report(s State) {
	if t.Observe == nil {
		return
	}
	for _, g := range []**raster.Grid{&s.Object, &s.Background, &s.Inside} {
		if *g != nil {
			*g = (*g).Clone()
		}
	}
	t.Observe(s)
}
