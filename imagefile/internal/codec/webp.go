package codec

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/draw"
	"io"
	"slices"

	"golang.org/x/image/webp"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

func openWebP(q request) (*File, error) {
	config, err := webp.DecodeConfig(stream(q.file, 0))
	if err != nil {
		return nil, libraryError(err)
	}
	page, err := q.newPage(int64(config.Width), int64(config.Height))
	if err != nil {
		return nil, err
	}
	var subframes []subframe
	chunks := riffChunks(q.file, 12, q.file.Size())
	for _, c := range chunks {
		switch c.name {
		case "EXIF":
			page.Orientation = exifOrientation(c.body(q.file))
		case "ICCP":
			page.Profile = c.profile(q.file)
		case "ANMF":
			control, err := input.Slice(q.file, c.offset, 16)
			if err != nil {
				return nil, err
			}
			subframes = append(subframes, webpSubframe(q.file, c, control))
		}
	}
	if subframes != nil {
		return animate(page, subframes)
	}
	page.decode = func() (*sample.Frame, error) { return decodeWebP(q.file, chunks, image.Pt(page.W, page.H)) }
	return still(page), nil
}

func riffChunks(file *io.SectionReader, offset, end int64) []chunk {
	var chunks []chunk
	for offset < end {
		head, err := input.Slice(file, offset, 8)
		if err != nil || head[0] < 'A' {
			break
		}
		c := chunk{string(head[:4]), offset + 8, int64(binary.LittleEndian.Uint32(head[4:]))}
		chunks = append(chunks, c)
		offset = c.offset + c.length + c.length&1
	}
	return chunks
}

func webpSubframe(file *io.SectionReader, c chunk, control []byte) subframe {
	field := func(k int) int { return int(binary.LittleEndian.Uint32(control[3*k:]) & 0xffffff) }
	size := image.Pt(field(2)+1, field(3)+1)
	next := subframe{area: image.Rectangle{Max: size}.Add(image.Pt(2*field(0), 2*field(1))), dispose: disposal(control[15] & 1)}
	if control[15]&2 != 0 {
		next.op = draw.Src
	}
	next.decode = func() (*sample.Frame, error) {
		return decodeWebP(file, riffChunks(file, c.offset+16, c.offset+c.length), size)
	}
	return next
}

// decodeWebP wraps the chunks of one still picture in a header of their own.
// The decoder then holds them to this size, and meets no flag that it refuses.
func decodeWebP(file *io.SectionReader, chunks []chunk, size image.Point) (*sample.Frame, error) {
	last := slices.IndexFunc(chunks, func(c chunk) bool { return c.name == "VP8 " || c.name == "VP8L" })
	if last < 0 || chunks[last].offset+chunks[last].length > file.Size() {
		return nil, errCutShort
	}
	pixels, flags := chunks[last], uint32(0)
	start := pixels.offset - 8
	if last > 0 && chunks[last-1].name == "ALPH" && pixels.name == "VP8 " {
		start, flags = chunks[last-1].offset-8, 0x10
	}
	length, little := pixels.offset+pixels.length-start, binary.LittleEndian
	head := little.AppendUint32([]byte("RIFF"), uint32(22+length+length&1))
	head = little.AppendUint32(append(head, "WEBPVP8X\x0a\x00\x00\x00"...), flags)
	head = little.AppendUint64(head, uint64(size.X-1)|uint64(size.Y-1)<<24)[:30]
	decoded, err := webp.Decode(io.MultiReader(bytes.NewReader(head), buffered(io.NewSectionReader(file, start, length))))
	if err != nil {
		return nil, libraryError(err)
	}
	frame := sample.FromImage(decoded)
	frame.Lossy = frame.Model == sample.YCbCr
	frame.Studio = frame.Lossy
	return frame, nil
}
