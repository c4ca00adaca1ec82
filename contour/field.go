package contour

// The prompts that the counting model answers: seeds, and none on a field of many objects.

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/instance"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// outlineField settles the outlines of a field that covers a window of the picture, and shows the observer its stages.
func (t *task) outlineField(field *instance.Field, window image.Rectangle) ([]instance.Patch, error) {
	patches, err := field.Outline(t.ctx, t.boundary, t.Smooth)
	if err != nil || t.Observe == nil {
		return patches, err
	}
	arrival, inside, err := field.Stages(t.ctx)
	if err != nil {
		return nil, err
	}
	covered := r2.NewBox(float64(window.Min.X)-0.5, float64(window.Min.Y)-0.5, float64(window.Max.X)-0.5, float64(window.Max.Y)-0.5)
	if arrival != nil {
		t.Observe(State{Stage: StageFronts, Region: covered, Object: arrival})
	}
	t.Observe(State{Stage: StageContour, Region: covered, Inside: inside})
	return patches, nil
}

// unionOfField returns a mask with label 1 on every object if the picture is a
// field of many, and otherwise nil. A blank picture is an [ErrNoObject].
func (t *task) unionOfField() (*raster.Labels, error) {
	blank, err := instance.Blank(t.ctx, t.picture)
	if err != nil {
		return nil, err
	}
	if blank {
		return nil, fmt.Errorf("%w: the picture is blank; check that it is the right file, or the right plane of a stack", ErrNoObject)
	}
	field, err := instance.FindMany(t.ctx, t.picture, instance.Options{Shape: t.Shape})
	if field == nil {
		return nil, err
	}
	patches, err := t.outlineField(field, t.bounds)
	if err != nil {
		return nil, err
	}
	mask := raster.NewLabels(t.bounds.Dx(), t.bounds.Dy())
	for _, patch := range patches {
		patch.Paint(mask, image.Point{}, 1)
	}
	return mask, nil
}

// labelSeeds returns a mask in which the object at seeds[k] has label k+1. A
// seed that finds nothing keeps only its own pixel, and is named in a note.
func (t *task) labelSeeds(seeds []r2.Vec) (mask *raster.Labels, notes []string, err error) {
	field, err := instance.Find(t.ctx, t.picture, instance.Options{Shape: t.Shape, Seeds: seeds})
	if err != nil {
		return nil, nil, err
	}
	mask = raster.NewLabels(t.bounds.Dx(), t.bounds.Dy())
	found := make([]bool, len(seeds))
	patches, err := t.outlineField(field, t.bounds)
	if err != nil {
		return nil, nil, err
	}
	for _, patch := range patches {
		found[patch.Seed] = patch.Paint(mask, image.Point{}, uint16(patch.Seed+1)) > 0
	}
	if err := t.clickSeeds(mask, field, seeds, found); err != nil {
		return nil, nil, err
	}
	has := make([]bool, len(seeds)+1)
	for _, label := range mask.Pix {
		has[label] = true
	}
	var bare []string
	for k, seed := range seeds {
		if !has[k+1] {
			bare = append(bare, fmt.Sprintf("%d (%.6g,%.6g)", k+1, seed.X, seed.Y))
		}
	}
	for k, seed := range slices.Backward(seeds) { // of seeds on one pixel, the first has it
		p := pixelOf(seed, mask)
		mask.Row(p.Y)[p.X] = uint16(k + 1)
	}
	if len(bare) > 0 {
		notes = append(notes, "nothing was found round "+namedSeeds(bare))
	}
	return mask, notes, nil
}

func pixelOf(p r2.Vec, mask *raster.Labels) image.Point {
	return image.Pt(min(int(p.X+0.5), mask.W-1), min(int(p.Y+0.5), mask.H-1))
}

func namedSeeds(names []string) string {
	const most = 20
	if len(names) == 1 {
		return "seed " + names[0]
	}
	if len(names) > most {
		return "seeds " + strings.Join(names[:most], ", ") + " and " + strconv.Itoa(len(names)-most) + " more"
	}
	return "seeds " + strings.Join(names, ", ")
}

// clickSeeds answers as a click each seed that the model found nothing for. A
// pixel that two clicks claim goes to the nearer.
func (t *task) clickSeeds(mask *raster.Labels, field *instance.Field, seeds []r2.Vec, found []bool) error {
	seen, plain := map[image.Point]bool{}, slices.Contains(found, true) || field.Plain
	for k, seed := range seeds {
		pixel := pixelOf(seed, mask)
		label, repeated := mask.At(pixel.X, pixel.Y), seen[pixel]
		if seen[pixel] = true; found[k] || repeated || label != 0 && found[label-1] {
			continue
		}
		patch, err := t.clickPatch(seed)
		if errors.Is(err, ErrNoObject) {
			continue
		} else if err != nil {
			return err
		}
		// A click always gets an answer, even on the bare ground of a field.
		if plain && !field.StandsOut(patch, mask) {
			continue
		}
		for i, in := range patch.Inside.In {
			x, y := patch.Window.Min.X+i%patch.Inside.W, patch.Window.Min.Y+i/patch.Inside.W
			at, other := r2.Vec{X: float64(x), Y: float64(y)}, &mask.Row(y)[x]
			if in && (*other == 0 || !found[*other-1] && t.Shape.F(r2.Sub(at, seed)) < t.Shape.F(r2.Sub(at, seeds[*other-1]))) {
				*other = uint16(k + 1)
			}
		}
	}
	return nil
}

// clickPatch returns what one click outlines, with some ground round it.
func (t *task) clickPatch(click r2.Vec) (instance.Patch, error) {
	const ground = 8
	session, err := NewSession(t.ctx, t.picture, Prompt{Marks: []Mark{{Points: []r2.Vec{click}}}}, t.Options)
	if err != nil {
		return instance.Patch{}, err
	}
	objects := session.Objects()
	if len(objects) == 0 {
		return instance.Patch{}, ErrNoObject
	}
	window := pixelsIn(objects[0].Bounds()).Inset(-ground).Intersect(t.bounds)
	inside := region.New(window.Dx(), window.Dy())
	for _, run := range objects[0].Runs(t.bounds.Dx(), t.bounds.Dy()) {
		for x := run.X0; x < run.X1; x++ {
			inside.In[(run.Y-window.Min.Y)*inside.W+x-window.Min.X] = true
		}
	}
	return instance.Patch{Window: window, Inside: inside}, nil
}
