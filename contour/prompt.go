package contour

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

// Prompt says which object is meant. At most one of Box, Through, Init, Seeds
// and Outline may be set. The marks (Scribbles, Foreground, Background and
// Marks, in that order) work alone or correct any of those, and are always
// obeyed. The zero value asks for the picture's main object, or for all of a
// field of many.
type Prompt struct {
	// Foreground and Background are strokes on and off the object. A stroke of
	// one point is a click.
	Foreground, Background [][]r2.Vec
	// Scribbles is as large as the picture: 1 is object, 2 is background.
	Scribbles *raster.Labels
	// Box holds the object, corners included. It may overhang the picture.
	Box *r2.Box
	// Through is three or more points on the boundary, in order, either way round.
	Through []r2.Vec
	// Init is a rough outline, filled by the even-odd rule.
	Init []Ring
	// Seeds has one point in each object. The k-th gets label k.
	Seeds []r2.Vec
	// Outline is taken as it is, for marks to correct. Each outer ring is followed by its holes.
	Outline []Ring
	// Marks follow Foreground and Background, in order. Where marks of both
	// kinds cross, the later one wins.
	Marks []Mark
	// Avoid are other objects, whose pixels the result leaves out unless they are marked.
	Avoid []Object
}

// Mark is a click, or a stroke through several points.
type Mark struct {
	Points []r2.Vec
	// Background tells a mark off the object from one on it.
	Background bool
}

// Limits on a prompt, which bound the time that it can take.
const (
	maxSeeds         = math.MaxUint16
	maxThroughPoints = 2000
)

func (p Prompt) check(w, h int) error {
	var given []string
	for _, kind := range []struct {
		name string
		set  bool
	}{{"a box", p.Box != nil}, {"boundary points", len(p.Through) > 0}, {"a rough outline", len(p.Init) > 0}, {"seeds", len(p.Seeds) > 0}, {"an outline", len(p.Outline) > 0}} {
		if kind.set {
			given = append(given, kind.name)
		}
	}
	if len(given) > 1 {
		return fmt.Errorf("%s and %s cannot be combined: give one, and correct it with clicks or strokes", given[0], given[1])
	}
	if len(p.Seeds) > maxSeeds {
		return fmt.Errorf("there are %d seeds, and a mask holds at most %d: split the picture", len(p.Seeds), maxSeeds)
	}
	for _, err := range []error{
		checkScribbles(p.Scribbles, w, h),
		checkPoints("boundary point", p.Through, w, h),
		checkPoints("seed", p.Seeds, w, h),
		checkSeeds(p.Seeds, w, h),
		checkBox(p.Box, w, h),
		checkThrough(p.Through),
		checkRings("rough outline", p.Init),
		checkRings("outline", p.Outline),
	} {
		if err != nil {
			return err
		}
	}
	for _, mark := range p.marks() {
		if err := mark.check(w, h); err != nil {
			return err
		}
	}
	for _, ring := range p.Outline {
		if err := checkPoints("outline's point", ring.Points, w, h); err != nil {
			return err
		}
	}
	return nil
}

// marks returns all the clicks and strokes, in order.
func (p Prompt) marks() (all []Mark) {
	for k, points := range slices.Concat(p.Foreground, p.Background) {
		all = append(all, Mark{Points: points, Background: k >= len(p.Foreground)})
	}
	return append(all, p.Marks...)
}

func (m Mark) check(w, h int) error {
	if m.Background {
		return checkPoints("background mark", m.Points, w, h)
	}
	return checkPoints("object mark", m.Points, w, h)
}

func checkScribbles(s *raster.Labels, w, h int) error {
	if s == nil {
		return nil
	}
	if s.W != w || s.H != h || len(s.Pix) != w*h {
		return fmt.Errorf("the scribbles are %dx%d but the picture is %dx%d: paint them on a copy of the picture", s.W, s.H, w, h)
	}
	if i := slices.IndexFunc(s.Pix, func(label uint16) bool { return label > 2 }); i >= 0 {
		return fmt.Errorf("the scribbles hold the value %d at %d,%d: use 1 for the object and 2 for the background", s.Pix[i], i%w, i/w)
	}
	return nil
}

func checkSeeds(seeds []r2.Vec, w, h int) error {
	owner := make(map[image.Point]int, len(seeds))
	for k, seed := range seeds {
		p := frame.Nearest(seed, image.Rect(0, 0, w, h))
		if first, taken := owner[p]; taken {
			return fmt.Errorf("seeds %d and %d are both on the pixel %d,%d: give each object one seed", first+1, k+1, p.X, p.Y)
		}
		owner[p] = k
	}
	return nil
}

func checkPoints(kind string, points []r2.Vec, w, h int) error {
	for _, p := range points {
		if !(p.X >= -0.5 && p.X <= float64(w)-0.5 && p.Y >= -0.5 && p.Y <= float64(h)-0.5) {
			return fmt.Errorf("the %s %g,%g is outside the %dx%d picture: x runs from 0 to %d and y from 0 to %d", kind, p.X, p.Y, w, h, w-1, h-1)
		}
	}
	return nil
}

func checkBox(box *r2.Box, w, h int) error {
	if box == nil {
		return nil
	}
	name := fmt.Sprintf("the box %g,%g,%g,%g", box.Min.X, box.Min.Y, box.Max.X, box.Max.Y)
	pixels := pixelsIn(*box)
	switch {
	case !finite(box.Min) || !finite(box.Max):
		return fmt.Errorf("%s is not finite", name)
	case box.Min.X == box.Max.X || box.Min.Y == box.Max.Y || pixels.Empty():
		return fmt.Errorf("%s is empty: give two opposite corners, x0,y0,x1,y1", name)
	case pixels.Max.X <= 0 || pixels.Max.Y <= 0 || pixels.Min.X >= w || pixels.Min.Y >= h:
		return fmt.Errorf("%s is outside the %dx%d picture", name, w, h)
	}
	return nil
}

func checkThrough(points []r2.Vec) error {
	if len(points) == 0 {
		return nil
	}
	if len(points) > maxThroughPoints {
		return fmt.Errorf("there are %d boundary points, and the limit is %d: give them as a rough outline", len(points), maxThroughPoints)
	}
	ring := Ring{Points: planar.WithoutRepeats(slices.Clone(points))}
	switch {
	case len(ring.Points) < 3:
		return fmt.Errorf("an outline needs at least 3 different boundary points, and has %d", len(ring.Points))
	case Untangle(points).Area() < 1:
		return errors.New("the boundary points lie on one line and enclose nothing: spread them round the object")
	}
	return nil
}

func checkRings(kind string, rings []Ring) error {
	for _, ring := range rings {
		if len(ring.Points) < 3 {
			return fmt.Errorf("the %s has %d points, and needs at least 3", kind, len(ring.Points))
		}
		if slices.ContainsFunc(ring.Points, func(p r2.Vec) bool { return !finite(p) }) {
			return fmt.Errorf("the %s has a point that is not a finite number", kind)
		}
	}
	return nil
}

func finite(p r2.Vec) bool { return !math.IsNaN(p.X - p.X + p.Y - p.Y) }
