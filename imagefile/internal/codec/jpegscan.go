package codec

import (
	"bufio"
	"errors"
	"slices"
)

var errJPEGCode = errors.New("its JPEG data is not valid")

// huffman is a table as the file gives it: how many codes of each length, and
// their symbols in order.
type huffman struct{ counts, symbols []byte }

// jpegBits reads the coded data of a scan. After a fault it gives zeros.
type jpegBits struct {
	r    *bufio.Reader
	held byte
	left int
	err  error
}

func (b *jpegBits) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *jpegBits) bit() int {
	if b.left == 0 && b.err == nil {
		b.held, b.err = b.r.ReadByte()
		if b.left = 8; b.held == 0xff && b.err == nil { // must be followed by a zero, or it is a marker
			if stuffed, err := b.r.ReadByte(); err != nil || stuffed != 0 {
				b.fail(errCutShort)
			}
		}
	}
	if b.err != nil {
		return 0
	}
	b.left--
	return int(b.held >> b.left & 1)
}

func (b *jpegBits) bits(n int) (v int) {
	for range n {
		v = v<<1 | b.bit()
	}
	return v
}

// signed reads a value of n bits, whose lower half stands for the negatives.
func (b *jpegBits) signed(n int) int {
	v := b.bits(n)
	if n > 0 && v < 1<<(n-1) {
		v -= 1<<n - 1
	}
	return v
}

// symbol returns the two halves of the next symbol.
func (b *jpegBits) symbol(table *huffman) (high, low int) {
	code, before := 0, 0 // code counts from the first of its length
	for _, n := range table.counts {
		if code = code<<1 | b.bit(); code < int(n) {
			return int(table.symbols[before+code] >> 4), int(table.symbols[before+code] & 15)
		}
		code, before = code-int(n), before+int(n)
	}
	b.fail(errJPEGCode)
	return 0, 0
}

// resynchronise reads a restart marker.
func (b *jpegBits) resynchronise() {
	marker := byte(0xff)
	for b.left = 0; marker == 0xff && b.err == nil; {
		marker, b.err = b.r.ReadByte()
	}
	if marker&0xf8 != 0xd0 {
		b.fail(errJPEGCode)
	}
}

// scanPart is a component's share in a scan.
type scanPart struct {
	*jpegComponent
	dc, ac *huffman
	lastDC int
}

// jpegScan codes the coefficients first to last, down to the bit of this weight.
type jpegScan struct {
	*jpegBits
	first, last int
	weight      int16
	refining    bool
	emptyBlocks int // how many more blocks have no new coefficient
}

func (d *rareJPEG) readScan(body []byte) error {
	if len(body) < 6 || len(body) != 4+2*int(body[0]) {
		return errJPEGSegment
	}
	var parts []scanPart
	for body = body[1:]; len(body) > 3; body = body[2:] {
		i := slices.IndexFunc(d.parts, func(c jpegComponent) bool { return c.id == body[0] })
		if i < 0 {
			return errJPEGSegment
		}
		c := &d.parts[i]
		if c.scanned = true; c.blocks == nil && !d.lossless {
			c.blocks = make([]jpegBlock, d.unitsX*c.across*d.unitsY*c.down)
		}
		parts = append(parts, scanPart{jpegComponent: c, dc: &d.codes[0][body[1]>>4&3], ac: &d.codes[1][body[1]&3]})
	}
	if d.left = 0; d.lossless {
		return d.readLosslessScan(parts, int(body[0]), int(body[2]&15))
	}
	s := jpegScan{jpegBits: &d.jpegBits, last: 63, weight: 1}
	if d.progressive {
		s.first, s.last, s.weight, s.refining = int(body[0]), min(int(body[1]), 63), 1<<(body[2]&15), body[2]>>4 != 0
	}
	d.readUnits(&s, parts)
	return d.err
}

func (d *rareJPEG) readUnits(s *jpegScan, parts []scanPart) {
	unitsX, unitsY := d.unitsX, d.unitsY
	// A component on its own is coded block by block, without padding to units.
	alone := len(parts) == 1
	if alone {
		unitsX, unitsY = ceilDiv(int(d.w)*parts[0].across, 8*d.across), ceilDiv(int(d.h)*parts[0].down, 8*d.down)
	}
	for unit := 0; unit < unitsX*unitsY && d.err == nil; unit++ {
		restart := d.restart > 0 && unit > 0 && unit%d.restart == 0
		if restart {
			d.resynchronise()
			s.emptyBlocks = 0
		}
		for i := range parts {
			p := &parts[i]
			if restart {
				p.lastDC = 0
			}
			across, down := p.across, p.down
			if alone {
				across, down = 1, 1
			}
			for k := range across * down {
				x, y := unit%unitsX*across+k%across, unit/unitsX*down+k/across
				s.readBlock(&p.blocks[y*d.unitsX*p.across+x], p)
			}
		}
	}
}

func (s *jpegScan) readBlock(block *jpegBlock, p *scanPart) {
	if s.first == 0 && s.refining {
		block[0] |= int16(s.bit()) * s.weight
	} else if s.first == 0 {
		_, size := s.symbol(p.dc)
		p.lastDC += s.signed(size)
		block[0] = int16(p.lastDC) * s.weight
	}
	k := max(s.first, 1)
	for ; k <= s.last && s.emptyBlocks == 0 && s.err == nil; k++ {
		zeros, size := s.symbol(p.ac)
		if size == 0 && zeros < 15 {
			s.emptyBlocks = 1<<zeros + s.bits(zeros)
			break
		}
		value := int16(s.signed(size)) * s.weight
		if k = s.pass(block, k, zeros); k <= s.last {
			block[k] = value
		}
	}
	if s.emptyBlocks > 0 {
		s.pass(block, k, len(block))
		s.emptyBlocks--
	}
}

// pass goes from k over so many zero coefficients, and returns the place of the
// next. When refining, each other coefficient on the way gets its next bit.
func (s *jpegScan) pass(block *jpegBlock, k, zeros int) int {
	if !s.refining {
		return k + zeros
	}
	for ; k <= s.last; k++ {
		switch c := block[k]; {
		case c == 0 && zeros == 0:
			return k
		case c == 0:
			zeros--
		case c > 0:
			block[k] += int16(s.bit()) * s.weight
		default:
			block[k] -= int16(s.bit()) * s.weight
		}
	}
	return k
}
