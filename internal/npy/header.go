// Package npy reads and writes NumPy's .npy arrays (format versions 1 to 3).
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// Magic opens every .npy file.
const Magic = "\x93NUMPY"

const maxHeader = 1 << 16

// Header describes the array in a file.
type Header struct {
	Type    sample.Type
	Bool    bool
	Fortran bool // the first axis varies fastest
	Shape   []int64
	Offset  int64 // where the values start
}

// ReadHeader parses the start of a .npy file.
func ReadHeader(r *io.SectionReader) (Header, error) {
	head := input.Head(r, 12)
	switch {
	case r.Size() == 0:
		return Header{}, input.ErrEmpty
	case bytes.HasPrefix(head, []byte("PK")):
		return Header{}, input.Unsupported("an .npz archive", "save the one array with numpy.save")
	case !bytes.HasPrefix(head, []byte(Magic)):
		return Header{}, errors.New("this is not a NumPy .npy file; write it with numpy.save")
	case len(head) < 12:
		return Header{}, input.Damaged("it is cut short")
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(head[8:]))
	if head[6] > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(head[8:]))
	}
	if head[6] < 1 || head[6] > 3 || length > maxHeader {
		return Header{}, input.Damaged("its .npy header is not valid")
	}
	text, err := input.Slice(r, start, length)
	if err != nil {
		return Header{}, err
	}
	h := Header{Offset: start + length}
	dict := strings.ReplaceAll(strings.Join(strings.Fields(string(text)), ""), `"`, "'")
	if err := h.parseType(dict); err != nil {
		return Header{}, err
	}
	h.Fortran = strings.Contains(dict, "'fortran_order':True")
	if !h.Fortran && !strings.Contains(dict, "'fortran_order':False") {
		return Header{}, input.Damaged("its header gives no order")
	}
	err = h.parseShape(dict)
	return h, err
}

func between(text, before, after string) (string, bool) {
	_, rest, opened := strings.Cut(text, before)
	inner, _, closed := strings.Cut(rest, after)
	return inner, opened && closed
}

func (h *Header) parseType(dict string) error {
	const advice = "save real numbers, for example numpy.save(name, a.astype('float32'))"
	if strings.Contains(dict, "'descr':[") {
		return input.Unsupported("an array of records", advice)
	}
	descr, ok := between(dict, "'descr':'", "'")
	if !ok {
		return input.Damaged("its header gives no type")
	}
	code := strings.TrimLeft(descr, "<>|=")
	switch code {
	case "b1":
		h.Bool = true
	case "u1", "u2", "u4", "u8":
	case "i1", "i2", "i4", "i8":
		h.Type.Kind = sample.Signed
	case "f2", "f4", "f8":
		h.Type.Kind = sample.Float
	default:
		return input.Unsupported(fmt.Sprintf("an array of type %.20q", descr), advice)
	}
	h.Type.Size = int(code[1] - '0')
	h.Type.BigEndian = descr[0] == '>' && h.Type.Size > 1
	return nil
}

func (h *Header) parseShape(dict string) error {
	shape, ok := between(dict, "'shape':(", ")")
	if !ok {
		return input.Damaged("its header gives no shape")
	}
	for field := range strings.FieldsFuncSeq(shape, func(r rune) bool { return r == ',' }) {
		n, err := strconv.ParseInt(strings.TrimSuffix(field, "L"), 10, 64)
		if err != nil || n < 0 {
			return input.Damaged("its shape is not valid")
		}
		if n == 0 {
			return errors.New("the array is empty; save one with at least one row and column")
		}
		h.Shape = append(h.Shape, n)
	}
	return nil
}

// CheckLength refuses a file of this size if it cannot hold the whole array.
func (h Header) CheckLength(size int64) error {
	room := (size - h.Offset) / int64(h.Type.Size)
	for _, n := range h.Shape {
		room /= n
	}
	if room < 1 {
		return input.Damaged("it is cut short")
	}
	return nil
}

// Squeeze drops leading and trailing axes of length 1, down to two axes.
func (h *Header) Squeeze() {
	for len(h.Shape) > 2 && h.Shape[len(h.Shape)-1] == 1 {
		h.Shape = h.Shape[:len(h.Shape)-1]
	}
	for len(h.Shape) > 2 && h.Shape[0] == 1 {
		h.Shape = h.Shape[1:]
	}
}

// ShapeText writes the shape as NumPy prints it.
func (h Header) ShapeText() string {
	text := strings.ReplaceAll(strings.Trim(fmt.Sprint(h.Shape), "[]"), " ", ", ")
	if len(h.Shape) == 1 {
		text += ","
	}
	return "(" + text + ")"
}
