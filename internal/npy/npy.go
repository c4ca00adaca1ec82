package npy

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/finsler/finsler/internal/imageio/input"
	"github.com/finsler/finsler/internal/imageio/sample"
	"github.com/finsler/finsler/raster"
)

// bufferSize is small enough to stay in cache between reading and converting.
const bufferSize = 1 << 17

// ReadGrid reads a 2-D array whose rows are y. Values are kept as they are,
// infinities and NaN included, but for rounding to float32. A maxPixels of 0
// means 200 million.
func ReadGrid(path string, maxPixels int64) (*raster.Grid, error) {
	return input.With(path, func(r *io.SectionReader) (*raster.Grid, error) { return decodeGrid(r, maxPixels) })
}

func decodeGrid(r *io.SectionReader, maxPixels int64) (*raster.Grid, error) {
	h, err := ReadHeader(r)
	if err != nil {
		return nil, err
	}
	if h.Squeeze(); len(h.Shape) != 2 {
		return nil, fmt.Errorf("the array has shape %s; save a 2-D one, of shape (height, width)", h.ShapeText())
	}
	if err := input.CheckSize(h.Shape[1], h.Shape[0], maxPixels); err != nil {
		return nil, err
	}
	if err := h.CheckLength(r.Size()); err != nil {
		return nil, err
	}
	grid := raster.NewGrid(int(h.Shape[1]), int(h.Shape[0]))
	size := h.Type.Size
	raw := make([]byte, min(bufferSize, len(grid.Pix)*size))
	var columns []float32
	if h.Fortran {
		columns = make([]float32, len(raw)/size)
	}
	for first := 0; first < len(grid.Pix); first += len(raw) / size {
		n := min(len(raw)/size, len(grid.Pix)-first)
		if got, err := r.ReadAt(raw[:n*size], h.Offset+int64(first*size)); got < n*size {
			return nil, err
		}
		if !h.Fortran {
			sample.Convert(grid.Pix[first:first+n], raw, size, h.Type)
			continue
		}
		sample.Convert(columns[:n], raw, size, h.Type)
		x, y := first/grid.H, first%grid.H
		for _, v := range columns[:n] {
			grid.Pix[y*grid.W+x] = v
			if y++; y == grid.H {
				x, y = x+1, 0
			}
		}
	}
	return grid, nil
}

// Write saves an array of shape (height, width), byte for byte as numpy.save
// does. It calls row for each y in turn, to fill in that row.
func Write[T float32 | float64](w io.Writer, width, height int, row func(y int, into []T)) error {
	values := make([]T, width)
	size := binary.Size(T(0))
	out := bufio.NewWriterSize(w, bufferSize)
	if _, err := out.Write(headerBytes(size, width, height)); err != nil {
		return err
	}
	raw := make([]byte, width*size)
	for y := range height {
		row(y, values)
		if size == 4 {
			for x, v := range values {
				binary.LittleEndian.PutUint32(raw[4*x:], math.Float32bits(float32(v)))
			}
		} else {
			for x, v := range values {
				binary.LittleEndian.PutUint64(raw[8*x:], math.Float64bits(float64(v)))
			}
		}
		if _, err := out.Write(raw); err != nil {
			return err
		}
	}
	return out.Flush()
}

func headerBytes(size, width, height int) []byte {
	// NumPy pads to a multiple of 64 bytes, and any 2-D header needs two.
	const length = 128 - len(Magic) - 4
	dict := fmt.Sprintf("{'descr': '<f%d', 'fortran_order': False, 'shape': (%d, %d), }", size, height, width)
	head := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(length))
	return append(head, dict+strings.Repeat(" ", length-len(dict)-1)+"\n"...)
}
