package contour

import (
	"errors"
	"image"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// terrain weighs what slows a front. A step on flat ground of its own kind costs flat.
type terrain struct {
	flat float64
	// change is the cost of crossing from background-like to object-like ground or back.
	change float64
	// foreign is the cost of a step on ground that looks like the other class.
	foreign float64
	// edge is the cost of a step across the usual colour gradient, and grows as its square.
	edge float64
}

// frontCost returns the cost for a front of the class whose probability is own.
func (c *canvas) frontCost(own *raster.Grid, t terrain) *raster.Grid {
	cost := c.grid()
	dx, dy := own.Gradient()
	flat, change, foreign, edge := float32(t.flat), float32(t.change), float32(t.foreign), float32(t.edge)
	for i, p := range own.Pix {
		z := c.contrast.Pix[i]
		cost.Pix[i] = flat + change*sqrt32(dx.Pix[i]*dx.Pix[i]+dy.Pix[i]*dy.Pix[i]) + foreign*(1-p)*(1-p) + edge*z*z/(1+z*float32(edgeSaturation))
	}
	return cost
}

// march returns the arrival times of a front from the given pixels, which must not be empty.
func (c *canvas) march(cost *raster.Grid, sources []fastmarch.Source) (*raster.Grid, error) {
	field, err := fastmarch.Solve(c.ctx, fastmarch.Metric{Shape: c.Shape, Cost: cost}, sources, fastmarch.Options{FirstOrder: true})
	if err != nil {
		return nil, err
	}
	return field.Grid(), nil
}

// sourcesOn returns a source on each pixel of the set.
func sourcesOn(set region.Set, start float64) []fastmarch.Source {
	var sources []fastmarch.Source
	for i, in := range set.In {
		if in {
			sources = append(sources, fastmarch.Source{At: vec(image.Pt(i%set.W, i/set.W)), Start: start})
		}
	}
	return sources
}

// race sends fronts from the object and from the background, and returns by how
// much the first wins each pixel: from 1 at its sources to -1 at the other's.
func (c *canvas) race(looks *raster.Grid, t terrain, object, background []fastmarch.Source) (*raster.Grid, error) {
	likely := logistic(looks.Blur(frontBlur), frontSharp)
	var toObject, toBackground *raster.Grid
	var objectErr, backgroundErr error
	parallel.Do(
		func() { toObject, objectErr = c.march(c.frontCost(likely, t), object) },
		func() { toBackground, backgroundErr = c.march(c.frontCost(complement(likely), t), background) },
	)
	if err := errors.Join(objectErr, backgroundErr); err != nil {
		return nil, err
	}
	if c.Observe != nil {
		c.Observe(State{Stage: StageFronts, Region: c.extent(), Object: toObject, Background: toBackground})
	}
	lead := c.grid()
	for i, a := range toObject.Pix {
		a *= float32(objectHandicap)
		if b := toBackground.Pix[i]; a+b > 0 {
			lead.Pix[i] = (b - a) / (b + a)
		}
	}
	return lead, nil
}

func complement(probability *raster.Grid) *raster.Grid {
	out := raster.NewGrid(probability.W, probability.H)
	for i, p := range probability.Pix {
		out.Pix[i] = 1 - p
	}
	return out
}

// pinned returns the pixels whose pin is one of the kinds from..to.
func (c *canvas) pinned(from, to pin) region.Set {
	set := region.New(c.w, c.h)
	for i, kind := range c.pins {
		set.In[i] = kind >= from && kind <= to
	}
	return set
}

// rim returns the outermost pixels of the canvas.
func (c *canvas) rim() region.Set {
	set := region.New(c.w, c.h)
	for x := range c.w {
		set.In[x], set.In[(c.h-1)*c.w+x] = true, true
	}
	for y := range c.h {
		set.In[y*c.w], set.In[(y+1)*c.w-1] = true, true
	}
	return set
}
