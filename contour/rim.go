package contour

import (
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// fromRim finds what stands out from the background at the picture's rim: the
// pixels that a front from the rim is slow to reach, and those that look like them.
func (t *task) fromRim() (*draft, error) {
	c, err := t.newCorrectedCanvas(t.bounds, rimPixels)
	if err != nil {
		return nil, err
	}
	if !(variance(c.colour) > quietest) {
		return c.draftOf(region.New(c.w, c.h)), nil
	}
	rim := c.rim()
	how := learning{cells: rimCells, global: rimGlobal, floor: rimFloor, texture: rimTexture}
	examples := c.grid()
	for i, depth := range rim.Depth().Pix {
		examples.Pix[i] = -1
		if float64(-depth) > rimWidth*c.size() {
			examples.Pix[i] = 1
		}
	}
	looks := c.evidence(examples, how)
	ground := terrain{flat: rimFlat, change: rimChange, ripple: rimRipple, foreign: rimForeign, edge: rimEdge}
	sources := append(sourcesOn(rim, 0), sourcesOn(c.pinned(offObject, transparent), 0)...)
	far, err := c.invade(looks, ground, sources)
	if err != nil {
		return nil, err
	}
	level := float32(rimLevel) * splitLevel(far)
	for i, d := range far.Pix {
		far.Pix[i] = within(d/(level+1e-9)-1, -1, 1)
	}
	inside := region.Above(far, 0)
	for round := range int(rimRounds) {
		examples = far
		if round > 0 {
			examples = examplesOf(inside, 2)
		}
		looks = c.evidence(examples, how)
		evidence := looks.Clone()
		addScaled(evidence, far, rimFar)
		u, err := c.settle(inside.Indicator(), evidence, rimBoundary, int(rimIterations))
		if err != nil {
			return nil, err
		}
		inside = c.tidy(region.Above(u, 0.5), looks, rimPartShare)
	}
	return c.draftOf(inside), nil
}

// splitLevel returns the level midway between the means of the values above and below it.
func splitLevel(g *raster.Grid) float32 {
	const rounds = 8
	level := mean(g)
	for range rounds {
		var sums, counts [2]float64
		for _, v := range g.Pix {
			side := 0
			if v > level {
				side = 1
			}
			sums[side], counts[side] = sums[side]+float64(v), counts[side]+1
		}
		if counts[0] == 0 || counts[1] == 0 {
			break
		}
		level = float32(sums[0]/counts[0]+sums[1]/counts[1]) / 2
	}
	return level
}
