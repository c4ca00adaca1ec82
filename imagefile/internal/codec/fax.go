package codec

// CCITT fax coding as TIFF uses it: runs alone, Group 3 in one or two dimensions
// (ITU-T T.4), and Group 4 (T.6). x/image/ccitt lacks the first, and Group 3 in
// two dimensions. The optional uncompressed mode is not read. A line is kept as
// the places where its colour changes, starting from white.

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
	"sync"
)

const (
	longestFaxCode = 13
	endOfLineZeros = 11
)

var errFaxCode = errors.New("its fax data is not valid")

// faxRuns gives, for each colour and each code with a 1 put before it, the run plus one.
var faxRuns = sync.OnceValue(func() *[2][2 << longestFaxCode]uint16 {
	var runs [2][2 << longestFaxCode]uint16
	for colour, codes := range []string{faxWhiteCodes, faxBlackCodes} {
		for i, code := range strings.Fields(codes + faxSharedCodes) {
			key, _ := strconv.ParseUint("1"+code, 2, 16) // the table is constant
			runs[colour][key] = uint16(max(i, (i-63)*64) + 1)
		}
	}
	return &runs
})

type faxReader struct {
	source io.ByteReader
	width  int
	bits   byte
	left   int // unread bits in bits
	err    error
}

// expandFax returns rows of packed bits, where 1 is a "black" run. Whether that
// shows as black is for the page's photometric tag to say.
func expandFax(source io.ByteReader, width, rows int, compression int64, twoDimensional bool) (io.Reader, error) {
	r := &faxReader{source: source, width: width}
	var out []byte
	var above, line []int
	for range rows {
		relative := compression == compressFax4
		switch compression {
		case compressFaxRuns:
			r.left = 0
		case compressFax3:
			for zeros := 0; zeros < endOfLineZeros && r.err == nil; {
				zeros = r.zeros()
			}
			relative = twoDimensional && r.bit() == 0
		}
		if relative {
			line = r.relativeLine(line[:0], above)
		} else {
			line = r.plainLine(line[:0])
		}
		if r.err != nil {
			return nil, r.err
		}
		out = appendFaxLine(out, line, width)
		above, line = line, above
	}
	return bytes.NewReader(out), nil
}

func appendFaxLine(out []byte, changes []int, width int) []byte {
	start := len(out)
	out = append(out, make([]byte, (width+7)/8)...)
	for i := 0; i < len(changes); i += 2 {
		end := width
		if i+1 < len(changes) {
			end = changes[i+1]
		}
		for x := changes[i]; x < end; x++ {
			out[start+x/8] |= 0x80 >> (x % 8)
		}
	}
	return out
}

// bit returns 1 after a fault, which ends every loop that waits for one.
func (r *faxReader) bit() int {
	if r.left == 0 && r.err == nil {
		r.bits, r.err = r.source.ReadByte()
		r.left = 8
	}
	if r.err != nil {
		return 1
	}
	r.left--
	return int(r.bits >> r.left & 1)
}

// zeros counts the zeros before the next 1.
func (r *faxReader) zeros() int {
	n := 0
	for r.bit() == 0 {
		n++
	}
	return n
}

func (r *faxReader) fail() {
	if r.err == nil {
		r.err = errFaxCode
	}
}

func (r *faxReader) run(colour int) int {
	runs, total := &faxRuns()[colour], 0
	for key := 1; r.err == nil; {
		if key = key<<1 | r.bit(); key >= len(runs) {
			r.fail()
		} else if run := int(runs[key]) - 1; run >= 64 {
			total, key = total+run, 1
		} else if run >= 0 {
			return total + run
		}
	}
	return 0
}

// change adds a change of colour at x, which must not lie before from.
func (r *faxReader) change(line []int, from, x int) ([]int, int) {
	if x < max(from, 0) || x > r.width {
		r.fail()
	}
	return append(line, x), x
}

func (r *faxReader) plainLine(line []int) []int {
	for x := 0; x < r.width && r.err == nil; {
		line, x = r.change(line, x, x+r.run(len(line)%2))
	}
	return line
}

// relativeLine decodes a line against the one above it.
func (r *faxReader) relativeLine(line, above []int) []int {
	at := func(i int) int {
		if i < len(above) {
			return above[i]
		}
		return r.width
	}
	next := 0 // the first change above that lies right of x
	for x := -1; x < r.width && r.err == nil; {
		for at(next) <= x {
			next++
		}
		// The reference is the first such change away from the current colour.
		reference := next + (next+len(line))%2
		switch zeros := r.zeros(); zeros {
		case 0:
			line, x = r.change(line, x, at(reference))
		case 1, 4, 5: // within three pixels of the reference, to the side that a bit gives
			line, x = r.change(line, x, at(reference)+max(1, zeros-2)*(2*r.bit()-1))
		case 2: // two plain runs
			line, x = r.change(line, x, max(x, 0)+r.run(len(line)%2))
			line, x = r.change(line, x, x+r.run(len(line)%2))
		case 3: // a run above has no partner here
			x = at(reference + 1)
		default:
			r.fail()
		}
	}
	return line
}
