package prompt

// A mark that the outline disobeys moves the wrong part that it lies in, and
// nothing else: of all that the model would change, only the part that holds
// the mark is kept (as in FocalClick, Chen et al., 2022).

import (
	"slices"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
)

// Correct returns the evidence round wrong, the part of a mark that the present
// outline disobeys. People click near the middle of an error, so the distance
// from the outline tells how close to look.
func (l Locator) Correct(hints model.Hints, present geom.Object, wrong marks.Stroke) (model.Prediction, error) {
	q := model.Query{Hints: hints, Previous: []geom.Object{present}, Correction: wrong, Depth: wrong.Depth(present)}
	object, reach := frame.Bounds(present).Intersect(l.Bounds), wrong.Bounds
	if wrong.Object {
		reach = reach.Inset(-int(q.Depth))
	}
	whole := l.around(object.Union(reach))
	side := int(max(l.Zoom*q.Depth, l.CloseUp*frame.Size(object)))
	if q.Window = l.widened(l.around(wrong.Bounds), side, side); frame.Size(whole) < settled*frame.Size(q.Window) {
		q.Window = whole
	}
	for pass := 1; ; pass++ {
		p, err := l.Predict(q)
		if err != nil {
			return p, err
		}
		changed := p.Covered(Change(p.Fill(present), region.Above(p.Object, 0), wrong.On(p.Frame), wrong.Object).Bounds())
		if pass == maxPasses || !l.cutOff(q.Window, changed) {
			return p, nil
		}
		q.Window = l.around(q.Window.Union(changed.Inset(-int(frame.Size(q.Window) / 3))))
		if !wrong.Object && frame.Size(whole) < settled*frame.Size(q.Window) {
			q.Window = whole
		}
	}
}

// sliver is the width, in working pixels, up to which two outlines count as the same.
const sliver = 1.5

// Change returns the pixels that a mark moves to the object's side, or off it:
// the connected part of the difference from before to after that holds the mark.
// Slivers along the outline would connect everything, so they do not count.
func Change(before, after, marked region.Set, object bool) region.Set {
	was, is := before.Depth(), after.Depth()
	differs, wide := region.New(before.W, before.H), region.New(before.W, before.H)
	for i, in := range before.In {
		differs.In[i] = in != object && after.In[i] == object
		wide.In[i] = marked.In[i] || differs.In[i] && plane.Abs(was.Pix[i]-is.Pix[i]) > sliver
	}
	for i, d := range wide.Touching(marked).Depth().Pix {
		differs.In[i] = marked.In[i] || differs.In[i] && d > -2*sliver
	}
	return differs
}

// A click is in the middle of a lobe if nothing in it is deeper by more than the
// factor lobeMiddle, and a neck has under neckShare of the click's depth.
const lobeMiddle, neckShare = 1.3, 0.85

// lobe returns the part of an object, beyond a neck, that a click is in
// the middle of. It is empty if it is not, or if the part has a mark that is to be kept.
func lobe(object, click, kept region.Set) region.Set {
	depth, at := object.Depth(), click.Indices()
	if len(at) == 0 || depth.Pix[at[0]] < 2*sliver {
		return region.New(object.W, object.H)
	}
	level := neckShare * depth.Pix[at[0]]
	cores := region.Above(depth, level)
	own := cores.Touching(click)
	part := region.Above(own.Depth(), -level-sliver)
	if own.Count() == cores.Count() || slices.ContainsFunc(part.Indices(), func(i int) bool { return kept.In[i] || depth.Pix[i] > lobeMiddle*depth.Pix[at[0]] }) {
		return region.New(object.W, object.H)
	}
	return part
}
