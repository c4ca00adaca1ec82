package contour

// A box or a few strokes say little, and one run of learning and settling often
// sticks at too much or too little. So several runs are made on a small canvas,
// from mean to generous, and they vote, each by how much it looks like an object.

import (
	"cmp"
	"math"
	"slices"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// contest is what a prompt gives every run.
type contest struct {
	canvas
	// hunch is how sure the prompt makes us that a pixel is object, from -1 to 1.
	hunch *raster.Grid
	// barred pixels cannot be object.
	barred region.Set
	// urge, if set, adjusts the evidence in view of the run's last region.
	urge func(evidence *raster.Grid, inside region.Set)
	// trim takes the unwanted parts off a region.
	trim func(inside region.Set, looks *raster.Grid) region.Set
	// merit is the prompt's own opinion of a region.
	merit func(inside region.Set, outline []int) float64
	judging
	trust, bias, hunchWeight float64
	rounds                                 int
}

// run is one way of going from the hunch to a region.
type run struct {
	learning
	// lean is added to the hunch; below 0 the run is mean, above it generous.
	lean float64
	// bias is added to the evidence, and so is hunch times the hunch.
	bias, hunch float64
	boundary    float64
}

// judging weighs what makes a region look like an object.
type judging struct {
	// edges rewards an outline on edges, difference rewards different looks on
	// its two sides, and length penalises the log of its length.
	edges, difference, length float64
}

// styles are the kinds of run. Each is run once mean and once generous.
func styles() []run {
	return []run{
		{learning: learning{cells: localCells, texture: localTexture, stray: runStray}, hunch: localHunch, boundary: localBoundary, },
		{learning: learning{cells: plainCells, texture: plainTexture, stray: runStray}, hunch: plainHunch, boundary: plainBoundary, },
		{learning: learning{cells: grainCells, texture: grainTexture, stray: runStray}, hunch: grainHunch, boundary: grainBoundary, },
	}
}

// decide returns the region that the runs vote for.
func (c *contest) decide() (region.Set, error) {
	var runs []run
	c.hunch = c.conduits.diffuse(c.hunch, diffHunchReach*c.size())
	for k, style := range styles() {
		for level := range int(levels) {
			side := (float64(level)+stagger*float64(k-1)/3)/(levels-1)*2 - 1
			r := style
			r.lean, r.hunch, r.bias = side*runLean, r.hunch*c.hunchWeight, c.bias+side*runSpread
			runs = append(runs, r)
		}
	}
	sets, scores, errs := make([]region.Set, len(runs)), make([]float64, len(runs)), make([]error, len(runs))
	states := make([][]State, len(runs))
	parallel.Each(len(runs), func(k int) {
		if sets[k], errs[k] = c.recordingInto(&states[k]).play(runs[k]); errs[k] == nil {
			scores[k] = c.score(sets[k])
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return region.Set{}, err
	}
	votes, total, best := c.grid(), 0.0, slices.Max(scores)
	for _, s := range states[slices.Index(scores, best)] {
		c.report(s)
	}
	for k, set := range sets {
		weight := math.Exp(scores[k] - best)
		addScaled(votes, set.Indicator(), weight)
		total += weight
	}
	return region.Above(votes, float32(total/2)), nil
}

// worthless is the score of a region with no outline.
const worthless = -1e6

func (c *contest) score(inside region.Set) float64 {
	outline, ease := inside.Outline(), 0.0
	for _, i := range outline {
		ease += float64(c.ease.Pix[i])
	}
	if len(outline) == 0 {
		return worthless
	}
	length := float64(len(outline))
	return c.merit(inside, outline) - c.edges*ease/length + c.difference*c.separation(inside) - c.length*math.Log(length)
}

// separation is how well looks alone tell the two sides of an outline apart, from 0 to 1.
func (c *canvas) separation(inside region.Set) float64 {
	depth := inside.Depth()
	likely := logistic(c.evidence(clamped(depth, 1, 1), learning{cells: broadCells, texture: textureShare}), 1)
	var sums, weights [2]float64
	for i, d := range depth.Pix {
		side, z := 0, d/float32(judgeReach)
		if d > 0 {
			side = 1
		}
		weight := 1 / (1 + z*z)
		sums[side], weights[side] = sums[side]+float64(weight*likely.Pix[i]), weights[side]+float64(weight)
	}
	return sums[1]/weights[1] - sums[0]/weights[0]
}

// recordingInto returns a copy of the contest for one run. It has a solver of
// its own, and holds back its states: only the best run's are shown.
func (c *contest) recordingInto(states *[]State) *contest {
	own, task := *c, *c.task
	if own.task = &task; c.Observe != nil {
		task.Observe = func(s State) { *states = append(*states, s) }
	}
	return &own
}

func (c *contest) play(r run) (region.Set, error) {
	prior := scaled(c.hunch, r.hunch)
	for i, barred := range c.barred.In {
		prior.Pix[i] += float32(r.bias)
		if barred {
			prior.Pix[i] = -convex.Pinned
		}
	}
	var inside region.Set
	examples := c.grid()
	for round := range c.rounds {
		for i, hunch := range c.hunch.Pix {
			v := within(hunch+float32(r.lean), -1, 1)
			switch {
			case c.barred.In[i]:
				v = -1
			case round > 0 && inside.In[i]:
				v += float32(c.trust) * (1 - v)
			case round > 0:
				v += float32(c.trust) * (-float32(trustOut) - v)
			}
			examples.Pix[i] = v
		}
		looks := c.evidence(examples, r.learning)
		looks = mix(looks, c.conduits.diffuse(looks, diffRunReach*c.size()), diffRun)
		evidence := prior.Clone()
		addScaled(evidence, looks, 1)
		if round > 0 && c.urge != nil {
			c.urge(evidence, inside)
		}
		u, err := c.settle(region.Above(evidence, 0).Indicator(), evidence, r.boundary, int(runIterations))
		if err != nil {
			return inside, err
		}
		inside = c.trim(region.Above(u, 0.5), looks)
	}
	return inside, nil
}
