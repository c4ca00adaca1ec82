package imagecost

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

const (
	// edgeBlur is the scale of edges, in pixels.
	edgeBlur = 1.0
	// An edge costs up to edgeCost more a pixel, by the square of its strength.
	// Full strength is fullEdge of the strongest, but no less than faintestEdge.
	edgeCost, fullEdge, faintestEdge = 30, 0.6, 0.02
	// outsideCost is added beyond the outline, from one pixel out.
	outsideCost = 40
	// Along the outline the cost is rimCost times the object's mean, so that the rim
	// is no short cut. The band is the outline times rimGain, blurred by rimBlur.
	rimCost, rimGain, rimBlur = 1.25, 8, 1.5
)

// Barriers returns a cost that is 1 in even regions and up to 31 on edges, so
// that paths keep to the region that they start in.
func Barriers(picture *raster.Image) *raster.Grid {
	cost := raster.NewGrid(picture.Size())
	for _, channel := range picture.Channels {
		dx, dy := channel.Blur(edgeBlur).Gradient()
		for k := range cost.Pix {
			cost.Pix[k] += (dx.Pix[k]*dx.Pix[k] + dy.Pix[k]*dy.Pix[k]) / float32(len(picture.Channels))
		}
	}
	full := max(fullEdge*fullEdge*slices.Max(cost.Pix), faintestEdge*faintestEdge)
	for k, square := range cost.Pix {
		cost.Pix[k] = 1 + edgeCost*min(1, square/full)
	}
	return cost
}

// Confine raises the cost outside an object's rings, and takes the object's own
// edge out of it. It returns a test for points of the grid that lie inside, or
// nil if the object is too thin to hold a pixel.
func Confine(cost *raster.Grid, rings []geom.Ring) func(r2.Vec) bool {
	onRim := make([]bool, len(cost.Pix)) // beside a pixel that the outline crosses
	for _, ring := range rings {
		for _, p := range ring.Resample(4 + int(4*ring.Perimeter())) {
			x, y := int(math.Floor(p.X)), int(math.Floor(p.Y))
			for _, at := range []image.Point{{x, y}, {x + 1, y}, {x, y + 1}, {x + 1, y + 1}} {
				if at.In(image.Rect(0, 0, cost.W, cost.H)) {
					onRim[at.Y*cost.W+at.X] = true
				}
			}
		}
	}
	mask := geom.Fill([]geom.Object{{Label: 1, Rings: rings}}, cost.W, cost.H)
	levelRim(cost, mask, onRim)
	for k, label := range mask.Pix {
		if label == 0 && !onRim[k] {
			cost.Pix[k] += outsideCost
		}
	}
	if !slices.Contains(mask.Pix, 1) {
		return nil
	}
	return func(p r2.Vec) bool {
		k := min(int(p.Y+0.5), cost.H-1)*cost.W + min(int(p.X+0.5), cost.W-1)
		inside := mask.Pix[k] != 0
		if onRim[k] {
			inside = false
			for _, ring := range rings {
				inside = inside != ring.Contains(p)
			}
		}
		return inside
	}
}

// levelRim takes the object's own edge out of the cost. It would add to the
// distance of every point on it a constant that says nothing of the way there.
func levelRim(cost *raster.Grid, mask *raster.Labels, onRim []bool) {
	nearness := raster.NewGrid(cost.W, cost.H)
	for k, on := range onRim {
		if on {
			nearness.Pix[k] = rimGain
		}
	}
	nearness = nearness.Blur(rimBlur)
	sum, count := 1.0, 1.0
	for k, label := range mask.Pix {
		if label != 0 && nearness.Pix[k] < 0.01 {
			sum, count = sum+float64(cost.Pix[k]), count+1
		}
	}
	for k, near := range nearness.Pix {
		cost.Pix[k] += min(near, 1) * (float32(rimCost*sum/count) - cost.Pix[k])
	}
}
