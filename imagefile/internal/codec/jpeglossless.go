package codec

// Lossless JPEG (ITU-T T.81, annex H), as DICOM uses it: each sample is coded as
// its difference from a prediction by its neighbours.

import (
	"github.com/finsler/finsler/internal/sample"
)

// readLosslessScan decodes the components of one scan into d.exact.
func (d *rareJPEG) readLosslessScan(parts []scanPart, predictor, shift int) error {
	w, h := int(d.w), int(d.h)
	if predictor < 1 || predictor > 7 || shift >= d.depth || d.restart%w != 0 {
		return errJPEGSegment
	}
	if d.across*d.down > 1 && len(d.parts) > 1 {
		return unsupported("lossless JPEG with subsampled colour")
	}
	if d.exact.Data == nil {
		d.exact = d.newSamples()
	}
	rows, above := make([][]uint16, len(parts)), make([][]uint16, len(parts))
	for k := range parts {
		rows[k], above[k] = make([]uint16, w), make([]uint16, w)
	}
	for y := 0; y < h && d.err == nil; y++ {
		first := y == 0 || d.restart > 0 && y%(d.restart/w) == 0
		if first && y > 0 {
			d.resynchronise()
		}
		for x := range w {
			for k, row := range rows {
				var prediction int
				switch {
				case first && x == 0:
					prediction = 1 << (d.depth - shift - 1)
				case first:
					prediction = int(row[x-1])
				case x == 0:
					prediction = int(above[k][0])
				default:
					prediction = predict(predictor, int(row[x-1]), int(above[k][x]), int(above[k][x-1]))
				}
				row[x] = uint16(prediction + d.difference(parts[k].dc))
			}
		}
		for k, row := range rows {
			putRow(&d.exact, row, y, parts[k].index, shift)
		}
		rows, above = above, rows
	}
	return d.err
}

func putRow(a *sample.Array, row []uint16, y, c, shift int) {
	out := a.From(0, y, c)
	for x, v := range row {
		a.Type.Put(out[x*a.PixelStride:], uint64(v<<shift))
	}
}

// predict is table H.1.
func predict(predictor, left, above, corner int) int {
	switch predictor {
	case 1:
		return left
	case 2:
		return above
	case 3:
		return corner
	case 4:
		return left + above - corner
	case 5:
		return left + (above-corner)>>1
	case 6:
		return above + (left-corner)>>1
	}
	return (left + above) >> 1
}

func (b *jpegBits) difference(table *huffman) int {
	high, size := b.symbol(table)
	if high > 0 { // size 16 has one value, and no bits
		return 1 << 15
	}
	return b.signed(size)
}
