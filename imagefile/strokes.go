package imagefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// strokeImage is a file of scribbles in colour.
type strokeImage struct {
	w, h            int
	pix             []rgb
	lossy, paletted bool
	layer           bool // most of it is transparent
	transparent     bool // all of it is
}

func newStrokeImage(s stored) *strokeImage {
	p := &strokeImage{lossy: s.Lossy, paletted: s.Model == sample.Indexed}
	p.w, p.h = s.size()
	if s.Model == sample.RGB && s.Type == sample.Byte && s.White == 255 && s.Alpha != sample.Premultiplied {
		p.pix = make([]rgb, p.w*p.h)
		sample.Spread([][]rgb{p.pix}, s.W, s.H, s.orientation, func() func(int, [][]rgb) { return s.byteRow })
	} else {
		p.pix = mapPixels(s, strokeScale(s), overBlack)
	}
	p.layer = isLayer(s.Frame)
	p.transparent = p.layer && p.holdsValues() && slices.Max(mapPixels(s, s.Nominal(), func(_, _, _, alpha float32) float32 { return alpha })) == 0
	return p
}

func isLayer(f *sample.Frame) bool {
	if !f.HasAlpha() {
		return false
	}
	var seeThrough, all int
	samplePixels(f.W, f.H, comparedPixels/16, func(x, y int) {
		all++
		if f.Alpha != sample.Opaque && f.Type.Value(f.From(x, y, f.Model.Channels())) == 0 ||
			f.Model == sample.Indexed && f.Entry(int(f.Type.Value(f.From(x, y, 0)))).A == 0 {
			seeThrough++
		}
	})
	return seeThrough > all/2
}

// strokeScale allows for arrays of wide numbers, which hold bytes or fractions
// and not their type's whole range.
func strokeScale(s stored) sample.Scale {
	if s.Model == sample.RGB && s.Type.Size > 2 {
		if top := slices.Max(mapPixels(s, s.Counting(1), func(r, g, b, _ float32) float32 { return max(r, g, b) })); top > 1 && top <= 255 {
			return s.Counting(255)
		}
	}
	return s.Nominal()
}

// byteRow is the path of ordinary PNG scribbles, which need no floats.
func (s stored) byteRow(y int, into [][]rgb) {
	row, out, step, hasAlpha := s.From(0, y, 0), into[0], s.ChannelStride, s.Alpha == sample.Straight
	for x, at, stride := 0, 0, s.PixelStride; x < len(out); x, at = x+1, at+stride {
		r, g, b := row[at], row[at+step], row[at+2*step]
		if hasAlpha && r|g|b != 0 {
			alpha := uint(row[at+3*step])
			r, g, b = uint8((uint(r)*alpha+127)/255), uint8((uint(g)*alpha+127)/255), uint8((uint(b)*alpha+127)/255)
		}
		out[x][0], out[x][1], out[x][2] = r, g, b
	}
}

func (p *strokeImage) marksOn(picture *raster.Image) (*raster.Labels, error) {
	marks := raster.NewLabels(p.w, p.h)
	if p.holdsValues() {
		for i := range p.pix {
			marks.Pix[i] = uint16(p.pix[i][0])
		}
	} else if annotated, err := annotatedCopyOf(p, picture); err != nil {
		return nil, err
	} else if annotated != nil {
		annotated.findMarks(marks)
	} else {
		p.findMarks(marks)
	}
	if !slices.ContainsFunc(marks.Pix, func(mark uint16) bool { return mark != unmarked }) {
		return nil, fmt.Errorf("no green or red marks: %s; %s", p.describe(picture), paintAdvice)
	}
	return marks, nil
}

// holdsValues reports the values 1 and 2, saved in colour.
func (p *strokeImage) holdsValues() bool {
	for i := range p.pix {
		if c := &p.pix[i]; c[0] > background || c[1] != c[0] || c[2] != c[0] {
			return false
		}
	}
	return true
}

func overBlack(r, g, b, alpha float32) rgb {
	alpha = min(alpha, 1)
	return rgb{sample.ToByte(r * alpha), sample.ToByte(g * alpha), sample.ToByte(b * alpha)}
}

// findMarks reads strokes on a background that has no green or red of its own.
func (p *strokeImage) findMarks(marks *raster.Labels) {
	parallel.Rows(p.w, p.h, func(y0, y1 int) {
		for i := y0 * p.w; i < y1*p.w; i++ {
			if c := &p.pix[i]; c[0] != c[1] {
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
func (p *strokeImage) describe(picture *raster.Image) string {
	if p.transparent {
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

var errOtherPicture = errors.New("this is neither strokes on a plain background nor the picture with strokes on it; " + paintAdvice)
