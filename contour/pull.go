package contour

import (
	"math"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
)

// pulling says how an outline that is nearly right is pulled onto the boundary.
// Lengths are shares of the root of the outline's area.
type pulling struct {
	// cells is as in learning.
	cells float64
	// hold multiplies the prior that keeps the outline where it was.
	hold           float64
	rounds         int
}

// pull learns the looks of both sides of an outline and settles the contour near
// it.
func (c *canvas) pull(inside region.Set, how pulling) (region.Set, error) {
	size, depth := rootArea(inside), inside.Depth()
	prior := scaled(clamped(depth, 1/(priorDepth*size), 1), how.hold)
	reach := float32(max(pullReach*size, 2))
	for i, d := range depth.Pix {
		prior.Pix[i] += float32(initBias-1)
		if d > reach {
			prior.Pix[i] = convex.Pinned
		} else if d < -reach {
			prior.Pix[i] = -convex.Pinned
		}
	}
	for round := range how.rounds {
		if round > 0 {
			depth = inside.Depth()
		}
		examples := clamped(depth, 1/(pullTrusted*size), 1)
		looks := c.evidence(examples, learning{cells: how.cells, texture: textureShare})
		if diffLooks > 0 {
			looks = mix(looks, c.conduits.diffuse(looks, diffLooksReach*size), diffLooks)
		}
		blendMatte(looks, c.colour, depth, float32(wideClear*size), matting{cell: int(wideCell*size) + 2, clear: float32(wideClear * size), strictness: wideStrict})
		evidence := prior.Clone()
		addScaled(evidence, looks, 1)
		u, err := c.settle(inside.Indicator(), evidence, pullBoundary, int(pullIterations))
		if err != nil {
			return inside, err
		}
		inside = c.tidy(region.Above(u, 0.5), looks, pullPartShare)
	}
	return inside, nil
}

func rootArea(s region.Set) float64 { return math.Sqrt(float64(s.Count() + 1)) }

// polish solves again close round the object, where the working pixels are finer.
func (t *task) polish(d *draft) (*draft, error) {
	set := labelled(d.labels)
	if set.Count() == 0 {
		return d, nil
	}
	c := t.newCanvas(frameOf(t.around(d.objectBounds(), polishMargin), polishPixels))
	start := region.Above(c.carry(set.Indicator(), d.frame, c.all()), 0.5)
	inside, err := c.pull(start, pulling{cells: initCells, hold: polishHold, rounds: int(polishRounds)})
	if err != nil || inside.Count() == 0 {
		return d, err
	}
	polished := c.draftOf(inside)
	polished.limit = d.limit
	return polished, nil
}
