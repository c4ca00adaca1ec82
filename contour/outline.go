package contour

import (
	"errors"
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
)

// Tuned constants for a rough outline.
const (
	outlinePixels, outlineMargin = 40_000, 0.19
	outlineHold, outlineRounds   = 1.15, 3

	adriftLevel = 2 // an edge has this times the median squared step
	// With these shares of the outline adrift, other looks and then other prompts are tried.
	someAdrift, maxAdrift = 0.15, 0.3
	rescueGain            = 0.35 // and are taken if they cut the share to this part of itself
)

var errNothingEnclosed = errors.New("the rough outline encloses no pixel of the picture: draw it round the object, in the picture's pixels")

// fromOutline pulls a rough outline onto the boundary.
func (t *task) fromOutline(rings []Ring) (*draft, error) {
	box := pixelsIn(Object{Rings: rings}.Bounds()).Intersect(t.bounds)
	if box.Empty() {
		return nil, errNothingEnclosed
	}
	c, err := t.newCorrectedCanvas(t.around(box, outlineMargin), outlinePixels)
	if err != nil {
		return nil, err
	}
	start := c.fill(rings)
	if start.Count() == 0 {
		return nil, errNothingEnclosed
	}
	inside, err := c.pull(start, pulling{cells: localCells, hold: outlineHold, rounds: outlineRounds})
	if err != nil {
		return nil, err
	}
	pulled := c.draftOf(inside)
	adrift := t.adrift(pulled)
	if adrift > someAdrift {
		// Local looks take a large stretch of background within the outline for object.
		if inside, err = c.pull(start, pulling{cells: overallCells, hold: outlineHold, rounds: outlineRounds}); err != nil {
			return nil, err
		}
		broad := c.draftOf(inside)
		if less := t.adrift(broad); less < rescueGain*adrift {
			pulled, adrift = broad, less
		}
	}
	if adrift > maxAdrift {
		return c.rescue(pulled, adrift, start, box)
	}
	return pulled, nil
}

// rescue handles an outline that was too far from the boundary to reach it, by
// reading it as a stroke inside the object and as a box round it. Of those that
// lie on edges much better than the pulled one, it takes the nearest to the start.
func (c *canvas) rescue(pulled *draft, adrift float64, start region.Set, box image.Rectangle) (*draft, error) {
	grown, err := c.withCoreMarked(start).fromStrokes()
	if err != nil {
		return nil, err
	}
	shrunk, err := c.fromBox(box)
	if err != nil {
		return nil, err
	}
	best, bestOverlap := pulled, 0.0
	for _, d := range []*draft{grown, shrunk} {
		if overlap := c.overlap(start, d); overlap > bestOverlap && c.adrift(d) < rescueGain*adrift {
			best, bestOverlap = d, overlap
		}
	}
	return best, nil
}

// withCoreMarked returns the task with the deepest pixels of a region marked as object.
func (c *canvas) withCoreMarked(inside region.Set) *task {
	marked, copied := *c.task, *c.marks
	copied.pins, marked.marks = slices.Clone(copied.pins), &copied
	depth := inside.Depth()
	for i, in := range region.Above(depth, slices.Max(depth.Pix)/2).In {
		if p := nearestPixel(c.toPicture(vec(image.Pt(i%c.w, i/c.w))), copied.w, copied.h); in && copied.at(p) == free {
			copied.set(p, onObject)
		}
	}
	return &marked
}

// overlap is the intersection over union of a region on the canvas and a draft.
func (c *canvas) overlap(inside region.Set, d *draft) float64 {
	other, both := labelled(d.labels), 0.0
	for i, v := range c.carry(other.Indicator(), d.frame, c.all()).Pix {
		if v > 0.5 && inside.In[i] {
			both++
		}
	}
	ratio := d.pixelSize() / c.pixelSize()
	return both / (float64(inside.Count()) + float64(other.Count())*ratio*ratio - both)
}

// adrift is the share of a draft's outline that lies on no edge: where the
// gradient is little more than is usual around it.
func (t *task) adrift(d *draft) float64 {
	colour := appearance.Opponent(t.picture.Window(d.rect, d.w, d.h))
	for k, channel := range colour {
		colour[k] = channel.Blur(1)
	}
	steps := appearance.SquaredSteps(colour)
	usual := adriftLevel * plane.Quantile(steps.Pix, 0.5, func(int) bool { return true })
	outline, flat := labelled(d.labels).Outline(), 1.0
	for _, i := range outline {
		if steps.Pix[i] <= usual {
			flat++
		}
	}
	return flat / float64(len(outline)+1)
}
