package pipeline

import (
	"cmp"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/result"
)

// Measures are an object's size, form and intensities.
type Measures struct {
	Shape      measure.Shape       // in pixels
	Calibrated *measure.Shape      // in the unit of the picture's calibration, if it has one
	Intensity  []measure.Intensity // of each channel, in the file's own values
}

// WithMeasures returns r, or a copy of it, with its objects measured.
func (r *Result) WithMeasures() *Result {
	if r.Measures != nil {
		return r
	}
	out := *r
	out.Measures = make([]Measures, len(r.Objects))
	w, h := r.Picture.Image.Size()
	values, c := r.Picture.Values(), r.Picture.Calibration
	parallel.Each(len(r.Objects), func(k int) {
		o, m := r.Objects[k], &out.Measures[k]
		m.Shape, m.Intensity = measure.ShapeOf(o, r2.Vec{}), measure.Intensities(o, values, w, h)
		if c.Known() {
			m.Calibrated = new(measure.ShapeOf(o, r2.Vec{X: c.X, Y: c.Y}))
		}
	})
	return &out
}

// Document returns the result in its JSON form, with the centres and measures that it has.
func (r *Result) Document() *result.Document {
	opt := r.CenterOptions()
	d := &result.Document{
		Format: result.Format, Image: r.image(), Wulff: result.NewWulff(*opt.Shape),
		Prompts: r.prompts, Settings: r.settings, Notes: r.remarks, Objects: make([]result.Object, len(r.Objects)),
	}
	d.Settings.Wulff, d.Settings.Smooth, d.Settings.Powers, d.Settings.Centers = r.shape.String(), r.smooth, opt.Powers, string(opt.Metric)
	if r.Measures != nil {
		d.Image.Channels = r.Picture.Values().Channels()
	}
	if was := r.reused; was != nil {
		d.State, d.Paths, d.Unfinished = was.State, was.Paths, was.Unfinished
	}
	for k, outline := range r.Objects {
		o, own := result.NewObject(outline), r.attributes[outline.Label]
		o.Class, o.Color, o.Prompts, o.Settings = r.Class(o.Label), own.Color, own.Prompts, own.Settings
		if r.Centers != nil {
			o.Centers = result.NewCenters(r.Centers[k])
		}
		if r.Measures != nil {
			m := r.Measures[k]
			o.Shape, o.Calibrated, o.Intensity = &m.Shape, m.Calibrated, m.Intensity
		}
		d.Objects[k] = o
	}
	return d
}

// Class returns the class of the object with this label, if it has one.
func (r *Result) Class(label int) string { return cmp.Or(r.Request.Class, r.attributes[label].Class) }

// image describes the picture and its plane.
func (in *Input) image() result.Image {
	plane := in.Picture.Plane
	image := result.Image{
		Path: in.Request.Image, Page: in.Request.Read.Page,
		Channel: plane.Channel, Slice: plane.Slice, Frame: plane.Frame, Project: plane.Projection.String(),
	}
	image.Width, image.Height = in.Picture.Image.Size()
	if c := in.Picture.Calibration; c.Known() {
		image.PixelSize = &result.PixelSize{X: c.X, Y: c.Y, Unit: c.Unit.String()}
	}
	return image
}
