package sample

import (
	"math"
	"slices"
)

// Rescale is the linear map from stored values to the file's own units. Its
// zero value changes nothing.
type Rescale struct{ Slope, Intercept float64 }

// Apply maps a stored value.
func (r Rescale) Apply(v float64) float64 {
	if r.Slope == 0 {
		return v
	}
	return v*r.Slope + r.Intercept
}

// Direct reports whether the array holds intensities, not codes for colours.
func (f *Frame) Direct() bool { return f.Model == Grey || f.Model == RGB }

// Bands is how many channels can be measured. Opacity is not one.
func (f *Frame) Bands() int {
	switch {
	case f.LUT:
		return 1
	case !f.Direct():
		return f.Colours()
	case f.Alpha != Opaque:
		return f.Model.Channels()
	}
	return f.Channels
}

// Indices presents a palette's indices as grey values.
func (f *Frame) Indices() *Frame {
	grey := *f
	grey.Model, grey.Palette, grey.LUT = Grey, nil, false
	return &grey
}

// Flat returns a frame that is Direct and has the same Bands: f itself, a view
// or a converted copy.
func (f *Frame) Flat() *Frame {
	if f.Direct() {
		return f
	}
	if f.LUT {
		return f.Indices()
	}
	reader, t := f.Reader(f.Nominal()), Byte
	if f.Model == CMYK && f.Type.Size > 1 {
		t = Word
	}
	rows := reader.Planes()
	flat := NewFrame(Interleaved(f.W, f.H, len(rows), t, make([]byte, f.W*f.H*len(rows)*t.Size)))
	flat.Lossy = f.Lossy
	for y := range f.H {
		reader.Row(y, rows)
		for c, row := range rows {
			out := flat.From(0, y, c)
			for x, v := range row {
				if v > 0 {
					t.Put(out[x*flat.PixelStride:], uint64(float64(min(v, 1))*flat.White+0.5))
				}
			}
		}
	}
	return flat
}

// Band views one band of a Direct frame as grey, with the frame's opacity.
func (f *Frame) Band(c int) *Frame {
	band := *f
	band.Model, band.Channels, band.Data = Grey, 1, f.From(0, 0, c)
	if f.Alpha != Opaque {
		band.Channels, band.ChannelStride = 2, (f.Model.Channels()-c)*f.ChannelStride
	}
	return &band
}

// Values fills dst with band c of a Direct frame in the file's own units, from
// (x,y) rightwards on screen. Missing values are NaN.
func (f *Frame) Values(dst []float64, o Orientation, c, x, y int) {
	if len(dst) == 0 {
		return
	}
	reverseX, reverseY := o.reversed()
	stride, backwards := f.PixelStride, reverseX
	w, h := len(dst), 1
	if o.transposed() {
		x, y, w, h, stride, backwards = y, x, h, w, f.RowStride, reverseY
	}
	if reverseX {
		x = f.W - x - w
	}
	if reverseY {
		y = f.H - y - h
	}
	Convert(dst, f.From(x, y, c), stride, f.Type)
	if backwards {
		slices.Reverse(dst)
	}
	if f.Type.Kind != Float && f.NoData == nil && f.Rescale == (Rescale{}) {
		return
	}
	for i, v := range dst {
		if dst[i] = f.Rescale.Apply(v); f.Missing(v) {
			dst[i] = math.NaN()
		}
	}
}

// Max returns the greater of two Direct frames at each sample, passing over
// missing values. They have one size and number of channels. It may reuse a.
func Max(a, b *Frame) *Frame {
	if a.Type != b.Type || a.Rescale != b.Rescale || a.Rescale.Slope < 0 {
		a, b = a.inOwnUnits(), b.inOwnUnits()
	}
	ours, theirs := make([]float64, a.W), make([]float64, a.W)
	for y := range a.H {
		for c := range a.Channels {
			Row(ours, &a.Array, y, c)
			Row(theirs, &b.Array, y, c)
			to, from := a.From(0, y, c), b.From(0, y, c)
			for x, v := range theirs {
				if (v > ours[x] || a.Missing(ours[x])) && !b.Missing(v) {
					copy(to[x*a.PixelStride:][:a.Type.Size], from[x*b.PixelStride:])
				}
			}
		}
	}
	return a
}

// inOwnUnits returns the frame as floats that need no rescale.
func (f *Frame) inOwnUnits() *Frame {
	t := Type{Kind: Float, Size: 8}
	if f.Type == t && f.Rescale == (Rescale{}) {
		return f
	}
	out := *f
	out.Array = Interleaved(f.W, f.H, f.Channels, t, make([]byte, f.W*f.H*f.Channels*t.Size))
	out.Rescale, out.NoData, out.White = Rescale{}, nil, f.Rescale.Apply(f.White)
	if f.Window != nil {
		out.Window = &Scale{f.Rescale.Apply(f.Window.Origin), f.Rescale.Apply(f.Window.Unit) - f.Rescale.Apply(0)}
	}
	row := make([]float64, f.W)
	for y := range f.H {
		for c := range f.Channels {
			f.Values(row, 0, c, 0, y)
			for x, v := range row {
				t.Put(out.From(x, y, c), math.Float64bits(v))
			}
		}
	}
	return &out
}
