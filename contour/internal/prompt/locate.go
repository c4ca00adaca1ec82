// Package prompt decides where the model looks, for a first answer and for a
// correction. Training simulates its users through the same code.
package prompt

import (
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
)

// Windows are the tuned constants of where the model looks.
type Windows struct {
	// Margin is the room round an object, as a share of its size.
	Margin float64
	// A close-up's side is Zoom times the mark's distance from the outline, and
	// at least CloseUp times the object's size.
	Zoom, CloseUp float64
}

// Limits that the model was trained within.
const (
	minSide   = 32 // pixels
	maxAspect = 2.5
	// One pass may shrink or grow the window by at most this factor, and a
	// window that would shrink by less than settled is near enough.
	maxStep, settled = 5, 1.4
	maxPasses        = 5
)

// Locator looks for one object in a picture.
type Locator struct {
	Windows
	Bounds  image.Rectangle
	Predict model.Predictor
}

// First returns the evidence for the object that the hints point at. Each pass
// sees the outline of the last, in a window that fits it.
func (l Locator) First(hints model.Hints) (model.Prediction, error) {
	marked := hints.Strokes.Bounds(true)
	enclosed := hints.Box.Union(frame.Bounds(geom.Object{Rings: hints.Rough})).Intersect(l.Bounds)
	q := model.Query{Hints: hints, Window: l.Bounds}
	if !enclosed.Empty() {
		q.Window = l.around(enclosed.Union(marked))
	} else if background := hints.Strokes.Bounds(false); surrounds(background, marked) {
		q.Window = l.around(background.Union(marked))
	}
	for pass := 1; ; pass++ {
		p, err := l.Predict(q)
		if err != nil {
			return p, err
		}
		// Where nothing is likely, the next pass takes a closer look at the likeliest.
		inside := region.Above(p.Object, min(0, slices.Max(p.Object.Pix)-1))
		if enclosed.Empty() && !marked.Empty() {
			object, _ := hints.Strokes.On(p.Frame)
			inside = inside.Touching(object)
		}
		found := p.Covered(inside.Bounds())
		if !hints.Box.Empty() {
			found = found.Intersect(hints.Box)
		}
		if found = found.Union(marked); len(hints.Through) > 0 || found.Empty() {
			found = found.Union(enclosed)
		}
		if found.Empty() {
			return p, nil
		}
		next, fits := l.follow(q.Window, found)
		if pass == maxPasses || pass > 1 && fits {
			return p, nil
		}
		q.Window, q.Previous = next, p.Outline(inside, p.Object)
	}
}

// surrounds reports whether outer reaches beyond inner on at least three sides.
func surrounds(outer, inner image.Rectangle) bool {
	sides := 0
	for _, beyond := range [...]bool{outer.Min.X < inner.Min.X, outer.Min.Y < inner.Min.Y, outer.Max.X > inner.Max.X, outer.Max.Y > inner.Max.Y} {
		if beyond {
			sides++
		}
	}
	return !outer.Empty() && !inner.Empty() && sides >= 3
}

// follow returns the window for what was found in the last, and whether the last one fitted it already.
func (l Locator) follow(last, found image.Rectangle) (next image.Rectangle, fits bool) {
	if l.cutOff(last, found) {
		return l.around(found.Inset(-int(frame.Size(found) / 4))), false
	}
	least := int(frame.Size(last) / maxStep)
	next = l.widened(l.around(found), least, least)
	return next, frame.Size(last) < settled*frame.Size(next)
}

// cutOff reports whether r reaches an edge of the window that is not the picture's.
func (l Locator) cutOff(window, r image.Rectangle) bool {
	return !r.Empty() && !r.Inset(-1).Intersect(l.Bounds).In(window)
}

// around returns the window for an object in r.
func (l Locator) around(r image.Rectangle) image.Rectangle {
	margin := func(n int) int { return int(l.Margin*(float64(n)+frame.Size(r))/2) + 2 }
	dx, dy := margin(r.Dx()), margin(r.Dy())
	r = image.Rect(r.Min.X-dx, r.Min.Y-dy, r.Max.X+dx, r.Max.Y+dy).Intersect(l.Bounds)
	return l.widened(r, max(minSide, int(float64(r.Dy())/maxAspect)), max(minSide, int(float64(r.Dx())/maxAspect)))
}

// widened returns r grown about its middle to at least w by h, and moved into the picture.
func (l Locator) widened(r image.Rectangle, w, h int) image.Rectangle {
	span := func(from, to, least, limit int) (int, int) {
		n := min(max(to-from, least), limit)
		from = min(max((from+to-n)/2, 0), limit-n)
		return from, from + n
	}
	r.Min.X, r.Max.X = span(r.Min.X, r.Max.X, w, l.Bounds.Dx())
	r.Min.Y, r.Max.Y = span(r.Min.Y, r.Max.Y, h, l.Bounds.Dy())
	return r
}
