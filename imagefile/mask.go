package imagefile

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// ErrEmptyMask reports a mask that has no object.
var ErrEmptyMask = errors.New("the mask is empty: every pixel is 0 or transparent; paint the object white")

const (
	maxLabel  = math.MaxUint16
	voidIndex = 255
	// smallLabel bounds the values of a two-valued file that are labels, not two shades.
	smallLabel = 16
	// Values are edges of a soft mask if under flatShare of their pixels lie in flat patches.
	flatShare = 0.3
	// A photograph changes value at over texturedShare of its pixels, and a soft mask
	// has at least bimodalShare of its pixels near one of its two ends.
	texturedShare = 0.25
	bimodalShare  = 0.7
)

// ReadMask reads a mask, whose object gets label 1, or an image of labels, which
// keep their values. With ErrEmptyMask it still returns the labels.
func ReadMask(path string, o Options) (*raster.Labels, error) {
	labels, _, err := ReadTruth(path, o)
	return labels, err
}

// DecodeMask is ReadMask for content that is already in memory.
func DecodeMask(name string, data []byte, o Options) (*raster.Labels, error) {
	labels, _, err := decodeMask(input.Bytes(data), o)
	return labels, input.Named(name, err)
}

// ReadTruth is ReadMask for a mask to score against. If the file has PASCAL
// VOC's band of undecided pixels, which are 0 in labels, void is 1 there.
// Otherwise it is nil.
func ReadTruth(path string, o Options) (labels, void *raster.Labels, err error) {
	labels, err = input.With(path, func(file *io.SectionReader) (labels *raster.Labels, err error) {
		labels, void, err = decodeMask(file, o)
		return labels, err
	})
	return labels, void, err
}

func decodeMask(file *io.SectionReader, o Options) (labels, void *raster.Labels, err error) {
	s, err := decodeStored(file, o)
	if err != nil {
		return nil, nil, err
	}
	palette := s.Frame
	if s.Inverted && s.White == 1 && s.Type == sample.Byte && !isPBM(file) {
		s.Inverted = borderIsSet(s.Frame)
	}
	if s = withoutLUT(s); isLabelPalette(s.Frame) {
		s = s.indices()
	}
	m := maskValuesOf(s)
	if isLabelPalette(palette) && !palette.LUT {
		void = m.takeVoid(palette.Entry(voidIndex))
	}
	if void != nil { // what is left are classes, however few
		labels = m.mapped(func(v float32) uint16 { return uint16(v) })
	} else if labels, err = m.labels(s); err != nil {
		return nil, nil, err
	}
	if !slices.ContainsFunc(labels.Pix, func(label uint16) bool { return label != 0 }) {
		err = ErrEmptyMask
	}
	return labels, void, err
}

// withoutLUT drops a lookup table that only changes how values are displayed:
// ImageJ's colours, or its inverting table, which it saves as min-is-white in
// TIFF and as a falling grey palette in PNG and GIF.
func withoutLUT(s stored) stored {
	falling := len(s.Palette) == 256
	for i, c := range s.Palette {
		falling = falling && c == color.NRGBA{R: uint8(255 - i), G: uint8(255 - i), B: uint8(255 - i), A: 255}
	}
	if s.LUT || falling || s.Inverted && s.Model == sample.Grey && (s.White > 1 || s.Type.Kind == sample.Float) {
		s = s.indices()
		s.Inverted = false
	}
	return s
}

// borderIsSet tells which bit is the background of a one-bit min-is-white
// TIFF. NumPy's masks are saved so with the object as 1, and a scanner's or
// ImageMagick's with the white object as 0.
func borderIsSet(f *sample.Frame) bool {
	set := 0
	for x := range f.W {
		set += int(f.From(x, 0, 0)[0] + f.From(x, f.H-1, 0)[0])
	}
	for y := range f.H {
		set += int(f.From(0, y, 0)[0] + f.From(f.W-1, y, 0)[0])
	}
	return set > f.W+f.H
}

func isPBM(file *io.SectionReader) bool { return string(input.Head(file, 1)) == "P" }

// isLabelPalette reports a coloured palette that starts with black.
func isLabelPalette(f *sample.Frame) bool {
	return f.Model == sample.Indexed && f.Colours() > 1 && f.Entry(0) == color.NRGBA{A: 255}
}

// takeVoid clears PASCAL VOC's void and returns where it was, or nil. The index
// is an object if it is the only one and not of VOC's colour, or the last of 255.
func (m *maskValues) takeVoid(colour color.NRGBA) *raster.Labels {
	alone := len(m.counts) == 1 || len(m.counts) == 2 && m.counts[0] > 0
	if m.counts[voidIndex] == 0 || m.counts[voidIndex-1] > 0 || alone && colour != (color.NRGBA{R: 224, G: 224, B: 192, A: 255}) {
		return nil
	}
	void := raster.NewLabels(m.W, m.H)
	for i, v := range m.Pix {
		if v == voidIndex {
			m.Pix[i], void.Pix[i] = 0, 1
		}
	}
	return void
}

// maskValues has a number for each pixel: its value, its index or its packed colour.
type maskValues struct {
	raster.Grid
	packed bool
	counts map[float32]int // without transparent pixels; it stops growing past maxLabel
	clear  int             // transparent pixels, which hold NaN
}

func maskValuesOf(s stored) *maskValues {
	m := &maskValues{counts: map[float32]int{}}
	m.W, m.H = s.size()
	scale, number := s.Counting(1), func(v, _, _ float32) float32 { return v + 0 }
	if s.Model != sample.Grey {
		// Grey that is saved in colour keeps its values, as 16-bit labels need.
		m.packed = s.Model != sample.RGB || s.Lossy ||
			slices.Contains(mapPixels(s, scale, func(r, g, b, alpha float32) bool { return alpha >= 0.5 && (r != g || g != b) }), true)
	}
	if m.packed {
		scale, number = s.Nominal(), func(r, g, b float32) float32 { return pack(overBlack(r, g, b, 1)) }
		if s.Colours() == 1 {
			m.packed, number = false, func(v, _, _ float32) float32 { return float32(sample.ToByte(v)) }
		}
	}
	m.Pix = mapPixels(s, scale, func(r, g, b, alpha float32) float32 {
		if alpha < 0.5 {
			return float32(math.NaN())
		}
		return number(r, g, b)
	})
	for start, end := 0, 1; start < len(m.Pix); start, end = end, end+1 {
		v := m.Pix[start]
		for end < len(m.Pix) && m.Pix[end] == v {
			end++
		}
		if isNaN(v) {
			m.clear++
		} else if len(m.counts) <= maxLabel+1 {
			m.counts[v] += end - start
		}
	}
	return m
}

func pack(c rgb) float32 { return float32(int(c[0])<<16 | int(c[1])<<8 | int(c[2])) }

func unpack(v float32) rgb { return rgb{uint8(int(v) >> 16), uint8(int(v) >> 8), uint8(int(v))} }

func (m *maskValues) labels(s stored) (*raster.Labels, error) {
	textured := len(m.counts) > smallLabel && m.flatness(func(v float32) bool { return !isNaN(v) }) < 1-2*texturedShare
	switch {
	case len(m.counts) == 0:
		return raster.NewLabels(m.W, m.H), nil
	case m.clear > 0 && s.HasAlpha() && (textured || len(m.counts) == 1): // a cutout
		return m.mapped(func(float32) uint16 { return 1 }), nil
	case m.packed:
		return m.colourLabels(s.Lossy, textured)
	}
	values := slices.Sorted(maps.Keys(m.counts))
	low, top := values[0], values[len(values)-1]
	whole := !slices.ContainsFunc(values, func(v float32) bool { return float64(v) != math.Floor(float64(v)) })
	soft := low >= 0 && (top >= 230 && top <= 255 || top >= 0.9*maxLabel && top <= maxLabel) && len(values) > 3 &&
		m.flatness(func(v float32) bool { return v > low && v < top }) < flatShare
	switch {
	case !whole && low >= 0 && top <= 1 && !s.Lossy && (len(values) > 2 || low > 0): // probabilities
		return m.thresholded(0, 1, false, func(v float32) float32 { return v })
	case s.Lossy && top > 0 && top <= smallLabel:
		return nil, errors.New("lossy compression has ruined its small values; save the mask as PNG")
	case len(values) == 1:
		return m.mapped(func(v float32) uint16 { return uint16(min(max(math.Ceil(float64(v)), 0), 1)) }), nil
	case len(values) == 2 && (low <= 0 || top > smallLabel), s.Lossy, soft, !whole:
		return m.thresholded(low, top, true, func(v float32) float32 { return v })
	case textured:
		return nil, m.notMask()
	case low < 0 || len(values) > maxLabel+1 || len(values) > maxLabel && low > 0 || top > 1<<24:
		return nil, fmt.Errorf("its values run from %g to %g; number the objects from 1, up to %d of them, with 0 for the background", low, top, maxLabel)
	case top > maxLabel:
		return m.numbered(slices.DeleteFunc(values, func(v float32) bool { return v == 0 })), nil
	}
	return m.mapped(func(v float32) uint16 { return uint16(v) }), nil
}

// colourLabels gives each colour but the background's a label, in reading order.
func (m *maskValues) colourLabels(lossy, textured bool) (*raster.Labels, error) {
	empty := m.backgroundValue()
	colours := slices.DeleteFunc(byCount(m.counts, cmp.Compare[float32]), func(v float32) bool { return v == empty })
	if len(colours) == 0 {
		return raster.NewLabels(m.W, m.H), nil
	}
	blended := len(colours) > 2 && m.flatness(func(v float32) bool { return !isNaN(v) && v != empty && v != colours[0] }) < flatShare
	if lossy || textured || blended || len(colours) > maxLabel {
		if isNaN(empty) {
			return m.mapped(func(float32) uint16 { return 1 }), nil
		}
		fromBackground := func(v float32) float32 { return float32(unpack(v).distance(unpack(empty))) }
		var farthest float32
		for _, v := range colours {
			farthest = max(farthest, fromBackground(v))
		}
		return m.thresholded(0, farthest, true, fromBackground)
	}
	seen, order := map[float32]bool{}, make([]float32, 0, len(colours))
	for i, v := range m.Pix {
		if !isNaN(v) && v != empty && (i == 0 || v != m.Pix[i-1]) && !seen[v] {
			seen[v], order = true, append(order, v)
		}
	}
	return m.numbered(order), nil
}

// backgroundValue is transparent (NaN) or black if there is any, or else the border's
// commonest colour.
func (m *maskValues) backgroundValue() float32 {
	border := map[float32]int{}
	for x := range m.W {
		border[m.At(x, 0)]++
		border[m.At(x, m.H-1)]++
	}
	for y := range m.H {
		border[m.At(0, y)]++
		border[m.At(m.W-1, y)]++
	}
	switch {
	case border[0] > 0:
		return 0
	case m.clear > 0:
		return float32(math.NaN())
	}
	commonest := byCount(border, cmp.Compare[float32])[0]
	if m.counts[0] > 0 && unpack(commonest).chroma() >= faintestStroke {
		return 0
	}
	return commonest
}

// flatness is the share of the chosen pixels that equal those to the right and below.
func (m *maskValues) flatness(chosen func(float32) bool) float64 {
	var flat, all float64
	for y := range m.H {
		row, below := m.Row(y), m.Row(min(y+1, m.H-1))
		for x, v := range row {
			if chosen(v) {
				if all++; v == below[x] && v == row[min(x+1, m.W-1)] {
					flat++
				}
			}
		}
	}
	return flat / all
}

// thresholded cuts a soft mask half way between its two ends.
func (m *maskValues) thresholded(low, top float32, mustBeBimodal bool, level func(float32) float32) (*raster.Labels, error) {
	middle, quarter, unclear := (low+top)/2, (top-low)/4, 0
	for _, v := range m.Pix {
		if mustBeBimodal && !isNaN(v) && level(v) > middle-quarter && level(v) < middle+quarter {
			unclear++
		}
	}
	if float64(unclear) > (1-bimodalShare)*float64(len(m.Pix)) {
		return nil, m.notMask()
	}
	return m.mapped(func(v float32) uint16 {
		if level(v) > middle {
			return 1
		}
		return 0
	}), nil
}

func (m *maskValues) notMask() error {
	return fmt.Errorf("with %d different values this looks like a photograph, not a mask; give a file that is 0 on the background and one value on each object", len(m.counts))
}

// numbered labels the listed values from 1.
func (m *maskValues) numbered(order []float32) *raster.Labels {
	labels := make(map[float32]uint16, len(order))
	for i, v := range order {
		labels[v] = uint16(i + 1)
	}
	return m.mapped(func(v float32) uint16 { return labels[v] })
}

// mapped asks for a label once in each run of a value. Transparent pixels get 0.
func (m *maskValues) mapped(label func(float32) uint16) *raster.Labels {
	out := raster.NewLabels(m.W, m.H)
	for i, v := range m.Pix {
		if i > 0 && v == m.Pix[i-1] {
			out.Pix[i] = out.Pix[i-1]
		} else if !isNaN(v) {
			out.Pix[i] = label(v)
		}
	}
	return out
}
