package contour

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

// review refuses a result that found nothing, and notes one that only repeats the prompt.
func (t *task) review(result *Result, prompt Prompt) error {
	saysWhere := len(prompt.Through) > 0 || len(prompt.Init) > 0 || !t.marks.objectBounds.Empty() && !t.marks.backgroundBounds.Empty()
	switch flat := isFlat(t.picture); {
	case flat && (!saysWhere || len(result.Objects) == 0):
		return fmt.Errorf("%w: the picture is one flat colour; check that it is the right file, or the right page of a stack", ErrNoObject)
	case len(result.Objects) == 0:
		return fmt.Errorf("%w: nothing stands out from the background there; click on the object, or draw a stroke on it and one beside it", ErrNoObject)
	case flat:
		result.Notes = append(result.Notes, "the picture is one flat colour, so the outline comes from the prompt alone")
	case len(t.marks.seeds) > 0:
		if bare := t.marks.bareSeeds(result.Mask); len(bare) > 0 {
			result.Notes = append(result.Notes, fmt.Sprintf("nothing was found round %d of the seeds, such as seed %d: each keeps only its own pixel", len(bare), bare[0]+1))
		}
	case t.marks.covers(result.Mask):
		result.Notes = append(result.Notes, "nothing was found beyond the marked pixels: draw a longer stroke, or add a box")
	}
	return nil
}

func isFlat(picture *raster.Image) bool {
	return !slices.ContainsFunc(picture.Channels, func(g *raster.Grid) bool {
		return slices.ContainsFunc(g.Pix, func(v float32) bool { return v != g.Pix[0] })
	})
}

// covers reports whether every pixel of the mask's object is marked.
func (m *marks) covers(mask *raster.Labels) bool {
	if m.objectBounds.Empty() {
		return false
	}
	for i, label := range mask.Pix {
		if label != 0 && m.pins[i] != onObject {
			return false
		}
	}
	return true
}

// bareSeeds lists the seeds that have no neighbour with their label.
func (m *marks) bareSeeds(mask *raster.Labels) (bare []int) {
	for k, p := range m.seeds {
		count := 0
		plane.EachPixel(image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}.Inset(-1), m.w, m.h, func(i int) {
			if int(mask.Pix[i]) == k+1 {
				count++
			}
		})
		if count == 1 {
			bare = append(bare, k)
		}
	}
	return bare
}

// ErrNoObject is wrapped by the error for a picture in which nothing was found.
var ErrNoObject = errors.New("found no object")
