package contour

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
)

const wirePixels = 160_000

// Wire previews the next leg of [Prompt.Through]: it holds the geodesics from
// the last click to every point. It works on a small copy of the whole picture,
// so the finished outline can differ a little.
type Wire struct {
	frame    frame.Frame
	start    r2.Vec
	field    *fastmarch.Field
	backward bool
}

// NewWire prepares the geodesics from the last of the boundary clicks so far.
// One click is enough; from three on, they also tell the object's side.
func NewWire(ctx context.Context, picture *raster.Image, through []r2.Vec, options Options) (*Wire, error) {
	if len(through) == 0 {
		return nil, errors.New("a wire needs a boundary point to start from")
	}
	t, err := newTask(ctx, picture, Prompt{}, options)
	if err != nil {
		return nil, err
	}
	if err := checkPoints("boundary point", through, t.bounds.Dx(), t.bounds.Dy()); err != nil {
		return nil, err
	}
	wire := &Wire{frame: frame.Of(t.bounds, wirePixels), start: through[len(through)-1], backward: planar.SignedArea(through) < 0}
	from := []fastmarch.Source{{At: wire.frame.Clamp(wire.frame.FromPicture(wire.start))}}
	wire.field, err = fastmarch.Solve(ctx, t.outliner().WireMetric(wire.frame, through), from, fastmarch.Options{FirstOrder: true, Backward: wire.backward})
	if err != nil {
		return nil, err
	}
	return wire, nil
}

// To returns the geodesic from the last click to p, which must be in the picture.
func (w *Wire) To(p r2.Vec) ([]r2.Vec, error) {
	if err := checkPoints("point", []r2.Vec{p}, w.frame.Rect.Dx(), w.frame.Rect.Dy()); err != nil {
		return nil, err
	}
	path, err := w.field.Geodesic(w.frame.Clamp(w.frame.FromPicture(p)))
	if err != nil {
		return nil, err
	}
	if w.backward {
		slices.Reverse(path)
	}
	between := path[min(1, len(path)):max(len(path)-1, min(1, len(path)))]
	return slices.Concat([]r2.Vec{w.start}, xslices.Map(between, w.frame.ToPicture), []r2.Vec{p}), nil
}
