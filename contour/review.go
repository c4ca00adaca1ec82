package contour

import (
	"errors"
	"fmt"
	"slices"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/raster"
)

// ErrNoObject is wrapped by the error for a picture in which nothing was found.
var ErrNoObject = errors.New("found no object")

var errFlat = fmt.Errorf("%w: the picture is one flat colour; check that it is the right file, or the right page of a stack", ErrNoObject)

// missedBy is how many pixels from the outline a boundary point must be to get a note.
const missedBy = 2

// review refuses a state that has nothing, and notes one that only repeats the prompt or misses it.
func (s *Session) review(now state) (notes []string, err error) {
	p, marked := s.prompt, 0
	for _, stroke := range now.strokes {
		if stroke.Object {
			marked += stroke.Area()
		}
	}
	saysWhere := len(p.Through)+len(p.Init) > 0 || marked > 0 && !now.strokes.Bounds(false).Empty()
	switch flat := len(p.Outline) == 0 && isFlat(s.task.picture); {
	case flat && (!saysWhere || len(now.objects) == 0):
		return nil, errFlat
	case len(now.objects) == 0:
		return nil, fmt.Errorf("%w: all that the prompt points at is transparent, another object or marked as background", ErrNoObject)
	case flat:
		notes = append(notes, "the picture is one flat colour, so the outline comes from the prompt alone")
	case len(now.objects) == 1 && now.objects[0].Area() < 2*float64(marked) && s.onlyMarked(now):
		notes = append(notes, "nothing was found beyond the marked pixels: draw a longer stroke, or add a box")
	}
	for _, point := range p.Through {
		if d := now.objects[0].DistanceTo(point); d > missedBy {
			return append(notes, fmt.Sprintf("the outline passes %.0f px from the boundary point %g,%g: check that the points are in order, and that no mark contradicts them", d, point.X, point.Y)), nil
		}
	}
	return append(notes, now.seedNotes...), nil
}

// onlyMarked reports whether every pixel of the objects is marked.
func (s *Session) onlyMarked(now state) bool {
	f := frame.Full(frame.Bounds(now.objects...).Intersect(s.task.bounds))
	marked, _ := now.strokes.On(f)
	return slices.Equal(f.Fill(now.objects...).In, marked.In)
}

func isFlat(picture *raster.Image) bool {
	return !slices.ContainsFunc(picture.Channels, func(g *raster.Grid) bool {
		return slices.ContainsFunc(g.Pix, func(v float32) bool { return v != g.Pix[0] })
	})
}
