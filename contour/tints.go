package contour

// The colours of seeded objects and of the background round them.

import (
	"math"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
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
	late := plane.Quantile(arrival.Pix, 0.5, func(int) bool { return true })
	var usual tint
	for ch, channel := range c.smooth {
		usual[ch] = plane.Quantile(channel.Pix, 0.5, func(i int) bool { return arrival.Pix[i] >= late })
	}
	weight := raster.NewGrid(c.w, c.h)
	for i, time := range arrival.Pix {
		share := c.tintAt(i).apart(usual) / (tints[c.owners.Pix[i]-1].apart(usual) + appearance.Quietest)
		z, lateness := 1+strangeFall*share, plane.Clamp(time/(late+appearance.Quietest), 0, 1)
		weight.Pix[i] = lateness * lateness / (z * z)
	}
	return c.spread(weight, firstGroundReach*plane.Side(weight))
}

// groundBetween estimates the background from the pixels clear of the objects.
func (c *colony) groundBetween() []*raster.Grid {
	weight := plane.Clamped(c.inside.Depth(), -1/max(groundClearance*c.radius(), 1), 1)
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
	total := plane.BroadBlur(weight, sigma)
	var ground []*raster.Grid
	for _, channel := range c.smooth {
		weighted := channel.Clone()
		for i, w := range weight.Pix {
			weighted.Pix[i] *= w
		}
		overall, sum := plane.Mean(weighted)/(plane.Mean(weight)+appearance.Quietest), plane.BroadBlur(weighted, sigma)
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
	for ch, channel := range c.smooth {
		t[ch] = channel.Pix[i]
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
			for ch, channel := range c.smooth {
				sums[k][ch] += float64(channel.Pix[i])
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
		for ch, channel := range c.colour {
			step, seen := tints[owner-1][ch]-ground[ch].Pix[i], channel.Pix[i]-ground[ch].Pix[i]
			along, full, own = along+step*seen, full+step*step, own+seen*seen
		}
		full += appearance.Quietest
		share := along / full
		// A colour off that line is some other thing.
		coverage.Pix[i] = share - offLinePenalty*plane.Sqrt(max(own/full-share*share, 0))
	}
	addSway(coverage, c.sway, 2)
	return coverage
}
