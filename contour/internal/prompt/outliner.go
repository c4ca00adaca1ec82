package prompt

import (
	"context"
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Outliner finds and corrects one object at a time in a picture.
type Outliner struct {
	Constants
	Picture *frame.Pyramid
	Shape   wulff.Shape
	Smooth  float64
	// MayRemove lets a background mark take the whole object.
	MayRemove bool
	// OnFronts and OnContour, if set, are shown the solvers' states.
	OnFronts  func(f frame.Frame, toObject, toBackground *raster.Grid)
	OnContour func(f frame.Frame, inside *raster.Grid)
	// Cache, if set, wraps the model. Fitting asks the same queries many times.
	Cache func(model.Predictor) model.Predictor

	boundary *convex.Shape
}

// NewOutliner returns an outliner with the fitted constants.
func NewOutliner(picture *raster.Image, shape wulff.Shape, boundary *convex.Shape, smooth float64) *Outliner {
	return &Outliner{Constants: Fitted, Picture: frame.NewPyramid(picture), Shape: shape, Smooth: smooth, boundary: boundary}
}

func (o *Outliner) locator(ctx context.Context) Locator {
	predict := func(q model.Query) (model.Prediction, error) {
		in, err := model.NewInputs(ctx, o.Picture, o.Shape, q)
		if err != nil {
			return model.Prediction{}, err
		}
		if o.OnFronts != nil {
			o.OnFronts(q.Frame(), in.ToObject, in.ToBackground)
		}
		p := in.Predict(q.Frame())
		switch inside := region.Above(p.Object, 0); {
		case q.Correction.Empty() && len(q.Rough) == 0:
			addThinParts(p.Object, in.Colour(), inside, inside)
		case q.Correction.Object:
			addThinParts(p.Object, in.Colour(), inside, Change(p.Fill(q.Previous[0]), inside, q.Correction.On(p.Frame), true))
		}
		return p, ctx.Err()
	}
	if o.Cache != nil {
		predict = o.Cache(predict)
	}
	return Locator{Windows: o.Windows, Bounds: o.Picture.Bounds, Predict: predict}
}

func (o *Outliner) refiner(pins marks.Pins) refine.Refiner {
	return refine.Refiner{Constants: o.Refine, Picture: o.Picture, Pins: pins, Shape: o.boundary, Smooth: o.Smooth, Observe: o.OnContour}
}

func (o *Outliner) outline(ctx context.Context, hints model.Hints, pins marks.Pins) (geom.Object, error) {
	none := geom.Object{Label: 1}
	if pins.Strokes, pins.Box = hints.Strokes, hints.Box; len(hints.Through) > 0 {
		hints.Through = clockwise(hints.Through)
		hints.Rough = []geom.Ring{{Points: hints.Through}}
	}
	locator := o.locator(ctx)
	p, err := locator.First(hints)
	if err != nil {
		return none, err
	}
	r := o.refiner(pins)
	evidence := r.Evidence(p, p.Rect)
	if err := o.addDetail(evidence, locator.Predict, p, hints); err != nil {
		return none, err
	}
	if len(hints.Through) == 0 { // boundary points choose the level themselves
		r.AddMatte(evidence)
	}
	draft, err := o.draft(ctx, r, evidence, hints)
	if err != nil || draft.Inside.Count() == 0 {
		return none, err
	}
	rect := draft.Covered(draft.Inside.Bounds().Inset(-sharpenMargin))
	sharp, err := r.Sharpen(ctx, draft, rect, nil)
	if err != nil {
		return none, err
	}
	object := r.Patch(none, sharp, true)
	if len(object.Rings) == 0 { // a speck that sharpening lost
		sharp.Inside = region.Above(sharp.CarrySet(draft.Inside, draft.Frame), 0)
		pins.Enforce(sharp.Inside, sharp.Frame)
		object = r.Patch(none, sharp, true)
	}
	if len(hints.Through) > 0 && len(object.Rings) > 0 {
		object = passThrough(object, hints.Through, pins, o.Picture.Bounds)
	}
	return object, nil
}

// sharpenMargin is how many working pixels an outline may move in sharpening.
const sharpenMargin = 3

// draft returns the object on the evidence's frame.
func (o *Outliner) draft(ctx context.Context, r refine.Refiner, e refine.Evidence, hints model.Hints) (refine.Draft, error) {
	draft, err := refine.Draft{Frame: e.Frame}, error(nil)
	if len(hints.Through) == 0 {
		draft, err = r.Contour(ctx, e)
	} else if draft.Inside, err = o.closedGeodesic(ctx, e, hints.Through); err == nil {
		r.Pins.Enforce(draft.Inside, e.Frame)
	}
	if err != nil {
		return draft, err
	}
	if draft.Inside.Count() == 0 {
		draft.Inside = likeliest(e, r.Pins)
	}
	object, background := hints.Strokes.On(e.Frame)
	if hints.Box.Empty() && len(hints.Rough) == 0 && object.Count() > 0 {
		draft.Inside = draft.Inside.Touching(object)
	}
	size := float64(draft.Inside.Count())
	dropSmall(draft.Inside, object, o.Part*size, true)
	dropSmall(draft.Inside, background, o.Hole*size, false)
	r.Pins.Enforce(draft.Inside, e.Frame)
	return draft, nil
}

// likeliest is the answer where nothing is more likely object than not: the
// pixels whose odds are near the best.
func likeliest(e refine.Evidence, pins marks.Pins) region.Set {
	odds := e.Odds.Blur(2)
	pins.Fix(odds, e.Frame, convex.Pinned)
	return region.Above(odds, max(slices.Max(odds.Pix)-1.5, -convex.Pinned/2))
}

// dropSmall removes the parts of inside, or else its holes, that are under an area and hold no mark.
func dropSmall(inside, marked region.Set, area float64, parts bool) {
	all := inside
	if !parts {
		all = inside.Complement()
	}
	found, largest := all.Parts(), 0
	for _, part := range found {
		largest = max(largest, part.Area)
	}
	for _, part := range found {
		kept := parts && part.Area == largest || !parts && part.AtRim
		if !kept && float64(part.Area) < area && !part.Any(func(i int) bool { return marked.In[i] }) {
			part.Set(inside, !parts)
		}
	}
}

// Correct returns the present object after the last of the hints' strokes. An
// object mark only adds to it and a background mark only takes from it.
func (o *Outliner) Correct(ctx context.Context, hints model.Hints, pins marks.Pins, present geom.Object, mark marks.Stroke) (geom.Object, error) {
	wrong := mark.Disobeyed(present)
	if wrong.Empty() {
		return present, nil
	}
	hints.Through, hints.Rough = nil, nil
	if !hints.Strokes.Bounds(true).In(hints.Box) {
		hints.Box = image.Rectangle{} // the user has gone beyond it
	}
	p, err := o.locator(ctx).Correct(hints, present, wrong)
	if err != nil {
		return present, err
	}
	if !mark.Object && mark.Click() {
		square := frame.Of(p.Rect, model.Side*model.Side)
		kept, _ := hints.Strokes.On(square)
		plane.AddScaled(p.Object, p.CarrySet(lobe(square.Fill(present), wrong.On(square), kept), square), -o.Lobe)
	}
	pins.Strokes, pins.Box = hints.Strokes, hints.Box
	r := o.refiner(pins)
	changed := Change(p.Fill(present), region.Above(p.Object, 0), wrong.On(p.Frame), mark.Object)
	rect := p.Covered(changed.Bounds().Inset(-changeMargin))
	draft, err := r.Contour(ctx, r.Evidence(p, rect))
	if err != nil {
		return present, err
	}
	before := draft.Fill(present)
	changed = Change(before, draft.Inside, wrong.On(draft.Frame), mark.Object)
	for i, in := range before.In {
		draft.Inside.In[i] = in && !changed.In[i] || changed.In[i] && mark.Object
	}
	near := refine.Draft{Frame: draft.Frame, Inside: region.Above(changed.Depth(), 1-sharpenMargin)}
	sharp, err := r.Sharpen(ctx, draft, draft.Covered(changed.Bounds().Inset(-sharpenMargin)), &near)
	if err != nil {
		return present, err
	}
	sharp.Restrict(sharp.Inside, mark.Object, near.Inside, near.Frame)
	if corrected := r.Patch(present, sharp, mark.Object); len(corrected.Rings) > 0 || o.MayRemove {
		return corrected, nil
	}
	// The user meant some object, so a mark that would take all of it takes only its own pixels.
	own := frame.Full(wrong.Bounds)
	return r.Patch(present, refine.Draft{Frame: own, Inside: wrong.On(own)}, mark.Object), nil
}

// changeMargin is the room, in the model's pixels, that the contour has round what the model would change.
const changeMargin = 10
