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
	sheetSide   = 390
	sheetDetail = 0.8
	// leastCellWidth leaves room for a heading beside a narrow picture's shape.
	leastCellWidth = 300
	glyphSide      = 64
	headingGap     = 8
)

var pairPen = pen{color: white, width: 0.9, cased: true}

// Sheet sets scenes side by side, usually one picture under several Wulff
// shapes. Each stands under its shape, with a line from the first forward
// centre to its backward partner. A plain sheet has no legend and no insets.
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
		d := newSceneDrawing(scene, pictures[scene.Picture], sheetSide/longerSide(view), sheetDetail)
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
		key := legendStrip(sheet.size.X, slices.Concat(entries, centerEntries(marks)))
		if apart := column(4, legendStrip(sheet.size.X, entries), legendStrip(sheet.size.X, centerEntries(marks))); apart.size.Y <= key.size.Y {
			key = apart
		}
		sheet = column(blockGap, sheet, key)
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
	inset := d.smallInset(size.X / view.Size().X)
	width := max(size.X, leastCellWidth) - glyphSide - headingGap
	if inset.draw != nil {
		width -= inset.size.X + headingGap
	}
	words := column(1,
		paragraph(headingText.shortened(d.Shape.String(), 1.6*width), headingText, width),
		paragraph(noteText.shortened(d.separation(), 1.7*width), noteText, width))
	heading := row(headingGap, wulffGlyph(d.Shape, r2.Vec{X: glyphSide, Y: glyphSide}), words, inset)
	heading.size.Y = glyphSide
	return column(headingGap, heading, plot(view, size, func(p panel) {
		p.picture(d.picture)
		for _, marks := range d.centers {
			// The lines of further powers would run along the first.
			if joined := pairs(marks); len(joined) > 0 {
				p.stroke(pairPen, []r2.Vec{joined[0][0].at, joined[0][1].at})
			}
		}
		d.drawOver(p)
	}))
}

// smallInset is a heading's one magnifier, on the first cluster of centres.
func (d *sceneDrawing) smallInset(scale float64) block {
	if len(d.magnifiers) == 0 {
		return block{}
	}
	m := newMagnifier(d.magnifiers[0].points, r2.Vec{X: 1.3 * glyphSide, Y: glyphSide}, scale)
	if d.magnifiers = nil; m.zoom < leastMagnification {
		return block{}
	}
	d.magnifiers = []magnifier{m}
	return m.plot(func(p panel) {
		d.drawMagnified(p, 0.7)
		p.canvas.tag(r2.Sub(p.box.Max, r2.Vec{X: 4 + 0.4*noteText.width(zoomText(m.zoom)), Y: 7}), zoomText(m.zoom), 8)
	})
}

// pairs returns the marks that share a power.
func pairs(marks []centerMark) [][2]centerMark {
	var found [][2]centerMark
	for k, m := range marks {
		if partner := slices.IndexFunc(marks[:k], func(o centerMark) bool { return o.power == m.power }); partner >= 0 {
			found = append(found, [2]centerMark{marks[partner], m})
		}
	}
	return found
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
		return "Lines join forward centres to backward ones."
	}
	var gaps []string
	for _, pair := range pairs(marks) {
		gaps = append(gaps, fmt.Sprintf("%s\u00a0px (%s)", numberText(r2.Norm(r2.Sub(pair[0].at, pair[1].at)), 3), powerName(pair[0].power)))
	}
	if len(gaps) == 0 {
		return ""
	}
	return "Forward to backward: " + strings.Join(gaps, ", ")
}

// legendStrip sets entries across a page of this width.
func legendStrip(width float64, entries []legendEntry) block {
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
