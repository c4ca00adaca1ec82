package geom

// Border following after Suzuki and Abe (1985), along the cracks between pixels
// rather than through them. Each vertex lies between the centres of a pixel
// inside and a pixel outside, so rings are simple and fill back to the same mask
// wherever on that line it is put. One pass over the mask, plus the perimeter.

import (
	"cmp"
	"image"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

const (
	// stepsPerPixel is the precision of traced coordinates. They are rounded
	// here, where that cannot make rings cross, and not when they are written.
	stepsPerPixel = 1000
	// centreClearance keeps vertices off pixel centres.
	centreClearance = 0.02
)

// Trace returns the outline of each label in the mask, in the order of the
// labels. The rings run midway between pixel centres, and pixels that touch at a
// corner belong to one part. [Fill] gives the mask back.
func Trace(mask *raster.Labels) []Object {
	return TraceSubpixel(mask, func(_, _ image.Point) float64 { return 0.5 })
}

type tracer struct {
	w, h int
	at   func(x, y int) uint16
	edge func(in, out image.Point) float64
	// partOf records each vertical crack that has been followed.
	partOf map[crack]*Object
	parts  []*Object
}

// crack is the border between a pixel of an object and its neighbour at in+outward.
type crack struct{ in, outward image.Point }

// TraceSubpixel is [Trace] with each vertex where edge puts it: from 0 to 1, along
// the line from a pixel in an object to its neighbour outside.
func TraceSubpixel(mask *raster.Labels, edge func(in, out image.Point) float64) []Object {
	t := tracer{w: mask.W, h: mask.H, at: mask.At, edge: edge, partOf: map[crack]*Object{}}
	for y := range mask.H {
		row := mask.Row(y)
		for first, end := 0, 0; first < len(row); first = end {
			label := row[first]
			for end < len(row) && row[end] == label {
				end++
			}
			if label != 0 {
				t.followEnds(Run{y, first, end}, int(label))
			}
		}
	}
	return joinParts(t.parts)
}

// TraceRuns is [TraceSubpixel] for one object in a picture of width w. rows[y] has the
// runs of row y, from left to right and apart. Its cost does not grow with the area.
func TraceRuns(rows [][]Run, w int, edge func(in, out image.Point) float64) (rings []Ring) {
	at := func(x, y int) uint16 {
		row := rows[y]
		if k := sort.Search(len(row), func(k int) bool { return row[k].X1 > x }); k < len(row) && row[k].X0 <= x {
			return 1
		}
		return 0
	}
	t := tracer{w: w, h: len(rows), at: at, edge: edge, partOf: make(map[crack]*Object, len(rows))}
	for _, row := range rows {
		for _, run := range row {
			t.followEnds(run, 1)
		}
	}
	for _, part := range t.parts {
		rings = append(rings, part.Rings...)
	}
	return rings
}

// followEnds traces the rings through the ends of a run, unless they are known. Runs come in reading order.
func (t *tracer) followEnds(run Run, label int) {
	left, right := crack{image.Pt(run.X0, run.Y), image.Pt(-1, 0)}, crack{image.Pt(run.X1-1, run.Y), image.Pt(1, 0)}
	part := t.partOf[left]
	if part == nil {
		part = &Object{Label: label}
		t.parts = append(t.parts, part)
		t.follow(left, part)
	}
	if t.partOf[right] == nil {
		t.follow(right, part)
	}
}

func joinParts(parts []*Object) []Object {
	slices.SortStableFunc(parts, func(a, b *Object) int { return cmp.Compare(a.Label, b.Label) })
	var objects []Object
	for _, part := range parts {
		if n := len(objects); n > 0 && objects[n-1].Label == part.Label {
			objects[n-1].Rings = append(objects[n-1].Rings, part.Rings...)
		} else {
			objects = append(objects, *part)
		}
	}
	return objects
}

func (t *tracer) inPicture(p image.Point) bool {
	return uint(p.X) < uint(t.w) && uint(p.Y) < uint(t.h)
}

func (t *tracer) label(p image.Point) int {
	if !t.inPicture(p) {
		return 0
	}
	return int(t.at(p.X, p.Y))
}

// follow adds to part the ring that passes through start.
func (t *tracer) follow(start crack, part *Object) {
	var steps []image.Point
	for c := start; ; {
		if c.outward.Y == 0 {
			t.partOf[c] = part
		}
		steps = append(steps, t.vertex(c))
		next := t.next(c, part.Label)
		if next.in == c.in && !t.inPicture(c.in.Add(c.outward)) && !t.inPicture(c.in.Add(next.outward)) {
			steps = append(steps, c.in.Mul(stepsPerPixel).Add(c.outward.Add(next.outward).Mul(stepsPerPixel/2))) // the picture's corner
		}
		if c = next; c == start {
			break
		}
	}
	part.Rings = append(part.Rings, Ring{Points: corners(steps), Hole: len(part.Rings) > 0})
}

func (t *tracer) next(c crack, label int) crack {
	forward := image.Pt(-c.outward.Y, c.outward.X)
	ahead := c.in.Add(forward)
	aheadLabel := t.label(ahead)
	// Where two objects meet like a chessboard, only the lower label is joined.
	yields := aheadLabel != 0 && aheadLabel < label && aheadLabel == t.label(c.in.Add(c.outward))
	switch {
	case t.label(ahead.Add(c.outward)) == label && !yields:
		return crack{ahead.Add(c.outward), forward.Mul(-1)}
	case aheadLabel == label:
		return crack{ahead, c.outward}
	default:
		return crack{c.in, forward}
	}
}

// vertex is the outline's place on a crack, in steps.
func (t *tracer) vertex(c crack) image.Point {
	along := 0.5
	if out := c.in.Add(c.outward); t.inPicture(out) {
		if found := t.edge(c.in, out); !math.IsNaN(found) {
			along = min(max(found, centreClearance), 1-centreClearance)
		}
	}
	return c.in.Mul(stepsPerPixel).Add(c.outward.Mul(int(math.Round(along * stepsPerPixel))))
}

// corners turns steps into pixels, and drops the vertices inside straight runs.
func corners(steps []image.Point) []r2.Vec {
	points := make([]r2.Vec, 0, len(steps))
	for i, p := range steps {
		before, after := p.Sub(steps[(i+len(steps)-1)%len(steps)]), steps[(i+1)%len(steps)].Sub(p)
		if before.X*after.Y != before.Y*after.X {
			points = append(points, r2.Vec{X: float64(p.X) / stepsPerPixel, Y: float64(p.Y) / stepsPerPixel})
		}
	}
	return points
}
