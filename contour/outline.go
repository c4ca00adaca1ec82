package contour

import (
	"errors"
	"math"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// pulling says how an outline is pulled onto the boundary. Lengths are shares
// of the root of the outline's area.
type pulling struct {
	learning
	// trusted is the depth from which a pixel is a full example of its side.
	trusted float64
	// prior is the evidence that a pixel gains with each unit of depth, up to priorCap.
	prior, priorCap float64
	// reach is the farthest that the outline may move.
	reach                    float64
	boundary, oneSided, bias float64
	partShare                float64
	rounds, iterations       int
	// anchors, if set, is minus the distance to points where the outline is known to be right.
	anchors *raster.Grid
}

// fromOutline pulls a rough outline onto the boundary.
func (t *task) fromOutline(rings []Ring) (*draft, error) {
	box := pixelsIn(Object{Rings: rings}.Bounds()).Intersect(t.bounds)
	if box.Empty() {
		return nil, errNothingEnclosed
	}
	c := t.newCanvas(frameOf(t.around(box.Union(t.marks.objectBounds), initMargin), initPixels))
	start := c.fill(rings)
	if start.Count() == 0 {
		return nil, errNothingEnclosed
	}
	inside, err := c.pull(start, pulling{
		learning: learning{cells: initCells, global: initGlobal, floor: initFloor, texture: initTexture},
		trusted:  initTrusted, prior: initPrior, priorCap: initPriorCap, reach: initReach, boundary: initBoundary, oneSided: initOneSided,
		bias: initBias - 1, partShare: initPartShare, rounds: int(initRounds), iterations: int(initIterations),
	})
	if err != nil {
		return nil, err
	}
	return t.polish(c.draftOf(inside))
}

var errNothingEnclosed = errors.New("the rough outline encloses no pixel of the picture: draw it round the object, in the picture's pixels")

func (c *canvas) pull(inside region.Set, how pulling) (region.Set, error) {
	size := math.Sqrt(float64(inside.Count()))
	depth := inside.Depth()
	prior := clamped(depth, how.prior/size, how.priorCap)
	reach := float32(max(how.reach*size, 2))
	for i, d := range depth.Pix {
		prior.Pix[i] += float32(how.bias)
		if how.anchors != nil {
			z := how.anchors.Pix[i] / float32(anchorReach*size)
			prior.Pix[i] += float32(anchorPull) * within(d/float32(anchorSoft), -1, 1) / (1 + z*z*z*z)
		}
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
		looks := c.evidence(clamped(depth, 1/(how.trusted*size), 1), how.learning)
		evidence := prior.Clone()
		addScaled(evidence, looks, 1)
		u, err := c.settle(inside.Indicator(), evidence, how.boundary, how.oneSided, looks, how.iterations)
		if err != nil {
			return inside, err
		}
		inside = c.tidy(region.Above(u, 0.5), looks, how.partShare)
	}
	return inside, nil
}

// polish solves again close round the object, where the working pixels are finer.
func (t *task) polish(d *draft) (*draft, error) {
	set := labelled(d.labels)
	if set.Count() == 0 || polishRounds < 1 {
		return d, nil
	}
	c := t.newCanvas(frameOf(t.around(d.covered(set.Bounds()), polishMargin).Intersect(d.limit.Inset(-minMargin)), polishPixels))
	start := region.Above(c.carry(set.Indicator(), d.frame, c.all()), 0.5)
	if start.Count() == 0 {
		return d, nil
	}
	inside, err := c.pull(start, pulling{
		learning: learning{cells: polishCells, global: polishGlobal, floor: polishFloor, texture: polishTexture},
		trusted:  polishTrusted, prior: polishPrior, priorCap: polishPriorCap, reach: polishReach, boundary: polishBoundary, oneSided: polishOneSided,
		bias: polishBias - 1, partShare: polishPartShare, rounds: int(polishRounds), iterations: int(polishIterations),
	})
	if err != nil {
		return nil, err
	}
	polished := c.draftOf(inside)
	polished.limit = d.limit
	return polished, nil
}
