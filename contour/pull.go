package contour

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// pulling says how an outline that is nearly right is pulled onto the boundary.
// Lengths are shares of the root of the outline's area.
type pulling struct {
	learning
	// prior is the evidence that a pixel gains with each unit of depth, up to priorCap.
	prior, priorCap float64
	boundary, bias  float64
	rounds          int
}

// pull learns the looks of both sides of an outline and settles the contour near
// it. It holds the outline fast at the anchors, which are in the picture's pixels.
func (c *canvas) pull(inside region.Set, how pulling, anchors []r2.Vec) (region.Set, error) {
	size, depth := rootArea(inside), inside.Depth()
	prior := clamped(depth, how.prior/size, how.priorCap)
	reach := float32(max(pullReach*size, 2))
	for i, d := range depth.Pix {
		prior.Pix[i] += float32(how.bias)
		if d > reach {
			prior.Pix[i] = convex.Pinned
		} else if d < -reach {
			prior.Pix[i] = -convex.Pinned
		}
	}
	c.anchor(prior, depth, anchors, anchorReach*size)
	for round := range how.rounds {
		if round > 0 {
			depth = inside.Depth()
		}
		looks := c.evidence(clamped(depth, 1/(pullTrusted*size), 1), how.learning)
		if wideCell > 0 {
			blendMatte(looks, c.colour, depth, float32(wideClear*size), matting{cell: int(wideCell*size) + 2, clear: float32(wideClear * size), strictness: wideStrict})
		}
		evidence := prior.Clone()
		addScaled(evidence, looks, 1)
		u, err := c.settle(inside.Indicator(), evidence, how.boundary, int(pullIterations))
		if err != nil {
			return inside, err
		}
		inside = c.tidy(region.Above(u, 0.5), looks, pullPartShare)
	}
	return inside, nil
}

func rootArea(s region.Set) float64 { return math.Sqrt(float64(s.Count() + 1)) }

// anchor strengthens the prior within about reach of each of the points.
func (c *canvas) anchor(prior, depth *raster.Grid, points []r2.Vec, reach float64) {
	if len(points) == 0 {
		return
	}
	at := region.New(c.w, c.h)
	for _, point := range points {
		p := nearestPixel(c.fromPicture(point), c.w, c.h)
		at.In[p.Y*c.w+p.X] = true
	}
	for i, distance := range at.Depth().Pix {
		z := distance / float32(reach)
		prior.Pix[i] += float32(anchorPull) * within(depth.Pix[i]/float32(anchorSoft), -1, 1) / (1 + z*z*z*z)
	}
}

// polish solves again close round the object, where the working pixels are finer.
func (t *task) polish(d *draft) (*draft, error) {
	set := labelled(d.labels)
	if set.Count() == 0 {
		return d, nil
	}
	c := t.newCanvas(frameOf(t.around(d.objectBounds(), polishMargin), polishPixels))
	start := region.Above(c.carry(set.Indicator(), d.frame, c.all()), 0.5)
	inside, err := c.pull(start, pulling{
		learning: learning{cells: polishCells, global: polishGlobal, floor: polishFloor, texture: polishTexture},
		prior:    polishPrior, priorCap: polishPriorCap, boundary: polishBoundary, bias: polishBias - 1, rounds: int(polishRounds),
	}, nil)
	if err != nil || inside.Count() == 0 {
		return d, err
	}
	polished := c.draftOf(inside)
	polished.limit = d.limit
	return polished, nil
}
