package contour

// Parting seeded objects that touch.

import (
	"image"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of parting. A step deep in an even object costs 1.
const (
	partingOutside             = 30         // a step on the background
	partingNeck, neckSoftness  = 0.46, 0.19 // one in a narrow place; the radii added to its depth
	partingEdge, partingValley = 1, 3.6     // one across the usual gradient; one on the background's colour
	depthHeadStart             = 0.56       // a source starts this much earlier for each pixel of depth
	seedDelay                  = 2.2        // and a seed this much later for each pixel from its object's middle

	// These replace seedBoundary, seedLevel and seedCap when an object is settled alone.
	aloneBoundary, aloneLevel, aloneCap = 1, 0.59, 0.39
	neighbourPenalty                    = 0.16 // the least evidence against a neighbour's pixel
)

// split marches again, from the middle of each object as well as from its seed.
func (c *colony) split(contrast, coverage *raster.Grid) error {
	depth := c.inside.Depth()
	radius := float32(c.radius())
	cost := raster.NewGrid(c.w, c.h)
	sums, weights := make([]r2.Vec, len(c.seeds)), make([]float64, len(c.seeds))
	for i, d := range depth.Pix {
		if d < 0 {
			cost.Pix[i] = partingOutside
			continue
		}
		neck := radius / (d + neckSoftness*radius)
		cost.Pix[i] = 1 + partingNeck*neck*neck + partingEdge*contrast.Pix[i]*contrast.Pix[i] + partingValley*max(1-coverage.Pix[i], 0)
		k, weight := c.owners.Pix[i]-1, float64(d*d)
		sums[k], weights[k] = r2.Add(sums[k], r2.Scale(weight, vec(image.Pt(i%c.w, i/c.w)))), weights[k]+weight
	}
	sources := make([]fastmarch.Source, 2*len(c.seeds))
	for k, seed := range c.seeds {
		middle := seed
		if p := nearestPixel(r2.Scale(1/weights[k], sums[k]), c.w, c.h); c.inside.In[p.Y*c.w+p.X] && int(c.owners.At(p.X, p.Y)) == k+1 {
			middle = p
		}
		headStart := func(p image.Point) float64 {
			return depthHeadStart * float64(float32(c.w+c.h)-depth.At(p.X, p.Y))
		}
		sources[k] = fastmarch.Source{At: vec(middle), Start: headStart(middle)}
		sources[len(c.seeds)+k] = fastmarch.Source{At: vec(seed), Start: headStart(seed) + seedDelay*r2.Norm(vec(seed.Sub(middle)))}
	}
	_, err := c.shareOut(cost, sources)
	return err
}

// roundOff settles each object alone, so that it pays for its border with a
// neighbour too, and lets go of the webbing between them.
func (c *colony) roundOff(coverage, ease *raster.Grid) error {
	windows := make([]image.Rectangle, len(c.seeds))
	for i, in := range c.inside.In {
		if p := image.Pt(i%c.w, i/c.w); in {
			window := &windows[c.owners.Pix[i]-1]
			*window = window.Union(image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}.Inset(-3).Intersect(c.all()))
		}
	}
	rounded, boundary := region.New(c.w, c.h), aloneBoundary*c.Smooth
	parallel.Each(len(windows), func(k int) {
		window := windows[k]
		evidence, start, pins := coverage.Crop(window), raster.NewGrid(window.Dx(), window.Dy()), cropPins(c.pins, c.w, window)
		at := func(j int) int { return (window.Min.Y+j/start.W)*c.w + window.Min.X + j%start.W }
		for j, share := range evidence.Pix {
			evidence.Pix[j] = plane.Clamp(share-aloneLevel, -seedCap, aloneCap)
			if int(c.owners.Pix[at(j)]) != k+1 {
				evidence.Pix[j], pins[j] = min(evidence.Pix[j], -neighbourPenalty), free
			} else if c.inside.In[at(j)] {
				start.Pix[j] = 1
			}
		}
		pinEvidence(evidence, pins)
		problem := convex.Problem{Weight: plane.Scaled(ease.Crop(window), boundary), Evidence: evidence, DualStep: dualStep * boundary}
		u, err := convex.New(c.boundary, start).Solve(c.ctx, problem, seedIterations)
		if err != nil {
			return // only cancelling fails, and the context keeps that
		}
		own := region.Above(u, 0.5)
		if 2*own.Count() < region.Above(start, 0.5).Count() {
			own = region.Above(start, 0.5) // too small or thin to stand alone
		}
		dropUnmarked(own, pins)
		for j, in := range own.In {
			if in && int(c.owners.Pix[at(j)]) == k+1 {
				rounded.In[at(j)] = true
			}
		}
	})
	c.inside = rounded
	c.fillHoles()
	return c.ctx.Err()
}
