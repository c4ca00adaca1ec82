package contour

import (
	"context"
	"errors"
	"slices"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// firstMarks returns how many strokes find the object; the others correct it.
// With no other prompt those are the scribbles, all up to the first object mark,
// and a line that follows it at once.
func (s *Session) firstMarks(strokes marks.Strokes) int {
	p := s.prompt
	n := 1 + slices.IndexFunc(strokes, func(s marks.Stroke) bool { return s.Object })
	if n == 0 || p.Box != nil || len(p.Through)+len(p.Init)+len(p.Seeds)+len(p.Outline) > 0 {
		return 0
	}
	if n < len(strokes) && !strokes[n].Click() {
		n++
	}
	return n
}

// hints returns what the prompt tells the model, with the given strokes.
func (s *Session) hints(strokes marks.Strokes) model.Hints {
	hints := model.Hints{Strokes: strokes, Through: s.prompt.Through, Rough: s.prompt.Init}
	if box := s.prompt.Box; box != nil {
		hints.Box = pixelsIn(*box).Intersect(s.task.bounds)
	}
	return hints
}

// first returns the answer to the prompt and the strokes that find the object.
func (s *Session) first(ctx context.Context, strokes marks.Strokes) (found state, err error) {
	t, p := s.task, s.prompt
	t.ctx = ctx
	found = state{objects: []Object{}, strokes: strokes}
	var mask *raster.Labels
	switch rough := (Object{Rings: p.Init}); {
	case len(p.Outline) > 0:
		found.objects = []Object{{Label: 1, Rings: p.Outline}}
		return found, nil
	case len(p.Init) > 0 && len(rough.Runs(t.bounds.Dx(), t.bounds.Dy())) == 0:
		return found, errors.New("the rough outline encloses no pixel of the picture: draw it round the object, in the picture's pixels")
	case isFlat(t.picture) && len(p.Through)+len(p.Init) > 0:
		rough.Label, rough.Rings = 1, append(slices.Clip(p.Init), Ring{Points: p.Through})
		mask = geom.Fill([]Object{rough}, t.bounds.Dx(), t.bounds.Dy())
	case isFlat(t.picture) && len(strokes) == 0:
		return found, errFlat
	case len(p.Seeds) > 0:
		mask, found.seedNotes, err = t.labelSeeds(p.Seeds)
	case len(strokes)+len(p.Through)+len(p.Init) == 0 && p.Box == nil:
		mask, err = t.unionOfField()
	}
	if err != nil {
		return found, err
	}
	if mask != nil {
		found.objects = append(found.objects, s.trace(mask)...)
		return found, nil
	}
	object, err := s.outliner.First(ctx, s.hints(strokes), s.pins)
	if len(object.Rings) > 0 {
		found.objects = append(found.objects, object)
	}
	return found, err
}

// trace returns the outlines of a mask, less the pixels that are pinned as background.
func (s *Session) trace(mask *raster.Labels) []Object {
	if s.pins.Any() {
		inside := region.Labelled(mask)
		s.pins.Enforce(inside, frame.Full(s.task.bounds))
		for i, in := range inside.In {
			if !in {
				mask.Pix[i] = 0
			}
		}
	}
	return geom.TraceSubpixel(mask, refine.SubpixelEdge(s.task.picture, mask))
}
