package geom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

// touchDistance is how near, in pixels, two sides must come to count as
// meeting. It is far below the rings' precision and far above rounding error,
// so a reader with exact arithmetic agrees with us.
const touchDistance = 1e-7

// Simple reports whether the ring has an area and neither crosses nor touches itself.
func (r Ring) Simple() bool { return Object{Rings: []Ring{r}}.Valid() }

// Valid reports whether every ring is simple and none crosses or touches another.
func (o Object) Valid() bool {
	for _, ring := range o.Rings {
		if len(ring.Points) < 3 || !(ring.Area() > 0) {
			return false
		}
	}
	valid := true
	eachMeeting(o.Rings, func(_, _ side, _ r2.Vec) bool {
		valid = false
		return false
	})
	return valid
}

// Untangle returns a simple, clockwise ring made from a polygon that may cross
// itself. At each crossing it keeps the loop of the larger area. A polygon with
// no area gives a ring of fewer than three points.
func Untangle(points []r2.Vec) Ring {
	points = planar.WithoutRepeats(slices.Clone(points))
	for tangled := true; tangled && len(points) >= 3; {
		tangled = false
		eachMeeting([]Ring{{Points: points}}, func(a, b side, at r2.Vec) bool {
			points, tangled = largerLoop(points, a.index, b.index, at), true
			return false
		})
	}
	if planar.SignedArea(points) < 0 {
		slices.Reverse(points)
	}
	return Ring{Points: points}
}

// largerLoop cuts a polygon where its sides i < j meet. The loop that it
// returns has fewer points than the polygon.
func largerLoop(points []r2.Vec, i, j int, at r2.Vec) []r2.Vec {
	switch {
	case j == i+1: // a spike: the two sides fold back on each other
		return planar.WithoutRepeats(slices.Delete(points, j, j+1))
	case i == 0 && j == len(points)-1:
		return planar.WithoutRepeats(points[1:])
	}
	between := slices.Concat([]r2.Vec{at}, points[i+1:j+1])
	around := slices.Concat(points[:i+1], []r2.Vec{at}, points[j+1:])
	if (Ring{Points: between}).Area() > (Ring{Points: around}).Area() {
		return planar.WithoutRepeats(between)
	}
	return planar.WithoutRepeats(around)
}

// side is one straight piece of a ring.
type side struct {
	from, to    r2.Vec
	ring, index int
}

// sideTree is a hierarchy of boxes round runs of sides. Sides that follow each
// other lie near each other, so halving the list needs no sorting.
type sideTree struct {
	box         r2.Box
	side        *side // set in a leaf
	left, right *sideTree
}

func newSideTree(sides []side) *sideTree {
	if len(sides) == 1 {
		box, slack := planar.BoundsOf(sides[0].from, sides[0].to), r2.Vec{X: touchDistance, Y: touchDistance}
		return &sideTree{side: &sides[0], box: r2.Box{Min: r2.Sub(box.Min, slack), Max: r2.Add(box.Max, slack)}}
	}
	left, right := newSideTree(sides[:len(sides)/2]), newSideTree(sides[len(sides)/2:])
	return &sideTree{left: left, right: right, box: planar.Including(left.box, right.box.Min, right.box.Max)}
}

// pairsWithin visits the pairs of sides whose boxes overlap, until visit returns false.
func (t *sideTree) pairsWithin(visit func(a, b side) bool) bool {
	return t.side != nil || t.left.pairsWithin(visit) && t.right.pairsWithin(visit) && t.left.pairsWith(t.right, visit)
}

func (t *sideTree) pairsWith(other *sideTree, visit func(a, b side) bool) bool {
	switch {
	case !planar.Overlap(t.box, other.box):
		return true
	case t.side != nil && other.side != nil:
		return visit(*t.side, *other.side)
	case other.side != nil || t.side == nil && r2.Norm2(t.box.Size()) > r2.Norm2(other.box.Size()):
		return t.left.pairsWith(other, visit) && t.right.pairsWith(other, visit)
	default:
		return t.pairsWith(other.left, visit) && t.pairsWith(other.right, visit)
	}
}

// eachMeeting visits the places where two sides meet, other than the corner
// that joins neighbours, until visit returns false. Side a comes before side b.
func eachMeeting(rings []Ring, visit func(a, b side, at r2.Vec) bool) {
	var sides []side
	for r, ring := range rings {
		for i := range ring.Points {
			from, to := ring.side(i)
			sides = append(sides, side{from: from, to: to, ring: r, index: i})
		}
	}
	if len(sides) == 0 {
		return
	}
	newSideTree(sides).pairsWithin(func(a, b side) bool {
		var at r2.Vec
		var meet bool
		switch {
		case a.ring == b.ring && b.index == a.index+1:
			at, meet = a.to, foldsBack(a, b)
		case a.ring == b.ring && a.index == 0 && b.index == len(rings[a.ring].Points)-1:
			at, meet = a.from, foldsBack(b, a)
		default:
			at, meet = meeting(a, b)
		}
		return !meet || visit(a, b, at)
	})
}

func foldsBack(first, second side) bool {
	return planar.DistanceToSegment(first.from, second.from, second.to) <= touchDistance ||
		planar.DistanceToSegment(second.to, first.from, first.to) <= touchDistance
}

func meeting(a, b side) (at r2.Vec, meet bool) {
	for _, pair := range [2][2]side{{a, b}, {b, a}} {
		for _, end := range [2]r2.Vec{pair[0].from, pair[0].to} {
			if planar.DistanceToSegment(end, pair[1].from, pair[1].to) <= touchDistance {
				return end, true
			}
		}
	}
	alongA, alongB := r2.Sub(a.to, a.from), r2.Sub(b.to, b.from)
	a0, a1 := r2.Cross(alongB, r2.Sub(a.from, b.from)), r2.Cross(alongB, r2.Sub(a.to, b.from))
	b0, b1 := r2.Cross(alongA, r2.Sub(b.from, a.from)), r2.Cross(alongA, r2.Sub(b.to, a.from))
	if a0*a1 >= 0 || b0*b1 >= 0 {
		return r2.Vec{}, false
	}
	// Sides on one line can pass the test of signs by rounding alone.
	at = r2.Add(a.from, r2.Scale(a0/(a0-a1), alongA))
	return at, planar.DistanceToSegment(at, b.from, b.to) <= 1e3*touchDistance
}

// Rounded returns the ring of points at the precision of traced rings, untangled
// if it crosses itself.
func Rounded(points []r2.Vec) Ring {
	// Rounding a new corner can make another crossing, though hardly ever twice.
	const tries = 4
	round := func(points []r2.Vec) Ring {
		for i, p := range points {
			points[i] = r2.Vec{X: math.Round(p.X*stepsPerPixel) / stepsPerPixel, Y: math.Round(p.Y*stepsPerPixel) / stepsPerPixel}
		}
		return Ring{Points: points}
	}
	ring := round(slices.Clone(points))
	for try := 0; try < tries && !ring.Simple(); try++ {
		ring = round(Untangle(ring.Points).Points)
	}
	return ring
}
