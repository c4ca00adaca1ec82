package sample

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"
)

// Model says what a frame's channels mean.
type Model uint8

// The colour models.
const (
	Grey Model = iota
	RGB
	CMYK
	Indexed
	YCbCr // the colours are in Frame.Planes; the array holds only alpha
)

// Channels is how many channels of the array hold colour.
func (m Model) Channels() int { return [...]int{Grey: 1, RGB: 3, CMYK: 4, Indexed: 1, YCbCr: 0}[m] }

// Alpha says what the channel after the colours means.
type Alpha uint8

// The kinds of alpha.
const (
	Opaque Alpha = iota // there is no such channel
	Straight
	Premultiplied
)

// Frame is one decoded page, as it is stored. An opaque grey or RGB frame may
// have more channels than it shows.
type Frame struct {
	Array
	Model    Model
	Alpha    Alpha
	White    float64 // the value that the format takes for full intensity
	Inverted bool    // zero is white
	Lossy    bool
	NoData   *float64 // a value that stands for a missing sample
	Rescale  Rescale
	Window   *Scale // the range of stored values to show, if the file gives one
	Palette  []color.NRGBA
	LUT      bool // the palette only colours measured values, as in ImageJ
	Planes   *image.YCbCr
	Studio   bool // Planes use video's range, 16 to 235
}

// NewFrame takes the channels of a for grey, grey and alpha, RGB or RGBA.
func NewFrame(a Array) *Frame {
	f := &Frame{Array: a, White: 1}
	if a.Channels > 2 {
		f.Model = RGB
	}
	if a.Channels%2 == 0 {
		f.Alpha = Straight
	}
	switch a.Type.Kind {
	case Unsigned:
		f.White = math.Ldexp(1, 8*a.Type.Size) - 1
	case Signed:
		f.White = math.Ldexp(1, 8*a.Type.Size-1) - 1
	}
	return f
}

// FromImage views the pixels of a standard decoder's image, without a copy.
func FromImage(src image.Image) *Frame {
	size := src.Bounds().Size()
	view := func(pix []byte, stride, channels int, t Type) *Frame {
		f := NewFrame(Interleaved(size.X, size.Y, channels, t, pix))
		f.RowStride = stride
		return f
	}
	var f *Frame
	switch s := src.(type) {
	case *image.Gray:
		f = view(s.Pix, s.Stride, 1, Byte)
	case *image.Gray16:
		f = view(s.Pix, s.Stride, 1, Word)
	case *image.NRGBA:
		f = view(s.Pix, s.Stride, 4, Byte)
	case *image.NRGBA64:
		f = view(s.Pix, s.Stride, 4, Word)
	case *image.RGBA: // the decoders use these two for opaque pictures only
		f = view(s.Pix, s.Stride, 4, Byte)
		f.Alpha, f.Channels = Opaque, 3
	case *image.RGBA64:
		f = view(s.Pix, s.Stride, 4, Word)
		f.Alpha, f.Channels = Opaque, 3
	case *image.CMYK:
		f = view(s.Pix, s.Stride, 4, Byte)
		f.Model, f.Alpha = CMYK, Opaque
	case *image.Paletted:
		f = view(s.Pix, s.Stride, 1, Byte)
		f.Model = Indexed
		for _, c := range s.Palette {
			straight, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
			f.Palette = append(f.Palette, straight)
		}
	case *image.YCbCr:
		f = view(nil, 0, 1, Byte)
		f.Model, f.Planes = YCbCr, s
	case *image.NYCbCrA:
		f = view(s.A, s.AStride, 1, Byte)
		f.Model, f.Planes, f.Alpha = YCbCr, &s.YCbCr, Straight
	default:
		flat := image.NewNRGBA(image.Rectangle{Max: size})
		draw.Draw(flat, flat.Rect, src, src.Bounds().Min, draw.Src)
		return FromImage(flat)
	}
	return f
}

// Colours is how many channels the picture has as shown: 1 or 3.
func (f *Frame) Colours() int {
	coloured := func(c color.NRGBA) bool { return c.R != c.G || c.G != c.B }
	if f.Model == Grey || f.Model == Indexed && !slices.ContainsFunc(f.Palette, coloured) {
		return 1
	}
	return 3
}

// HasAlpha reports whether any pixel can be transparent.
func (f *Frame) HasAlpha() bool {
	return f.Alpha != Opaque || slices.ContainsFunc(f.Palette, func(c color.NRGBA) bool { return c.A < 255 })
}

// Entry returns a palette's colour. Past its end, viewers show black.
func (f *Frame) Entry(index int) color.NRGBA {
	if index < 0 || index >= len(f.Palette) {
		return color.NRGBA{A: 255}
	}
	return f.Palette[index]
}

// Missing reports whether a stored value stands for no measurement. GIS tools
// use the extremes of float32 for that, often without saying so.
func (f *Frame) Missing(v float64) bool {
	return v-v != 0 || math.Abs(v) == math.MaxFloat32 || f.NoData != nil && v == *f.NoData
}

// Scale maps a stored value v to (v - Origin) / Unit.
type Scale struct{ Origin, Unit float64 }

// Nominal takes the format's black to 0 and its white to 1.
func (f *Frame) Nominal() Scale { return f.Counting(f.White) }

// Counting takes black to 0, and what is unit brighter to 1.
func (f *Frame) Counting(unit float64) Scale {
	if f.Inverted {
		return Scale{Origin: f.White, Unit: -unit}
	}
	return Scale{Unit: unit}
}
