package contour

import (
	"image"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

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
		middle.Pix[i] = float32(1 - (1-boxSquare)*(x*x+y*y) - boxSquare*max(x*x, y*y))
		examples.Pix[i] = middle.Pix[i] + float32(boxFirst-1)
		if !p.In(box) {
			outside.In[i], examples.Pix[i] = true, -1
		}
	}
	looks := c.evidence(examples, learning{cells: broadCells, texture: textureShare})
	own := complement(logistic(looks.Blur(frontBlur), frontSharp))
	far, err := c.invade(c.withRim(sourcesOn(outside, 0), boxRimStart), func(c *canvas) fastmarch.Metric { return c.frontMetric(own, boxChange) })
	if err != nil {
		return region.Set{}, err
	}
	far = clamped(far, 1/float64(quantile(far.Pix, boxQuantile, func(i int) bool { return !outside.In[i] })+1e-6), boxCap)
	hunch := c.grid()
	for i := range hunch.Pix {
		hunch.Pix[i] = float32(boxSeedFar)*far.Pix[i] + float32(boxSeedMiddle)*middle.Pix[i] - float32(boxSeedLevel)
	}
	game := contest{
		canvas: *c, hunch: hunch, barred: outside, trust: boxTrust, rounds: int(boxRounds),
		urge:    func(evidence *raster.Grid, inside region.Set) { pullToSides(evidence, inside.Bounds(), box) },
		trim:    func(inside region.Set, looks *raster.Grid) region.Set { return c.tidy(inside, looks, boxPartShare) },
		judging: judging{edges: boxEdges, difference: boxDifference, length: boxLength},
		bias: boxBias - 1, hunchWeight: boxHunch,
		merit: func(inside region.Set, outline []int) float64 {
			hugging := 0.0
			for _, i := range outline {
				if !image.Pt(i%c.w, i/c.w).In(box.Inset(1)) {
					hugging++
				}
			}
			gaps := shortfalls(inside.Bounds(), box)
			return -boxHug*hugging/float64(len(outline)) - boxGap*float64(gaps[0]+gaps[1]+gaps[2]+gaps[3])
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
	left, right, top, bottom := float32(boxPull)*gaps[0], float32(boxPull)*gaps[1], float32(boxPull)*gaps[2], float32(boxPull)*gaps[3]
	ramp := func(beyond, size int) float32 {
		return within(1+float32(beyond)/(float32(boxRamp)*float32(size)), 0, 1)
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
		return within((float32(gap)/float32(size)-float32(boxSlack))/float32(boxShort), 0, 1)
	}
	return [4]float32{
		short(span.Min.X-box.Min.X, box.Dx()), short(box.Max.X-span.Max.X, box.Dx()),
		short(span.Min.Y-box.Min.Y, box.Dy()), short(box.Max.Y-span.Max.Y, box.Dy()),
	}
}
