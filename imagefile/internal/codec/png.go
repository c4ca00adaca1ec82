package codec

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/draw"
	"image/png"
	"io"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

// maxMetadata bounds how much of a chunk is read to learn about the pixels.
const maxMetadata = 1 << 20

// chunk is a named part of a PNG or WebP file.
type chunk struct {
	name           string
	offset, length int64 // of its body
}

// body returns the start of the chunk, or nothing if the file ends too soon.
func (c chunk) body(file *io.SectionReader) []byte {
	return input.Head(io.NewSectionReader(file, c.offset, c.length), maxMetadata)
}

type pngFile struct {
	file   *io.SectionReader
	header []byte // the body of IHDR
	chunks []chunk
}

func openPNG(q request) (*File, error) {
	head := input.Head(q.file, 33)
	switch {
	case has(head, 12, "CgBI"):
		return nil, input.Unsupported("Apple's CgBI variant of PNG", "export it as an ordinary PNG")
	case len(head) < 33:
		return nil, errCutShort
	case !has(head, 8, "\x00\x00\x00\x0dIHDR"):
		return nil, input.Damaged("its PNG header is missing")
	}
	p := pngFile{file: q.file, header: head[16:29]}
	page, err := q.newPage(int64(binary.BigEndian.Uint32(p.header)), int64(binary.BigEndian.Uint32(p.header[4:])))
	if err != nil {
		return nil, err
	}
	if !p.listChunks() {
		return nil, errCutShort
	}
	animated := false
	for _, c := range p.chunks {
		switch c.name {
		case "eXIf":
			page.Orientation = exifOrientation(c.body(q.file))
		case "iCCP":
			page.Profile = pngProfile(c.profile(q.file))
		case "acTL":
			animated = true
		}
	}
	if animated {
		return animate(page, p.subframes())
	}
	page.decode = func() (*sample.Frame, error) { return p.decode(stream(q.file, 0)) }
	return still(page), nil
}

// listChunks reports whether it came to the end chunk. EXIF may follow the pixels.
func (p *pngFile) listChunks() bool {
	var head [8]byte
	for offset := int64(len(pngMagic)); ; {
		if n, _ := p.file.ReadAt(head[:], offset); n < len(head) {
			return false
		}
		c := chunk{string(head[4:]), offset + 8, int64(binary.BigEndian.Uint32(head[:]))}
		if c.name == "IEND" || head[4] < 'A' {
			return c.name == "IEND"
		}
		p.chunks = append(p.chunks, c)
		offset = c.offset + c.length + 4
	}
}

func (p *pngFile) decode(r io.Reader) (*sample.Frame, error) {
	decoded, err := png.Decode(r)
	if err != nil {
		return nil, libraryError(err)
	}
	frame := sample.FromImage(decoded)
	depth, grey := p.header[8], p.header[9]&2 == 0
	switch {
	case grey && frame.Model == sample.RGB: // the decoder spreads grey with alpha over four channels
		frame.Model, frame.Channels = sample.Grey, 2
		frame.ChannelStride *= 3
	case grey && depth < 8: // and scales small values up, though they may be labels
		top := byte(1<<depth - 1)
		frame.White = float64(top)
		for i := range frame.Data {
			frame.Data[i] &= top
		}
	}
	return frame, nil
}

// subframes lists the frames of an animated PNG.
func (p *pngFile) subframes() []subframe {
	var subframes []subframe
	for i, c := range p.chunks {
		if c.name != "fcTL" || c.length != 26 {
			continue
		}
		control := c.body(p.file)
		field := func(k int) int { return int(binary.BigEndian.Uint32(control[4*k:]) & (1<<31 - 1)) }
		next := subframe{
			area:    image.Rect(0, 0, field(1), field(2)).Add(image.Pt(field(3), field(4))),
			dispose: disposal(control[24]),
			decode:  func() (*sample.Frame, error) { return p.decodeSubframe(control[4:12], p.chunks[i+1:]) },
		}
		if control[25] == 0 {
			next.op = draw.Src
		}
		subframes = append(subframes, next)
	}
	return subframes
}

// decodeSubframe makes a PNG of the frame whose data opens rest.
func (p *pngFile) decodeSubframe(size []byte, rest []chunk) (*sample.Frame, error) {
	out := appendPNGChunk([]byte(pngMagic), "IHDR", slices.Concat(size, p.header[8:]))
	for _, c := range p.chunks {
		if c.name == "PLTE" || c.name == "tRNS" {
			out = appendPNGChunk(out, c.name, c.body(p.file))
		}
	}
	for _, c := range rest {
		if c.name == "fcTL" {
			break
		}
		if c.name == "fdAT" { // its body opens with a sequence number
			c = chunk{"IDAT", c.offset + 4, c.length - 4}
		}
		if c.name == "IDAT" {
			data, err := input.Slice(p.file, c.offset, c.length)
			if err != nil {
				return nil, err
			}
			out = appendPNGChunk(out, c.name, data)
		}
	}
	return p.decode(bytes.NewReader(appendPNGChunk(out, "IEND", nil)))
}

func appendPNGChunk(out []byte, name string, body []byte) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(body)))
	start := len(out)
	out = append(append(out, name...), body...)
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[start:]))
}
