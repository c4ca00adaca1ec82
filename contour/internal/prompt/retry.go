package prompt

// A rough outline far inside its object, or no prompt on a picture with one speck,
// can give an outline that lies on no edge. A click then does better.

import (
	"context"
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

const (
	// An outline whose median contrast is under noEdge lies on none, and one of clearEdge replaces it.
	noEdge, clearEdge = 1.2, 2.5
	// searchPixels is the size of the copy that a speck is sought in.
	searchPixels = 1 << 17
)

// First outlines the object that the hints point at, or the main one if there
// are none. It has no rings only if the pins leave nothing.
func (o *Outliner) First(ctx context.Context, hints model.Hints, pins marks.Pins) (geom.Object, error) {
	object, err := o.outline(ctx, hints, pins)
	if err != nil || len(object.Rings) == 0 || !hints.Box.Empty() || len(hints.Strokes)+len(hints.Through) > 0 {
		return object, err
	}
	// Only a much larger object replaces a rough outline, which may be right and lie on a soft edge.
	least := 2 * geom.Object{Rings: hints.Rough}.Area()
	if farInside := least > 0 && object.Area() > least; !farInside && o.contrast(object) >= noEdge {
		return object, nil
	}
	click := marks.Line([]r2.Vec{o.likelyPoint(hints.Rough)}, true, o.Picture.Bounds)
	other, err := o.outline(ctx, model.Hints{Strokes: marks.Strokes{click}}, pins)
	if err == nil && other.Area() > least && o.contrast(other) > clearEdge {
		return other, nil
	}
	return object, err
}

// contrast is the median, along an outline, of the colour gradient over its mean in the surroundings.
func (o *Outliner) contrast(object geom.Object) float32 {
	bounds := frame.Bounds(object)
	f := frame.Of(bounds.Inset(-int(frame.Size(bounds))/2-2).Intersect(o.Picture.Bounds), model.Side*model.Side)
	contrast, depth := appearance.Contrast(appearance.Opponent(o.Picture.Window(f))), f.Fill(object).Depth()
	var along []float32
	for i, d := range depth.Pix {
		if plane.Abs(d) < 1 {
			along = append(along, contrast.Pix[i])
		}
	}
	return plane.Quantile(along, 0.5, func(int) bool { return true })
}

// likelyPoint is the middle of a rough outline, or else where the picture's colour is least usual.
func (o *Outliner) likelyPoint(rough []geom.Ring) r2.Vec {
	var f frame.Frame
	var merit *raster.Grid
	if object := (geom.Object{Rings: rough}); len(rough) > 0 {
		f = frame.Of(frame.Bounds(object).Inset(-1).Intersect(o.Picture.Bounds), searchPixels)
		merit = f.Fill(object).Depth()
	} else {
		f = frame.Of(o.Picture.Bounds, searchPixels)
		merit = f.Grid()
		for _, channel := range o.Picture.Window(f).Channels {
			mean := plane.Mean(channel)
			for i, v := range channel.Blur(1).Pix {
				merit.Pix[i] += (v - mean) * (v - mean)
			}
		}
	}
	best := slices.Index(merit.Pix, slices.Max(merit.Pix))
	return f.ToPicture(frame.Vec(image.Pt(best%f.W, best/f.W)))
}
