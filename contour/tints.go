package contour

// The colours of seeded objects and of the background round them.

import (
	"math"

	"github.com/finsler/finsler/raster"
)

// Tuned constants of the background's colour.
const (
	strangeFall                  = 5.9       // how fast a pixel's weight falls as its colour nears its seed's
	firstGroundReach             = 0.05      // of the frame's size
	groundClearance, groundReach = 0.47, 1.7 // of the objects' radius
	offLinePenalty               = 0.52      // the coverage lost for each unit of colour off the line
)

// tint is a colour, with as many values as the picture has channels.
type tint [3]float32

// firstGround estimates the background from the pixels that the fronts reach
// late, above all those near the usual colour of such pixels.
func (c *colony) firstGround(arrival *raster.Grid, tints []tint) []*raster.Grid {
	late := quantile(arrival.Pix, 0.5, func(int) bool { return true })
	var usual tint
	for ch, plane := range c.smooth {
		usual[ch] = quantile(plane.Pix, 0.5, func(i int) bool { return arrival.Pix[i] >= late })
	}
	weight := raster.NewGrid(c.w, c.h)
	for i, time := range arrival.Pix {
		share := c.tintAt(i).apart(usual) / (tints[c.owners.Pix[i]-1].apart(usual) + quietest)
		z, lateness := 1+strangeFall*share, within(time/(late+quietest), 0, 1)
		weight.Pix[i] = lateness * lateness / (z * z)
	}
	return c.spread(weight, firstGroundReach*rootOf(weight))
}

// groundBetween estimates the background from the pixels clear of the objects.
func (c *colony) groundBetween() []*raster.Grid {
	weight := clamped(c.inside.Depth(), -1/max(groundClearance*c.radius(), 1), 1)
	for i, w := range weight.Pix {
		weight.Pix[i] = max(w, 0) * w * w
	}
	return c.spread(weight, groundReach*c.radius())
}

// radius is that of a disc of the objects' mean area.
func (c *colony) radius() float64 {
	return math.Sqrt(float64(c.inside.Count()) / float64(len(c.seeds)) / math.Pi)
}

// spread returns the weighted mean colour round each pixel. Where there is no
// weight nearby, that of the whole frame takes over.
func (c *colony) spread(weight *raster.Grid, sigma float64) []*raster.Grid {
	const faint = 1e-3
	total := broadBlur(weight, sigma)
	var ground []*raster.Grid
	for _, plane := range c.smooth {
		weighted := plane.Clone()
		for i, w := range weight.Pix {
			weighted.Pix[i] *= w
		}
		overall, sum := mean(weighted)/(mean(weight)+quietest), broadBlur(weighted, sigma)
		for i, w := range total.Pix {
			sum.Pix[i] = (sum.Pix[i] + faint*overall) / (w + faint)
		}
		ground = append(ground, sum)
	}
	return ground
}

// apart is the squared distance between two colours.
func (t tint) apart(other tint) float32 {
	a, b, c := t[0]-other[0], t[1]-other[1], t[2]-other[2]
	return a*a + b*b + c*c
}

func (c *colony) tintAt(i int) (t tint) {
	for ch, plane := range c.smooth {
		t[ch] = plane.Pix[i]
	}
	return t
}

func (c *colony) seedTints() []tint {
	tints := make([]tint, len(c.seeds))
	for k, p := range c.seeds {
		tints[k] = c.tintAt(p.Y*c.w + p.X)
	}
	return tints
}

// meanTints returns each object's mean colour, with its earlier one as one more pixel.
func (c *colony) meanTints(earlier []tint) []tint {
	sums, counts := make([][3]float64, len(earlier)), make([]float64, len(earlier))
	for i, in := range c.inside.In {
		if k := c.owners.Pix[i] - 1; in {
			counts[k]++
			for ch, plane := range c.smooth {
				sums[k][ch] += float64(plane.Pix[i])
			}
		}
	}
	tints := make([]tint, len(earlier))
	for k := range tints {
		for ch := range tints[k] {
			tints[k][ch] = float32((sums[k][ch] + float64(earlier[k][ch])) / (counts[k] + 1))
		}
	}
	return tints
}

// coverage is how far each pixel's colour lies from the background's (0) to its owner's (1).
func (c *colony) coverage(ground []*raster.Grid, tints []tint) *raster.Grid {
	coverage := raster.NewGrid(c.w, c.h)
	for i, owner := range c.owners.Pix {
		var along, full, own float32
		for ch, plane := range c.colour {
			step, seen := tints[owner-1][ch]-ground[ch].Pix[i], plane.Pix[i]-ground[ch].Pix[i]
			along, full, own = along+step*seen, full+step*step, own+seen*seen
		}
		full += quietest
		share := along / full
		// A colour off that line is some other thing.
		coverage.Pix[i] = share - offLinePenalty*sqrt32(max(own/full-share*share, 0))
	}
	addSway(coverage, c.sway, 2)
	return coverage
}
