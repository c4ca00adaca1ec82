package render

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"fmt"
	"html"
	"image/color"
	"image/jpeg"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/pngwrite"
)

const (
	// losslessPixels is the most that an SVG embeds as PNG when JPEG would do.
	// XML readers refuse an attribute of more than 10 MB.
	losslessPixels = 2 << 20
	// embeddedPixels is the most that an SVG embeds at all, for the same reason.
	embeddedPixels = 12 << 20
	jpegQuality    = 90
)

// An svgWriter is the SVG back end. It writes coordinates in the figure's pixels.
type svgWriter struct {
	out     *bufio.Writer // remembers its first error
	density float64
	clips   int
	err     error
}

// SVG writes the figure as an SVG file that needs no other. Lines, markers and
// text are vectors; pictures are embedded.
func (f *Figure) SVG(w io.Writer) error {
	s := &svgWriter{out: bufio.NewWriter(w), density: f.density}
	width, height := f.Size()
	s.printf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" stroke-linecap="round" stroke-linejoin="round" `+
		`font-family="Go, Helvetica, Arial, sans-serif">`+"\n", width, height)
	for _, m := range f.marks {
		m.writeSVG(s)
	}
	s.printf("</svg>\n")
	return cmp.Or(s.err, s.out.Flush())
}

func (s *svgWriter) printf(format string, args ...any) { fmt.Fprintf(s.out, format, args...) }

// length converts units to pixels, to a hundredth.
func (s *svgWriter) length(v float64) string {
	return strconv.FormatFloat(math.Round(v*s.density*100)/100+0, 'f', -1, 64)
}

func (s *svgWriter) place(b r2.Box) string {
	size := b.Size()
	return fmt.Sprintf(`x="%s" y="%s" width="%s" height="%s"`,
		s.length(b.Min.X), s.length(b.Min.Y), s.length(size.X), s.length(size.Y))
}

// path writes a path element, whose other attributes are given.
func (s *svgWriter) path(attributes string, lines [][]r2.Vec, closed bool) {
	s.printf(`<path %s d="`, attributes)
	for _, line := range lines {
		command := "M"
		for _, p := range line {
			s.printf("%s%s,%s", command, s.length(p.X), s.length(p.Y))
			command = " "
		}
		if len(line) == 1 || closed && len(line) > 0 {
			s.printf("Z")
		}
	}
	s.printf("\"/>\n")
}

// paintAttribute writes a colour as a fill or a stroke.
func paintAttribute(property string, c color.NRGBA) string {
	text := fmt.Sprintf(`%s="#%02x%02x%02x"`, property, c.R, c.G, c.B)
	if c.A != 0xff {
		text += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(c.A)/0xff)
	}
	return text
}

func (paperMark) writeSVG(s *svgWriter) {
	s.printf(`<rect width="100%%" height="100%%" fill="#ffffff"/>` + "\n")
}

func (m strokeMark) writeSVG(s *svgWriter) {
	attributes := fmt.Sprintf(`fill="none" %s stroke-width="%s"`, paintAttribute("stroke", m.pen.color), s.length(m.pen.width))
	if len(m.pen.dash) > 0 {
		lengths := make([]string, len(m.pen.dash))
		for k, length := range m.pen.dash {
			lengths[k] = s.length(length)
		}
		attributes += ` stroke-dasharray="` + strings.Join(lengths, " ") + `"`
	}
	s.path(attributes, m.lines, m.closed)
}

func (m fillMark) writeSVG(s *svgWriter) {
	s.path(paintAttribute("fill", m.color)+` fill-rule="evenodd"`, m.rings, true)
}

func (m textMark) writeSVG(s *svgWriter) {
	s.printf(`<text x="%s" y="%s" font-size="%s" %s`, s.length(m.at.X), s.length(m.at.Y),
		s.length(m.style.size), paintAttribute("fill", m.style.color))
	if m.style.bold {
		s.printf(` font-weight="600"`)
	}
	if m.style.align != alignLeft {
		s.printf(` text-anchor="%s"`, [...]string{alignCenter: "middle", alignRight: "end"}[m.style.align])
	}
	s.printf(">%s</text>\n", html.EscapeString(m.text))
}

func (m imageMark) writeSVG(s *svgWriter) {
	im, shown := m.image, r2.Scale(s.density, m.box.Size())
	opaque := im.Opaque()
	limit := float64(losslessPixels)
	if opaque {
		limit = embeddedPixels
	}
	// Viewers that cannot enlarge without blurring still show small pictures sharp.
	stored := r2.Scale(min(1, math.Sqrt(limit/(shown.X*shown.Y))), shown)
	blocky := m.blocky(int(shown.X))
	if blocky || int(math.Round(stored.X)) < im.Rect.Dx() {
		im = m.resized(max(1, int(math.Round(stored.X))), max(1, int(math.Round(stored.Y))))
	}
	lossy := opaque && !blocky && im.Rect.Dx()*im.Rect.Dy() > losslessPixels
	s.printf(`<image %s preserveAspectRatio="none"`, s.place(m.box))
	if blocky {
		s.printf(` style="image-rendering:pixelated"`)
	}
	data := base64.NewEncoder(base64.StdEncoding, s.out)
	var err error
	if lossy {
		s.printf(` xlink:href="data:image/jpeg;base64,`)
		err = jpeg.Encode(data, im, &jpeg.Options{Quality: jpegQuality})
	} else {
		s.printf(` xlink:href="data:image/png;base64,`)
		err = pngwrite.Picture(data, im)
	}
	if err == nil {
		err = data.Close()
	}
	if s.err == nil {
		s.err = err
	}
	s.printf("\"/>\n")
}

func (m shrunkMark) writeSVG(s *svgWriter) {
	outer := s.density
	s.density *= m.factor
	for _, inner := range m.marks {
		inner.writeSVG(s)
	}
	s.density = outer
}

func (m groupMark) writeSVG(s *svgWriter) {
	clip := ""
	if m.clip != nil {
		s.clips++
		s.printf("<clipPath id=\"clip%d\"><rect %s/></clipPath>\n", s.clips, s.place(*m.clip))
		clip = fmt.Sprintf(` clip-path="url(#clip%d)"`, s.clips)
	}
	s.printf("<g class=\"%s\"%s>\n", m.name, clip)
	for _, inner := range m.marks {
		inner.writeSVG(s)
	}
	s.printf("</g>\n")
}
