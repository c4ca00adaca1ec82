package codec

import (
	"bufio"
	"io"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// isPNM takes PBM, PGM and PPM (P1 to P6), PAM (P7) and PFM (Pf and PF). It
// looks past the magic, which could also be a name in a table of points.
func isPNM(head []byte) bool {
	if len(head) < 3 || head[0] != 'P' || !strings.ContainsRune("1234567fF", rune(head[1])) || !isSpace(head[2]) && head[2] != '#' {
		return false
	}
	rest := strings.TrimSpace(string(head[2:]))
	return rest == "" || rest[0] == '#' || rest[0] >= '0' && rest[0] <= '9' || head[1] == '7'
}

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

// pnmScanner reads words, and counts the bytes that it has used.
type pnmScanner struct {
	r    *bufio.Reader
	used int64
	err  error
	text []byte
}

// word reads up to limit characters, and the one space that may end them.
func (s *pnmScanner) word(limit int) []byte {
	s.text = s.text[:0]
	for comment := false; len(s.text) < limit; {
		b, err := s.r.ReadByte()
		if err != nil {
			break
		}
		s.used++
		comment = b == '#' || comment && b != '\n' && b != '\r'
		if !comment && !isSpace(b) {
			s.text = append(s.text, b)
		} else if !comment && len(s.text) > 0 {
			break
		}
	}
	if len(s.text) == 0 && s.err == nil {
		s.err = errCutShort
	}
	return s.text
}

const pnmWordLimit = 40

func (s *pnmScanner) number(digits int) int64 {
	n, err := strconv.ParseUint(string(s.word(digits)), 10, 32)
	if err != nil && s.err == nil {
		s.err = input.Damaged("%q stands where a number belongs", s.text)
	}
	return int64(n)
}

type pnmHeader struct {
	kind                byte
	w, h, channels, top int64
	sample              sample.Type
	cmyk                bool
}

func openPNM(q request) (*Page, error) {
	s := &pnmScanner{r: stream(q.file, 0)}
	p := pnmHeader{kind: s.word(2)[1], channels: 1, top: 1, sample: sample.Byte}
	if strings.ContainsRune("36F", rune(p.kind)) {
		p.channels = 3
	}
	if p.kind == '7' {
		p.readFields(s)
	} else {
		p.w, p.h = s.number(pnmWordLimit), s.number(pnmWordLimit)
	}
	switch p.kind {
	case '2', '3', '5', '6':
		p.top = s.number(pnmWordLimit)
	case 'f', 'F': // the sign of a scale gives the byte order
		p.sample = sample.Type{Kind: sample.Float, Size: 4, BigEndian: !has(s.word(pnmWordLimit), 0, "-")}
	}
	switch {
	case s.err != nil:
		return nil, s.err
	case p.top < 1 || p.top > 65535 || p.channels < 1 || p.channels > 4 && !p.cmyk || p.cmyk && p.channels != 4 && p.channels != 5:
		return nil, unsupported("PNM with %d channels and a greatest value of %d", p.channels, p.top)
	case p.top > 255:
		p.sample = sample.Word
	}
	page, err := q.newPage(p.w, p.h)
	if err != nil {
		return nil, err
	}
	if p.sample.Kind == sample.Float {
		page.Orientation = 4 // the bottom row comes first
	}
	page.decode = func() (*sample.Frame, error) { return p.decode(q.file, s) }
	return page, nil
}

func (p *pnmHeader) readFields(s *pnmScanner) {
	for s.err == nil {
		switch string(s.word(pnmWordLimit)) {
		case "WIDTH":
			p.w = s.number(pnmWordLimit)
		case "HEIGHT":
			p.h = s.number(pnmWordLimit)
		case "DEPTH":
			p.channels = s.number(pnmWordLimit)
		case "MAXVAL":
			p.top = s.number(pnmWordLimit)
		case "CMYK", "CMYK_ALPHA":
			p.cmyk = true
		case "ENDHDR":
			return
		}
	}
}

func (p pnmHeader) decode(file *io.SectionReader, s *pnmScanner) (*sample.Frame, error) {
	frame := sample.NewFrame(sample.Interleaved(int(p.w), int(p.h), int(p.channels), p.sample, nil))
	frame.White, frame.Inverted = float64(p.top), p.kind == '1' || p.kind == '4'
	if p.cmyk {
		frame.Model, frame.Alpha = sample.CMYK, sample.Alpha(p.channels-4)
	}
	var err error
	switch p.kind {
	case '1', '2', '3':
		frame.Data, err = p.readText(s, file.Size())
	case '4':
		stride := (frame.W + 7) / 8
		packed, err := p.readBinary(file, s.used, int64(stride)*p.h)
		if err != nil {
			return nil, err
		}
		frame.Data = make([]byte, frame.W*frame.H)
		for y := range frame.H {
			unpackBits(frame.Data[y*frame.W:][:frame.W], packed[y*stride:], 1, sample.Byte)
		}
	default:
		frame.Data, err = p.readBinary(file, s.used, int64(frame.RowStride)*p.h)
	}
	return frame, err
}

func (pnmHeader) readBinary(file *io.SectionReader, offset, length int64) ([]byte, error) {
	// A header written in Windows' text mode ends with two characters, not one.
	if end, _ := input.Slice(file, offset-1, 2); string(end) == "\r\n" && file.Size()-offset > length {
		offset++
	}
	return input.Slice(file, offset, length)
}

func (p pnmHeader) readText(s *pnmScanner, fileSize int64) ([]byte, error) {
	count, digits := p.w*p.h*p.channels, pnmWordLimit
	if count > fileSize {
		return nil, errCutShort
	}
	if p.kind == '1' { // bits need no space between them
		digits = 1
	}
	data := make([]byte, int(count)*p.sample.Size)
	for at := 0; at < len(data) && s.err == nil; at += p.sample.Size {
		p.sample.Put(data[at:], uint64(min(s.number(digits), p.top)))
	}
	return data, s.err
}
