package render

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/raster"
)

const (
	mostBins = 40
	// mostHistograms is of the area and fifteen channels.
	mostHistograms = 16
	// farOut is how many interquartile ranges from the quartiles a value must lie
	// to be left off the axis, where it would squeeze the rest into a bin or two.
	farOut = 10
	// More than this share of such values is a population of its own, and stays.
	mostLeftOut = 0.02
)

var (
	histogramSize = r2.Vec{X: 300, Y: 170}
	barColor      = rgb(0x4f9d8c)
	medianPen     = pen{color: ink, width: 1.2, dash: []float64{4, 3}}
)

// HistogramScene holds the measures of a picture's objects. Values that are not
// finite are left out.
type HistogramScene struct {
	Areas []float64
	Unit  raster.Unit // whose square the areas are in
	// Means[c] holds the objects' mean intensities in channel c+1.
	Means [][]float64
	Plane raster.Plane
}

// Histograms draws how the objects' areas and intensities are distributed. A
// plain figure has no heading and no notes.
func Histograms(scene HistogramScene, style Style) (*Figure, error) {
	if slices.ContainsFunc(scene.Means, func(means []float64) bool { return len(means) > len(scene.Areas) }) {
		return nil, errors.New("the scene has more intensities than objects")
	}
	cells := []block{histogram("Area ("+scene.Unit.Symbol()+"²)", scene.Areas, style)}
	for c, means := range scene.Means[:min(len(scene.Means), mostHistograms-1)] {
		title := "Mean intensity"
		if len(scene.Means) > 1 {
			title += fmt.Sprintf(", channel %d", c+1)
		}
		cells = append(cells, histogram(title, means, style))
	}
	var rows []block
	for line := range slices.Chunk(cells, int(math.Ceil(math.Sqrt(float64(len(cells)))))) {
		rows = append(rows, row(blockGap, line...))
	}
	all := column(blockGap, rows...)
	if !style.Plain {
		heading := countText(len(scene.Areas), "object")
		if plane := scene.Plane.String(); plane != "" {
			heading += " on " + plane
		}
		if len(scene.Means) >= mostHistograms {
			heading += fmt.Sprintf("; the first %d of %d channels", mostHistograms-1, len(scene.Means))
		}
		all = column(10, paragraph(heading, bodyText, all.size.X), all)
	}
	return newFigure(page(all), plotDensity, style)
}

func countText(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// bins are of one round width. They leave out values that are far out.
type bins struct {
	first, width float64
	counts       []float64
	beyond       int
}

// binned takes sorted values, and aims at the finer of the Freedman-Diaconis and Sturges rules.
func binned(values []float64) bins {
	if len(values) == 0 {
		return bins{width: 1, counts: []float64{0}}
	}
	lower, upper := stat.Quantile(0.25, stat.Empirical, values, nil), stat.Quantile(0.75, stat.Empirical, values, nil)
	spread, n := upper-lower, float64(len(values))
	kept := slices.DeleteFunc(slices.Clone(values), func(v float64) bool {
		return spread > 0 && (v < lower-farOut*spread || v > upper+farOut*spread)
	})
	if float64(len(kept)) < (1-mostLeftOut)*n {
		kept = values
	}
	least, most := kept[0], kept[len(kept)-1]
	width := (most - least) / (1 + math.Log2(n))
	if spread > 0 {
		width = min(width, 2*spread/math.Cbrt(n))
	}
	// Values that are as good as equal get one bin.
	size := max(math.Abs(least), math.Abs(most), 1e-30)
	if width = max(0.7*width, (most-least)/mostBins); width < 1e-6*size {
		width = size / 100
	}
	b := bins{width: roundStep(width), beyond: len(values) - len(kept)}
	b.first = (math.Floor(least/b.width) - 1) * b.width
	if least >= 0 {
		b.first = max(b.first, 0)
	}
	b.counts = make([]float64, int((most-b.first)/b.width)+2)
	for _, v := range kept {
		b.counts[int((v-b.first)/b.width)]++
	}
	return b
}

func histogram(title string, values []float64, style Style) block {
	const left, below = 36, tickLength + 16
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat32) })
	slices.Sort(values)
	b := binned(values)
	// Heights are negative, as y runs down.
	view := r2.Box{Min: r2.Vec{X: b.first, Y: -1.08 * max(slices.Max(b.counts), 1)}, Max: r2.Vec{X: b.first + b.width*float64(len(b.counts))}}
	heights := slices.DeleteFunc(ticks(0, -view.Min.Y, 5), func(v float64) bool { return v != math.Floor(v) })
	marks := ticks(view.Min.X, view.Max.X, 7)
	marks = ticks(view.Min.X, view.Max.X, min(7, int(histogramSize.X/(widestTick(marks)+14))))
	var note string
	var median []r2.Vec
	if n := len(values); n > 0 {
		middle := (values[(n-1)/2] + values[n/2]) / 2
		median = []r2.Vec{{X: middle}, {X: middle, Y: view.Min.Y}}
		note = fmt.Sprintf("median %s (dashed), from %s to %s", numberText(middle, 4), numberText(values[0], 4), numberText(values[n-1], 4))
	}
	if b.beyond > 0 {
		note += fmt.Sprintf("; %d beyond the axis", b.beyond)
	}
	if style.Plain {
		note = ""
	}
	bars := plot(view, histogramSize, func(p panel) {
		for _, h := range heights {
			p.stroke(pen{color: faint, width: 0.8}, []r2.Vec{{X: view.Min.X, Y: -h}, {X: view.Max.X, Y: -h}})
		}
		gap := 0.5 / p.scale()
		for k, count := range b.counts {
			if x := b.first + b.width*float64(k); count > 0 {
				// One object among thousands still shows.
				p.fill(barColor, boxRing(r2.NewBox(x+gap, min(-count, view.Min.Y/histogramSize.Y), x+b.width-gap, 0)))
			}
		}
		p.stroke(medianPen, median)
	})
	return titled(title, block{r2.Add(histogramSize, r2.Vec{X: left + 10, Y: below}), func(c *canvas, corner r2.Vec) {
		corner.X += left
		bars.draw(c, corner)
		p := panel{canvas: c, box: boxAt(c.snap(corner), histogramSize), view: view}
		p.ticksBelow(marks)
		for _, h := range heights {
			p.tickLeft(-h, tickText(h))
		}
	}}, note)
}
