package contour

import (
	"cmp"
	"context"
	"slices"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
)

// correct returns the state after one more stroke. A background stroke takes from
// each object that it lies on, and an object stroke adds to the nearest.
func (s *Session) correct(ctx context.Context, was state, stroke marks.Stroke) (state, error) {
	now := was
	now.objects, now.strokes = slices.Clone(was.objects), append(slices.Clip(was.strokes), stroke)
	var targets []int
	for k, o := range now.objects {
		if stroke.Object || frame.Bounds(o).Overlaps(stroke.Bounds) {
			targets = append(targets, k)
		}
	}
	if stroke.Object && len(targets) > 1 { // it takes nothing from the other objects
		stroke = stroke.Disobeyed(now.objects...)
		targets = []int{slices.MinFunc(targets, func(a, b int) int {
			return cmp.Compare(stroke.Nearest(now.objects[a]), stroke.Nearest(now.objects[b]))
		})}
	}
	for _, k := range targets {
		others := slices.Delete(slices.Clone(now.objects), k, k+1)
		corrected, err := s.outliner.Correct(ctx, s.hints(s.strokesFor(now.strokes, now.objects[k].Label, others)), s.pins.Avoiding(others...), now.objects[k], stroke)
		if err != nil {
			return was, err
		}
		now.objects[k] = corrected
	}
	now.objects = slices.DeleteFunc(now.objects, func(o Object) bool { return len(o.Rings) == 0 })
	return now, ctx.Err()
}

// strokesFor returns the strokes as one object sees them: after its seed if it has
// one, and without the object marks that lie on the others.
func (s *Session) strokesFor(all marks.Strokes, label int, others []Object) (strokes marks.Strokes) {
	if seeds := s.prompt.Seeds; len(seeds) > 0 {
		strokes = append(strokes, marks.Line(seeds[label-1:label], true, s.task.bounds))
	}
	for _, stroke := range all {
		if stroke.Object && len(others) > 0 {
			stroke = stroke.Disobeyed(others...)
		}
		if !stroke.Empty() {
			strokes = append(strokes, stroke)
		}
	}
	return strokes
}
