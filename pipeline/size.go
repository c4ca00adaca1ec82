package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

// Size is a length or an area, in a unit or its square. The zero Unit is the pixel.
type Size struct {
	Value float64
	Unit  raster.Unit
}

// area returns the size as a number of pixels, whose own size is c.
func (s Size) area(c raster.Calibration) (float64, error) {
	pixel, err := s.pixelArea(c)
	return s.Value / pixel, err
}

// length returns the size in pixels, whose own size is c. For oblong pixels it
// is right for the diameter of a disc of the same area.
func (s Size) length(c raster.Calibration) (float64, error) {
	pixel, err := s.pixelArea(c)
	return s.Value / math.Sqrt(pixel), err
}

func (s Size) pixelArea(c raster.Calibration) (float64, error) {
	switch {
	case s.Unit == raster.Pixel:
		return 1, nil
	case !c.Known():
		return 1, fmt.Errorf("a size is given in %s, but the picture has no calibration; add --pixel-size, or give it in pixels", s.Unit.Symbol())
	}
	c = c.In(s.Unit)
	return c.X * c.Y, nil
}

// allOptions returns the request's settings, with its sizes in pixels.
func (in *Input) allOptions() (opt contour.AllOptions, err error) {
	req, c := in.Request, in.Picture.Calibration
	opt = contour.AllOptions{Options: contour.Options{Shape: req.Shape, Smooth: req.Smooth, Observe: req.Observe}, Box: req.Box, DropEdge: req.DropEdge}
	var errs [3]error
	opt.Diameter, errs[0] = req.Diameter.length(c)
	opt.MinArea, errs[1] = req.MinArea.area(c)
	opt.MaxArea, errs[2] = req.MaxArea.area(c)
	return opt, input.Named(req.Image, cmp.Or(errs[:]...))
}

// filter leaves out the objects that SegmentAll would. The rest keep their labels.
func (r *Result) filter(opt contour.AllOptions) {
	if opt.MinArea == 0 && opt.MaxArea == 0 && !opt.DropEdge {
		return
	}
	w, h := r.Picture.Image.Size()
	kept := slices.DeleteFunc(slices.Clone(r.Objects), func(o geom.Object) bool {
		area, box := o.Area(), o.Bounds()
		onEdge := min(box.Min.X, box.Min.Y) < 0 || box.Max.X > float64(w-1) || box.Max.Y > float64(h-1)
		return area < opt.MinArea || opt.MaxArea > 0 && area > opt.MaxArea || opt.DropEdge && onEdge
	})
	if len(kept) < len(r.Objects) {
		r.Notes = append(r.Notes, fmt.Sprintf("left out %d of %d objects, by size or at the picture's edge", len(r.Objects)-len(kept), len(r.Objects)))
		r.setObjects(kept)
	}
}
