package contour

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/instance"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// AllOptions are the settings of [SegmentAll]. The zero value is the default.
type AllOptions struct {
	Options
	// Box, if set, is the part of the picture to look in, corners included. It cuts the objects that cross it.
	Box *r2.Box
	// Diameter is that of a usual object, in pixels. By default it is estimated.
	Diameter float64
	// MinArea and MaxArea, in square pixels, leave out the objects whose outlines enclose less or more. 0 is no limit.
	MinArea, MaxArea float64
	// DropEdge leaves out the objects that touch the edge of the picture, or of the box.
	DropEdge bool
}

func (o AllOptions) check() error {
	for _, setting := range []struct {
		name  string
		value float64
	}{{"diameter", o.Diameter}, {"least area", o.MinArea}, {"greatest area", o.MaxArea}} {
		if !(setting.value >= 0) || math.IsInf(setting.value, 0) {
			return fmt.Errorf("the %s is %g: it must be a positive number", setting.name, setting.value)
		}
	}
	if o.MaxArea > 0 && o.MinArea > o.MaxArea {
		return fmt.Errorf("the least area, %g, is above the greatest, %g", o.MinArea, o.MaxArea)
	}
	return nil
}

// SegmentAll outlines every object in a field of compact ones, such as nuclei,
// colonies or coins, with those that touch apart. Their labels run from 1, in
// the reading order of their first pixels. A blank field has no objects, and
// that is no error.
func SegmentAll(ctx context.Context, picture *raster.Image, options AllOptions) (*Result, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	t, err := newTask(ctx, picture, Prompt{Box: options.Box}, options.Options)
	if err != nil {
		return nil, err
	}
	window, within := t.bounds, t.picture
	if options.Box != nil {
		window = pixelsIn(*options.Box).Intersect(t.bounds)
		within = t.picture.Crop(window)
	}
	field, err := instance.Find(ctx, within, instance.Options{Shape: t.Shape, Diameter: options.Diameter})
	if err != nil {
		return nil, err
	}
	patches, err := t.outlineField(field, window)
	if err != nil {
		return nil, err
	}
	if len(patches) > math.MaxUint16 {
		return nil, fmt.Errorf("there are %d objects, and a mask holds at most %d: count the picture in parts, with a box", len(patches), math.MaxUint16)
	}
	mask := raster.NewLabels(t.bounds.Dx(), t.bounds.Dy())
	for k, patch := range patches {
		patch.Paint(mask, window.Min, uint16(k+1))
	}
	result := &Result{Mask: mask, Objects: geom.TraceSubpixel(mask, refine.SubpixelEdge(t.picture, mask))}
	options.filter(result, window)
	renumber(result)
	return result, nil
}

// filter drops the objects that the options leave out, and says how many in a note.
func (o AllOptions) filter(result *Result, window image.Rectangle) {
	var small, large, cut int
	result.Objects = slices.DeleteFunc(result.Objects, func(object Object) bool {
		switch area, pixels := object.Area(), pixelsIn(object.Bounds()); {
		case o.DropEdge && !pixels.In(window.Inset(1)):
			cut++
		case area < o.MinArea:
			small++
		case o.MaxArea > 0 && area > o.MaxArea:
			large++
		default:
			return false
		}
		return true
	})
	for k, count := range []int{cut, small, large} {
		if count > 0 {
			result.Notes = append(result.Notes, fmt.Sprintf("left out %d %s", count, []string{"at the edge", "below the least area", "above the greatest area"}[k]))
		}
	}
}

// renumber labels the objects from 1 in reading order, and clears the pixels of any others.
func renumber(result *Result) {
	const unseen = math.MaxUint32
	labels := make([]uint32, math.MaxUint16+1)
	for _, object := range result.Objects {
		labels[object.Label] = unseen
	}
	next := uint32(1)
	for i, old := range result.Mask.Pix {
		if labels[old] == unseen {
			labels[old] = next
			next++
		}
		result.Mask.Pix[i] = uint16(labels[old])
	}
	for k, object := range result.Objects {
		result.Objects[k].Label = int(labels[object.Label])
	}
	slices.SortFunc(result.Objects, func(a, b Object) int { return cmp.Compare(a.Label, b.Label) })
}
