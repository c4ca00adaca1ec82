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
	now.objects, now.strokes, now.labels = slices.Clone(was.objects), append(slices.Clip(was.strokes), stroke), append(slices.Clip(was.labels), 0)
	var targets []int
	for k, o := range now.objects {
		if stroke.Object || frame.Bounds(o).Overlaps(stroke.Bounds) {
			targets = append(targets, k)
		}
	}
	if stroke.Object && len(targets) > 0 {
		if len(targets) > 1 { // it takes nothing from the other objects
			stroke = stroke.Disobeyed(now.objects...)
			now.strokes[len(was.strokes)] = stroke
			targets = []int{slices.MinFunc(targets, func(a, b int) int {
				return cmp.Compare(stroke.Nearest(now.objects[a]), stroke.Nearest(now.objects[b]))
			})}
		}
		now.labels[len(was.strokes)] = now.objects[targets[0]].Label
	}
	for _, k := range targets {
		others := slices.Delete(slices.Clone(now.objects), k, k+1)
		corrected, err := s.outliner.Correct(ctx, s.hints(s.strokesFor(now, now.objects[k].Label)), s.pins.Avoiding(others...), now.objects[k], stroke)
		if err != nil {
			return was, err
		}
		now.objects[k] = corrected
	}
	now.objects = slices.DeleteFunc(now.objects, func(o Object) bool { return len(o.Rings) == 0 })
	return now, ctx.Err()
}

// strokesFor returns the strokes that are about one object, after its seed if it has one.
func (s *Session) strokesFor(now state, label int) (strokes marks.Strokes) {
	if seeds := s.prompt.Seeds; len(seeds) > 0 {
		strokes = append(strokes, marks.Line(seeds[label-1:label], true, s.task.bounds))
	}
	for k, stroke := range now.strokes {
		if !stroke.Object || now.labels[k] == label {
			strokes = append(strokes, stroke)
		}
	}
	return strokes
}
