package contour

import (
	"math"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of learning and settling, which every prompt shares.
const (
	paletteSize, textureSize = 192, 64 // shades of colour and of texture
	paletteSpread            = 0.38    // as in appearance.NewPalette
	shadeFloor               = 0.07    // as Floor in appearance.Model
	globalCells              = 2.4     // the whole canvas's histogram weighs this, over the number of cells
	minCell                  = 6       // pixels
	textureShare             = 0.3     // of the evidence, as a rule
	markWeight               = 3       // of a marked pixel as an example

	// The numbers of cells for looks that hold overall, broadly and locally.
	overallCells, broadCells, localCells = 1.5, 3.7, 8.8

	edgeFall, edgeFloor = 1.7, 0.036 // as in boundaryEase
	referencePixels     = 40_000
	dualStep            = 0.22 // times the boundary's weight

	// A hole stays if its evidence passes this much a pixel, plus this share of the object's area.
	holeEvidence, holeShare = 1.4, 0.005
)

// iterationsPerState is how often an observer sees the contour.
const iterationsPerState = 10

// canvas is a working copy of part of the picture, with what the solvers read from it.
type canvas struct {
	*task
	frame
	colour []*raster.Grid
	// contrast is the length of the colour gradient, in units of its mean.
	contrast *raster.Grid
	// ease is the cost of a boundary: near 1 on flat ground, near 0 on an edge.
	ease             *raster.Grid
	colours, texture *appearance.Palette
	pins             []pin
	conduits         conduits
	// sway, if set, is the hold that correcting marks have on each pixel.
	sway    *raster.Grid
	contour *convex.Solver
}

func (t *task) newCanvas(f frame) *canvas {
	c := &canvas{task: t, frame: f, colour: appearance.Opponent(t.picture.Window(f.rect, f.w, f.h)), pins: t.marks.within(f)}
	parallel.Do(func() {
		c.colours = appearance.NewPalette(c.colour, paletteSize, paletteSpread)
		c.conduits = conduitsOf(c.colour)
		c.ease = appearance.EdgeWeight(c.colour, edgeFall, edgeFloor, 0)
	}, func() {
		c.contrast = appearance.Contrast(c.colour)
		c.texture = appearance.NewPalette(appearance.Texture(c.colour), textureSize, paletteSpread)
	})
	return c
}

func (c *canvas) grid() *raster.Grid { return raster.NewGrid(c.w, c.h) }

// size is the side of a square of the canvas's area.
func (c *canvas) size() float64 { return math.Sqrt(float64(c.w * c.h)) }

// learning says how evidence is drawn from examples.
type learning struct {
	// cells is the number of local histograms along the canvas's size.
	cells float64
	// texture is the share of the evidence that comes from texture.
	texture float64
	// stray is as in appearance.Model.
	stray float64
}

// evidence is the log of the odds that each pixel is object, by its looks.
// Examples are positive on the object and negative off it.
func (c *canvas) evidence(examples *raster.Grid, how learning) *raster.Grid {
	examples = examples.Clone()
	if c.sway != nil {
		plane.AddScaled(examples, c.sway, markWeight)
	}
	for i, kind := range c.pins {
		switch kind {
		case onObject:
			examples.Pix[i] = markWeight
		case offObject:
			examples.Pix[i] = -markWeight
		case transparent:
			examples.Pix[i] = 0
		}
	}
	model := appearance.Model{Cell: max(c.size()/how.cells, minCell), Global: globalCells / how.cells, Floor: shadeFloor, Stray: how.stray}
	sum, fromTexture := c.grid(), c.grid()
	parallel.Do(
		func() { c.colours.AddEvidence(sum, examples, model, 1-how.texture) },
		func() { c.texture.AddEvidence(fromTexture, examples, model, how.texture) },
	)
	plane.AddScaled(sum, fromTexture, 1)
	return sum
}

// settle runs the convex contour from start, and returns its indicator.
// The boundary's weight is given for a canvas of referencePixels.
func (c *canvas) settle(start, evidence *raster.Grid, boundary float64, iterations int) (*raster.Grid, error) {
	boundary *= c.Smooth * c.size() / math.Sqrt(referencePixels)
	problem := convex.Problem{Weight: plane.Scaled(c.ease, boundary), Evidence: evidence.Clone(), DualStep: dualStep * boundary}
	addSway(problem.Evidence, c.sway, swayStrength)
	pinEvidence(problem.Evidence, c.pins)
	if c.contour == nil {
		c.contour = convex.New(c.boundary, start)
	} else {
		c.contour.Restart(start)
	}
	// An observer sees the solver at intervals. It goes on exactly where it paused.
	batch := iterations
	if c.Observe != nil {
		batch = iterationsPerState
	}
	c.report(State{Stage: StageContour, Region: c.extent(), Inside: start})
	c.contour.Load(problem)
	var u *raster.Grid
	for done := 0; done < iterations; done += batch {
		var err error
		if u, err = c.contour.Iterate(c.ctx, min(batch, iterations-done)); err != nil {
			return nil, err
		}
		c.report(State{Stage: StageContour, Region: c.extent(), Inside: u})
	}
	return u, nil
}

func pinEvidence(evidence *raster.Grid, pins []pin) {
	for i, kind := range pins {
		if kind == onObject {
			evidence.Pix[i] = convex.Pinned
		} else if kind != free {
			evidence.Pix[i] = -convex.Pinned
		}
	}
}

// tidy drops the parts that are small beside the largest, and fills the holes
// with little evidence of being background. What the user marked stays.
func (c *canvas) tidy(inside region.Set, evidence *raster.Grid, partShare float64) region.Set {
	parts, largest := inside.Parts(), 0
	for _, part := range parts {
		largest = max(largest, part.Area)
	}
	for _, part := range parts {
		if float64(part.Area) < partShare*float64(largest) && !part.Any(func(i int) bool { return c.pins[i] == onObject }) {
			part.Set(inside, false)
		}
	}
	for _, hole := range inside.Complement().Parts() {
		marked := hole.Any(func(i int) bool { return c.pins[i] >= offObject })
		if !hole.AtRim && !marked && -hole.Sum(evidence.Pix) < holeEvidence*float64(hole.Area)+holeShare*float64(largest) {
			hole.Set(inside, true)
		}
	}
	return inside
}
