package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// correct applies the request's marks to the objects that were given, each of
// which keeps off the others. One that its marks remove altogether is left out.
func (r *Result) correct(ctx context.Context, opt contour.Options) error {
	req := r.Request
	if len(r.Objects) == 0 {
		return fileErrorf(req.OutlineFile, "it has no object to correct; give the marks with the picture alone")
	}
	// A reused result is corrected under its own settings, unless others are asked for.
	if req.Centers.Shape == nil && opt.Shape.String() == (wulff.Shape{}).String() {
		opt.Shape = r.shape
	}
	opt.Smooth = cmp.Or(opt.Smooth, r.smooth)
	marks := map[int][]contour.Mark{}
	for _, m := range req.Marks {
		for _, label := range r.meantBy(m) {
			marks[label] = append(marks[label], m)
		}
	}
	objects := slices.Clone(r.Objects)
	for _, label := range slices.Sorted(maps.Keys(marks)) {
		k := slices.IndexFunc(objects, func(o geom.Object) bool { return o.Label == label })
		prompt := contour.Prompt{Outline: objects[k].Rings, Marks: marks[label], Avoid: slices.Concat(objects[:k], objects[k+1:])}
		found, err := contour.Segment(ctx, r.Picture.Image, prompt, opt)
		if errors.Is(err, contour.ErrNoObject) {
			objects = slices.Delete(objects, k, k+1)
			r.Notes = append(r.Notes, fmt.Sprintf("the marks remove object %d", label))
			continue
		} else if err != nil {
			return input.Named(req.Image, err)
		}
		objects[k].Rings, r.Notes = found.Objects[0].Rings, append(r.Notes, found.Notes...)
		own := r.attributes[label]
		own.Prompts = new(result.NewPrompts(prompt))
		own.Prompts.Avoid = xslices.Map(prompt.Avoid, func(o geom.Object) int { return o.Label })
		own.Settings = &result.ObjectSettings{Wulff: opt.Shape.String(), Smooth: opt.Smooth, Channel: r.Picture.Plane.Channel}
		r.attributes[label] = own
	}
	r.setObjects(objects)
	r.Prompt = contour.Prompt{Marks: req.Marks}
	r.prompts = result.NewPrompts(r.Prompt)
	r.prompts.Outline = req.OutlineFile
	return nil
}

// meantBy returns the labels of the objects that a mark corrects: for one off
// the object all that it touches, for one on it the first, and else the nearest.
func (r *Result) meantBy(m contour.Mark) (labels []int) {
	mask := r.Mask()
	diagonal := math.Hypot(float64(mask.W), float64(mask.H))
	for k, to := range m.Points {
		from := m.Points[max(k-1, 0)]
		// A point outside the picture is refused later, and must not take long here.
		steps := math.Ceil(min(r2.Norm(r2.Sub(to, from)), diagonal))
		for step := 0.0; step <= steps; step++ {
			p := r2.Add(from, r2.Scale(step/max(steps, 1), r2.Sub(to, from)))
			x, y := int(math.Round(p.X)), int(math.Round(p.Y))
			if x < 0 || y < 0 || x >= mask.W || y >= mask.H {
				continue
			}
			if label := int(mask.Pix[y*mask.W+x]); label != 0 && !slices.Contains(labels, label) {
				if labels = append(labels, label); !m.Background {
					return labels
				}
			}
		}
	}
	if len(labels) > 0 {
		return labels
	}
	nearest, least := r.Objects[0].Label, math.Inf(1)
	for _, o := range r.Objects {
		for _, ring := range o.Rings {
			for k, a := range ring.Points {
				for _, p := range m.Points {
					if d := planar.DistanceToSegment(p, a, ring.Points[(k+1)%len(ring.Points)]); d < least {
						nearest, least = o.Label, d
					}
				}
			}
		}
	}
	return []int{nearest}
}
