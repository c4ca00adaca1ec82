package prompt

// A user who draws strokes, boundary points or a rough outline has said more than
// a box or a click does, and expects a closer outline. These add to the model's evidence.

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
)

// addDetail adds what close-ups and the hints themselves say.
func (o *Outliner) addDetail(e refine.Evidence, predict model.Predictor, p model.Prediction, hints model.Hints) error {
	object, background := hints.Strokes.On(e.Frame)
	stroked := object.Count() > 0 && background.Count() > 0
	if !stroked && len(hints.Rough) == 0 {
		return nil
	}
	if err := o.addCloseUps(e, predict, p, hints); err != nil {
		return err
	}
	switch {
	case stroked:
		examples := object.Indicator()
		plane.AddScaled(examples, background.Indicator(), -1)
		refine.AddLikelihood(e.Odds, e.Colour, examples, o.StrokeColour, 3)
	case len(hints.Through) > 0:
		// The colours are learnt again, from the level that the points chose.
		o.evenAt(e, hints.Through)
		refine.AddLikelihood(e.Odds, e.Colour, plane.Clamped(e.Odds, 1, 1), o.StrokeColour, 3)
		o.evenAt(e, hints.Through)
	default:
		o.addRoughPrior(e, geom.Object{Rings: hints.Rough})
	}
	return nil
}

// A rough outline's prior levels off at roughReach of its size from it.
const roughReach = 0.15

// addRoughPrior favours the inside of a rough outline, unless the model has left that far behind.
func (o *Outliner) addRoughPrior(e refine.Evidence, rough geom.Object) {
	inside := e.Fill(rough)
	size, found := float64(inside.Count()+1), float64(region.Above(e.Odds, 0).Count())
	if found < size*2/3 && fillsPicture(rough, o.Picture.Bounds) {
		// The model takes the picture's rim for background, and has found something that lies on the object.
		for _, i := range inside.Indices() {
			e.Odds.Pix[i] = max(e.Odds.Pix[i], 0)
		}
		found = size
	}
	if size < 2*found && found < 2*size {
		plane.AddScaled(e.Odds, plane.Clamped(inside.Depth(), 1/(roughReach*math.Sqrt(size)), 1), o.RoughPrior)
	}
}

// fillsPicture reports whether an outline traces an object that takes up most of
// the picture. A convex one, such as a rectangle, only encloses its object.
func fillsPicture(rough geom.Object, picture image.Rectangle) bool {
	points, left, right := rough.Largest().Points, 0, 0
	for k, p := range points {
		next, after := points[(k+1)%len(points)], points[(k+2)%len(points)]
		if turn := r2.Cross(r2.Unit(r2.Sub(next, p)), r2.Unit(r2.Sub(after, next))); turn > 0.1 {
			right++
		} else if turn < -0.1 {
			left++
		}
	}
	return min(left, right) > 1 && rough.Area() > float64(picture.Dx()*picture.Dy())*2/3
}

// CloseUps returns the queries for four overlapping parts of a prediction's window.
func CloseUps(p model.Prediction, hints model.Hints) (queries []model.Query) {
	if frame.Size(p.Rect) < model.Side {
		return nil // the model has seen every pixel
	}
	size, previous := p.Rect.Size().Mul(5).Div(8), p.Outline(region.Above(p.Object, 0), p.Object)
	spare := p.Rect.Size().Sub(size)
	for k := range 4 {
		window := image.Rectangle{Max: size}.Add(p.Rect.Min).Add(image.Pt(k%2*spare.X, k/2*spare.Y))
		queries = append(queries, model.Query{Hints: hints, Previous: previous, Window: window})
	}
	return queries
}

// addCloseUps blends in the model's answers to the close-ups.
func (o *Outliner) addCloseUps(e refine.Evidence, predict model.Predictor, p model.Prediction, hints model.Hints) error {
	queries := CloseUps(p, hints)
	if len(queries) == 0 {
		return nil
	}
	sum, total := e.Grid(), e.Grid()
	for _, q := range queries {
		part, err := predict(q)
		if err != nil {
			return err
		}
		for i, odds := range e.Carry(part.Object, part.Frame).Pix {
			at := e.ToPicture(frame.Vec(image.Pt(i%e.W, i/e.W)))
			weight := within(at.X, q.Window.Min.X, q.Window.Max.X) * within(at.Y, q.Window.Min.Y, q.Window.Max.Y)
			sum.Pix[i], total.Pix[i] = sum.Pix[i]+weight*odds, total.Pix[i]+weight
		}
	}
	for i, weight := range total.Pix {
		e.Odds.Pix[i] += float32(o.Parts) * (sum.Pix[i]/weight - e.Odds.Pix[i])
	}
	return nil
}

// within is how far v lies within the pixels from one index up to another.
func within(v float64, from, to int) float32 {
	return float32(max(0, min(v-float64(from)+1, float64(to)-v)))
}

// evenAt shifts the odds towards even at the boundary points, and between them by
// inverse distance. So the outline follows the level of a soft edge that they are on.
func (o *Outliner) evenAt(e refine.Evidence, points []r2.Vec) {
	at, odds := make([]r2.Vec, len(points)), make([]float64, len(points))
	for k, p := range points {
		at[k] = e.Clamp(e.FromPicture(p))
		if frame.Nearest(p, o.Picture.Bounds).In(o.Picture.Bounds.Inset(1)) { // the picture's edge is no level
			odds[k] = min(max(e.Odds.Sample(at[k]), -o.Even), o.Even)
		}
	}
	for i := range e.Odds.Pix {
		var sum, total float64
		for k, p := range at {
			weight := 1 / (1 + r2.Norm2(r2.Sub(p, frame.Vec(image.Pt(i%e.W, i/e.W)))))
			sum, total = sum+weight*odds[k], total+weight
		}
		e.Odds.Pix[i] -= float32(sum / total)
	}
}
