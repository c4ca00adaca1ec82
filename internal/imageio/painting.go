package imageio

import (
	"errors"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/imageio/sample"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// painting is a file of scribbles in colour.
type painting struct {
	w, h            int
	pix             []rgb
	lossy, paletted bool
}

func paintingOf(s stored) *painting {
	p := &painting{lossy: s.Lossy, paletted: s.Model == sample.Indexed}
	p.w, p.h = s.size()
	if s.Model == sample.RGB && s.Type == sample.Byte && s.White == 255 && s.Alpha != sample.Premultiplied {
		p.pix = make([]rgb, p.w*p.h)
		sample.Spread([][]rgb{p.pix}, s.W, s.H, s.orientation, func() func(int, [][]rgb) { return s.byteRow })
		return p
	}
	scale := s.Nominal()
	// An array of wide numbers holds bytes or fractions, not its type's whole range.
	if s.Model == sample.RGB && s.Type.Size > 2 {
		if top := slices.Max(plane(s, s.Counting(1), func(r, g, b, _ float32) float32 { return max(r, g, b) })); top > 1 && top <= 255 {
			scale = s.Counting(255)
		}
	}
	p.pix = plane(s, scale, overBlack)
	return p
}

// byteRow is the path of ordinary PNG scribbles, which need no floats.
func (s stored) byteRow(y int, into [][]rgb) {
	row, step, hasAlpha := s.From(0, y, 0), s.ChannelStride, s.Alpha == sample.Straight
	for x, at, stride := 0, 0, s.PixelStride; x < len(into[0]); x, at = x+1, at+stride {
		c := rgb{row[at], row[at+step], row[at+2*step]}
		if hasAlpha && row[at+3*step] < 255 && c != (rgb{}) {
			for k, v := range c {
				c[k] = uint8((int(v)*int(row[at+3*step]) + 127) / 255)
			}
		}
		into[0][x] = c
	}
}

func overBlack(r, g, b, alpha float32) rgb {
	alpha = min(alpha, 1)
	return rgb{sample.ToByte(r * alpha), sample.ToByte(g * alpha), sample.ToByte(b * alpha)}
}

// findMarks reads strokes on a ground that has no green or red of its own.
func (p *painting) findMarks(marks *raster.Labels) {
	parallel.Rows(p.w, p.h, func(y0, y1 int) {
		for i := y0 * p.w; i < y1*p.w; i++ {
			if c := p.pix[i]; c[0] != c[1] {
				marks.Pix[i] = c.mark()
			}
		}
	})
	var brush [background + 1]int
	for i, mark := range marks.Pix {
		if mark != unmarked {
			brush[mark] = max(brush[mark], p.pix[i].chroma())
		}
	}
	// Compression leaves a faint trace of the other colour beside a stroke.
	if strongest := max(brush[object], brush[background]); p.lossy {
		brush[object], brush[background] = max(brush[object], strongest*2/3), max(brush[background], strongest*2/3)
	}
	for i, mark := range marks.Pix {
		if mark != unmarked && p.pix[i].chroma() < min(brush[mark]/2, surestStroke) {
			marks.Pix[i] = unmarked
		}
	}
}

// describe says what a file without marks holds.
func (p *painting) describe(s stored, picture *raster.Image) string {
	if s.HasAlpha() && slices.Max(plane(s, s.Nominal(), func(_, _, _, alpha float32) float32 { return alpha })) == 0 {
		return "it is wholly transparent"
	}
	same, counts := 0, map[string]int{}
	for i, c := range p.pix {
		if c.distance(colourAt(picture, i)) <= sameColour {
			same++
		} else if i == 0 || c != p.pix[i-1] {
			counts[c.name()]++
		}
	}
	names := byCount(counts, strings.Compare)
	found := strings.Join(names[:min(len(names), 3)], ", ")
	switch {
	case len(names) == 0 || same >= len(p.pix)-len(p.pix)/1000:
		return "it looks the same as the picture"
	case same > len(p.pix)/2:
		return "it is the picture, with changes in " + found
	}
	return "it holds " + found
}

var errOtherPicture = errors.New("this is neither strokes on a plain ground nor the picture with strokes on it; " + paintAdvice)
