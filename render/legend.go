package render

import (
	"image/color"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	swatchWidth = 20
	// legendIndent is where a legend's words start.
	legendIndent = swatchWidth + 8
)

// A legendEntry is one line of a legend: a swatch and what it means.
type legendEntry struct {
	text   string
	swatch func(c *canvas, middle r2.Vec)
}

func markerEntry(m marker, text string) legendEntry {
	return legendEntry{text, func(c *canvas, middle r2.Vec) { c.marker(middle, m) }}
}

func lineEntry(p pen, text string) legendEntry {
	return legendEntry{text, func(c *canvas, middle r2.Vec) {
		half := r2.Vec{X: swatchWidth/2 - 1}
		c.stroke(p, []r2.Vec{r2.Sub(middle, half), r2.Add(middle, half)})
	}}
}

func areaEntry(fill color.NRGBA, text string) legendEntry {
	return legendEntry{text, func(c *canvas, middle r2.Vec) {
		half := r2.Vec{X: swatchWidth/2 - 1, Y: 5}
		ring := boxRing(r2.Box{Min: r2.Sub(middle, half), Max: r2.Add(middle, half)})
		c.fill(fill, ring)
		c.outline(rulePen, ring)
	}}
}

// legend is the side block that lists entries, with a note below them if given.
func legend(entries []legendEntry, note string) block {
	var lines []block
	for _, entry := range entries {
		words := paragraph(entry.text, bodyText, sideWidth-legendIndent)
		lines = append(lines, block{r2.Vec{X: sideWidth, Y: words.size.Y}, func(c *canvas, corner r2.Vec) {
			entry.swatch(c, r2.Add(corner, r2.Vec{X: swatchWidth / 2, Y: leading * bodyText.size / 2}))
			if words.draw != nil {
				words.draw(c, r2.Add(corner, r2.Vec{X: legendIndent}))
			}
		}})
	}
	return column(4, column(3, lines...), paragraph(note, noteText, sideWidth))
}
