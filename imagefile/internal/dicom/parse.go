package dicom

import (
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"io"
	"math"

	"github.com/finsler/finsler/internal/input"
)

const (
	magic         = "DICM"
	preambleSize  = 128
	undefinedSize = math.MaxUint32
	// These are far above what any scanner writes, and bound a damaged file's memory.
	maxDepth     = 32
	maxKept      = 64 << 20 // bytes
	keptOverhead = 256      // bytes for each attribute, item or fragment
	maxElements  = 1 << 25
)

var (
	errCutShort  = input.Damaged("it is cut short")
	errStructure = input.Damaged("its DICOM attributes are not valid")
)

// Is reports whether a file that starts with head is DICOM. Old files have no
// preamble, and open with one of the first attributes of group 2 or 8.
func Is(head []byte) bool {
	if hasPreamble(head) {
		return true
	}
	if len(head) < 8 {
		return false
	}
	little := (head[0] == 2 || head[0] == 8) && head[1] == 0 && head[2] <= 0x20 && head[3] == 0
	big := head[0] == 0 && head[1] == 8 && head[2] == 0 && head[3] <= 0x20
	return little && (isVR(head[4:]) || binary.LittleEndian.Uint32(head[4:]) < 256) || big && isVR(head[4:])
}

func hasPreamble(head []byte) bool {
	return len(head) > preambleSize && bytes.HasPrefix(head[preambleSize:], []byte(magic))
}

// isVR reports whether b opens with the two capitals of a value representation.
func isVR(b []byte) bool { return b[0] >= 'A' && b[0] <= 'Z' && b[1] >= 'A' && b[1] <= 'Z' }

// encoding is how attributes are written.
type encoding struct {
	order    binary.ByteOrder
	explicit bool
}

type parser struct {
	content  *io.SectionReader
	r        *bufio.Reader
	at       int64
	kept     int64
	elements int
	pixels   *Pixels
}

// element is the header of an attribute, an item or a delimiter.
type element struct {
	tag    Tag
	vr     string
	length int64
}

// Parse reads a file's attributes, up to its pixel data.
func Parse(content *io.SectionReader) (*File, error) {
	p := &parser{content: content, r: bufio.NewReader(nil)}
	if p.seek(0); hasPreamble(input.Head(content, preambleSize+len(magic))) {
		p.seek(preambleSize + int64(len(magic)))
	}
	var meta Dataset
	for p.nextIsMeta() {
		code := p.sniff()
		e, err := p.element(code)
		if err == nil {
			err = p.attribute(&meta, e, code, 0)
		}
		if err != nil {
			return nil, err
		}
	}
	f := &File{Syntax: Syntax(meta.Text(transferSyntax))}
	if f.Syntax == deflated {
		packed := io.NewSectionReader(content, p.at, content.Size()-p.at)
		p.content = io.NewSectionReader(&inflater{packed: packed}, 0, math.MaxInt64/2)
		p.seek(0)
	}
	// Files often misstate whether they are explicit, so the first attribute decides.
	code := p.sniff()
	if f.Syntax == explicitBig {
		code.order = binary.BigEndian
	}
	if f.Syntax == "" {
		if f.Syntax = implicitLittle; code.order == binary.BigEndian {
			f.Syntax = explicitBig
		}
	}
	if head, _ := p.r.Peek(2); len(head) < 2 || head[0]|head[1] == 0 && meta.values == nil {
		return nil, input.Damaged("it has no DICOM attributes")
	}
	err := p.dataset(&f.Dataset, code, math.MaxInt64, 0)
	f.Content, f.Pixels = p.content, p.pixels
	return f, err
}

// BigEndian reports the byte order of pixel data that is not compressed.
func (f *File) BigEndian() bool { return f.Syntax == explicitBig }

func (p *parser) seek(offset int64) {
	p.at = offset
	p.r.Reset(io.NewSectionReader(p.content, offset, p.content.Size()-offset))
}

func (p *parser) nextIsMeta() bool {
	head, _ := p.r.Peek(2)
	return string(head) == "\x02\x00"
}

// sniff tells the encoding from the next attribute, whose group is below 256.
func (p *parser) sniff() encoding {
	head, _ := p.r.Peek(6)
	code := encoding{binary.LittleEndian, len(head) == 6 && isVR(head[4:])}
	if code.explicit && head[0] == 0 && head[1] != 0 {
		code.order = binary.BigEndian
	}
	return code
}

// take returns the next few bytes, which last until the next read.
func (p *parser) take(n int) ([]byte, error) {
	b, err := p.r.Peek(n)
	if err != nil {
		return nil, errCutShort
	}
	return b, p.skip(int64(n))
}

func (p *parser) skip(n int64) error {
	if n > p.content.Size()-p.at {
		return errCutShort
	}
	if n > int64(p.r.Buffered()) {
		p.seek(p.at + n)
		return nil
	}
	p.at += n
	_, err := p.r.Discard(int(n))
	return err
}

// keep accounts for n bytes that stay in memory.
func (p *parser) keep(n int64) error {
	if p.kept += n + keptOverhead; p.kept > maxKept {
		return errStructure
	}
	return nil
}

func (p *parser) element(code encoding) (element, error) {
	b, err := p.take(8)
	if err != nil {
		return element{}, err
	}
	if p.elements++; p.elements > maxElements {
		return element{}, errStructure
	}
	e := element{tag: Tag(code.order.Uint16(b))<<16 | Tag(code.order.Uint16(b[2:])), length: int64(code.order.Uint32(b[4:]))}
	if !code.explicit || e.tag.group() == item.group() || !isVR(b[4:]) {
		return e, nil
	}
	e.vr, e.length = string(b[4:6]), int64(code.order.Uint16(b[6:]))
	switch e.vr {
	case "OB", "OD", "OF", "OL", "OV", "OW", "SQ", "SV", "UC", "UN", "UR", "UT", "UV": // these have a long length
		if b, err = p.take(4); err != nil {
			return e, err
		}
		e.length = int64(code.order.Uint32(b))
	}
	return e, nil
}

// dataset reads attributes into d, which may be nil, up to end or a delimiter.
// At the top it stops at the pixel data.
func (p *parser) dataset(d *Dataset, code encoding, end int64, depth int) error {
	for p.at < end {
		if _, err := p.r.Peek(1); depth == 0 && err == io.EOF {
			return nil
		}
		e, err := p.element(code)
		switch {
		case err != nil:
			return err
		case e.tag == itemDelimiter && depth > 0:
			return nil
		case e.tag.group() == item.group():
			return errStructure
		case depth == 0 && (e.tag == pixelData || e.tag == floatPixelData || e.tag == doubleFloatPixelData):
			return p.locatePixels(e, code)
		}
		if err := p.attribute(d, e, code, depth); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) attribute(d *Dataset, e element, code encoding, depth int) error {
	if e.vr == "UN" { // what a program did not know, it left as implicit
		code = encoding{order: binary.LittleEndian}
	}
	switch {
	case d != nil && e.tag.keptSequence():
		return p.sequence(d, e, code, depth+1)
	case e.length == undefinedSize:
		return p.sequence(nil, e, code, depth+1)
	case d == nil || !e.tag.keptValue():
		return p.skip(e.length)
	}
	if err := p.keep(e.length); err != nil {
		return err
	}
	if e.length > p.content.Size()-p.at {
		return errCutShort
	}
	data := make([]byte, e.length)
	if _, err := io.ReadFull(p.r, data); err != nil {
		return errCutShort
	}
	if p.at += e.length; d.values == nil {
		d.values = map[Tag]value{}
	}
	d.values[e.tag] = value{data, code.order}
	return nil
}

func (p *parser) endOf(e element) int64 {
	if e.length == undefinedSize {
		return math.MaxInt64
	}
	return p.at + e.length
}

// sequence adds the items to d, or skips them if that is nil.
func (p *parser) sequence(d *Dataset, sequence element, code encoding, depth int) error {
	for end := p.endOf(sequence); p.at < end; {
		e, err := p.element(code)
		switch {
		case err != nil:
			return err
		case e.tag == sequenceDelimiter:
			return nil
		case e.tag != item || depth > maxDepth:
			return errStructure
		case d != nil:
			err = p.keepItem(d, sequence.tag, code, p.endOf(e), depth)
		case e.length == undefinedSize:
			err = p.dataset(nil, code, math.MaxInt64, depth)
		default:
			err = p.skip(e.length)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) keepItem(d *Dataset, sequence Tag, code encoding, end int64, depth int) error {
	var child Dataset
	if err := p.dataset(&child, code, end, depth); err != nil {
		return err
	}
	if d.items == nil {
		d.items = map[Tag][]Dataset{}
	}
	d.items[sequence] = append(d.items[sequence], child)
	return p.keep(0)
}

func (p *parser) locatePixels(e element, code encoding) error {
	p.pixels = &Pixels{Float: e.tag != pixelData, Words: e.vr == "OW"}
	if e.length != undefinedSize {
		p.pixels.Extent = Extent{p.at, e.length}
		return nil
	}
	for {
		e, err := p.element(code)
		switch {
		case err != nil:
			return err
		case e.tag == sequenceDelimiter:
			return nil
		case e.tag != item || p.keep(0) != nil:
			return errStructure
		}
		p.pixels.Fragments = append(p.pixels.Fragments, Extent{p.at, e.length})
		if err := p.skip(e.length); err != nil {
			return err
		}
	}
}

// inflater reads a deflated stream as if it were a file, without holding it.
// Reading backwards starts it again.
type inflater struct {
	packed *io.SectionReader
	stream io.Reader
	at     int64
}

func (f *inflater) ReadAt(b []byte, offset int64) (n int, err error) {
	if f.stream == nil || offset < f.at {
		f.stream, f.at = flate.NewReader(io.NewSectionReader(f.packed, 0, f.packed.Size())), 0
	}
	skipped, err := io.CopyN(io.Discard, f.stream, offset-f.at)
	for more := 0; n < len(b) && err == nil; n += more {
		more, err = f.stream.Read(b[n:])
	}
	f.at += skipped + int64(n)
	return n, err
}
