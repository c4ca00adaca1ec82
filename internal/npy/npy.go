package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unsafe"

	"github.com/finsler/finsler/internal/parallel"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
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
	if littleEndian && !h.Fortran && h.Type == (sample.Type{Kind: sample.Float, Size: 4}) {
		if got, err := r.ReadAt(bytesOf(grid.Pix), h.Offset); got < size*len(grid.Pix) {
			return nil, err
		}
		return grid, nil
	}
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
func Write[T float32 | float64 | int32](w io.Writer, width, height int, row func(y int, into []T)) error {
	code := fmt.Sprint("f", binary.Size(T(0)))
	if T(1)/2 == 0 {
		code = "i4"
	}
	if _, err := w.Write(headerBytes(code, width, height)); err != nil {
		return err
	}
	// One buffer is filled while the other is written.
	rows := max(1, writeValues/max(width, 1))
	filling, full := make([]T, 0, rows*width), make([]T, 0, rows*width)
	var err error
	for top := 0; err == nil && top < height+rows; top += rows {
		n := max(min(rows, height-top), 0)
		filling = filling[:n*width]
		parallel.Do(func() {
			for i := range n {
				row(top+i, filling[i*width:(i+1)*width:(i+1)*width])
			}
		}, func() {
			if littleEndian {
				_, err = w.Write(bytesOf(full))
			} else {
				err = binary.Write(w, binary.LittleEndian, full)
			}
		})
		filling, full = full, filling
	}
	return err
}

// writeValues is enough work to repay waking another thread.
const writeValues = 1 << 18

// On a little-endian machine the file's bytes are the values, and need no pass.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func bytesOf[T float32 | float64 | int32](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*binary.Size(T(0)))
}

func headerBytes(code string, width, height int) []byte {
	// NumPy pads to a multiple of 64 bytes, and any 2-D header needs two.
	const length = 128 - len(Magic) - 4
	dict := fmt.Sprintf("{'descr': '<%s', 'fortran_order': False, 'shape': (%d, %d), }", code, height, width)
	head := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(length))
	return append(head, dict+strings.Repeat(" ", length-len(dict)-1)+"\n"...)
}
