package prompt

// On the model's small grid a stem or a neuron's process is a pixel or two wide,
// and the model doubts it. Where the object and its ground are both plain, the
// colour alone can tell. Thick things of that colour are left to the model, since
// they may be neighbours.

import (
	"slices"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

const (
	// Colours are plain if three in four stray from their median by under this share of the contrast.
	plainStray = 0.15
	// A pixel may belong to a thin part with this share of the object's colour.
	thinShare = 0.3
	// A part is thin under this share of the object's width, or leastThick pixels to either side.
	thinWidth, leastThick = 0.2, 2.5
	// thinOdds are those of a thin part's pixel that has the object's own colour.
	thinOdds = 8
)

// addThinParts raises the odds on the thin parts that leave inside and have the colour of its part.
func addThinParts(odds *raster.Grid, colour []*raster.Grid, inside, part region.Set) {
	share := colourShares(inside, part, colour)
	if share == nil {
		return
	}
	alike, depth := region.Above(share, thinShare), inside.Depth()
	half := max(thinWidth*slices.Max(depth.Pix), leastThick)
	fromThick, joined := region.Above(alike.Depth(), half).Depth(), region.New(odds.W, odds.H)
	isThin := func(i int) bool { return alike.In[i] && -fromThick.Pix[i] > half+1 }
	for i, d := range depth.Pix {
		joined.In[i] = d > 0 || alike.In[i] && d > -leastThick || isThin(i)
	}
	// Growing the set by a pixel joins the pieces of a line that touch only at corners.
	reached := region.Above(joined.Depth(), -1.2).Touching(inside)
	thin := region.New(odds.W, odds.H)
	for _, i := range reached.Indices() {
		thin.In[i] = isThin(i)
	}
	if thin.Count() == 0 {
		return
	}
	for i, d := range thin.Depth().Pix {
		if alike.In[i] && d > -leastThick {
			odds.Pix[i] = max(odds.Pix[i], thinOdds*min(share.Pix[i], 1))
		}
	}
}

// colourShares returns how much of each pixel's colour is the part's and not
// that of the ground round inside, or nil unless both are plain.
func colourShares(inside, part region.Set, colour []*raster.Grid) *raster.Grid {
	if part.Count() == 0 || inside.Count() == len(inside.In) {
		return nil
	}
	in, out := func(i int) bool { return part.In[i] }, func(i int) bool { return !inside.In[i] }
	share, stray := raster.NewGrid(inside.W, inside.H), make([]float32, len(inside.In))
	var contrast float32
	fromGround := make([]float32, len(inside.In))
	for _, channel := range colour {
		object, ground := plane.Quantile(channel.Pix, 0.5, in), plane.Quantile(channel.Pix, 0.5, out)
		contrast += (object - ground) * (object - ground)
		for i, v := range channel.Pix {
			share.Pix[i] += (v - ground) * (object - ground)
			fromGround[i] += (v - ground) * (v - ground)
		}
	}
	if contrast == 0 {
		return nil
	}
	for i, along := range share.Pix {
		along /= contrast
		aside := max(fromGround[i]/contrast-along*along, 0)
		if stray[i] = fromGround[i] / contrast; part.In[i] {
			stray[i] = aside + (along-1)*(along-1)
		}
		share.Pix[i] = min(along, 2-along) - 2*plane.Sqrt(aside)
	}
	if max(plane.Quantile(stray, 0.75, in), plane.Quantile(stray, 0.75, out)) > plainStray*plainStray {
		return nil
	}
	return share
}
