// Package sample describes pixels as files store them: numbers of any width
// and byte order, in any layout, with a colour model.
package sample

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Kind is the sort of number that a sample is.
type Kind uint8

// The kinds of sample.
const (
	Unsigned Kind = iota
	Signed
	Float
)

// Type is how one sample is stored.
type Type struct {
	Kind      Kind
	Size      int // 1, 2, 4 or 8 bytes
	BigEndian bool
}

// The types of everyday formats.
var (
	Byte = Type{Size: 1}
	Word = Type{Size: 2, BigEndian: true}
)

// Real is what samples are converted to.
type Real interface{ float32 | float64 }

// Convert fills dst with the samples that lie stride bytes apart in src.
func Convert[T Real](dst []T, src []byte, stride int, t Type) {
	little := binary.LittleEndian
	switch t {
	case Byte:
		for i := range dst {
			dst[i] = T(src[i*stride])
		}
	case Word:
		for i := range dst {
			dst[i] = T(binary.BigEndian.Uint16(src[i*stride:]))
		}
	case Type{Size: 2}:
		for i := range dst {
			dst[i] = T(little.Uint16(src[i*stride:]))
		}
	case Type{Kind: Float, Size: 4}:
		for i := range dst {
			dst[i] = T(math.Float32frombits(little.Uint32(src[i*stride:])))
		}
	case Type{Kind: Float, Size: 8}:
		for i := range dst {
			dst[i] = T(math.Float64frombits(little.Uint64(src[i*stride:])))
		}
	default:
		for i := range dst {
			dst[i] = T(t.Value(src[i*stride:]))
		}
	}
}

// Bits returns the sample at the start of b as an unsigned number.
func (t Type) Bits(b []byte) uint64 {
	var v uint64
	switch t.Size {
	case 1:
		return uint64(b[0])
	case 2:
		v = uint64(binary.LittleEndian.Uint16(b))
	case 4:
		v = uint64(binary.LittleEndian.Uint32(b))
	default:
		v = binary.LittleEndian.Uint64(b)
	}
	if t.BigEndian {
		v = bits.ReverseBytes64(v) >> (64 - 8*t.Size)
	}
	return v
}

// Put stores the low bits of v as the sample at the start of b.
func (t Type) Put(b []byte, v uint64) {
	if t.BigEndian {
		v = bits.ReverseBytes64(v << (64 - 8*t.Size))
	}
	for i := range b[:t.Size] {
		b[i] = byte(v >> (8 * i))
	}
}

// Value returns the sample at the start of b.
func (t Type) Value(b []byte) float64 {
	v := t.Bits(b)
	switch {
	case t.Kind == Unsigned:
		return float64(v)
	case t.Kind == Signed:
		spare := 64 - 8*t.Size
		return float64(int64(v<<spare) >> spare)
	case t.Size == 2:
		return halfFloat(uint16(v))
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(v)))
	}
	return math.Float64frombits(v)
}

func halfFloat(v uint16) float64 {
	sign := 1 - 2*float64(v>>15)
	exponent, fraction := int(v>>10&31), float64(v&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// Array is a view of bytes as samples. The sample of channel c at (x,y) starts
// at Data[x*PixelStride + y*RowStride + c*ChannelStride].
type Array struct {
	W, H, Channels                        int
	Type                                  Type
	Data                                  []byte
	PixelStride, RowStride, ChannelStride int
}

// Interleaved views data as unpadded rows of whole pixels.
func Interleaved(w, h, channels int, t Type, data []byte) Array {
	return Array{
		W: w, H: h, Channels: channels, Type: t, Data: data,
		PixelStride: channels * t.Size, RowStride: w * channels * t.Size, ChannelStride: t.Size,
	}
}

// From returns the bytes from the sample of channel c at (x,y) onwards.
func (a *Array) From(x, y, c int) []byte {
	return a.Data[x*a.PixelStride+y*a.RowStride+c*a.ChannelStride:]
}

// Row fills dst with row y of channel c.
func Row[T Real](dst []T, a *Array, y, c int) {
	Convert(dst, a.From(0, y, c), a.PixelStride, a.Type)
}
