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

	mask func() *raster.Labels
	// reused is the result that the objects come from, if any.
	reused *result.Document

	// How the outline was made, here or in the result being reused.
	prompts    result.Prompts
	shape      wulff.Shape
	smooth     float64
	simplified float64
	remarks    []string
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
	r.prompts.Scribbles, r.prompts.Outline = req.ScribblesFile, req.OutlineFile
	r.Notes = slices.Clone(in.Notes)
	r.defaults = CenterOptions{Shape: &req.Shape, Powers: DefaultPowers(), Metric: Flat}
	var err error
	if in.given != nil {
		err = r.adopt()
	} else {
		err = r.segment(ctx)
	}
	if err != nil {
		return nil, err
	}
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

func (r *Result) segment(ctx context.Context) error {
	req := r.Request
	found, err := contour.Segment(ctx, r.Picture.Image, r.Prompt, contour.Options{Shape: req.Shape, Smooth: req.Smooth, Observe: req.Observe})
	if err != nil {
		return input.Named(req.Image, err)
	}
	r.mask = func() *raster.Labels { return found.Mask }
	r.Objects, r.remarks = found.Objects, found.Notes
	r.Notes = append(r.Notes, found.Notes...)
	return nil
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
	objects := r.Objects
	r.mask = sync.OnceValue(func() *raster.Labels { return geom.Fill(objects, w, h) })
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

func (r *Result) restore(d *result.Document) (err error) {
	r.reused = d
	r.restorePrompts(d.Prompts)
	r.prompts, r.smooth, r.remarks = d.Prompts, cmp.Or(d.Settings.Smooth, 1), d.Notes
	r.simplified = d.Settings.Simplify
	var was CenterOptions
	circle := wulff.Shape{}.String()
	if r.shape, err = wulff.Parse(cmp.Or(d.Settings.Wulff, d.Wulff.Spec, circle)); err != nil {
		return err
	}
	shape, err := wulff.Parse(cmp.Or(d.Wulff.Spec, circle))
	if was.Shape = &shape; err != nil {
		return err
	}
	if len(d.Settings.Powers) > 0 {
		if was.Powers, err = syntax.ParsePowers(syntax.FormatNumbers(d.Settings.Powers...)); err != nil {
			return err
		}
	}
	was.Metric = Metric(d.Settings.Centers)
	r.defaults = was.over(r.defaults)
	return was.check()
}

// labelled reports whether the mask file tells the objects apart, as it does
// for seeds. Otherwise it is 0 and 255.
func (r *Result) labelled() bool {
	return len(r.prompts.Seeds) > 0 || r.prompts.All || slices.ContainsFunc(r.Objects, func(o geom.Object) bool { return o.Label != 1 })
}
