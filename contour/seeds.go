package contour

// Many objects from one click in each. Fronts from the seeds share out the
// picture; each object ends where its colour is part of the way to that of the
// background nearby; and objects that touch are parted where fronts from their
// middles meet, slowed by necks and by edges.

import (
	"image"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

// Tuned constants for seeds.
const (
	pixelsPerSeed, seedPixels, maxSeedPixels = 2500, 200_000, 4e6 // the frame's size, its least and its most
	seedZoomMargin, seedMinZoom              = 0.5, 1.5           // a window with this margin is used if it is this much closer
	seedBlur                                 = 0.93               // pixels
	seedFirstEdge                            = 2.4                // the first fronts' cost across the usual gradient, against 1 on flat ground
	seedRounds                               = 2

	seedLevel, seedCap           = 0.48, 0.56 // the evidence is the coverage less this level, up to this size
	seedFall, seedEaseFloor      = 0.88, 0.23 // as in boundaryEase
	seedBoundary, seedIterations = 0.3, 40
	seedHoleShare                = 0.125 // smaller holes than this share of the mean object are filled
)

// colony is the state of the objects on a frame.
type colony struct {
	*task
	frame
	pins   []pin
	sway   *raster.Grid
	colour []*raster.Grid
	smooth []*raster.Grid
	seeds  []image.Point
	// owners gives every pixel to a seed, whether or not it is in an object.
	owners *raster.Labels
	inside region.Set
	solver fastmarch.Solver
}

func (t *task) fromSeeds() (*draft, error) {
	pixels := min(max(pixelsPerSeed*float64(len(t.marks.seeds)), seedPixels), maxSeedPixels)
	d, err := t.growColony(frameOf(t.bounds, pixels))
	if err != nil {
		return nil, err
	}
	// Objects in one corner of a large picture deserve a closer look.
	if closer := frameOf(t.around(d.objectBounds(), seedZoomMargin), pixels); closer.pixelSize() < d.pixelSize()/seedMinZoom {
		return t.growColony(closer)
	}
	return d, nil
}

func (t *task) growColony(f frame) (*draft, error) {
	c := &colony{task: t, frame: f, pins: t.marks.within(f), colour: t.picture.Window(f.rect, f.w, f.h).Channels}
	for _, channel := range c.colour {
		c.smooth = append(c.smooth, channel.Blur(seedBlur))
	}
	var sources []fastmarch.Source
	for _, seed := range t.marks.seeds {
		p := nearestPixel(f.fromPicture(vec(seed)), f.w, f.h)
		c.seeds, sources = append(c.seeds, p), append(sources, fastmarch.Source{At: vec(p)})
		c.pins[p.Y*f.w+p.X] = onObject
	}
	contrast := appearance.Contrast(c.smooth)
	var err error
	if c.sway, err = t.swayOf(t.marks.within(f), contrast, onObject, offObject); err != nil {
		return nil, err
	}
	cost := raster.NewGrid(f.w, f.h)
	for i, z := range contrast.Pix {
		cost.Pix[i] = 1 + seedFirstEdge*z*z
	}
	arrival, err := c.shareOut(cost, sources)
	if err != nil {
		return nil, err
	}
	tints := c.seedTints()
	ground := c.firstGround(arrival, tints)
	ease := appearance.EdgeWeight(c.smooth, seedFall, seedEaseFloor, 0)
	for round := range seedRounds {
		if round > 0 {
			ground, tints = c.groundBetween(), c.meanTints(tints)
		}
		coverage := c.coverage(ground, tints)
		if err := c.outline(coverage, ease); err != nil {
			return nil, err
		}
		if err := c.split(contrast, coverage); err != nil {
			return nil, err
		}
	}
	if err := c.roundOff(c.coverage(c.groundBetween(), c.meanTints(tints)), ease); err != nil {
		return nil, err
	}
	labels := raster.NewLabels(f.w, f.h)
	for i, in := range c.inside.In {
		if in {
			labels.Pix[i] = c.owners.Pix[i]
		}
	}
	return &draft{frame: f, labels: labels, owners: c.owners, limit: t.bounds}, nil
}

// shareOut gives each pixel to the source whose front arrives first.
func (c *colony) shareOut(cost *raster.Grid, sources []fastmarch.Source) (*raster.Grid, error) {
	field, err := c.solver.Solve(c.ctx, fastmarch.Metric{Shape: c.Shape, Cost: cost}, sources, fastmarch.Options{FirstOrder: true, Nearest: true})
	if err != nil {
		return nil, err
	}
	c.owners = raster.NewLabels(c.w, c.h)
	for y := range c.h {
		for x := range c.w {
			c.owners.Pix[y*c.w+x] = uint16(max(field.Nearest(x, y), 0)%len(c.seeds) + 1)
		}
	}
	arrival := field.Grid()
	c.report(State{Stage: StageFronts, Region: c.extent(), Object: arrival})
	return arrival, nil
}

// outline settles the boundary between all the objects and the background.
func (c *colony) outline(coverage, ease *raster.Grid) error {
	evidence := raster.NewGrid(c.w, c.h)
	for i, share := range coverage.Pix {
		evidence.Pix[i] = plane.Clamp(share-seedLevel, -seedCap, seedCap)
	}
	start := region.Above(evidence.Blur(1), 0).Indicator()
	pinEvidence(evidence, c.pins)
	boundary := seedBoundary * c.Smooth
	u, err := convex.New(c.boundary, start).Solve(c.ctx, convex.Problem{Weight: plane.Scaled(ease, boundary), Evidence: evidence, DualStep: dualStep * boundary}, seedIterations)
	if err != nil {
		return err
	}
	c.inside = region.Above(u, 0.5)
	dropUnmarked(c.inside, c.pins)
	c.fillHoles()
	c.report(State{Stage: StageContour, Region: c.extent(), Inside: u})
	return nil
}

// fillHoles fills the small holes that lie within one object.
func (c *colony) fillHoles() {
	typical := c.inside.Count() / len(c.seeds)
	for _, hole := range c.inside.Complement().Parts() {
		owner := c.owners.Pix[hole.Runs[0].From]
		shared := hole.Any(func(i int) bool { return c.owners.Pix[i] != owner || c.pins[i] >= offObject })
		if !hole.AtRim && !shared && float64(hole.Area) < seedHoleShare*float64(typical) {
			hole.Set(c.inside, true)
		}
	}
}
