package contour

// Many objects from one click in each. Fronts from the seeds share out the
// picture; each object ends where its colour is part of the way to that of the
// background nearby; and objects that touch are parted where fronts from their
// middles meet, slowed by necks and by edges.

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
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

func (t *task) fromSeeds(seeds []r2.Vec) (*draft, error) {
	pixels := min(max(pixelsPerSeed*float64(len(seeds)), seedPixels), maxSeedPixels)
	d, err := t.growColony(frameOf(t.bounds, pixels))
	if err != nil {
		return nil, err
	}
	// Objects in one corner of a large picture deserve a closer look.
	if closer := frameOf(t.around(d.objectBounds(), 0.5), pixels); closer.pixelSize() < d.pixelSize()/1.5 {
		return t.growColony(closer)
	}
	return d, nil
}

func (t *task) growColony(f frame) (*draft, error) {
	c := &colony{task: t, frame: f, pins: t.marks.within(f), colour: t.picture.Window(f.rect, f.w, f.h).Channels}
	for _, plane := range c.colour {
		c.smooth = append(c.smooth, plane.Blur(seedBlur))
	}
	var sources []fastmarch.Source
	for _, seed := range t.marks.seeds {
		p := nearestPixel(f.fromPicture(vec(seed)), f.w, f.h)
		c.seeds, sources = append(c.seeds, p), append(sources, fastmarch.Source{At: vec(p)})
		c.pins[p.Y*f.w+p.X] = onObject
	}
	contrast := contrastOf(c.smooth)
	var err error
	if c.sway, err = t.swayOf(t.marks.within(f), contrast, onObject, offObject); err != nil {
		return nil, err
	}
	cost := raster.NewGrid(f.w, f.h)
	for i, z := range contrast.Pix {
		cost.Pix[i] = 1 + float32(seedFirstEdge)*z*z
	}
	arrival, err := c.shareOut(cost, sources)
	if err != nil {
		return nil, err
	}
	tints := c.seedTints()
	ground := c.firstGround(arrival, tints)
	ease := boundaryEase(c.smooth, seedFall, seedEaseFloor, 0)
	for round := range int(seedRounds) {
		if round > 0 {
			ground, tints = c.groundBetween(), c.meanTints(tints)
		}
		coverage := c.coverage(ground, tints)
		if err := c.outline(coverage, ease); err != nil {
			return nil, err
		}
		for range int(seedSplits) {
			if err := c.split(contrast, coverage); err != nil {
				return nil, err
			}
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
		z, lateness := 1+float32(seedStrange)*share, within(time/(late+quietest), 0, 1)
		weight.Pix[i] = lateness * lateness / (z * z)
	}
	return c.spread(weight, seedFirstReach*rootOf(weight))
}

// groundBetween estimates the background from the pixels clear of the objects.
func (c *colony) groundBetween() []*raster.Grid {
	weight := clamped(c.inside.Depth(), -1/max(seedClear*c.radius(), 1), 1)
	for i, w := range weight.Pix {
		weight.Pix[i] = max(w, 0) * w * w
	}
	return c.spread(weight, seedGroundReach*c.radius())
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
		coverage.Pix[i] = share - float32(seedOffLine)*sqrt32(max(own/full-share*share, 0))
	}
	addSway(coverage, c.sway, 2)
	return coverage
}

// outline settles the boundary between all the objects and the background.
func (c *colony) outline(coverage, ease *raster.Grid) error {
	evidence := raster.NewGrid(c.w, c.h)
	for i, share := range coverage.Pix {
		evidence.Pix[i] = within(share-float32(seedLevel), -float32(seedCap), float32(seedCap))
	}
	start := region.Above(evidence.Blur(1), 0).Indicator()
	pinEvidence(evidence, c.pins)
	boundary := seedBoundary * c.Smooth
	u, err := convex.New(c.boundary, start).Solve(c.ctx, convex.Problem{Weight: scaled(ease, boundary), Evidence: evidence, DualStep: dualStep * boundary}, int(seedIterations))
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

// split marches again, from the middle of each object as well as from its seed.
func (c *colony) split(contrast, coverage *raster.Grid) error {
	depth := c.inside.Depth()
	radius := float32(c.radius())
	cost := raster.NewGrid(c.w, c.h)
	sums, weights := make([]r2.Vec, len(c.seeds)), make([]float64, len(c.seeds))
	for i, d := range depth.Pix {
		if d < 0 {
			cost.Pix[i] = float32(seedOutside)
			continue
		}
		neck := radius / (d + float32(seedNeckSoft)*radius)
		cost.Pix[i] = 1 + float32(seedNeck)*neck*neck + float32(seedEdge)*contrast.Pix[i]*contrast.Pix[i] + float32(seedValley)*max(1-coverage.Pix[i], 0)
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
			return seedHead * float64(float32(c.w+c.h)-depth.At(p.X, p.Y))
		}
		sources[k] = fastmarch.Source{At: vec(middle), Start: headStart(middle)}
		sources[len(c.seeds)+k] = fastmarch.Source{At: vec(seed), Start: headStart(seed) + seedLate*r2.Norm(vec(seed.Sub(middle)))}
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
	rounded, boundary := region.New(c.w, c.h), seedAlone*c.Smooth
	parallel.Each(len(windows), func(k int) {
		window := windows[k]
		evidence, start, pins := coverage.Crop(window), raster.NewGrid(window.Dx(), window.Dy()), cropPins(c.pins, c.w, window)
		at := func(j int) int { return (window.Min.Y+j/start.W)*c.w + window.Min.X + j%start.W }
		for j, share := range evidence.Pix {
			evidence.Pix[j] = within(share-float32(seedAloneLevel), -float32(seedCap), float32(seedAloneCap))
			if int(c.owners.Pix[at(j)]) != k+1 {
				evidence.Pix[j], pins[j] = min(evidence.Pix[j], -float32(seedForeign)), free
			} else if c.inside.In[at(j)] {
				start.Pix[j] = 1
			}
		}
		pinEvidence(evidence, pins)
		problem := convex.Problem{Weight: scaled(ease.Crop(window), boundary), Evidence: evidence, DualStep: dualStep * boundary}
		u, err := convex.New(c.boundary, start).Solve(c.ctx, problem, int(seedIterations))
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
