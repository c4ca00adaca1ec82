package sample

import (
	"image"
	"math"
)

// farthest bounds scaled values, so that their differences fit a float32.
const farthest = 1e30

// Reader converts a frame's rows to floats. Each goroutine needs its own.
type Reader struct {
	frame *Frame
	scale Scale
	bytes [256]float32
	wide  []float64
	spare []float32
}

// Reader returns a reader that maps grey and RGB samples by scale. Missing
// samples become NaN.
func (f *Frame) Reader(scale Scale) *Reader {
	r := &Reader{frame: f, scale: scale, wide: make([]float64, f.W), spare: make([]float32, f.W)}
	for v := range r.bytes {
		r.bytes[v] = float32((float64(v) - scale.Origin) / scale.Unit)
	}
	return r
}

// Row writes row y to planes: one for each of the frame's Colours, then one
// for straight alpha if it HasAlpha.
func (r *Reader) Row(y int, planes [][]float32) {
	f := r.frame
	colours := planes[:f.Colours()]
	if f.Alpha != Opaque {
		alpha := planes[len(colours)]
		Row(alpha, &f.Array, y, f.Model.Channels())
		for x, white := 0, float32(f.White); x < len(alpha); x++ {
			alpha[x] /= white
		}
	}
	switch f.Model {
	case YCbCr:
		m := fullRange
		if f.Studio {
			m = studioRange
		}
		m.row(f.Planes, y, colours[0], colours[1], colours[2])
	case Indexed:
		r.indexedRow(y, colours, planes[len(colours):])
	case CMYK:
		r.channel(r.spare, y, 3)
		for c, plane := range colours {
			r.channel(plane, y, c)
			for x, black := range r.spare {
				plane[x] = (1 - plane[x]) * (1 - black)
			}
		}
	default:
		for c, plane := range colours {
			r.channel(plane, y, c)
		}
	}
}

func (r *Reader) channel(dst []float32, y, c int) {
	f := r.frame
	if f.Type == Byte && f.Alpha != Premultiplied && f.NoData == nil {
		src, stride, table := f.From(0, y, c), f.PixelStride, &r.bytes
		for x := range dst {
			dst[x] = table[src[x*stride]]
		}
		return
	}
	Row(r.wide, &f.Array, y, c)
	if f.Alpha == Premultiplied {
		Row(r.spare, &f.Array, y, f.Model.Channels())
		for x, alpha := range r.spare {
			if alpha > 0 {
				r.wide[x] = min(r.wide[x]*f.White/float64(alpha), max(f.White, r.wide[x]))
			}
		}
	}
	origin, unit := r.scale.Origin, r.scale.Unit
	if f.Type.Size <= 2 && f.Type.Kind != Float && f.NoData == nil {
		for x, v := range r.wide {
			dst[x] = float32((v - origin) / unit)
		}
		return
	}
	for x, v := range r.wide {
		if f.Missing(v) {
			v = math.NaN()
		}
		dst[x] = float32(min(max((v-origin)/unit, -farthest), farthest))
	}
}

func (r *Reader) indexedRow(y int, colours, alpha [][]float32) {
	f := r.frame
	Row(r.spare, &f.Array, y, 0)
	for x, index := range r.spare {
		c := f.Entry(int(index))
		colours[0][x] = byteLevels[c.R]
		if len(colours) == 3 {
			colours[1][x], colours[2][x] = byteLevels[c.G], byteLevels[c.B]
		}
		if f.Alpha == Opaque && len(alpha) > 0 {
			alpha[0][x] = byteLevels[c.A]
		}
	}
}

// byteLevels[v mod 1024] is v/255 held to 0..1, for v from -384 to 639.
var byteLevels = func() (table [1024]float32) {
	for v := range 640 {
		table[v] = float32(min(v, 255)) / 255
	}
	return table
}()

// yCbCrMatrix is BT.601 in 16.16 fixed point.
type yCbCrMatrix struct{ black, luma, redCr, greenCb, greenCr, blueCb int32 }

var (
	fullRange   = yCbCrMatrix{0, 65536, 91881, -22554, -46802, 116130}
	studioRange = yCbCrMatrix{16, 76309, 104597, -25675, -53279, 132201}
)

// chromaStep is how many pixels in a row share a chroma sample.
func chromaStep(ratio image.YCbCrSubsampleRatio) int {
	switch ratio {
	case image.YCbCrSubsampleRatio422, image.YCbCrSubsampleRatio420:
		return 2
	case image.YCbCrSubsampleRatio411, image.YCbCrSubsampleRatio410:
		return 4
	}
	return 1
}

// YCbCrRow converts row y, from the top of p, of a JPEG's planes to levels from 0 to 1.
func YCbCrRow(p *image.YCbCr, y int, red, green, blue []float32) {
	fullRange.row(p, y, red, green, blue)
}

// row is the path of every colour JPEG, so it is written for speed.
func (m yCbCrMatrix) row(p *image.YCbCr, y int, red, green, blue []float32) {
	left, y := p.Rect.Min.X, p.Rect.Min.Y+y
	luma := p.Y[p.YOffset(left, y):][:len(red)]
	cbs, crs := p.Cb[p.COffset(left, y):], p.Cr[p.COffset(left, y):]
	green, blue = green[:len(luma)], blue[:len(luma)]
	step, x := chromaStep(p.SubsampleRatio), 0
	if m == fullRange && step == 2 && left == 0 {
		for ; x+1 < len(luma); x += 2 {
			r, g, b := m.offsets(cbs[x>>1], crs[x>>1])
			r, g, b = r>>16, g>>16, b>>16
			left, right := int32(luma[x]), int32(luma[x+1])
			red[x], green[x], blue[x] = byteLevels[(left+r)&1023], byteLevels[(left+g)&1023], byteLevels[(left+b)&1023]
			red[x+1], green[x+1], blue[x+1] = byteLevels[(right+r)&1023], byteLevels[(right+g)&1023], byteLevels[(right+b)&1023]
		}
	}
	for shift := uint(step/2) & 3; x < len(luma); x++ {
		c := x >> shift
		if left != 0 {
			c = (left+x)/step - left/step
		}
		r, g, b := m.offsets(cbs[c], crs[c])
		l := (int32(luma[x]) - m.black) * m.luma
		red[x], green[x], blue[x] = byteLevels[(l+r)>>16&1023], byteLevels[(l+g)>>16&1023], byteLevels[(l+b)>>16&1023]
	}
}

// offsets is what chroma adds to the luma in each channel, with a half to round.
func (m *yCbCrMatrix) offsets(cb, cr uint8) (r, g, b int32) {
	u, v := int32(cb)-128, int32(cr)-128
	return m.redCr*v + 1<<15, m.greenCb*u + m.greenCr*v + 1<<15, m.blueCb*u + 1<<15
}

// Planes returns scratch rows for Row.
func (r *Reader) Planes() [][]float32 {
	n := r.frame.Colours()
	if r.frame.HasAlpha() {
		n++
	}
	planes := make([][]float32, n)
	for c := range planes {
		planes[c] = make([]float32, r.frame.W)
	}
	return planes
}

// RGBA names the rows that Row wrote. Alpha is nil for an opaque frame.
func RGBA(planes [][]float32) (red, green, blue, alpha []float32) {
	if len(planes)%2 == 0 {
		alpha = planes[len(planes)-1]
	}
	if len(planes) < 3 {
		return planes[0], planes[0], planes[0], alpha
	}
	return planes[0], planes[1], planes[2], alpha
}

// ToByte rounds a level from 0 to 1 to 8 bits. NaN is 0.
func ToByte(v float32) uint8 {
	if v >= 1 {
		return 255
	}
	if v > 0 {
		return uint8(v*255 + 0.5)
	}
	return 0
}
