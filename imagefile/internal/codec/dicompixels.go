package codec

// The pixel data of DICOM: native, run-length coded or JPEG (PS3.5, 8 and G).

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile/internal/dicom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

var errDICOMFrame = input.Damaged("a compressed frame does not match its attributes")

// halvedChroma reports native data in which two pixels share their Cb and Cr.
// Some decompressors keep that name for data that they have spread out.
func (d *dicomImage) halvedChroma() bool {
	full := int64(d.frames) * int64(d.w) * int64(d.h) * 3 * int64(d.kind.Size)
	return strings.HasSuffix(d.photometric, "_422") && d.compression == dicom.Native && d.Pixels.Length < full
}

// frameBits is the size of a native frame.
func (d *dicomImage) frameBits() int64 {
	samples := d.samples
	if d.halvedChroma() {
		samples = 2
	}
	return int64(d.w) * int64(d.h) * int64(samples*d.allocated)
}

// findFrames checks that all frames are there, and gives each its fragments.
func (d *dicomImage) findFrames() error {
	all := d.Pixels.Fragments
	if d.compression == dicom.Native {
		length := (int64(d.frames)*d.frameBits() + 7) / 8
		if length > d.Pixels.Length || length > d.Content.Size()-d.Pixels.Offset {
			return input.Damaged("it is cut short, or has fewer pixels than it says")
		}
		return nil
	}
	if len(all) <= d.frames {
		return input.Damaged("it has fewer frames than it says")
	}
	all = all[1:] // the table of offsets is often empty, and is not needed
	for i, fragment := range all {
		head, _ := input.Slice(d.Content, fragment.Offset, min(fragment.Length, 3)) // a failure shows in decoding
		if i == 0 || len(all) == d.frames || d.frames > 1 && string(head) == jpegStart {
			d.fragments = append(d.fragments, nil)
		}
		d.fragments[len(d.fragments)-1] = append(d.fragments[len(d.fragments)-1], fragment)
	}
	if len(d.fragments) != d.frames {
		return input.Damaged("its fragments do not make up its frames")
	}
	return nil
}

func (d *dicomImage) decode(index int, attributes dicom.Dataset) (f *sample.Frame, err error) {
	if d.compression == dicom.Native {
		f, err = d.decodeNative(index)
	} else {
		f, err = d.decodeCompressed(d.fragments[index])
	}
	if err != nil {
		return nil, libraryError(err)
	}
	err = d.interpret(f, attributes)
	return f, err
}

// planes views data that holds one whole channel after another.
func (d *dicomImage) planes(kind sample.Type, data []byte) sample.Array {
	a := sample.Interleaved(d.w, d.h, 1, kind, data)
	a.Channels, a.ChannelStride = d.samples, d.h*a.RowStride
	return a
}

func (d *dicomImage) decodeNative(index int) (*sample.Frame, error) {
	// Frames of bits or bytes need not start on a word, whose bytes may be swapped.
	const word = 16
	first, end := int64(index)*d.frameBits(), int64(index+1)*d.frameBits()
	from, to := first/8, (end+7)/8
	swapped := d.BigEndian() && d.Pixels.Words && d.allocated <= 8
	if swapped {
		from, to = first/word*2, (end+word-1)/word*2
	}
	data, err := input.Slice(d.Content, d.Pixels.Offset+from, to-from)
	if err != nil {
		return nil, err
	}
	for i := 0; swapped && i < len(data); i += 2 {
		data[i], data[i+1] = data[i+1], data[i]
	}
	data = data[first/8-from : (end+7)/8-from]
	a := sample.Interleaved(d.w, d.h, d.samples, d.kind, data)
	switch {
	case d.allocated == 1:
		a.Data = make([]byte, d.w*d.h)
		for i := range a.Data {
			bit := int(first%8) + i
			a.Data[i] = data[bit/8] >> (bit % 8) & 1
		}
	case d.halvedChroma():
		if d.w%2 != 0 {
			return nil, input.Damaged("its width is odd, but its pixels come in pairs")
		}
		a.Data = spreadChroma(data, d.kind.Size)
	case d.samples > 1 && d.Word(dicom.PlanarConfiguration, 0) == 1:
		a = d.planes(d.kind, data)
	}
	return d.frameOf(a, d.high+1-d.stored), nil
}

// spreadChroma turns each Y1 Y2 Cb Cr into two whole pixels.
func spreadChroma(data []byte, size int) []byte {
	out := make([]byte, 0, len(data)/2*3)
	for pair := range slices.Chunk(data, 4*size) {
		chroma := pair[2*size:]
		out = append(append(append(append(out, pair[:size]...), chroma...), pair[size:2*size]...), chroma...)
	}
	return out
}

// frameOf keeps the bits that count, which lie shift above the lowest, extends
// their sign, and turns YCbCr into RGB.
func (d *dicomImage) frameOf(a sample.Array, shift int) *sample.Frame {
	if t, spare := a.Type, 64-d.stored; t.Kind != sample.Float && d.stored < 8*t.Size {
		for at := 0; at < len(a.Data); at += t.Size {
			top := t.Bits(a.Data[at:]) >> shift << spare
			if t.Kind == sample.Signed {
				t.Put(a.Data[at:], uint64(int64(top)>>spare))
			} else {
				t.Put(a.Data[at:], top>>spare)
			}
		}
	}
	if strings.HasPrefix(d.photometric, "YBR") {
		toRGB(&a, d.stored)
	}
	return sample.NewFrame(a)
}

func (d *dicomImage) decodeCompressed(fragments []dicom.Extent) (*sample.Frame, error) {
	var data []byte
	for _, fragment := range fragments {
		part, err := input.Slice(d.Content, fragment.Offset, fragment.Length)
		if err != nil {
			return nil, err
		}
		data = append(data, part...)
	}
	if d.compression == dicom.RLE {
		return d.decodeRLE(data)
	}
	return d.decodeJPEG(input.Bytes(data))
}

// decodeRLE reads a PackBits segment for each byte of each sample, highest first.
func (d *dicomImage) decodeRLE(data []byte) (*sample.Frame, error) {
	const headerSize, longestRun = 64, 128
	kind, n := d.kind, d.samples*d.kind.Size
	if len(data) < headerSize || int(binary.LittleEndian.Uint32(data)) != n || n >= headerSize/4 || len(data)/2 < n*d.w*d.h/longestRun {
		return nil, errDICOMFrame
	}
	kind.BigEndian = kind.Size > 1
	a, row := d.planes(kind, make([]byte, n*d.w*d.h)), make([]byte, d.w)
	for k := range n {
		start, end := int64(binary.LittleEndian.Uint32(data[4+4*k:])), int64(len(data))
		if k+1 < n {
			end = int64(binary.LittleEndian.Uint32(data[8+4*k:]))
		}
		if start < headerSize || start > end || end > int64(len(data)) {
			return nil, errDICOMFrame
		}
		segment := &packBits{source: bufio.NewReader(bytes.NewReader(data[start:end]))}
		for y := range d.h {
			if _, err := io.ReadFull(segment, row); err != nil {
				return nil, err
			}
			out := a.From(0, y, k/kind.Size)[k%kind.Size:]
			for x, b := range row {
				out[x*kind.Size] = b
			}
		}
	}
	return d.frameOf(a, d.high+1-d.stored), nil
}

func (d *dicomImage) decodeJPEG(data *io.SectionReader) (*sample.Frame, error) {
	h, err := readJPEGHeader(data)
	switch {
	case err != nil:
		return nil, err
	case h.w != int64(d.w) || h.h != int64(d.h) || h.components != d.samples || d.Pixels.Float:
		return nil, errDICOMFrame
	}
	// The attributes say whether the components are YCbCr, but some writers
	// call any colour RGB, and only their markers tell.
	luma := strings.HasPrefix(d.photometric, "YBR") || !h.lossless && h.transformed && (h.jfif || h.adobe || h.subsampled)
	h.transformed = false
	f, err := h.decode(data)
	if err != nil {
		return nil, err
	}
	if f.Planes != nil && luma {
		return f, nil
	}
	if f.Planes != nil {
		f.Array = interleavedPlanes(f.Planes)
	}
	a, lossy := f.Array, f.Lossy
	a.Channels, a.Type.Kind = d.samples, d.kind.Kind
	// The stream's precision bounds the bits, whatever the attributes say.
	narrowed := *d
	if narrowed.stored = min(d.stored, h.depth); luma {
		narrowed.photometric = "YBR_FULL"
	}
	f = narrowed.frameOf(a, 0)
	f.Lossy = lossy
	return f, nil
}
