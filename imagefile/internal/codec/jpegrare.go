package codec

// A plain decoder for the Huffman-coded JPEG (ITU-T T.81, annexes F and G) that
// the standard library refuses: 12 bits, two components, progressive scans with
// restarts, and unusual subsampling, as in some CMYK files. It keeps every coefficient and favours
// brevity, at a few times the standard decoder's cost. Chroma is repeated, not
// interpolated.

import (
	"encoding/binary"
	"errors"
	"image"
	"io"
	"math"
	"slices"

	"github.com/finsler/finsler/internal/sample"
)

var errJPEGSegment = errors.New("a JPEG segment is not valid")

// jpegBlock holds coefficients in zigzag order.
type jpegBlock [64]int16

type jpegComponent struct {
	id           byte
	index        int
	scanned      bool
	across, down int // blocks in a unit of an interleaved scan
	table        int
	blocks       []jpegBlock // padded to whole units
}

type rareJPEG struct {
	jpegHeader
	jpegBits
	parts          []jpegComponent
	across, down   int // the greatest of the components'
	unitsX, unitsY int
	quantisers     [4][64]float32
	codes          [2][4]huffman // for DC and AC
	restart        int
	exact          sample.Array // the samples of a lossless file
}

// decodeRareJPEG returns the components as they were coded, at full size.
func decodeRareJPEG(h jpegHeader, file *io.SectionReader) (sample.Array, error) {
	d := &rareJPEG{jpegHeader: h, jpegBits: jpegBits{r: stream(file, 2)}}
	for {
		marker, length, err := nextJPEGSegment(d.r)
		if err != nil {
			return sample.Array{}, err
		}
		if marker == markerEnd {
			return d.samples()
		}
		body := make([]byte, length)
		if _, err = io.ReadFull(d.r, body); err != nil {
			return sample.Array{}, err
		}
		switch {
		case marker >= 0xc0 && marker <= 0xc3:
			err = d.readComponents(body)
		case marker == 0xc4:
			err = d.readCodes(body)
		case marker == 0xdb:
			err = d.readQuantisers(body)
		case marker == markerRestarts && length == 2:
			d.restart = int(binary.BigEndian.Uint16(body))
		case marker == markerScan:
			err = d.readScan(body)
		}
		if err != nil {
			return sample.Array{}, err
		}
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func (d *rareJPEG) readComponents(body []byte) error {
	if d.parts != nil || len(body) != 6+3*d.components {
		return errJPEGSegment
	}
	for rest := body[6:]; len(rest) > 0; rest = rest[3:] {
		c := jpegComponent{id: rest[0], index: len(d.parts), across: int(rest[1] >> 4), down: int(rest[1] & 15), table: int(rest[2] & 3)}
		if c.across < 1 || c.across > 4 || c.down < 1 || c.down > 4 {
			return errJPEGSegment
		}
		d.parts, d.across, d.down = append(d.parts, c), max(d.across, c.across), max(d.down, c.down)
	}
	d.unitsX, d.unitsY = ceilDiv(int(d.w), 8*d.across), ceilDiv(int(d.h), 8*d.down)
	return nil
}

func (d *rareJPEG) readQuantisers(body []byte) error {
	for len(body) > 0 {
		t := sample.Byte
		if body[0]>>4 != 0 {
			t = sample.Word
		}
		if len(body) < 1+64*t.Size {
			return errJPEGSegment
		}
		sample.Convert(d.quantisers[body[0]&3][:], body[1:], t.Size, t)
		body = body[1+64*t.Size:]
	}
	return nil
}

func (d *rareJPEG) readCodes(body []byte) error {
	for len(body) > 17 {
		end := 17
		for _, n := range body[1:17] {
			end += int(n)
		}
		if len(body) < end {
			return errJPEGSegment
		}
		d.codes[body[0]>>4&1][body[0]&3], body = huffman{body[1:17], body[17:end]}, body[end:]
	}
	return nil
}

// zigzag gives each coefficient's place in the 8x8 block.
func zigzag() (places [64]int) {
	k := 0
	for diagonal := range 15 {
		for i := max(0, diagonal-7); i <= min(diagonal, 7); i, k = i+1, k+1 {
			if places[k] = 8*i + diagonal - i; diagonal%2 == 0 {
				places[k] = 8*(diagonal-i) + i
			}
		}
	}
	return places
}

// inverseDCT holds the tables of the transform.
type inverseDCT struct {
	places [64]int
	basis  [8][8]float32 // by frequency, then position
}

func newInverseDCT() *inverseDCT {
	t := &inverseDCT{places: zigzag()}
	for x := range 8 {
		t.basis[0][x] = math.Sqrt2 / 4
		for u := 1; u < 8; u++ {
			t.basis[u][x] = float32(math.Cos(float64((2*x+1)*u)*math.Pi/16) / 2)
		}
	}
	return t
}

func (t *inverseDCT) apply(block *jpegBlock, quantiser *[64]float32) (out [64]float32) {
	var rows [8][8]float32
	for k, coefficient := range block {
		for x := 0; coefficient != 0 && x < 8; x++ {
			rows[t.places[k]/8][x] += float32(coefficient) * quantiser[k] * t.basis[t.places[k]%8][x]
		}
	}
	for i := range out {
		for v := range rows {
			out[i] += rows[v][i%8] * t.basis[v][i/8]
		}
	}
	return out
}

func (d *rareJPEG) newSamples() sample.Array {
	w, h, kind := int(d.w), int(d.h), sample.Byte
	if d.depth > 8 {
		kind = sample.Word
	}
	return sample.Interleaved(w, h, len(d.parts), kind, make([]byte, w*h*len(d.parts)*kind.Size))
}

func (d *rareJPEG) samples() (sample.Array, error) {
	if d.parts == nil || slices.ContainsFunc(d.parts, func(c jpegComponent) bool { return !c.scanned }) {
		return sample.Array{}, io.ErrUnexpectedEOF
	}
	if d.lossless {
		return d.exact, nil
	}
	out, dct, middle := d.newSamples(), newInverseDCT(), float32(int(1)<<(d.depth-1))
	w, h, kind := out.W, out.H, out.Type
	for c, part := range d.parts {
		perRow := d.unitsX * part.across
		for i := range part.blocks {
			values := dct.apply(&part.blocks[i], &d.quantisers[part.table])
			left, top := i%perRow*8, i/perRow*8
			for y := ceilDiv(top*d.down, part.down); y < h && y*part.down/d.down < top+8; y++ {
				row := values[y*part.down/d.down%8*8:]
				for x := ceilDiv(left*d.across, part.across); x < w && x*part.across/d.across < left+8; x++ {
					kind.Put(out.From(x, y, c), uint64(min(max(row[x*part.across/d.across%8]+middle+0.5, 0), 2*middle-1)))
				}
			}
		}
	}
	return out, nil
}

// toRGB converts the first three channels from YCbCr, in place.
func toRGB(a *sample.Array, depth int) {
	middle := float64(int(1) << (depth - 1))
	step := a.ChannelStride
	for i := range a.W * a.H {
		pixel := a.From(i%a.W, i/a.W, 0)
		luma, cb, cr := a.Type.Value(pixel), a.Type.Value(pixel[step:])-middle, a.Type.Value(pixel[2*step:])-middle
		for c, v := range [3]float64{luma + 1.402*cr, luma - 0.344136*cb - 0.714136*cr, luma + 1.772*cb} {
			a.Type.Put(pixel[c*step:], uint64(min(max(v+0.5, 0), 2*middle-1)))
		}
	}
}

// interleavedPlanes returns the components as they were coded, at full size.
func interleavedPlanes(p *image.YCbCr) sample.Array {
	w, h := p.Rect.Dx(), p.Rect.Dy()
	data := make([]byte, 0, 3*w*h)
	for i := range w * h {
		c := p.YCbCrAt(i%w, i/w)
		data = append(data, c.Y, c.Cb, c.Cr)
	}
	return sample.Interleaved(w, h, 3, sample.Byte, data)
}
