package render

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	tickLength = 4
	// tickSpacing is the least distance between ticks, in units.
	tickSpacing = 56
)

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at
// least atLeast.
func roundStep(atLeast float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(atLeast)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= atLeast*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// ticks returns the round numbers from lo to hi, at most most+1 of them.
func ticks(lo, hi float64, most int) []float64 {
	step := roundStep((hi - lo) / float64(max(most, 1)))
	var values []float64
	for k := range most + 1 {
		if v := (math.Ceil(lo/step-1e-9) + float64(k)) * step; v <= hi+1e-9*step {
			values = append(values, v)
		}
	}
	return slices.Compact(values)
}

func tickText(v float64) string { return numberText(v, 12) }

// chart is a plot with grid lines and numbered axes, which add to its size.
func chart(view r2.Box, size r2.Vec, draw func(panel)) block {
	ys := ticks(view.Min.Y, view.Max.Y, int(size.Y/tickSpacing))
	xs := ticks(view.Min.X, view.Max.X, int(size.X/tickSpacing))
	xs = ticks(view.Min.X, view.Max.X, int(size.X/max(tickSpacing, widestTick(xs)+12)))
	left := widestTick(ys) + tickLength + 4
	inner := plot(view, size, func(p panel) {
		grid := pen{color: faint, width: 0.8}
		for _, x := range xs {
			p.stroke(grid, []r2.Vec{{X: x, Y: view.Min.Y}, {X: x, Y: view.Max.Y}})
		}
		for _, y := range ys {
			p.stroke(grid, []r2.Vec{{X: view.Min.X, Y: y}, {X: view.Max.X, Y: y}})
		}
		draw(p)
	})
	return block{r2.Add(size, r2.Vec{X: left, Y: tickLength + 16}), func(c *canvas, corner r2.Vec) {
		corner.X += left
		inner.draw(c, corner)
		p := panel{canvas: c, box: boxAt(c.snap(corner), size), view: view}
		p.ticksBelow(xs)
		for _, y := range ys {
			p.tickLeft(y, tickText(y))
		}
	}}
}

func widestTick(values []float64) float64 {
	widest := 0.0
	for _, v := range values {
		widest = max(widest, noteText.width(tickText(v)))
	}
	return widest
}

// colorBar is the side block that explains rampColor from lo to hi.
func colorBar(heading string, lo, hi float64) block {
	const barHeight = 12
	ramp := image.NewNRGBA(image.Rect(0, 0, 128, 1))
	for x := range ramp.Rect.Dx() {
		ramp.SetNRGBA(x, 0, rampColor((float64(x)+0.5)/float64(ramp.Rect.Dx())))
	}
	values := ticks(lo, hi, 5)
	values = ticks(lo, hi, min(5, int(sideWidth/(widestTick(values)+12))))
	if !(hi > lo) {
		values, hi = []float64{lo}, lo+1
	}
	return titled(heading, block{r2.Vec{X: sideWidth, Y: barHeight + tickLength + 16}, func(c *canvas, corner r2.Vec) {
		bar := boxAt(c.snap(corner), r2.Vec{X: sideWidth, Y: barHeight})
		c.marks = append(c.marks, imageMark{box: bar, image: ramp, smooth: true})
		for _, v := range values {
			x := bar.Min.X + (v-lo)/(hi-lo)*sideWidth
			c.stroke(pen{color: mutedInk, width: 0.8}, []r2.Vec{{X: x, Y: bar.Max.Y}, {X: x, Y: bar.Max.Y + tickLength}})
			half := noteText.width(tickText(v)) / 2
			at := r2.Vec{X: min(max(x, bar.Min.X+half), bar.Max.X-half), Y: bar.Max.Y + tickLength + 9}
			c.text(at, tickText(v), noteText.aligned(alignCenter))
		}
	}}, "")
}
