package export

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/zlib"

	"github.com/finsler/finsler/raster"
)

// Stack is the layout of a TIFF file of labels.
type Stack struct {
	Width, Height  int
	Slices, Frames int // 0 means 1
	Calibration    raster.Calibration
	// Plane is what all the planes have in common in the picture that they are
	// of, such as its channel. The file's description records it.
	Plane raster.Plane
}

func (s Stack) planes() int { return max(s.Slices, 1) * max(s.Frames, 1) }

// LabelStack writes labels as a 16-bit ImageJ TIFF, holding one plane at a time.
type LabelStack struct {
	w      io.Writer
	layout Stack
	added  int
	offset int64 // of the next byte
}

// NewLabelStack starts a file. Its planes are added slice by slice, then frame by frame.
func NewLabelStack(w io.Writer, layout Stack) *LabelStack { return &LabelStack{w: w, layout: layout} }

// Add writes the next plane.
func (s *LabelStack) Add(labels *raster.Labels) error {
	if labels.W != s.layout.Width || labels.H != s.layout.Height || s.added == s.layout.planes() {
		return fmt.Errorf("plane %d, of %dx%d, does not fit a stack of %d planes of %dx%d", s.added+1, labels.W, labels.H, s.layout.planes(), s.layout.Width, s.layout.Height)
	}
	strip, err := deflated(labels)
	if err != nil {
		return err
	}
	var head []byte
	if s.added == 0 {
		head = []byte("II*\x00\x08\x00\x00\x00")
	}
	head = append(head, s.directory(s.offset+int64(len(head)), len(strip))...)
	if len(strip)%2 == 1 {
		strip = append(strip, 0) // the next directory starts on a word
	}
	if s.offset += int64(len(head) + len(strip)); s.offset > math.MaxUint32 {
		return errors.New("the labels need over 4 GiB, which TIFF cannot hold; split the stack")
	}
	s.added++
	if _, err := s.w.Write(head); err != nil {
		return err
	}
	_, err = s.w.Write(strip)
	return err
}

// Close reports a stack that lacks planes.
func (s *LabelStack) Close() error {
	if s.added < s.layout.planes() {
		return fmt.Errorf("the stack has only %d of its %d planes", s.added, s.layout.planes())
	}
	return nil
}

func deflated(labels *raster.Labels) ([]byte, error) {
	var strip bytes.Buffer
	deflate, err := zlib.NewWriterLevel(&strip, zlib.BestSpeed)
	if err != nil {
		return nil, err
	}
	row := make([]byte, 2*labels.W)
	for y := range labels.H {
		for x, label := range labels.Row(y) {
			binary.LittleEndian.PutUint16(row[2*x:], label)
		}
		_, _ = deflate.Write(row) // a buffer takes everything
	}
	err = deflate.Close()
	return strip.Bytes(), err
}

// TIFF's tags and types.
const (
	tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric = 256, 257, 258, 259, 262
	tagDescription, tagStripOffsets, tagSamples, tagRowsPerStrip = 270, 273, 277, 278
	tagStripBytes, tagXResolution, tagYResolution, tagUnit       = 279, 282, 283, 296

	typeText, typeShort, typeLong, typeRational = 2, 3, 4, 5

	compressionDeflate, blackIsZero, noUnit = 8, 1, 1
)

// directory returns the next plane's directory and the values that it points to.
// It lies at offset, and the plane's one strip follows it.
func (s *LabelStack) directory(offset int64, stripBytes int) []byte {
	type field struct {
		tag, kind uint16
		value     int
		long      []byte // a value of more than four bytes
	}
	l := s.layout
	fields := []field{
		{tagWidth, typeLong, l.Width, nil}, {tagHeight, typeLong, l.Height, nil}, {tagBits, typeShort, 16, nil},
		{tagCompression, typeShort, compressionDeflate, nil}, {tagPhotometric, typeShort, blackIsZero, nil},
	}
	if s.added == 0 {
		fields = append(fields, field{tagDescription, typeText, 0, []byte(l.description() + "\x00")})
	}
	fields = append(fields, field{tagStripOffsets, typeLong, 0, nil}, field{tagSamples, typeShort, 1, nil},
		field{tagRowsPerStrip, typeLong, l.Height, nil}, field{tagStripBytes, typeLong, stripBytes, nil})
	if l.Calibration.Known() {
		fields = append(fields, field{tagXResolution, typeRational, 0, rational(1 / l.Calibration.X)},
			field{tagYResolution, typeRational, 0, rational(1 / l.Calibration.Y)}, field{tagUnit, typeShort, noUnit, nil})
	}
	var values []byte
	valuesAt := int(offset) + 2 + 12*len(fields) + 4
	for i, f := range fields {
		if f.long != nil {
			fields[i].value = valuesAt + len(values)
			values = append(append(values, f.long...), make([]byte, len(f.long)%2)...)
		}
	}
	stripAt, order := valuesAt+len(values), binary.LittleEndian
	out := order.AppendUint16(nil, uint16(len(fields)))
	for _, f := range fields {
		count := 1
		switch f.tag {
		case tagDescription:
			count = len(f.long)
		case tagStripOffsets:
			f.value = stripAt
		}
		out = order.AppendUint32(order.AppendUint32(order.AppendUint16(order.AppendUint16(out, f.tag), f.kind), uint32(count)), uint32(f.value))
	}
	next := stripAt + stripBytes + stripBytes%2
	if s.added == l.planes()-1 {
		next = 0
	}
	return append(order.AppendUint32(out, uint32(next)), values...)
}

func (s Stack) description() string {
	var text strings.Builder
	line := func(wanted bool, key, value string) {
		if wanted {
			text.WriteString(key + "=" + value + "\n")
		}
	}
	line(true, "ImageJ", "1.11a")
	line(s.planes() > 1, "images", fmt.Sprint(s.planes()))
	line(s.Slices > 1, "slices", fmt.Sprint(s.Slices))
	line(s.Frames > 1, "frames", fmt.Sprint(s.Frames))
	line(s.Slices > 1 && s.Frames > 1, "hyperstack", "true")
	c := s.Calibration
	line(c.Known(), "unit", cmp.Or(map[raster.Unit]string{raster.Micrometre: "micron", raster.Inch: "inch"}[c.Unit], c.Unit.String()))
	line(c.Known() && c.Z > 0 && s.Slices > 1, "spacing", fmt.Sprint(c.Z))
	line(s.Plane != raster.Plane{}, "source", s.Plane.String())
	return text.String()
}

// rational returns the last convergent of v's continued fraction that fits in
// 31 bits, since some readers take the two numbers as signed.
func rational(v float64) []byte {
	v = min(max(v, 1.0/math.MaxInt32), math.MaxInt32)
	p, q, pBefore, qBefore := 1.0, 0.0, 0.0, 1.0
	for rest := v; ; {
		whole := math.Floor(rest)
		nextP, nextQ := whole*p+pBefore, whole*q+qBefore
		if !(max(nextP, nextQ) <= math.MaxInt32) {
			break
		}
		p, q, pBefore, qBefore, rest = nextP, nextQ, p, q, 1/(rest-whole)
	}
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, uint32(p)), uint32(q))
}
