package codec

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image/jpeg"
	"io"
	"runtime/debug"
	"strings"

	"github.com/finsler/finsler/internal/imageio/input"
	"github.com/finsler/finsler/internal/imageio/sample"
)

const (
	jpegStart = "\xff\xd8"
	jpegEnd   = "\xff\xd9"
	// adobeMarker says that the components are stored without a colour transform.
	adobeMarker = "\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"
	// collectAbove is the size in pixels from which a decoder's garbage is
	// worth a collection before the floats are allocated.
	collectAbove = 4 << 20
)

// jpegHeader is what the segments before the first scan say.
type jpegHeader struct {
	w, h        int64
	components  int
	progressive bool
	adobe       bool
	orientation sample.Orientation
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
	page.Orientation = header.orientation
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
		if marker == 0xda {
			if h.components == 0 {
				return h, input.Damaged("its JPEG frame header is missing")
			}
			return h, nil
		}
		// The orientation is in EXIF's first directory, which may lie anywhere in it.
		if !isFrame && marker != 0xe1 && marker != 0xee {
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
		case marker == 0xee:
			h.adobe = h.adobe || has(body, 0, "Adobe")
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
	var size [2]byte
	if _, err = io.ReadFull(r, size[:]); err != nil {
		return 0, 0, err
	}
	if length = int(binary.BigEndian.Uint16(size[:])) - 2; length < 0 || marker == 0xd9 {
		return 0, 0, errors.New("a JPEG segment is not valid")
	}
	return marker, length, nil
}

func (h *jpegHeader) readFrame(marker byte, body []byte) error {
	switch {
	case len(body) < 6 || h.components != 0:
		return input.Damaged("its JPEG frame header is not valid")
	case marker == 0xf7:
		return unsupported("JPEG-LS")
	case marker&3 == 3:
		return unsupported("lossless JPEG")
	case marker > 0xc2:
		return input.Unsupported("arithmetic-coded or hierarchical JPEG", "recode it without loss: jpegtran -copy all -outfile out.jpg FILE")
	case body[0] != 8:
		return unsupported("%d-bit JPEG", body[0])
	}
	h.h, h.w = int64(binary.BigEndian.Uint16(body[1:])), int64(binary.BigEndian.Uint16(body[3:]))
	h.components, h.progressive = int(body[5]), marker == 0xc2
	return nil
}

func (h jpegHeader) decode(file *io.SectionReader) (*sample.Frame, error) {
	// Four components with no Adobe marker are plain CMYK, which the standard
	// decoder takes only with the marker, and then inverts.
	plainCMYK := h.components == 4 && !h.adobe
	start, end := jpegStart, ""
	if plainCMYK {
		start += adobeMarker
	}
	// Some cameras omit the end marker. In a progressive file it is all that
	// shows that no scan is missing.
	if !h.progressive {
		end = jpegEnd
	}
	decoded, err := jpeg.Decode(io.MultiReader(strings.NewReader(start), stream(file, 2), strings.NewReader(end)))
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok && (strings.Contains(string(feature), "subsampling") || strings.Contains(string(feature), "number of")) {
		return nil, unsupported("JPEG with this %s", string(feature))
	}
	if err != nil {
		if tail, _ := input.Slice(file, file.Size()-2, 2); string(tail) != jpegEnd {
			return nil, errCutShort
		}
		return nil, libraryError(err)
	}
	frame := sample.FromImage(decoded)
	frame.Lossy, frame.Inverted = true, plainCMYK
	return frame, nil
}
