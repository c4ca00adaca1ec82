package pipeline

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// Result is a finished outline. It is never changed, so it is safe to share.
// Its Request reproduces it.
type Result struct {
	Input
	Objects []geom.Object
	// Centers holds, for each object, each power's forward and backward centre.
	// It is nil until WithCenters.
	Centers [][]center.Result
	// Measures holds those of each object. It is nil until WithMeasures.
	Measures []Measures

	mask func() *raster.Labels
	// reused is the result that the objects come from, if any.
	reused *result.Document
	// attributes holds, by label, what was given with an outline: its class, colour, prompts and settings.
	attributes map[int]result.Object

	// How the outline was made, here or in the result being reused.
	prompts  result.Prompts
	shape    wulff.Shape
	smooth   float64
	settings result.Settings
	remarks  []string
	// defaults completes Request.Centers.
	defaults CenterOptions
	// outlineNotes counts the Notes that are not about the centres.
	outlineNotes int
}

// Mask returns the objects' labels, as large as the picture.
func (r *Result) Mask() *raster.Labels { return r.mask() }

// Run reads the request's files and finds the outlines. It is [Load], then [Input.Outline].
func Run(ctx context.Context, req Request) (*Result, error) {
	in, err := Load(req)
	if err != nil {
		return nil, err
	}
	return in.Outline(ctx)
}

// Outline finds the outline, without centres.
func (in *Input) Outline(ctx context.Context) (*Result, error) {
	req := in.Request
	r := &Result{Input: *in, prompts: result.NewPrompts(in.Prompt), shape: req.Shape, smooth: cmp.Or(req.Smooth, 1)}
	r.prompts.Scribbles, r.prompts.Outline, r.prompts.All = req.ScribblesFile, req.OutlineFile, req.All
	r.Notes = slices.Clone(in.Notes)
	r.defaults = CenterOptions{Shape: &req.Shape, Powers: DefaultPowers(), Metric: Flat}
	opt, err := in.allOptions()
	if err != nil {
		return nil, err
	}
	if in.given == nil {
		err = r.segment(ctx, opt)
	} else if err = r.adopt(); err == nil && len(req.Marks) > 0 {
		err = r.correct(ctx, opt.Options)
	}
	if err != nil {
		return nil, err
	}
	if !req.All {
		r.filter(opt)
	}
	s := &r.settings
	s.Diameter, s.DropEdge = cmp.Or(opt.Diameter, s.Diameter), opt.DropEdge || s.DropEdge
	s.MinArea, s.MaxArea = cmp.Or(opt.MinArea, s.MinArea), cmp.Or(opt.MaxArea, s.MaxArea)
	r.outlineNotes = len(r.Notes)
	return r, nil
}

// Under returns the outline and centres that the same prompts give under
// another shape. An outline that was taken as it is stays, and its centres move.
func (r *Result) Under(ctx context.Context, shape wulff.Shape) (*Result, error) {
	if r.given == nil {
		in := r.Input
		in.Request.Shape, in.Request.Observe, in.Notes = shape, nil, nil
		var err error
		if r, err = in.Outline(ctx); err != nil {
			return nil, err
		}
	}
	return r.WithCenters(ctx, CenterOptions{Shape: &shape})
}

func (r *Result) segment(ctx context.Context, opt contour.AllOptions) (err error) {
	var found *contour.Result
	if r.Request.All {
		found, err = contour.SegmentAll(ctx, r.Picture.Image, opt)
	} else {
		found, err = contour.Segment(ctx, r.Picture.Image, r.Prompt, opt.Options)
	}
	if err != nil {
		return input.Named(r.Request.Image, err)
	}
	r.mask = func() *raster.Labels { return found.Mask }
	r.Objects, r.remarks = found.Objects, found.Notes
	// A seed that finds nothing, as the notes say, keeps its own pixel, which is nothing to measure.
	bare := func(o geom.Object) bool { return o.Area() <= 1 }
	if len(r.Prompt.Seeds) > 0 && slices.ContainsFunc(r.Objects, bare) {
		r.setObjects(slices.DeleteFunc(r.Objects, bare))
	}
	r.Notes = append(r.Notes, r.remarks...)
	return nil
}

func (r *Result) setObjects(objects []geom.Object) {
	w, h := r.Picture.Image.Size()
	r.Objects, r.mask = objects, sync.OnceValue(func() *raster.Labels { return geom.Fill(objects, w, h) })
}

// adopt takes the given outline as it is, and a result's record of how it was made.
func (r *Result) adopt() (err error) {
	if r.Objects, err = r.outlinesOf(r.given); err != nil {
		return err
	}
	w, h := r.Picture.Image.Size()
	for _, o := range r.Objects {
		if box := o.Bounds(); min(box.Min.X, box.Min.Y) < -0.5 || box.Max.X > float64(w)-0.5 || box.Max.Y > float64(h)-0.5 {
			return fileErrorf(r.given.Path, "the outline spans %s, beyond the %dx%d picture; move it inside, or give it to --init", syntax.FormatStroke(box.Min, box.Max), w, h)
		}
	}
	r.setObjects(r.Objects)
	r.attributes = map[int]result.Object{}
	if r.given.Table != nil && slices.Max(r.Mask().Pix) == 0 {
		return fileErrorf(r.given.Path, "the outline holds no pixel of the %dx%d picture; give its points in pixels", w, h)
	}
	if d := r.given.Result; d != nil {
		if err := r.restore(d); err != nil {
			return fileErrorf(r.given.Path, "%v", err)
		}
	}
	return nil
}

// labelled reports whether the mask file tells the objects apart, as it does
// for seeds. Otherwise it is 0 and 255.
func (r *Result) labelled() bool {
	return len(r.prompts.Seeds) > 0 || r.prompts.All || slices.ContainsFunc(r.Objects, func(o geom.Object) bool { return o.Label != 1 })
}
