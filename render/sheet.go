package render

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

const (
	// sheetSide is the longer side of each picture on a sheet, in units.
	sheetSide = 2*sideWidth + 2*blockGap
	// leastCellWidth leaves room for a heading beside a narrow picture's shape.
	leastCellWidth = 260
	glyphSide      = 54
)

var pairPen = pen{color: white, width: 0.9, cased: true}

// Sheet sets scenes side by side, usually one picture under several Wulff
// shapes. Each stands under its shape, with a line from each forward centre to
// its backward partner. A plain sheet has no legend and no insets.
func Sheet(scenes []Scene, style Style) (*Figure, error) {
	if len(scenes) == 0 {
		return nil, errors.New("a sheet needs at least one scene")
	}
	pictures := map[*raster.Image]*image.NRGBA{}
	var cells []block
	var marks []centerMark
	var entries []legendEntry
	for _, scene := range scenes {
		if err := scene.check(); err != nil {
			return nil, err
		}
		if pictures[scene.Picture] == nil {
			pictures[scene.Picture] = scene.Picture.NRGBA()
		}
		view := pixelBox(scene.Picture.Size())
		d := newSceneDrawing(scene, pictures[scene.Picture], sheetSide/longerSide(view))
		if style.Plain {
			d.magnifiers = nil
		}
		cells, marks = append(cells, d.cell(view)), append(marks, slices.Concat(d.centers...)...)
		if entries == nil {
			entries = d.entries()
		}
	}
	var rows []block
	for line := range slices.Chunk(cells, sheetColumns(len(cells), cells[0].size)) {
		rows = append(rows, row(blockGap, line...))
	}
	sheet := column(blockGap, rows...)
	if !style.Plain {
		sheet = column(blockGap, sheet, legendStrip(append(entries, centerEntries(marks)...), sheet.size.X))
	}
	return newFigure(page(sheet), plotDensity, style)
}

// sheetColumns picks a grid that is nearly full and about as wide as a page.
func sheetColumns(cells int, size r2.Vec) int {
	const aspect = 1.6
	best, least := 1, math.Inf(1)
	for columns := 1; columns <= cells; columns++ {
		rows := (cells + columns - 1) / columns
		shape := math.Log(float64(columns) * size.X / (float64(rows) * size.Y) / aspect)
		if cost := math.Abs(shape) + 4*float64(rows*columns-cells)/float64(cells); cost < least {
			best, least = columns, cost
		}
	}
	return best
}

// cell is the scene's place on a sheet.
func (d *sceneDrawing) cell(view r2.Box) block {
	size := r2.Scale(sheetSide/longerSide(view), view.Size())
	width := max(size.X, leastCellWidth)
	wordsWidth := width - glyphSide - 10
	words := column(1,
		paragraph(headingText.shortened(d.Shape.String(), wordsWidth), headingText, wordsWidth),
		paragraph(noteText.shortened(d.separation(), 1.7*wordsWidth), noteText, wordsWidth))
	heading := row(10, wulffGlyph(d.Shape, r2.Vec{X: glyphSide, Y: glyphSide}), words)
	picture := plot(view, size, func(p panel) {
		p.picture(d.picture)
		d.tint(p)
		for _, marks := range d.centers {
			p.stroke(pairPen, pairs(marks)...)
		}
		d.drawMarks(p, d.detail)
		for _, m := range d.magnifiers {
			m.locate(p, d.detail)
		}
	})
	insets := row(blockGap, d.insets()...)
	if insets.size.X > width {
		insets = column(8, d.insets()...)
	}
	return column(8, heading, picture, insets)
}

// pairs returns the lines that join centres of the same power.
func pairs(marks []centerMark) [][]r2.Vec {
	var lines [][]r2.Vec
	for k, m := range marks {
		if partner := slices.IndexFunc(marks[:k], func(o centerMark) bool { return o.power == m.power }); partner >= 0 {
			lines = append(lines, []r2.Vec{marks[partner].at, m.at})
		}
	}
	return lines
}

// separation says how far apart the forward and backward centres lie.
func (d *sceneDrawing) separation() string {
	marks := slices.Concat(d.centers...)
	switch {
	case len(marks) == 0:
		return ""
	case d.Shape.Symmetric():
		return coincideNote(true)
	case len(d.centers) > 1:
		return "A line joins each forward centre to its backward partner."
	}
	var gaps []string
	for k, m := range marks {
		for _, earlier := range marks[:k] {
			if earlier.power == m.power {
				gaps = append(gaps, fmt.Sprintf("%ss %s px", powerName(m.power), numberText(r2.Norm(r2.Sub(m.at, earlier.at)), 3)))
			}
		}
	}
	if len(gaps) == 0 {
		return ""
	}
	return "Forward to backward: " + strings.Join(gaps, ", ")
}

// legendStrip sets entries across a page of this width.
func legendStrip(entries []legendEntry, width float64) block {
	var lines []block
	var current block
	for _, entry := range entries {
		item := legend([]legendEntry{entry}, "")
		item.size.X = min(sideWidth, legendIndent+bodyText.width(entry.text))
		if longer := row(blockGap, current, item); longer.size.X <= width {
			current = longer
			continue
		}
		lines, current = append(lines, current), item
	}
	return column(4, append(lines, current)...)
}
