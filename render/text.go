package render

import (
	"image/color"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

const (
	// capMiddle is the height of the middle of a capital, in ems.
	capMiddle = 0.36
	// leading is the distance between baselines, in ems.
	leading = 1.35
	// emSize is the size at which glyphs are read; they are scaled from there.
	emSize = fixed.Int26_6(2048)
)

type alignment int

const (
	alignLeft alignment = iota
	alignCenter
	alignRight
)

type textStyle struct {
	size  float64
	color color.NRGBA
	bold  bool
	align alignment
}

var (
	headingText = textStyle{size: 13, color: ink, bold: true}
	bodyText    = textStyle{size: 13, color: ink}
	noteText    = textStyle{size: 11, color: mutedInk}
)

// The fonts are parsed on first use, so that commands that draw nothing start fast.
var (
	regularFont = sync.OnceValue(func() *sfnt.Font { return embeddedFont(goregular.TTF) })
	boldFont    = sync.OnceValue(func() *sfnt.Font { return embeddedFont(gomedium.TTF) })
)

func embeddedFont(ttf []byte) *sfnt.Font {
	f, err := sfnt.Parse(ttf)
	if err != nil {
		panic("render: the embedded font is damaged: " + err.Error())
	}
	return f
}

func (s textStyle) aligned(a alignment) textStyle {
	s.align = a
	return s
}

func (s textStyle) font() *sfnt.Font {
	if s.bold {
		return boldFont()
	}
	return regularFont()
}

// layOut calls visit with each glyph and its distance from the start of the
// text, and returns the text's width. A rune that the font lacks shows as a box.
func (s textStyle) layOut(text string, visit func(glyph sfnt.GlyphIndex, x float64)) float64 {
	f, x := s.font(), 0.0
	var buffer sfnt.Buffer
	for _, r := range text {
		glyph, err := f.GlyphIndex(&buffer, r)
		if err != nil {
			continue
		}
		visit(glyph, x)
		if advance, err := f.GlyphAdvance(&buffer, glyph, emSize, font.HintingNone); err == nil {
			x += s.size * float64(advance) / float64(emSize)
		}
	}
	return x
}

func (s textStyle) width(text string) float64 {
	return s.layOut(text, func(sfnt.GlyphIndex, float64) {})
}

// wrap breaks text into lines no wider than width: after a space, comma, colon
// or semicolon where it can, and within a word where it must.
func (s textStyle) wrap(text string, width float64) []string {
	var lines []string
	for rest := []rune(printable(text)); len(rest) > 0; {
		fits, lastBreak := 0, 0
		for used := 0.0; fits < len(rest); fits++ {
			used += s.width(string(rest[fits]))
			if fits > 0 && used > width && rest[fits] != ' ' {
				break
			}
			if strings.ContainsRune(" ,:;", rest[fits]) {
				lastBreak = fits + 1
			}
		}
		if fits < len(rest) && lastBreak > 0 {
			fits = lastBreak
		}
		lines = append(lines, strings.TrimSpace(string(rest[:fits])))
		rest = rest[fits:]
	}
	return lines
}

// shortened cuts text to width, ending it with an ellipsis.
func (s textStyle) shortened(text string, width float64) string {
	if s.width(text) <= width {
		return text
	}
	runes, fits := []rune(text), 0
	for used := s.width("…"); fits < len(runes); fits++ {
		if used += s.width(string(runes[fits])); used > width {
			break
		}
	}
	return string(runes[:fits]) + "…"
}

// printable replaces what neither XML nor a font can hold.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)
}

// numberText writes v to this many significant digits, with a real minus sign.
func numberText(v float64, digits int) string {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	if err != nil || rounded == 0 {
		return "0"
	}
	format := byte('f')
	if size := max(rounded, -rounded); size >= 1e9 || size < 1e-5 {
		format = 'g'
	}
	return strings.NewReplacer("+Inf", "∞", "-Inf", "−∞", "-", "−").Replace(strconv.FormatFloat(rounded, format, -1, 64))
}
