package main

import (
	"image"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/prompt"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/contour/internal/simulate"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

// play gives one prompt, and then corrects the outline until it is good or the user tires.
// Its predictor cannot fail.
func play(u simulate.User, predict model.Predictor) {
	bounds := image.Rect(0, 0, u.Truth.W, u.Truth.H)
	// Varied windows leave these constants free to be fitted afterwards.
	windows := prompt.Windows{Margin: u.Between(0.08, 0.24), Zoom: u.Between(7, 16), CloseUp: u.Between(0.45, 1.3)}
	locator := prompt.Locator{Windows: windows, Bounds: bounds, Predict: predict}
	hints, clicks := firstHints(u, bounds)
	p, _ := locator.First(hints)
	found, inside := region.New(bounds.Dx(), bounds.Dy()), above(p)
	if object, _ := hints.Strokes.On(frame.Full(p.Rect)); object.Count() > 0 {
		inside = inside.Touching(object)
	}
	paste(found, inside, p.Rect, true)
	if queries := prompt.CloseUps(p, hints); len(hints.Rough) > 0 || len(hints.Strokes) > 1 {
		for _, k := range u.Rand.Perm(len(queries))[:len(queries)/2] {
			_, _ = predict(queries[k])
		}
	}
	if hints.Through, hints.Rough = nil, nil; u.Rand.Float64() < 0.1 {
		hints = model.Hints{} // as for an outline that was read from a file
	}
	for goal := u.Between(0.9, 0.98); clicks > 0 && u.IoU(found) < goal && found.Count() > 0; clicks-- {
		at, object, _ := u.Click(found, care(u))
		points := []r2.Vec{at}
		if to, kind, _ := u.Click(found, 0.5); kind == object && u.Rand.Float64() < 0.1 && onOneSide(u.Truth, marks.Line(append(points, to), object, bounds)) {
			points = append(points, to)
		}
		present, mark := geom.Trace(found.Labels())[0], marks.Line(points, object, bounds)
		hints.Strokes = append(hints.Strokes, mark)
		wrong := mark.Disobeyed(present)
		p, _ = locator.Correct(hints, present, wrong)
		f := frame.Full(p.Rect)
		paste(found, prompt.Change(f.Fill(present), above(p), wrong.On(f), object), p.Rect, object)
	}
}

// care is 1 for a click at the very middle of an error.
func care(u simulate.User) float64 { return min(u.Between(0.3, 2.2), 1) }

func onOneSide(truth region.Set, s marks.Stroke) bool {
	for _, i := range s.On(frame.Full(image.Rect(0, 0, truth.W, truth.H))).Indices() {
		if truth.In[i] != s.Object {
			return false
		}
	}
	return true
}

// firstHints draws a prompt of a random kind, and the most corrections to follow it.
func firstHints(u simulate.User, bounds image.Rectangle) (hints model.Hints, clicks int) {
	clicks = u.Rand.IntN(4)
	switch kind := u.Rand.Float64(); {
	case kind < 0.28:
		at, _, _ := u.Click(region.New(bounds.Dx(), bounds.Dy()), care(u))
		hints.Strokes, clicks = marks.Strokes{marks.Line([]r2.Vec{at}, true, bounds)}, 3+u.Rand.IntN(8)
	case kind < 0.38:
		hints.Box = u.Box(0, u.Between(0.02, 0.1))
	case kind < 0.5:
		hints.Box = u.Box(-0.06, u.Between(0.08, 0.3))
	case kind < 0.64:
		hints.Through = u.Boundary(4+u.Rand.IntN(9), u.Between(0, 1.2), u.Between(0, 0.8))
		hints.Rough, clicks = []geom.Ring{{Points: hints.Through}}, clicks/2
	case kind < 0.76:
		hints.Rough, clicks = u.Rough(7+u.Rand.IntN(28), u.Between(0.01, 0.06)), clicks/2
		if how := u.Rand.Float64(); how < 0.08 {
			hints.Rough[0].Points = frame.Full(u.Box(0.03, 0.35)).Extent().Vertices()
		} else if how < 0.3 {
			middle, scale := planar.BoundsOf(hints.Rough[0].Points...).Center(), u.Between(0.75, 1.45)
			if u.Rand.Float64() < 0.25 { // a scribble well inside
				middle, _, _ = u.Click(region.New(bounds.Dx(), bounds.Dy()), 1)
				scale = u.Between(0.15, 0.5)
			}
			hints.Rough = frame.Moved([]geom.Object{{Rings: hints.Rough}}, func(p r2.Vec) r2.Vec {
				return r2.Add(middle, r2.Scale(scale, r2.Sub(p, middle)))
			})[0].Rings
		}
	case kind < 0.95 || u.Truth.Count() < len(u.Truth.In)/25 && kind < 0.985: // a small object is seldom the main one
		length := u.Between(0, 1.4)
		object, background := u.Strokes(1+u.Rand.IntN(3), u.Rand.IntN(5), length*length)
		if length > 0.7 && u.Rand.Float64() < 0.7 {
			object = append(object[:len(object)/2], u.Spines(1+len(object)/2)...)
		}
		clicks /= 2
		for k, line := range append(object, background...) {
			hints.Strokes = append(hints.Strokes, marks.Line(line, k < len(object), bounds))
		}
	}
	return hints, clicks
}

// above returns the picture's pixels of the prediction's window that are more likely object than not.
func above(p model.Prediction) region.Set {
	return region.Above(frame.Full(p.Rect).Carry(p.Object, p.Frame), 0)
}

// paste puts the pixels of part, which covers r, in the set or takes them out.
func paste(set, part region.Set, r image.Rectangle, in bool) {
	for _, i := range part.Indices() {
		set.In[(r.Min.Y+i/part.W)*set.W+r.Min.X+i%part.W] = in
	}
}
