package codec

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io"
	"math"
	"runtime/debug"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

const (
	jpegStart      = "\xff\xd8\xff"
	jpegEnd        = "\xff\xd9"
	markerEnd      = 0xd9
	markerRestarts = 0xdd
	markerScan     = 0xda
	// collectAbove is the size in pixels from which a decoder's garbage is
	// worth a collection before the floats are allocated.
	collectAbove = 4 << 20
)

// jpegHeader is what the segments before the first scan say.
type jpegHeader struct {
	w, h        int64
	components  int
	progressive bool
	lossless    bool
	subsampled  bool
	restarts    bool
	jfif        bool
	depth       int
	adobe       bool
	transformed bool // the first three components are YCbCr
	orientation sample.Orientation
	profile     [][]byte // its parts
}

func openJPEG(q request) (*Page, error) {
	header, err := readJPEGHeader(q.file)
	if err != nil {
		return nil, err
	}
	page, err := q.newPage(header.w, header.h)
	if err != nil {
		return nil, err
	}
	page.Orientation, page.Profile = header.orientation, jpegProfile(header.profile)
	// Even a blank block takes a few bits, so a shorter file is damaged.
	if plausible := header.w*header.h/256 < q.file.Size(); plausible && !header.progressive && (header.components == 1 || header.components == 3 && header.transformed) {
		page.Colours = header.components
	}
	page.decode = func() (*sample.Frame, error) {
		frame, err := header.decode(q.file)
		if err == nil && header.w*header.h > collectAbove && (header.progressive || frame.Model == sample.CMYK || frame.Model == sample.RGB) {
			debug.FreeOSMemory()
		}
		return frame, err
	}
	return page, nil
}

func readJPEGHeader(file *io.SectionReader) (jpegHeader, error) {
	var h jpegHeader
	r := bufio.NewReader(io.NewSectionReader(file, 2, file.Size()-2))
	for {
		marker, length, err := nextJPEGSegment(r)
		if err != nil {
			return h, libraryError(err)
		}
		isFrame := marker&0xf0 == 0xc0 && marker != 0xc4 && marker != 0xc8 && marker != 0xcc || marker == 0xf7
		if marker == markerScan || marker == markerEnd {
			if h.components == 0 {
				return h, input.Damaged("its JPEG frame header is missing")
			}
			return h, nil
		}
		h.jfif = h.jfif || marker == 0xe0
		h.restarts = h.restarts || marker == markerRestarts
		// The orientation is in EXIF's first directory, which may lie anywhere in it.
		if !isFrame && marker != 0xe1 && marker != 0xe2 && marker != 0xee {
			if _, err := r.Discard(length); err != nil {
				return h, errCutShort
			}
			continue
		}
		body := make([]byte, length)
		if _, err := io.ReadFull(r, body); err != nil {
			return h, errCutShort
		}
		switch {
		case isFrame:
			if err := h.readFrame(marker, body); err != nil {
				return h, err
			}
		case marker == 0xee && has(body, 0, "Adobe") && len(body) >= 12:
			h.adobe, h.transformed = true, body[11] != 0
		case has(body, 0, jpegProfilePrefix) && len(body) >= len(jpegProfilePrefix)+2 && len(h.profile) <= math.MaxUint8:
			h.profile = append(h.profile, body[len(jpegProfilePrefix):])
		case h.orientation == 0 && has(body, 0, exifPrefix):
			h.orientation = exifOrientation(body)
		}
	}
}

// nextJPEGSegment skips stray bytes and padding, as decoders do.
func nextJPEGSegment(r *bufio.Reader) (marker byte, length int, err error) {
	for previous := byte(0); previous != 0xff || marker == 0 || marker == 0xff || marker&0xf8 == 0xd0; {
		previous = marker
		if marker, err = r.ReadByte(); err != nil {
			return 0, 0, err
		}
	}
	if marker == markerEnd {
		return marker, 0, nil
	}
	var size [2]byte
	if _, err = io.ReadFull(r, size[:]); err != nil {
		return 0, 0, err
	}
	if length = int(binary.BigEndian.Uint16(size[:])) - 2; length < 0 {
		return 0, 0, errJPEGSegment
	}
	return marker, length, nil
}

func (h *jpegHeader) readFrame(marker byte, body []byte) error {
	switch {
	case len(body) < 6 || h.components != 0:
		return input.Damaged("its JPEG frame header is not valid")
	case marker == 0xf7:
		return unsupported("JPEG-LS")
	case marker > 0xc3:
		return input.Unsupported("arithmetic-coded or hierarchical JPEG", "recode it without loss: jpegtran -copy all -outfile out.jpg FILE")
	case marker < 0xc3 && body[0] != 8 && body[0] != 12 || body[0] < 2 || body[0] > 16 || body[5] < 1 || body[5] > 4:
		return unsupported("JPEG with %d components of %d bits", body[5], body[0])
	}
	h.h, h.w = int64(binary.BigEndian.Uint16(body[1:])), int64(binary.BigEndian.Uint16(body[3:]))
	h.components, h.progressive = int(body[5]), marker == 0xc2
	h.depth, h.lossless = int(body[0]), marker == 0xc3
	h.subsampled = len(body) > 10 && body[7] != body[10]
	if !h.adobe {
		namedRGB := has(body, 6, "R") && has(body, 9, "G")
		h.transformed = h.components == 3 && !namedRGB && !h.lossless
	}
	return nil
}

func (h jpegHeader) decode(file *io.SectionReader) (*sample.Frame, error) {
	frame, err := h.decodeStandard(file)
	if _, rare := errors.AsType[jpeg.UnsupportedError](err); rare {
		frame, err = h.decodeRare(file)
	}
	if err != nil {
		if tail, _ := input.Slice(file, file.Size()-2, 2); string(tail) != jpegEnd {
			return nil, errCutShort
		}
		return nil, libraryError(err)
	}
	frame.Lossy = !h.lossless
	return frame, nil
}

func (h jpegHeader) decodeStandard(file *io.SectionReader) (*sample.Frame, error) {
	// It refuses the first only after all the work, and miscounts the blocks
	// between restarts in the last.
	if h.components == 4 && !h.adobe || h.lossless || h.progressive && h.restarts {
		return nil, jpeg.UnsupportedError("plain CMYK, lossless, or restarts in progressive scans")
	}
	// Some cameras omit the end marker. In a progressive file it is all that
	// shows that no scan is missing.
	end := jpegEnd
	if h.progressive {
		end = ""
	}
	decoded, err := jpeg.Decode(io.MultiReader(stream(file, 0), strings.NewReader(end)))
	if err != nil {
		return nil, err
	}
	return sample.FromImage(decoded), nil
}

func (h jpegHeader) decodeRare(file *io.SectionReader) (*sample.Frame, error) {
	components, err := decodeRareJPEG(h, file)
	if err != nil {
		return nil, err
	}
	frame := sample.NewFrame(components)
	white := uint64(1)<<h.depth - 1
	frame.White = float64(white)
	if h.transformed && h.components >= 3 {
		toRGB(&components, h.depth)
	}
	if h.components != 4 {
		return frame, nil
	}
	// Adobe's CMYK is inverted. In YCCK the transform has already undone that, but for black.
	frame.Model, frame.Alpha = sample.CMYK, sample.Opaque
	for i, t := 0, components.Type; h.adobe && i < len(frame.Data)/t.Size; i++ {
		if at := frame.Data[i*t.Size:]; !h.transformed || i%4 == 3 {
			t.Put(at, white-t.Bits(at))
		}
	}
	return frame, nil
}
