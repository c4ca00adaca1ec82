package contour

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of the fronts. Costs are for a step of one pixel.
const (
	frontBlur, frontSharp = 1, 0.6 // turn evidence into a probability
	frontFlat             = 0.014  // on flat ground of the front's own class
	frontForeign          = 0.1    // on ground that looks like the other class
	frontEdge             = 0.07   // across the usual colour gradient, and growing with its square
	edgeSaturation        = 0.3    // until it is 1/this times the usual
	frontRipple           = 0.055  // a smaller change in probability counts less and less, as mere texture
	frontDrift            = 0.85   // the share of a crossing's cost that depends on its direction
	raceSteepness         = 0.74   // the cost of crossing from one class to the other, in a race
	objectHeadStart       = 0.85   // scales the object's distances: its strokes lie deeper than the background's
)

// frontMetric returns the metric for a front of the class whose probability is
// own. Its drift makes leaving that class dear, and coming back to it cheap.
// steepness is the mean cost of the two crossings.
func (c *canvas) frontMetric(own *raster.Grid, steepness float64) fastmarch.Metric {
	cost := c.grid()
	dx, dy := own.Gradient()
	strength := c.grid()
	for i, p := range own.Pix {
		z, d := c.contrast.Pix[i], plane.Sqrt(dx.Pix[i]*dx.Pix[i]+dy.Pix[i]*dy.Pix[i])
		crossing := float32(steepness) * d * d / (d + frontRipple)
		cost.Pix[i] = frontFlat + crossing + frontForeign*(1-p)*(1-p) + frontEdge*z*z/(1+z*edgeSaturation)
		strength.Pix[i] = frontDrift * crossing / cost.Pix[i]
	}
	return c.drifting(cost, dx, dy, strength)
}

// drifting returns the metric whose drift points along (dx, dy), and takes off
// the given share of the most that the Wulff shape allows. It reuses dx and dy.
func (c *canvas) drifting(cost, dx, dy, share *raster.Grid) fastmarch.Metric {
	for i, s := range share.Pix {
		var scale float32
		if s > minDrift {
			scale = s / float32(c.Shape.Dual(r2.Vec{X: float64(dx.Pix[i]), Y: float64(dy.Pix[i])}))
		}
		dx.Pix[i] *= scale
		dy.Pix[i] *= scale
	}
	return fastmarch.Metric{Shape: c.Shape, Cost: cost, DriftX: dx, DriftY: dy}
}

// minDrift is the share below which a drift is not worth having.
const minDrift = 0.01

// march returns the arrival times of a front, in units that leave out the size of the Wulff shape.
func (c *canvas) march(metric fastmarch.Metric, sources []fastmarch.Source) (*raster.Grid, error) {
	metric.Cost = plane.Scaled(metric.Cost, c.boundary.Size())
	field, err := fastmarch.Solve(c.ctx, metric, sources, fastmarch.Options{FirstOrder: true})
	if err != nil {
		return nil, err
	}
	return field.Grid(), nil
}

// sourcesOn returns a source on each pixel of the set.
func sourcesOn(set region.Set, start float64) []fastmarch.Source {
	sources := make([]fastmarch.Source, 0, set.Count())
	for i, in := range set.In {
		if in {
			sources = append(sources, fastmarch.Source{At: vec(image.Pt(i%set.W, i/set.W)), Start: start})
		}
	}
	return sources
}

// withRim adds the canvas's rim, which is likely but not surely background, to
// the sure sources: it starts late, if there are any.
func (c *canvas) withRim(sure []fastmarch.Source, late float64) []fastmarch.Source {
	if len(sure) == 0 {
		late = 0
	}
	return append(sure, sourcesOn(c.rim(), late)...)
}

// race sends fronts from the object and from the background, and returns by how
// much the first wins each pixel: from 1 at its sources to -1 at the other's.
func (c *canvas) race(looks *raster.Grid, object, background []fastmarch.Source) (*raster.Grid, error) {
	likely := plane.Logistic(looks.Blur(frontBlur), frontSharp)
	var toObject, toBackground *raster.Grid
	var objectErr, backgroundErr error
	parallel.Do(
		func() { toObject, objectErr = c.march(c.frontMetric(likely, raceSteepness), object) },
		func() {
			toBackground, backgroundErr = c.march(c.frontMetric(complement(likely), raceSteepness), background)
		},
	)
	if err := cmp.Or(objectErr, backgroundErr); err != nil {
		return nil, err
	}
	lead := c.grid()
	for i, a := range toObject.Pix {
		a *= objectHeadStart
		if b := toBackground.Pix[i]; a+b > 0 {
			lead.Pix[i] = (b - a) / (b + a)
		}
	}
	c.report(State{Stage: StageFronts, Region: c.extent(), Object: toObject, Background: toBackground})
	return lead, nil
}

// invade returns the time that the background's front takes to each pixel. With
// no rival to cancel it, a lopsided shape would only tilt those times, so they are
// averaged with those of the reversed shape.
func (c *canvas) invade(sources []fastmarch.Source, metric func(*canvas) fastmarch.Metric) (*raster.Grid, error) {
	times, err := c.march(metric(c), sources)
	if err != nil {
		return nil, err
	}
	c.report(State{Stage: StageFronts, Region: c.extent(), Background: times})
	if c.Shape.Symmetric() {
		return times, nil
	}
	reversed, task := *c, *c.task
	task.Shape, reversed.task = c.Shape.Reverse(), &task
	back, err := reversed.march(metric(&reversed), sources)
	if err != nil {
		return nil, err
	}
	for i, time := range times.Pix {
		back.Pix[i] = float32(math.Sqrt(float64(time) * float64(back.Pix[i])))
	}
	return back, nil
}

func complement(probability *raster.Grid) *raster.Grid {
	out := raster.NewGrid(probability.W, probability.H)
	for i, p := range probability.Pix {
		out.Pix[i] = 1 - p
	}
	return out
}

// pinned returns the pixels, in rows of w, whose pin is one of the kinds.
func pinned(pins []pin, w int, kinds ...pin) region.Set {
	set := region.New(w, len(pins)/w)
	for i, kind := range pins {
		set.In[i] = kind != free && slices.Contains(kinds, kind)
	}
	return set
}

func (c *canvas) pinned(kinds ...pin) region.Set { return pinned(c.pins, c.w, kinds...) }
