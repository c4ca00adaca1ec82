package contour

import (
	"image"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

// Tuned constants for a box.
const (
	boxPixels       = 14_000
	boxMargin       = 0.12
	squareness      = 0.36 // of the level lines of nearness to the middle
	firstGenerosity = 0.12 // is added to that nearness, to make the first examples
	boxSteepness    = 4    // as in frontMetric
	boxRimStart     = 4    // the front from the picture's rim starts this late

	// The hunch grows with the front's time, which is in units of this quantile and capped.
	farQuantile, farCap               = 0.82, 0.9
	hunchFar, hunchMiddle, hunchLevel = 0.87, 0.58, 0.43

	// A region falls short of a side from sideSlack of the box on, and fully sideShort later.
	sideSlack, sideShort       = 0.056, 0.12
	sidePull, sideRamp         = 0.93, 0.15 // the evidence that then draws it there, and how far in it begins
	gapPenalty, huggingPenalty = 1, 35      // for each side missed, and for an outline all along the box

	boxPartShare = 0.4 // smaller parts than this share of the largest are dropped
)

var boxManner = manner{levels: 3, rounds: 3, lean: 0.27, trust: 0.65, bias: -0.4, hunchWeight: 0.6, edges: 22, difference: 19, length: 2}

// fromBox finds the object that fills a box.
func (t *task) fromBox(box image.Rectangle) (*draft, error) {
	c, err := t.newCorrectedCanvas(t.around(box, boxMargin), boxPixels)
	if err != nil {
		return nil, err
	}
	inside, err := c.fillBox(image.Rect(c.column(box.Min.X), c.row(box.Min.Y), c.column(box.Max.X-1)+1, c.row(box.Max.Y-1)+1))
	if err != nil {
		return nil, err
	}
	d := c.draftOf(inside)
	if t.marks.objectBounds.In(box) {
		d.limit = box
	}
	return t.polish(d)
}

func (c *canvas) fillBox(box image.Rectangle) (region.Set, error) {
	outside, middle, examples := region.New(c.w, c.h), c.grid(), c.grid()
	for i := range examples.Pix {
		p := image.Pt(i%c.w, i/c.w)
		x, y := float64(2*p.X+1-box.Min.X-box.Max.X)/float64(box.Dx()), float64(2*p.Y+1-box.Min.Y-box.Max.Y)/float64(box.Dy())
		middle.Pix[i] = float32(1 - (1-squareness)*(x*x+y*y) - squareness*max(x*x, y*y))
		examples.Pix[i] = middle.Pix[i] + firstGenerosity
		if !p.In(box) {
			outside.In[i], examples.Pix[i] = true, -1
		}
	}
	looks := c.evidence(examples, learning{cells: broadCells, texture: textureShare})
	own := complement(plane.Logistic(looks.Blur(frontBlur), frontSharp))
	far, err := c.invade(c.withRim(sourcesOn(outside, 0), boxRimStart), func(c *canvas) fastmarch.Metric { return c.frontMetric(own, boxSteepness) })
	if err != nil {
		return region.Set{}, err
	}
	far = plane.Clamped(far, 1/float64(plane.Quantile(far.Pix, farQuantile, func(i int) bool { return !outside.In[i] })+1e-6), farCap)
	hunch := c.grid()
	for i := range hunch.Pix {
		hunch.Pix[i] = hunchFar*far.Pix[i] + hunchMiddle*middle.Pix[i]*far.Pix[i] - hunchLevel
	}
	game := contest{
		canvas: *c, hunch: hunch, barred: outside, manner: boxManner,
		urge: func(evidence *raster.Grid, inside region.Set) { pullToSides(evidence, inside.Bounds(), box) },
		trim: func(inside region.Set, looks *raster.Grid) region.Set { return c.tidy(inside, looks, boxPartShare) },
		merit: func(inside region.Set, outline []int) float64 {
			hugging := 0.0
			for _, i := range outline {
				if !image.Pt(i%c.w, i/c.w).In(box.Inset(1)) {
					hugging++
				}
			}
			gaps := shortfalls(inside.Bounds(), box)
			return -huggingPenalty*hugging/float64(len(outline)) - gapPenalty*float64(gaps[0]+gaps[1]+gaps[2]+gaps[3])
		},
	}
	return game.decide()
}

// pullToSides raises the evidence towards the sides of the box that span falls short of.
func pullToSides(evidence *raster.Grid, span, box image.Rectangle) {
	if span.Empty() {
		return
	}
	gaps := shortfalls(span, box)
	left, right, top, bottom := sidePull*gaps[0], sidePull*gaps[1], sidePull*gaps[2], sidePull*gaps[3]
	ramp := func(beyond, size int) float32 {
		return plane.Clamp(1+float32(beyond)/(sideRamp*float32(size)), 0, 1)
	}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		down := top*ramp(span.Min.Y-y, box.Dy()) + bottom*ramp(y-span.Max.Y, box.Dy())
		for x := box.Min.X; x < box.Max.X; x++ {
			evidence.Pix[y*evidence.W+x] += down + left*ramp(span.Min.X-x, box.Dx()) + right*ramp(x-span.Max.X, box.Dx())
		}
	}
}

// shortfalls says, from 0 to 1, how far span falls short of the box's left, right, top and bottom.
func shortfalls(span, box image.Rectangle) [4]float32 {
	short := func(gap, size int) float32 {
		return plane.Clamp((float32(gap)/float32(size)-sideSlack)/sideShort, 0, 1)
	}
	return [4]float32{
		short(span.Min.X-box.Min.X, box.Dx()), short(box.Max.X-span.Max.X, box.Dx()),
		short(span.Min.Y-box.Min.Y, box.Dy()), short(box.Max.Y-span.Max.Y, box.Dy()),
	}
}
