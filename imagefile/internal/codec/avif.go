package codec

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

var errAV1 = input.Damaged("its AV1 data is not valid")

func openAVIF(q request) (*File, error) {
	h, err := parseHEIF(q)
	if err != nil {
		return nil, err
	}
	if err := h.checkAV1Sizes(q); err != nil {
		return nil, err
	}
	page := &Page{W: h.crop.Dx(), H: h.crop.Dy(), Orientation: h.orientation}
	page.decode = func() (*sample.Frame, error) {
		decoded, err := decodeAV1(stream(q.file, 0), h.sequence)
		if err != nil {
			return nil, err
		}
		if decoded.Bounds().Size() != h.coded {
			return nil, errAV1
		}
		f := sample.FromImage(decoded)
		if o, ok := decoded.(interface{ Opaque() bool }); ok && !o.Opaque() {
			f.Alpha, f.Channels = sample.Premultiplied, 4
		}
		f.W, f.H, f.Data, f.Lossy = page.W, page.H, f.From(h.crop.Min.X, h.crop.Min.Y, 0), true
		return f, nil
	}
	return h.file(page), nil
}

// checkAV1Sizes holds the coded pictures to the pixel limit. The decoder
// allocates by their own headers, whatever size the container gives.
func (h *heifFile) checkAV1Sizes(q request) error {
	const headerRoom = 512
	var pixels int64
	for item, offset := range h.itemOffsets() {
		if child(h.properties[item], "av1C") == nil {
			continue
		}
		size := av1Size(input.Head(io.NewSectionReader(q.file, offset, headerRoom), headerRoom))
		if size == (image.Point{}) {
			return errAV1
		}
		if err := input.CheckSize(int64(size.X), int64(size.Y), q.MaxPixels); err != nil {
			return err
		}
		pixels += int64(size.X) * int64(size.Y)
	}
	return input.CheckChannels(int64(h.coded.X), int64(h.coded.Y), pixels/(int64(h.coded.X)*int64(h.coded.Y)), q.MaxPixels)
}

// itemOffsets says where in the file each item's data starts.
func (h *heifFile) itemOffsets() map[int64]int64 {
	f, offsets := fields{data: child(h.meta, "iloc")}, map[int64]int64{}
	version, _ := f.version()
	offsetBits, lengthBits, baseBits, indexBits := 8*int(f.bits(4)), 8*int(f.bits(4)), 8*int(f.bits(4)), 8*int(f.bits(4))
	if version == 0 {
		indexBits = 0
	}
	for n := min(f.id(version > 1), maxPages); n > 0 && !f.short; n-- {
		item := f.id(version > 1)
		inFile := version == 0 || f.bits(16)&15 == 0
		f.bits(16) // the data reference
		base, extents := f.bits(baseBits), int(f.bits(16))
		next := f.at + extents*(indexBits+offsetBits+lengthBits)
		if f.at += indexBits; inFile && extents > 0 {
			offsets[item] = base + f.bits(offsetBits)
		}
		f.at = next
	}
	return offsets
}

// av1Size reads the greatest size of a frame from the sequence header that opens
// data (the AV1 specification, 5.3 and 5.5). It is zero if there is none.
func av1Size(data []byte) image.Point {
	const sequenceHeader = 1
	f := fields{data: data}
	for !f.short {
		header := f.bits(8)
		f.bits(8 * int(header>>2&1)) // the extension
		var length int64
		for shift, more := 0, header&2 != 0; more && shift < 28; shift += 7 {
			more = f.bits(1) == 1
			length |= f.bits(7) << shift
		}
		if header>>3&15 == sequenceHeader {
			break
		}
		f.at += 8 * int(min(length, int64(len(data))))
	}
	if reduced := f.bits(5)&1 == 1; reduced {
		f.bits(5) // the level
	} else {
		skipOperatingPoints(&f)
	}
	widthBits, heightBits := int(f.bits(4))+1, int(f.bits(4))+1
	if size := image.Pt(int(f.bits(widthBits))+1, int(f.bits(heightBits))+1); !f.short {
		return size
	}
	return image.Point{}
}

func skipOperatingPoints(f *fields) {
	delayBits := 0
	if hasTiming := f.bits(1) == 1; hasTiming {
		if f.bits(64); f.bits(1) == 1 { // a number of variable length
			zeros := 0
			for f.bits(1) == 0 && !f.short {
				zeros++
			}
			f.bits(zeros)
		}
		if hasModel := f.bits(1) == 1; hasModel {
			delayBits = int(f.bits(5)) + 1
			f.bits(42)
		}
	}
	hasDisplayDelay := f.bits(1) == 1
	for range f.bits(5) + 1 {
		if level := f.bits(17) & 31; level > 7 {
			f.bits(1)
		}
		if delayBits > 0 && f.bits(1) == 1 {
			f.bits(2*delayBits + 1)
		}
		if hasDisplayDelay && f.bits(1) == 1 {
			f.bits(4)
		}
	}
}
