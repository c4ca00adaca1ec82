package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/imagecenter"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/parallel"
)

// CenterOptions returns the options of r's centres, with nothing left zero.
func (r *Result) CenterOptions() CenterOptions { return r.Request.Centers.over(r.defaults) }

// WithCenters returns a copy of r with centres, found without segmenting again.
// What change leaves zero is as in r's request.
func (r *Result) WithCenters(ctx context.Context, change CenterOptions) (*Result, error) {
	if err := change.check(); err != nil {
		return nil, err
	}
	out := *r
	out.Request.Centers = change.over(r.Request.Centers)
	opt := out.CenterOptions()
	out.Centers = make([][]center.Result, len(r.Objects))
	failures := make([]error, len(r.Objects))
	parallel.Each(len(r.Objects), func(k int) { out.Centers[k], failures[k] = r.centersOf(ctx, r.Objects[k], opt) })
	if err := cmp.Or(failures...); err != nil {
		return nil, input.Named(r.Request.Image, fmt.Errorf("centres: %w", err))
	}
	out.Notes = slices.Concat(r.Notes[:r.outlineNotes], centerNotes(out.Centers))
	return &out, nil
}

func (r *Result) centersOf(ctx context.Context, o geom.Object, opt CenterOptions) ([]center.Result, error) {
	samples := center.Evenly(o.Samples(outline.SampleCount))
	if opt.Metric == OnImage {
		return imagecenter.Find(ctx, r.Picture.Image, *opt.Shape, samples, opt.Powers, &o)
	}
	return center.FindAll(ctx, center.Geometry{Shape: *opt.Shape}, samples, opt.Powers, center.Options{})
}

// centerNotes says each thing once, however many centres it holds for.
func centerNotes(all [][]center.Result) (notes []string) {
	centers := slices.Concat(all...)
	unsettled, tied := 0, 0
	for _, c := range centers {
		if c.Note != "" && !slices.Contains(notes, c.Note) {
			notes = append(notes, c.Note)
		}
		if !c.Converged {
			unsettled++
		}
		if len(c.Ties) > 0 {
			tied++
		}
	}
	if unsettled > 0 {
		notes = append(notes, fmt.Sprintf("%d of the %d centres did not converge; --json tells which", unsettled, len(centers)))
	}
	if tied > 0 {
		notes = append(notes, fmt.Sprintf("%d of the %d centres are not unique; --json lists other points of the same energy", tied, len(centers)))
	}
	return notes
}
