package codec

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/gif"
	"io"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

func openGIF(q request) (*File, error) {
	head := input.Head(q.file, 13)
	if len(head) < 13 {
		return nil, errCutShort
	}
	page, err := q.newPage(int64(binary.LittleEndian.Uint16(head[6:])), int64(binary.LittleEndian.Uint16(head[8:])))
	if err != nil {
		return nil, err
	}
	// Frames can be counted only by walking through them all.
	data, err := input.Slice(q.file, 0, q.file.Size())
	if err != nil {
		return nil, err
	}
	subframes := gifSubframes(data)
	if len(subframes) == 0 {
		return nil, errCutShort
	}
	return animate(page, subframes)
}

// gifSubframes lists the whole frames. Each is decoded as a file of its own, so that
// a long animation is never in memory at once.
func gifSubframes(data []byte) []subframe {
	var subframes []subframe
	var control []byte
	header := 13 + gifPaletteSize(data[10])
	for at := header; at+10 < len(data); {
		block, end := data[at:], at+2
		if block[0] == ',' {
			end = at + 11 + gifPaletteSize(block[9])
		} else if block[0] != '!' {
			break
		}
		for end < len(data) && data[end] != 0 {
			end += 1 + int(data[end])
		}
		if end++; end > len(data) {
			break
		}
		if block = data[at:end]; block[0] == ',' {
			subframes, control = append(subframes, gifSubframe(data[:header], control, block)), nil
		} else if block[1] == 0xf9 && len(block) == 8 {
			control = block
		}
		at = end
	}
	return subframes
}

func gifPaletteSize(flags byte) int { return int(flags>>7) * 3 << (flags&7 + 1) }

func gifSubframe(header, control, block []byte) subframe {
	field := func(k int) int { return int(binary.LittleEndian.Uint16(block[1+2*k:])) }
	c := subframe{area: image.Rect(0, 0, field(2), field(3)).Add(image.Pt(field(0), field(1)))}
	if control != nil {
		c.dispose = [8]disposal{2: erase, 3: restore}[control[3]>>2&7]
	}
	c.decode = func() (*sample.Frame, error) {
		decoded, err := gif.Decode(io.MultiReader(bytes.NewReader(header), bytes.NewReader(control), bytes.NewReader(block)))
		if err != nil {
			return nil, libraryError(err)
		}
		return sample.FromImage(decoded), nil
	}
	return c
}
