package contour

import (
	"math"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
)

// Tuned constants of pulling. Lengths are shares of the root of the outline's area.
const (
	priorDepth     = 0.16  // the prior is at its full strength from this depth
	pullReach      = 0.4   // and beyond this one nothing changes
	trustedDepth   = 0.025 // an example has its full weight from this depth
	pullLooksReach = 0.08  // the evidence is diffused this far
	pullBias       = 0.3   // makes up for the boundary term, which shrinks
	pullBoundary   = 8
	pullIterations = 60
	pullPartShare  = 0.04 // smaller parts than this share of the largest are dropped

	pullMatteCell, pullMatteClear, pullMatteStrictness = 0.25, 0.11, 6 // as in matting

	polishPixels, polishMargin = 50_000, 0.18
	polishHold, polishRounds   = 1.3, 2
)

// pulling says how an outline that is nearly right is pulled onto the boundary.
type pulling struct {
	// cells is as in learning.
	cells float64
	// hold multiplies the prior that keeps the outline where it was.
	hold   float64
	rounds int
}

// pull learns the looks of both sides of an outline and settles the contour near
// it.
func (c *canvas) pull(inside region.Set, how pulling) (region.Set, error) {
	size, depth := rootArea(inside), inside.Depth()
	prior := plane.Scaled(plane.Clamped(depth, 1/(priorDepth*size), 1), how.hold)
	reach := float32(max(pullReach*size, 2))
	for i, d := range depth.Pix {
		prior.Pix[i] += pullBias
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
		examples := plane.Clamped(depth, 1/(trustedDepth*size), 1)
		looks := c.evidence(examples, learning{cells: how.cells, texture: textureShare})
		looks = c.conduits.soften(looks, pullLooksReach*size)
		refine.BlendMatte(looks, c.colour, depth, float32(pullMatteClear*size), refine.Matting{Cell: int(pullMatteCell*size) + 2, Clear: float32(pullMatteClear * size), Strictness: pullMatteStrictness})
		evidence := prior.Clone()
		plane.AddScaled(evidence, looks, 1)
		u, err := c.settle(inside.Indicator(), evidence, pullBoundary, pullIterations)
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
	inside, err := c.pull(start, pulling{cells: localCells, hold: polishHold, rounds: polishRounds})
	if err != nil || inside.Count() == 0 {
		return d, err
	}
	polished := c.draftOf(inside)
	polished.limit = d.limit
	return polished, nil
}
