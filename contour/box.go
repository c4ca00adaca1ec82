package contour

import (
	"image"
	"math"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// fromBox finds the object that fills a box.
func (t *task) fromBox(box image.Rectangle) (*draft, error) {
	c := t.newCanvas(frameOf(t.around(box.Union(t.marks.objectBounds), boxMargin), boxPixels))
	inner := image.Rect(c.column(box.Min.X), c.row(box.Min.Y), c.column(box.Max.X-1)+1, c.row(box.Max.Y-1)+1)
	inside, err := c.fillBox(inner)
	if err != nil {
		return nil, err
	}
	d := c.draftOf(inside)
	d.limit = box.Union(t.marks.objectBounds)
	return t.polish(d)
}

func (c *canvas) fillBox(box image.Rectangle) (region.Set, error) {
	outside := region.New(c.w, c.h)
	middle := c.grid()
	for i := range outside.In {
		p := image.Pt(i%c.w, i/c.w)
		outside.In[i] = !p.In(box)
		x, y := float64(2*p.X+1-box.Min.X-box.Max.X)/float64(box.Dx()), float64(2*p.Y+1-box.Min.Y-box.Max.Y)/float64(box.Dy())
		middle.Pix[i] = float32(1 - (1-boxSquare)*(x*x+y*y) - boxSquare*max(x*x, y*y))
	}
	from := sourcesOn(outside, 0)
	rimStart := boxRimStart
	if len(from) == 0 {
		rimStart = 0
	}
	from = append(from, sourcesOn(c.rim(), rimStart)...)
	how := learning{cells: boxCells, global: boxGlobal, floor: boxFloor, texture: boxTexture}
	ground := terrain{flat: boxFlat, change: boxChange, foreign: boxForeign, edge: boxEdge}
	examples := c.grid()
	for i, out := range outside.In {
		examples.Pix[i] = middle.Pix[i] + float32(boxFirst-1)
		if out {
			examples.Pix[i] = -1
		}
	}
	looks := c.evidence(examples, how)
	var inside region.Set
	var far *raster.Grid
	bias := boxBias - 2
	for round := range int(boxRounds) {
		if round < int(boxMarches) {
			var err error
			if far, err = c.march(c.frontCost(complement(logistic(looks.Blur(frontBlur), frontSharp)), ground), from); err != nil {
				return inside, err
			}
			if c.Observe != nil {
				c.Observe(State{Stage: StageFronts, Region: c.extent(), Background: far})
			}
			far = clamped(far, 1/float64(quantile(far.Pix, boxQuantile, func(i int) bool { return !outside.In[i] })+1e-6), boxCap)
		}
		for i, out := range outside.In {
			v := float32(boxSeedFar)*far.Pix[i] + float32(boxSeedMiddle)*middle.Pix[i] - float32(boxSeedLevel)
			if round > 0 {
				if inside.In[i] {
					v = v*float32(1-boxTrust) + float32(boxTrust)
				} else {
					v = v*float32(1-boxTrust) - float32(boxTrust*boxTrustOut)
				}
			}
			examples.Pix[i] = within(v, -1, 1)
			if out {
				examples.Pix[i] = -float32(boxOutWeight)
			}
		}
		looks = c.evidence(examples, how)
		for try := 0; ; try++ {
			evidence := looks.Clone()
			for i, out := range outside.In {
				evidence.Pix[i] += float32(boxFar)*far.Pix[i] + float32(boxMiddle)*middle.Pix[i] + float32(bias)
				if out {
					evidence.Pix[i] = -convex.Pinned
				}
			}
			if round > 0 {
				c.pullToSides(evidence, inside, box)
			}
			start := region.Above(evidence, 0)
			u, err := c.settle(start.Indicator(), evidence, boxBoundary, boxOneSided, looks, int(boxIterations))
			if err != nil {
				return inside, err
			}
			inside = c.tidy(region.Above(u, 0.5), looks, boxPartShare)
			span := inside.Bounds()
			if try == 3 || math.Min(float64(span.Dx())/float64(box.Dx()), float64(span.Dy())/float64(box.Dy())) > boxSpan {
				break
			}
			bias += boxRaise
		}
	}
	return inside, nil
}

// pullToSides raises the evidence towards the sides of the box that the object falls short of.
func (c *canvas) pullToSides(evidence *raster.Grid, inside region.Set, box image.Rectangle) {
	span := inside.Bounds()
	if span.Empty() {
		return
	}
	short := func(gap, size int) float32 {
		return float32(boxPull) * within((float32(gap)/float32(size)-float32(boxSlack))/0.1, 0, 1)
	}
	left, right := short(span.Min.X-box.Min.X, box.Dx()), short(box.Max.X-span.Max.X, box.Dx())
	top, bottom := short(span.Min.Y-box.Min.Y, box.Dy()), short(box.Max.Y-span.Max.Y, box.Dy())
	ramp := func(beyond, size int) float32 {
		return within(1+float32(beyond)/(float32(boxRamp)*float32(size)), 0, 1)
	}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		down := top*ramp(span.Min.Y-y, box.Dy()) + bottom*ramp(y-span.Max.Y, box.Dy())
		for x := box.Min.X; x < box.Max.X; x++ {
			evidence.Pix[y*c.w+x] += down + left*ramp(span.Min.X-x, box.Dx()) + right*ramp(x-span.Max.X, box.Dx())
		}
	}
}
