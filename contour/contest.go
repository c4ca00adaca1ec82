package contour

// A box or a few strokes say little, and one run of learning and settling often
// sticks at too much or too little. So several runs are made on a small canvas,
// from mean to generous, and they vote, each by how much it looks like an object.

import (
	"cmp"
	"math"
	"slices"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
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
	// merit, if set, is the prompt's own opinion of a region.
	merit func(inside region.Set, outline []int) float64
	// entrants are regions found some other way, which vote beside the runs.
	entrants []region.Set
	manner
}

// manner is how a prompt's runs learn, and how they are judged.
type manner struct {
	// Each style is run levels times, leaning from -lean to lean, for rounds rounds.
	levels, rounds int
	lean           float64
	// trust is how far a round's region replaces the hunch as the next one's examples.
	trust float32
	// bias is added to the evidence, and hunchWeight multiplies the hunch's part in it.
	bias, hunchWeight float64
	// In a region's score, edges rewards an outline on edges, difference rewards
	// different looks on its two sides, and length penalises the log of its length.
	edges, difference, length float64
}

// run is one way of going from the hunch to a region.
type run struct {
	learning
	// hunch weighs the hunch in the evidence, and boundary the outline's cost.
	hunch, boundary float64
	// lean is added to the hunch; below 0 the run is mean, above it generous.
	lean float64
}

// The styles of run trust local colour, overall colour, and texture.
var styles = [...]run{
	{learning: learning{cells: 6, texture: textureShare, stray: strayShare}, hunch: 1.3, boundary: 8},
	{learning: learning{cells: overallCells, texture: 0.15, stray: strayShare}, hunch: 0.5, boundary: 7},
	{learning: learning{cells: 3, texture: 0.65, stray: strayShare}, hunch: 0.7, boundary: 11},
}

// Tuned constants of the contest. Reaches are shares of the canvas's size.
const (
	strayShare      = 0.13 // of a hunch's object examples, taken to be background
	hunchReach      = 0.1  // the hunch is diffused this far
	runLooksReach   = 0.04 // and a run's evidence this far
	outsideWeight   = 0.45 // of a background example that only the last round gave
	runIterations   = 40
	judgedDepth     = 5 // pixels on either side of an outline whose looks are compared
	entrantHandicap = 4 // an entrant is small, and small parts score well
)

// decide returns the region that the runs vote for.
func (c *contest) decide() (region.Set, error) {
	var runs []run
	c.hunch = c.conduits.diffuse(c.hunch, hunchReach*c.size())
	for k, style := range styles {
		for level := range c.levels {
			// The styles are staggered, so that no two runs lean alike.
			style.lean = ((float64(level)-float64(k-1)/3)/float64(c.levels-1)*2 - 1) * c.lean
			runs = append(runs, style)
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
	for _, set := range c.entrants {
		sets, scores, states = append(sets, set), append(scores, c.score(set)-entrantHandicap), append(states, nil)
	}
	votes, total, best := c.grid(), 0.0, slices.Max(scores)
	for _, s := range states[slices.Index(scores, best)] {
		c.report(s)
	}
	for k, set := range sets {
		weight := math.Exp(scores[k] - best)
		plane.AddScaled(votes, set.Indicator(), weight)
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
	score := c.difference*c.separation(inside) - c.edges*ease/length - c.length*math.Log(length)
	if c.merit != nil {
		score += c.merit(inside, outline)
	}
	return score
}

// separation is how well looks alone tell the two sides of an outline apart, from 0 to 1.
func (c *canvas) separation(inside region.Set) float64 {
	depth := inside.Depth()
	likely := plane.Logistic(c.evidence(plane.Clamped(depth, 1, 1), learning{cells: broadCells, texture: textureShare}), 1)
	var sums, weights [2]float64
	for i, d := range depth.Pix {
		side, z := 0, d/judgedDepth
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
	prior := plane.Scaled(c.hunch, r.hunch*c.hunchWeight)
	for i, barred := range c.barred.In {
		prior.Pix[i] += float32(c.bias + 2*r.lean)
		if barred {
			prior.Pix[i] = -convex.Pinned
		}
	}
	var inside region.Set
	examples := c.grid()
	for round := range c.rounds {
		for i, hunch := range c.hunch.Pix {
			v := plane.Clamp(hunch+float32(r.lean), -1, 1)
			switch {
			case c.barred.In[i]:
				v = -1
			case round > 0 && inside.In[i]:
				v += c.trust * (1 - v)
			case round > 0:
				v += c.trust * (-outsideWeight - v)
			}
			examples.Pix[i] = v
		}
		looks := c.evidence(examples, r.learning)
		looks = c.conduits.soften(looks, runLooksReach*c.size())
		evidence := prior.Clone()
		plane.AddScaled(evidence, looks, 1)
		if round > 0 && c.urge != nil {
			c.urge(evidence, inside)
		}
		u, err := c.settle(region.Above(evidence, 0).Indicator(), evidence, r.boundary, runIterations)
		if err != nil {
			return inside, err
		}
		inside = c.trim(region.Above(u, 0.5), looks)
	}
	return inside, nil
}
