package codec

import (
	"encoding/binary"
	"image"
	"image/color"
	"io"
	"math/bits"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// BMP's compression field.
const (
	bmpPlain = iota
	bmpRLE8
	bmpRLE4
	bmpMasks
	bmpAlphaMasks = 6
)

type bmpHeader struct {
	w, h, depth int
	compression uint32
	masks       [4]uint32 // of red, green, blue and alpha
	palette     []color.NRGBA
	offset      int64
}

func openBMP(q request) (*Page, error) {
	// Room for the longest header and palette; what the file lacks reads as zero.
	head := make([]byte, 14+255+4*256)
	if copy(head, input.Head(q.file, len(head))) < 26 {
		return nil, errCutShort
	}
	u16 := func(at int) int { return int(binary.LittleEndian.Uint16(head[at:])) }
	u32 := func(at int) uint32 { return binary.LittleEndian.Uint32(head[at:]) }
	size, entrySize := int(head[14]), 4
	b := bmpHeader{w: int(int32(u32(18))), h: int(int32(u32(22))), depth: u16(28), compression: u32(30), offset: int64(u32(10))}
	if size == 12 { // OS/2
		b.w, b.h, b.depth, b.compression, entrySize = u16(18), u16(20), u16(24), bmpPlain, 3
	}
	page, err := q.newPage(int64(b.w), int64(max(b.h, -b.h)))
	if err != nil {
		return nil, err
	}
	if b.h > 0 {
		page.Orientation = 4 // the bottom row comes first
	}
	b.h = page.H
	indexed, masked := b.depth == 1 || b.depth == 2 || b.depth == 4 || b.depth == 8, b.depth == 16 || b.depth == 32
	switch {
	case indexed && (b.compression == bmpPlain || b.compression == bmpRLE8 && b.depth == 8 || b.compression == bmpRLE4 && b.depth == 4):
		for at := 14 + size; len(b.palette) < 1<<b.depth && int64(at) < b.offset; at += entrySize {
			b.palette = append(b.palette, color.NRGBA{R: head[at+2], G: head[at+1], B: head[at], A: 255})
		}
	case masked && (b.compression == bmpMasks || b.compression == bmpAlphaMasks):
		b.masks = [4]uint32{u32(54), u32(58), u32(62)}
		if size >= 56 || b.compression == bmpAlphaMasks {
			b.masks[3] = u32(66)
		}
	case b.compression == bmpPlain && b.depth == 16:
		b.masks = [4]uint32{0x7c00, 0x3e0, 0x1f}
	case b.compression == bmpPlain && (b.depth == 24 || b.depth == 32):
		b.masks = [4]uint32{0xff0000, 0xff00, 0xff}
		if size >= 56 && b.depth == 32 {
			b.masks[3] = u32(66)
		}
	default:
		return nil, unsupported("BMP of %d bits with compression %d", b.depth, b.compression)
	}
	page.decode = func() (*sample.Frame, error) { return b.decode(q.file) }
	return page, nil
}

func (b bmpHeader) decode(file *io.SectionReader) (*sample.Frame, error) {
	stride := (b.w*b.depth + 31) / 32 * 4
	length := int64(stride*(b.h-1) + (b.w*b.depth+7)/8)
	runs := b.compression == bmpRLE8 || b.compression == bmpRLE4
	if runs {
		length = file.Size() - b.offset
	}
	data, err := input.Slice(file, b.offset, length)
	if err != nil {
		return nil, err
	}
	if b.depth > 8 {
		return b.trueColour(data, stride), nil
	}
	frame := sample.NewFrame(sample.Interleaved(b.w, b.h, 1, sample.Byte, make([]byte, b.w*b.h)))
	frame.Model, frame.Palette = sample.Indexed, b.palette
	if runs {
		return frame, b.expandRuns(frame.Data, data)
	}
	for y := range b.h {
		unpackBits(frame.Data[y*b.w:][:b.w], data[y*stride:], b.depth, sample.Byte)
	}
	return frame, nil
}

func (b bmpHeader) trueColour(data []byte, stride int) *sample.Frame {
	out, size := image.NewNRGBA(image.Rect(0, 0, b.w, b.h)), b.depth/8
	var anyAlpha byte
	for y := range b.h {
		for x := range b.w {
			var pixel uint32
			for i, part := range data[y*stride+x*size:][:size] {
				pixel |= uint32(part) << (8 * i)
			}
			to := out.Pix[out.PixOffset(x, y):][:4]
			for c, mask := range b.masks {
				shift := bits.TrailingZeros32(mask)
				if value, top := uint64(pixel&mask>>shift), uint64(mask>>shift); top == 255 {
					to[c] = byte(value)
				} else if top > 0 {
					to[c] = byte((value*255 + top/2) / top)
				}
			}
			anyAlpha |= to[3]
		}
	}
	frame := sample.FromImage(out)
	// Many writers declare alpha and leave it zero.
	if anyAlpha == 0 {
		frame.Alpha, frame.Channels = sample.Opaque, 3
	}
	return frame
}

// expandRuns decodes RLE4 and RLE8. Pixels that the runs skip keep index 0.
func (b bmpHeader) expandRuns(indices, data []byte) error {
	x, y := 0, 0
	put := func(pair byte, i int) {
		if b.depth == 4 {
			pair = pair >> (4 - 4*(i%2)) & 15
		}
		if x < b.w {
			indices[y*b.w+x] = pair
		}
		x++
	}
	for y < b.h {
		if len(data) < 2 {
			return errCutShort
		}
		count, code := int(data[0]), data[1]
		data = data[2:]
		literal := (int(code)*b.depth + 15) / 16 * 2
		switch {
		case count > 0:
			for i := range count {
				put(code, i)
			}
		case code == 0:
			x, y = 0, y+1
		case code == 1:
			return nil
		case len(data) < literal:
			return errCutShort
		case code == 2:
			x, y, data = x+int(data[0]), y+int(data[1]), data[2:]
		default:
			for i := range int(code) {
				put(data[i*b.depth/8], i)
			}
			data = data[literal:]
		}
	}
	return nil
}

// unpackBits fills dst with samples of type t from values of up to 32 bits
// that are packed in src, high bit first.
func unpackBits(dst, src []byte, depth int, t sample.Type) {
	var window uint64
	held := 0
	for at := 0; at < len(dst); at += t.Size {
		for ; held < depth; held += 8 {
			window, src = window<<8|uint64(src[0]), src[1:]
		}
		held -= depth
		top := window >> held << (64 - depth)
		if t.Kind == sample.Signed {
			t.Put(dst[at:], uint64(int64(top)>>(64-depth)))
		} else {
			t.Put(dst[at:], top>>(64-depth))
		}
	}
}
