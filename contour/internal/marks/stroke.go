// Package marks holds the pixels that the user has decided. They are kept as
// runs, so that their cost does not grow with the picture.
package marks

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

// Stroke is the pixels of one mark: a click, a line, or all scribbles of one kind.
type Stroke struct {
	// Object tells a mark on the object from one off it.
	Object bool
	Bounds image.Rectangle
	runs   []run // in reading order
}

type run struct{ y, from, to int }

func (r run) rect() image.Rectangle { return image.Rect(r.from, r.y, r.to, r.y+1) }

// add takes pixels in reading order.
func (s *Stroke) add(x, y int) {
	if n := len(s.runs) - 1; n >= 0 && s.runs[n].y == y && x <= s.runs[n].to {
		s.runs[n].to = x + 1
	} else {
		s.runs = append(s.runs, run{y, x, x + 1})
	}
	if p := image.Pt(x, y); !p.In(s.Bounds) {
		s.Bounds = s.Bounds.Union(frame.Pixel(p))
	}
}

// Empty reports whether the stroke has no pixel.
func (s Stroke) Empty() bool { return len(s.runs) == 0 }

// Line returns the stroke through the points. Its pixels hang together by their
// sides, so that strokes that cross always share one.
func Line(points []r2.Vec, object bool, picture image.Rectangle) Stroke {
	var pixels []image.Point
	for k, to := range points {
		from := points[max(k-1, 0)]
		p, end := frame.Nearest(from, picture), frame.Nearest(to, picture)
		for ; p != end; p = stepTowards(p, end, from, to) {
			pixels = append(pixels, p)
		}
		pixels = append(pixels, end)
	}
	slices.SortFunc(pixels, func(a, b image.Point) int { return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X)) })
	s := Stroke{Object: object}
	for _, p := range pixels {
		s.add(p.X, p.Y)
	}
	return s
}

// stepTowards moves one pixel towards end, keeping near the line from, to.
func stepTowards(p, end image.Point, from, to r2.Vec) image.Point {
	across, down := p.Add(image.Pt(cmp.Compare(end.X, p.X), 0)), p.Add(image.Pt(0, cmp.Compare(end.Y, p.Y)))
	if down == p || across != p && planar.DistanceToSegment(frame.Vec(across), from, to) <= planar.DistanceToSegment(frame.Vec(down), from, to) {
		return across
	}
	return down
}

// Scribbles returns the pixels of the value 1 as an object stroke, and all other labelled ones as a background stroke.
func Scribbles(painted *raster.Labels) (object, background Stroke) {
	object.Object = true
	for y := range painted.H {
		for x, label := range painted.Row(y) {
			if label == 1 {
				object.add(x, y)
			} else if label != 0 {
				background.add(x, y)
			}
		}
	}
	return object, background
}

// Each visits the rectangles of working pixels that the stroke lies on.
func (s Stroke) Each(f frame.Frame, visit func(image.Rectangle)) {
	if !s.Bounds.Overlaps(f.Rect) {
		return
	}
	for _, r := range s.runs[sort.Search(len(s.runs), func(k int) bool { return s.runs[k].y >= f.Rect.Min.Y }):] {
		if r.y >= f.Rect.Max.Y {
			break
		}
		if pixels := f.Covering(r.rect()); !pixels.Empty() {
			visit(pixels)
		}
	}
}

// On returns the working pixels that the stroke lies on.
func (s Stroke) On(f frame.Frame) region.Set {
	set := region.New(f.W, f.H)
	s.Each(f, func(r image.Rectangle) { set.Put(r, true) })
	return set
}

// Disobeyed returns the part of the stroke that is on the wrong side of the objects' outlines.
func (s Stroke) Disobeyed(objects ...geom.Object) Stroke {
	wrong := Stroke{Object: s.Object}
	if s.Empty() {
		return wrong
	}
	inside := frame.Full(s.Bounds).Fill(objects...)
	for _, r := range s.runs {
		for x := r.from; x < r.to; x++ {
			if inside.In[(r.y-s.Bounds.Min.Y)*inside.W+x-s.Bounds.Min.X] != s.Object {
				wrong.add(x, r.y)
			}
		}
	}
	return wrong
}

// Depth estimates how far the stroke gets from an outline.
func (s Stroke) Depth(o geom.Object) float64 { return slices.Max(append(s.distances(o), 0)) }

// Nearest estimates how near the stroke gets to an outline.
func (s Stroke) Nearest(o geom.Object) float64 {
	return slices.Min(append(s.distances(o), math.Inf(1)))
}

// distances returns those from the outline of a few of the stroke's pixels.
func (s Stroke) distances(o geom.Object) (distances []float64) {
	const samples = 16
	step := len(s.runs)/samples + 1
	for k := step / 2; k < len(s.runs); k += step {
		r := s.runs[k]
		distances = append(distances, o.DistanceTo(frame.Vec(image.Pt(r.from, r.y))), o.DistanceTo(frame.Vec(image.Pt(r.to-1, r.y))))
	}
	return distances
}

// Strokes are marks in the order given. Where they cross, the later one wins.
type Strokes []Stroke

// On returns the working pixels that are marked as object and as background.
func (all Strokes) On(f frame.Frame) (object, background region.Set) {
	object, background = region.New(f.W, f.H), region.New(f.W, f.H)
	for _, s := range all {
		s.Each(f, func(r image.Rectangle) {
			object.Put(r, s.Object)
			background.Put(r, !s.Object)
		})
	}
	return object, background
}

// Bounds returns the rectangle that holds the strokes of one kind.
func (all Strokes) Bounds(object bool) (bounds image.Rectangle) {
	for _, s := range all {
		if s.Object == object {
			bounds = bounds.Union(s.Bounds)
		}
	}
	return bounds
}

// Click reports whether the stroke is one pixel.
func (s Stroke) Click() bool { return s.Bounds.Size() == image.Pt(1, 1) }

// Area returns the number of the stroke's pixels.
func (s Stroke) Area() (n int) {
	for _, r := range s.runs {
		n += r.to - r.from
	}
	return n
}
