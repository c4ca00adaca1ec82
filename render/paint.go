package render

import (
	"image"
	"image/draw"
	"math"

	"github.com/disintegration/imaging"
	"github.com/fogleman/gg"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/gonum/spatial/r2"
)

// blockyZoom is the enlargement from which a picture shows its own pixels as
// squares, rather than a blur.
const blockyZoom = 4

// A painter is the PNG back end.
type painter struct {
	target  *image.RGBA
	context *gg.Context
	density float64
	origin  r2.Vec // of target within the figure, in pixels
	// coverage is where a stroke is gathered; it is clear between strokes.
	coverage *image.Alpha
}

func newPainter(target *image.RGBA, density float64, origin r2.Vec) *painter {
	return &painter{target: target, context: gg.NewContextForRGBA(target), density: density, origin: origin}
}

func (p *painter) paintAll(marks []mark) {
	for _, m := range marks {
		m.paint(p)
	}
}

func (p *painter) pixel(at r2.Vec) r2.Vec { return r2.Sub(r2.Scale(p.density, at), p.origin) }

func (p *painter) rectangle(b r2.Box) image.Rectangle {
	lo, hi := p.pixel(b.Min), p.pixel(b.Max)
	round := func(v float64) int { return int(math.Floor(v + 0.5)) }
	return image.Rect(round(lo.X), round(lo.Y), round(hi.X), round(hi.Y))
}

func (p *painter) trace(line []r2.Vec) {
	p.context.NewSubPath()
	for _, at := range line {
		at = p.pixel(at)
		p.context.LineTo(at.X, at.Y)
	}
}

func (paperMark) paint(p *painter) {
	draw.Draw(p.target, p.target.Rect, image.White, image.Point{}, draw.Src)
}

func (m fillMark) paint(p *painter) {
	for _, ring := range m.rings {
		p.trace(ring)
		p.context.ClosePath()
	}
	p.context.SetColor(m.color)
	p.context.SetFillRuleEvenOdd()
	p.context.Fill()
}

// paint fills the glyphs' outlines, so that type has the same shape at any size.
func (m textMark) paint(p *painter) {
	start := m.at
	start.X -= m.style.width(m.text) * float64(m.style.align) / 2
	start = p.pixel(start)
	start.Y = math.Round(start.Y)
	scale := m.style.size * p.density / float64(emSize)
	var buffer sfnt.Buffer
	m.style.layOut(m.text, func(glyph sfnt.GlyphIndex, x float64) {
		if segments, err := m.style.font().LoadGlyph(&buffer, glyph, emSize, nil); err == nil {
			p.traceGlyph(segments, r2.Vec{X: start.X + x*p.density, Y: start.Y}, scale)
		}
	})
	p.context.SetColor(m.style.color)
	p.context.SetFillRuleWinding()
	p.context.Fill()
}

// traceGlyph follows a TrueType outline, which has no cubic pieces.
func (p *painter) traceGlyph(segments sfnt.Segments, origin r2.Vec, scale float64) {
	for _, s := range segments {
		x0, y0 := origin.X+scale*float64(s.Args[0].X), origin.Y+scale*float64(s.Args[0].Y)
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			p.context.MoveTo(x0, y0)
		case sfnt.SegmentOpQuadTo:
			p.context.QuadraticTo(x0, y0, origin.X+scale*float64(s.Args[1].X), origin.Y+scale*float64(s.Args[1].Y))
		default:
			p.context.LineTo(x0, y0)
		}
	}
}

func (m imageMark) paint(p *painter) {
	to := p.rectangle(m.box)
	if to.Empty() {
		return
	}
	im := m.resized(to.Dx(), to.Dy())
	if im.Opaque() {
		// Opaque pixels are the same premultiplied, and RGBA is copied by rows.
		draw.Draw(p.target, to, (*image.RGBA)(im), im.Rect.Min, draw.Src)
		return
	}
	draw.Draw(p.target, to, im, im.Rect.Min, draw.Over)
}

func (m imageMark) blocky(width int) bool {
	return !m.smooth && width >= blockyZoom*m.image.Rect.Dx()
}

func (m imageMark) resized(w, h int) *image.NRGBA {
	filter := imaging.CatmullRom
	switch size := m.image.Rect.Size(); {
	case size == image.Pt(w, h):
		return m.image
	case m.blocky(w):
		filter = imaging.NearestNeighbor
	case m.smooth:
		filter = imaging.Linear
	case size.X >= 2*w:
		filter = imaging.Box
	}
	return imaging.Resize(m.image, w, h, filter)
}

func (m shrunkMark) paint(p *painter) {
	inner := *p
	inner.density *= m.factor
	inner.paintAll(m.marks)
}

// paint clips by painting on a window into the target, which unlike a gg mask
// costs nothing.
func (m groupMark) paint(p *painter) {
	if m.clip == nil {
		p.paintAll(m.marks)
		return
	}
	r := p.rectangle(*m.clip).Intersect(p.target.Rect)
	if r.Empty() {
		return
	}
	window := &image.RGBA{
		Pix:    p.target.Pix[p.target.PixOffset(r.Min.X, r.Min.Y):],
		Stride: p.target.Stride,
		Rect:   image.Rectangle{Max: r.Size()},
	}
	origin := r2.Add(p.origin, r2.Vec{X: float64(r.Min.X), Y: float64(r.Min.Y)})
	newPainter(window, p.density, origin).paintAll(m.marks)
}
