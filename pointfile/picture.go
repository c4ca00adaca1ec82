package pointfile

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

// HasPlanes reports whether the file has a Slice or a Frame column.
func (t Table) HasPlanes() bool { return t.slices != nil || t.frames != nil }

// FirstPlane returns the earliest plane that has a point, in a stack of so many
// slices and frames. An axis of length 1, or without a column, is left at 0.
func (t Table) FirstPlane(slices, frames int) raster.Plane {
	var first raster.Plane
	for i := range t.Points {
		p := t.planeOf(i, slices > 1, frames > 1)
		if i == 0 || cmp.Or(p.Frame-first.Frame, p.Slice-first.Slice) < 0 {
			first = p
		}
	}
	return first
}

// planeOf returns the plane of point i along the axes that a stack has. ImageJ
// heads the one axis of a plain stack Slice, even if it is time.
func (t Table) planeOf(i int, hasSlices, hasFrames bool) (p raster.Plane) {
	z, time := t.slices, t.frames
	if hasSlices != hasFrames && (z == nil || time == nil) {
		if z == nil {
			z = time
		}
		time = z
	}
	if hasSlices && z != nil {
		p.Slice = z[i]
	}
	if hasFrames && time != nil {
		p.Frame = time[i]
	}
	return p
}

// OnPicture returns the points that lie in one plane of a w by h picture, in
// pixels. Lengths are measured from the picture's corner, as in QuPath and
// ImageJ, and are an error if the picture has no calibration.
func (t Table) OnPicture(w, h int, c raster.Calibration, plane raster.Plane) (Table, error) {
	out := Table{Notes: slices.Clone(t.Notes), name: t.name}
	for i, point := range t.Points {
		p := t.planeOf(i, plane.Slice > 0 || plane.Projection != raster.NoProjection, plane.Frame > 0)
		if p.Slice > 0 && plane.Slice > 0 && p.Slice != plane.Slice || p.Frame > 0 && p.Frame != plane.Frame {
			continue
		}
		if out.Points = append(out.Points, point); t.Weights != nil {
			out.Weights = append(out.Weights, t.Weights[i])
		}
	}
	here := raster.Plane{Slice: plane.Slice, Frame: plane.Frame}
	switch {
	case len(out.Points) == 0 && len(t.Points) > 0:
		first := t.FirstPlane(plane.Slice*2, plane.Frame*2)
		return Table{}, input.Named(t.name, input.Errorf(input.ErrNoPlane, "no point lies in %s; the first are in %s, so pick that plane", here, first))
	case out.Weights != nil && slices.Max(out.Weights) == 0:
		return Table{}, input.Named(t.name, fmt.Errorf("every weight in %s is 0; make at least one positive", here))
	case len(out.Points) < len(t.Points):
		out.note("using the %d of its %d points that lie in %s", len(out.Points), len(t.Points), here)
	case plane.Slice+plane.Frame == 0 && plane.Projection == raster.NoProjection && (varies(t.slices) || varies(t.frames)):
		out.note("its points lie in several planes but the picture has only one; using them all")
	}
	switch {
	case t.Unit != raster.Pixel && !c.Known():
		return Table{}, input.Named(t.name, fmt.Errorf("its points are in %s but the picture has no calibration, only pixels; give --pixel-size, such as 0.25%s, or points in pixels",
			t.Unit.Symbol(), t.Unit))
	case t.Unit != raster.Pixel:
		out.Points = inPixels(out.Points, c.In(t.Unit))
	case t.fromImageJ && c.Known():
		out.guessImageJUnit(w, h, c)
	}
	return out, nil
}

// guessImageJUnit converts a Results table, which is in the picture's unit
// without saying so, unless its points fit the picture only as pixels.
func (t *Table) guessImageJUnit(w, h int, c raster.Calibration) {
	outside := func(p r2.Vec) bool { return min(p.X, p.Y) < -1 || p.X > float64(w) || p.Y > float64(h) }
	converted := inPixels(t.Points, c)
	if slices.ContainsFunc(converted, outside) && !slices.ContainsFunc(t.Points, outside) {
		t.note("took this ImageJ table for pixels, since in %s its points would lie outside the picture", c.Unit.Symbol())
		return
	}
	t.Points = converted
	t.note(`took this ImageJ table for %s, the picture's unit; if it is in pixels, name the columns "X px" and "Y px"`, c.Unit.Symbol())
}

func inPixels(points []r2.Vec, c raster.Calibration) []r2.Vec {
	out := make([]r2.Vec, len(points))
	for i, p := range points {
		out[i] = r2.Vec{X: p.X/c.X - 0.5, Y: p.Y/c.Y - 0.5}
	}
	return out
}

func varies(numbers []int) bool { return numbers != nil && slices.Min(numbers) != slices.Max(numbers) }

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, t.name+": "+fmt.Sprintf(format, args...))
}
