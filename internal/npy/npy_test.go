package npy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

func tens[T float32 | float64 | int32](y int, row []T) {
	for x := range row {
		row[x] = T(10*y + x)
	}
}

func file(dict string, values []byte) []byte {
	return append(fmt.Appendf(nil, "%s\x01\x00\x76\x00%-117s\n", Magic, dict), values...)
}

func TestReadsWhatNumPyWrote(t *testing.T) {
	want := raster.GridOf(5, 3, func(x, y int) float64 { return float64(10*y + x) })
	paths, _ := filepath.Glob("testdata/*.npy")
	if len(paths) == 0 {
		t.Fatal("no arrays")
	}
	for _, path := range paths {
		if got, err := ReadGrid(path, 15); err != nil || got.W != 5 || !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
}

func TestWritesWhatNumPyWrites(t *testing.T) {
	for path, write := range map[string]func(io.Writer) error{
		"testdata/f4.npy": func(w io.Writer) error { return Write(w, 5, 3, tens[float32]) },
		"testdata/i4.npy": func(w io.Writer) error { return Write(w, 5, 3, tens[int32]) },
		"testdata/f8.npy": func(w io.Writer) error { return Write(w, 5, 3, tens[float64]) },
	} {
		var got bytes.Buffer
		want, err := os.ReadFile(path)
		if err = errors.Join(err, write(&got)); err != nil || !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%s: got %q, %v", path, got.Bytes(), err)
		}
	}
}

func TestLargeArraysKeepEveryValueInEitherOrder(t *testing.T) {
	const w, h = 301, 207
	special := []float64{math.Inf(1), math.Inf(-1), math.NaN(), -0.5}
	want := raster.GridOf(w, h, func(x, y int) float64 { return append(special, float64(y*w+x))[(x+y)%5] })
	var out bytes.Buffer
	if err := Write(&out, w, h, func(y int, row []float32) { copy(row, want.Row(y)) }); err != nil {
		t.Fatal(err)
	}
	plain, err1 := decodeGrid(input.Bytes(out.Bytes()), 0)
	turned, err2 := decodeGrid(input.Bytes(file("{'shape': (301L, 207L), 'descr': '<f4', 'fortran_order': True}", out.Bytes()[128:])), 0)
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	for i, v := range want.Pix {
		if bits := math.Float32bits(v); bits != math.Float32bits(plain.Pix[i]) || bits != math.Float32bits(turned.At(i/w, i%w)) {
			t.Fatalf("value %d is %g, and %g in Fortran order; want %g", i, plain.Pix[i], turned.At(i/w, i%w), v)
		}
	}
}

func TestRefusals(t *testing.T) {
	array := func(descr, shape string) []byte {
		return file(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", descr, shape), make([]byte, 48))
	}
	for cause, data := range map[string][]byte{
		"0 bytes":         nil,
		"not a NumPy":     []byte("1,2\n3,4\n"),
		".npz":            []byte("PK\x03\x04"),
		"shape (6,)":      array("'<f8'", "(6,)"),
		"shape (2, 2, 3)": array("'<f4'", "(2, 2, 3)"),
		"array is empty":  array("'<f8'", "(0, 3)"),
		"cut short":       array("'<f8'", "(7, 2)"),
		"--max-pixels":    array("'<f8'", "(4294967296, 4294967296)"),
		`"<c16"`:          array("'<c16'", "(1, 3)"),
		`"|O"`:            array("'|O'", "(2, 3)"),
		"records":         array("[('a', '<f8')]", "(2, 3)"),
	} {
		if _, err := decodeGrid(input.Bytes(data), 0); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	reader, closed := io.Pipe()
	_ = reader.Close()
	if err := Write(closed, 5, 3, tens[float32]); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func FuzzReadGrid(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.npy")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		grid, err := decodeGrid(input.Bytes(data), 0)
		if err != nil && strings.Contains(err.Error(), "\n") || err == nil && (len(grid.Pix) != grid.W*grid.H || len(grid.Pix) > len(data)) {
			t.Fatalf("got %v, %v", grid, err)
		}
	})
}
