package geom

// Douglas and Peucker's simplification, with two additions that keep the
// topology: a chord may not sweep over another ring, and chords that meet are
// split again. The cost is near n log n for outlines.

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

// Simplify returns the object with fewer points, each ring within tolerance
// pixels of the original. Every ring is kept, and a valid object stays valid.
func (o Object) Simplify(tolerance float64) Object {
	chains := make([]chain, len(o.Rings))
	for r, ring := range o.Rings {
		chains[r] = newChain(ring.Points, o.anchorsNear(r))
	}
	for {
		out := Object{Label: o.Label, Rings: make([]Ring, len(o.Rings))}
		kept := make([][]int, len(chains))
		for r, c := range chains {
			c.refine(tolerance)
			kept[r] = c.keptIndices()
			out.Rings[r].Hole = o.Rings[r].Hole
			for _, i := range kept[r][:len(kept[r])-1] {
				out.Rings[r].Points = append(out.Rings[r].Points, c.points[i])
			}
		}
		split := false
		eachMeeting(out.Rings, func(a, b side, _ r2.Vec) bool {
			for _, s := range [2]side{a, b} {
				if at, _ := chains[s.ring].farthest(kept[s.ring][s.index], kept[s.ring][s.index+1]); at > 0 {
					chains[s.ring].keep[at], split = true, true
				}
			}
			return true
		})
		if !split {
			return out
		}
	}
}

// anchorsNear returns one point of each other ring that ring r could sweep over.
func (o Object) anchorsNear(r int) []r2.Vec {
	box := planar.BoundsOf(o.Rings[r].Points...)
	var anchors []r2.Vec
	for k, ring := range o.Rings {
		if k != r && len(ring.Points) > 0 && planar.Overlap(box, r2.Box{Min: ring.Points[0], Max: ring.Points[0]}) {
			anchors = append(anchors, ring.Points[0])
		}
	}
	return anchors
}

// chain is a ring with its first point repeated at the end.
type chain struct {
	points, anchors []r2.Vec
	keep            []bool
}

// newChain starts from a wide triangle, so that no ring collapses.
func newChain(ring, anchors []r2.Vec) chain {
	n := len(ring)
	c := chain{points: slices.Concat(ring, ring[:min(n, 1)]), anchors: anchors, keep: make([]bool, n+1)}
	opposite, _ := c.farthest(0, n)
	third, offBefore := c.farthest(0, opposite)
	if after, offAfter := c.farthest(opposite, n); offAfter > offBefore {
		third = after
	}
	c.keep[0], c.keep[opposite], c.keep[third], c.keep[n] = true, true, true, true
	return c
}

func (c chain) keptIndices() []int {
	var kept []int
	for i, keep := range c.keep {
		if keep {
			kept = append(kept, i)
		}
	}
	return kept
}

// farthest returns the point between i and j that is farthest from their chord, or 0 if there is none.
func (c chain) farthest(i, j int) (at int, distance float64) {
	distance = -1
	for k := i + 1; k < j; k++ {
		if d := planar.DistanceToSegment(c.points[k], c.points[i], c.points[j]); d > distance {
			at, distance = k, d
		}
	}
	return at, distance
}

func (c chain) refine(tolerance float64) {
	var split func(i, j int)
	split = func(i, j int) {
		at, distance := c.farthest(i, j)
		if at > 0 && (distance > tolerance || slices.ContainsFunc(c.anchors, Ring{Points: c.points[i : j+1]}.Contains)) {
			c.keep[at] = true
			split(i, at)
			split(at, j)
		}
	}
	kept := c.keptIndices()
	for k := 1; k < len(kept); k++ {
		split(kept[k-1], kept[k])
	}
}
