package render

// Strokes are painted from each pixel's distance to the line. gg's own strokes
// drop close vertices and count overlapping joins twice, which leaves a dense
// outline ragged. The cost is the line's length times its width.

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// longestPiece bounds the box of pixels that is searched round a piece of line.
const longestPiece = 12

func (m strokeMark) paint(p *painter) {
	if p.coverage == nil {
		p.coverage = image.NewAlpha(p.target.Rect)
	}
	width := m.pen.width * p.density
	var touched []image.Rectangle
	for _, line := range m.lines {
		if len(line) > 0 && (m.closed || len(line) == 1) {
			line = append(line[:len(line):len(line)], line[0])
		}
		// Steps far shorter than the line is wide add nothing to see.
		for _, dash := range dashes(thinned(line, m.pen.width/8), m.pen.dash) {
			for k := 1; k < len(dash); k++ {
				a, step := p.pixel(dash[k-1]), r2.Scale(p.density, r2.Sub(dash[k], dash[k-1]))
				pieces := int(r2.Norm(step)/max(longestPiece, width)) + 1
				step = r2.Scale(1/float64(pieces), step)
				for range pieces {
					touched = append(touched, p.cover(a, step, width))
					a = r2.Add(a, step)
				}
			}
		}
	}
	for _, r := range touched {
		p.blend(r, m.pen.color)
	}
}

// cover adds a piece of line, from a to a+step, to the coverage, and returns
// the pixels that it may have touched.
func (p *painter) cover(a, step r2.Vec, width float64) image.Rectangle {
	// A line thinner than a pixel is drawn a pixel wide, and fainter.
	reach, strength := max(width, 1)/2+0.5, 255*min(width, 1)
	box := grown(boundsOf([]r2.Vec{a, r2.Add(a, step)}), reach)
	r := image.Rect(int(box.Min.X), int(box.Min.Y), int(box.Max.X+1), int(box.Max.Y+1)).Intersect(p.target.Rect)
	inverse := 1 / max(r2.Norm2(step), 1e-12)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := p.coverage.Pix[y*p.coverage.Stride:]
		for x := r.Min.X; x < r.Max.X; x++ {
			offset := r2.Vec{X: float64(x) + 0.5 - a.X, Y: float64(y) + 0.5 - a.Y}
			along := min(max(r2.Dot(offset, step)*inverse, 0), 1)
			if depth := reach - math.Sqrt(r2.Norm2(r2.Sub(offset, r2.Scale(along, step)))); depth > 0 {
				row[x] = max(row[x], uint8(strength*min(depth, 1)+0.5))
			}
		}
	}
	return r
}

// blend paints the covered pixels of r, and clears their coverage so that none is painted twice.
func (p *painter) blend(r image.Rectangle, with color.NRGBA) {
	paint := [4]uint32{uint32(with.R), uint32(with.G), uint32(with.B), 0xff}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := p.coverage.Pix[y*p.coverage.Stride:]
		for x := r.Min.X; x < r.Max.X; x++ {
			if row[x] == 0 {
				continue
			}
			const whole = 0xff * 0xff
			opacity, pixel := uint32(row[x])*uint32(with.A), p.target.Pix[p.target.PixOffset(x, y):]
			for k, v := range paint {
				pixel[k] = uint8((v*opacity + uint32(pixel[k])*(whole-opacity) + whole/2) / whole)
			}
			row[x] = 0
		}
	}
}

// dashes cuts a line into the pieces that a pattern of lengths on and off leaves.
func dashes(line []r2.Vec, pattern []float64) [][]r2.Vec {
	if len(pattern) == 0 || len(line) == 0 {
		return [][]r2.Vec{line}
	}
	var pieces [][]r2.Vec
	piece, phase, left := []r2.Vec{line[0]}, 0, pattern[0]
	for _, next := range line[1:] {
		for {
			at := piece[len(piece)-1]
			length := r2.Norm(r2.Sub(next, at))
			if !(length > left) {
				piece, left = append(piece, next), left-length
				break
			}
			end := r2.Add(at, r2.Scale(left/length, r2.Sub(next, at)))
			if phase%2 == 0 {
				pieces = append(pieces, append(piece, end))
			}
			phase++
			piece, left = []r2.Vec{end}, pattern[phase%len(pattern)]
		}
	}
	if phase%2 == 0 {
		pieces = append(pieces, piece)
	}
	return pieces
}
