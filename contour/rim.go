package contour

import (
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

// Tuned constants for no prompt.
const (
	rimPixels                    = 40_000
	rimFlat                      = 0.002    // the cost of a step on flat ground
	rimRipple                    = 3        // gradients below the cube root of this count as flat
	rimWallLevel, rimColourLevel = 0.8, 1.4 // as in standingOut
	rimPartShare                 = 0.03     // smaller parts than this share of the largest are dropped
	rimMinZoom                   = 5        // a window round the object is used if it is this much closer
)

var rimManner = manner{levels: 2, rounds: 2, lean: 0.15, trust: 0.3, bias: -0.5, hunchWeight: 1.5, edges: 15, difference: 15}

// fromRim finds what stands out from the background at the picture's rim: what
// edges wall off from it, and what has a colour that it lacks.
func (t *task) fromRim() (*draft, error) {
	d, err := t.againstRim(t.bounds)
	if err != nil {
		return nil, err
	}
	parts := len(labelled(d.labels).Parts())
	if crowd, err := t.asCrowd(parts); crowd != nil || err != nil {
		return crowd, err
	}
	if closer := t.around(d.objectBounds(), zoomMargin); parts > 0 && frameOf(closer, rimPixels).pixelSize() < d.pixelSize()/rimMinZoom {
		if d, err = t.againstRim(closer); err != nil {
			return nil, err
		}
	}
	return t.polish(d)
}

func (t *task) againstRim(window image.Rectangle) (*draft, error) {
	c, err := t.newCorrectedCanvas(window, rimPixels)
	if err != nil {
		return nil, err
	}
	if !(appearance.Variance(c.colour) > appearance.Quietest) {
		return c.draftOf(c.pinned(onObject)), nil
	}
	walled, err := c.invade(sourcesOn(c.rim(), 0), func(c *canvas) fastmarch.Metric {
		cost := c.grid()
		for i, z := range c.contrast.Pix {
			cost.Pix[i] = rimFlat + z*z*z*z/(rimRipple+z*z*z)
		}
		return fastmarch.Metric{Shape: c.Shape, Cost: cost}
	})
	if err != nil {
		return nil, err
	}
	hunch := standingOut(walled, rimWallLevel)
	for i, v := range standingOut(c.strangeness(), rimColourLevel).Pix {
		hunch.Pix[i] = max(hunch.Pix[i], v)
	}
	game := contest{
		canvas: *c, hunch: hunch, barred: region.New(c.w, c.h), manner: rimManner,
		trim: func(inside region.Set, looks *raster.Grid) region.Set { return c.tidy(inside, looks, rimPartShare) },
	}
	inside, err := game.decide()
	if err != nil {
		return nil, err
	}
	return c.draftOf(inside), nil
}

// strangeness is each pixel's distance in colour from the rim. The few nearest
// samples do not count, since an object may touch the rim.
func (c *canvas) strangeness() *raster.Grid {
	const samples, ignored = 32, 4
	rim := c.rim().Indices()
	var known [samples][3]float32
	for k := range known {
		for ch, channel := range c.colour {
			known[k][ch] = channel.Pix[rim[k*len(rim)/samples]]
		}
	}
	strange := c.grid()
	for i := range strange.Pix {
		var own [3]float32
		for ch, channel := range c.colour {
			own[ch] = channel.Pix[i]
		}
		nearest := [ignored + 1]float32{}
		for k, other := range &known {
			a, b, d := own[0]-other[0], own[1]-other[1], own[2]-other[2]
			if distance := a*a + b*b + d*d; k <= ignored || distance < nearest[ignored] {
				nearest[min(k, ignored)] = distance
				slices.Sort(nearest[:min(k, ignored)+1])
			}
		}
		strange.Pix[i] = plane.Sqrt(nearest[ignored])
	}
	return strange
}

// standingOut splits values that are 0 or more in two, and maps the low ones
// towards -1 and the high ones towards 1. share moves the split.
func standingOut(g *raster.Grid, share float64) *raster.Grid {
	out, level := raster.NewGrid(g.W, g.H), float32(share)*splitLevel(g)+appearance.Quietest
	for i, v := range g.Pix {
		out.Pix[i] = plane.Clamp(v/level-1, -1, 1)
	}
	return out
}

// splitLevel returns the level midway between the means of the values above and
// below it. It starts high, so that a small object is not lost in the noise.
func splitLevel(g *raster.Grid) float32 {
	const rounds = 8
	level := slices.Max(g.Pix) / 2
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
