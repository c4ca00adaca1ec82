package main

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"image"
	"image/png"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/finsler/finsler/internal/npy"
)

func saveArray(t *testing.T, path string, width int, values ...float64) {
	t.Helper()
	var file strings.Builder
	if err := npy.Write(&file, width, len(values)/width, func(y int, row []float64) { copy(row, values[y*width:]) }); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(file.String()), 0o666); err != nil {
		t.Fatal(err)
	}
}

func runDistance(t *testing.T, line string) error {
	cmd := newDistanceCommand()
	cmd.SetArgs(strings.Fields(line))
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	return cmd.ExecuteContext(t.Context())
}

func TestDistanceArrays(t *testing.T) {
	t.Chdir(t.TempDir())
	inf := math.Inf(1)
	saveArray(t, "cost.npy", 5, 2, 2, 2, inf, 2, inf, inf, inf, inf, 2)
	saveArray(t, "wind.npy", 5, slices.Repeat([]float64{0.5}, 10)...)
	const start = "--cost cost.npy --from 0,0 "
	for line, want := range map[string][]float64{
		"--field out.npy": {0, 2, 4, inf, inf, inf, inf, inf, inf, inf},
		"--field out.npy --float64 --first-order --from 4,1,7":    {0, 2, 4, inf, 9, inf, inf, inf, inf, 7},
		"--field out.npy --drift-x wind.npy":                      {0, 1, 2, inf, inf, inf, inf, inf, inf, inf},
		"--field out.npy --drift-x wind.npy --backward":           {0, 3, 6, inf, inf, inf, inf, inf, inf, inf},
		"--field out.npy --drift-y wind.npy --from 4,0":           {0, 2, 4, inf, 0, inf, inf, inf, inf, 1},
		"--nearest out.npy --from 4,1 --from 2,0,1 --from 1,0,99": {0, 0, 2, -1, 1, -1, -1, -1, -1, 1},
	} {
		if err := runDistance(t, start+line); err != nil {
			t.Fatal(err)
		}
		got, err := npy.ReadGrid("out.npy", 0)
		if err != nil || got.W != 5 || !slices.EqualFunc(got.Pix, want, func(a float32, b float64) bool { return float64(a) == b }) {
			t.Errorf("%s: got %v, %v; want %v", line, got, err, want)
		}
	}

	saveArray(t, "zero.npy", 2, 1, 1, 1, 1, 0, 1)
	saveArray(t, "huge.npy", 3, 3e38, 3e38, 3e38)
	for line, want := range map[string]string{
		"--cost zero.npy --from 0,0":                 "zero.npy: the cost at 0,2 is 0",
		"--cost cost.npy --from 3,0":                 "cost.npy: source 3,0 is in a wall",
		start + "--to 1,1 --field out.npy":           "cost.npy: target 1,1 is in a wall",
		start + "--via 1,1 --to 2,0":                 "cost.npy: waypoint 1,1 is in a wall",
		start + "--via 1,1 --to 2,0 --stiffness 2":   "cost.npy: waypoint 1,1 is in a wall",
		start + "--drift-x zero.npy":                 "zero.npy: the array has shape (3, 2); save one of shape (2, 5)",
		start + "--drift-x cost.npy":                 "the drift at 0,0 is (2, 0)",
		"--cost huge.npy --from 0,0 --field out.npy": "add --float64",
	} {
		if err := runDistance(t, line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

// A dark line, 5 pixels wide at half its depth, runs round a half circle of radius 40.
func TestPathExportsMeasureTheLine(t *testing.T) {
	t.Chdir(t.TempDir())
	picture := image.NewGray(image.Rect(0, 0, 120, 80))
	for k := range picture.Pix {
		off := math.Hypot(float64(k%120-60), float64(k/120-15)) - 40
		picture.Pix[k] = uint8(220 - 150*math.Exp2(-off*off/(2.5*2.5)))
	}
	var file bytes.Buffer
	if err := errors.Join(png.Encode(&file, picture), os.WriteFile("arc.png", file.Bytes(), 0o666),
		runDistance(t, "arc.png --follow dark --from 20,15 --to 100,15 --pixel-size 2um --csv arc.csv --roi arc.zip")); err != nil {
		t.Fatal(err)
	}
	table, errTable := os.ReadFile("arc.csv")
	rows, errRows := csv.NewReader(bytes.NewReader(table)).ReadAll()
	set, errSet := zip.OpenReader("arc.zip")
	if err := errors.Join(errTable, errRows, errSet); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = set.Close() }()
	for name, want := range map[string]float64{"length": 40 * math.Pi, "length_um": 80 * math.Pi, "tortuosity": math.Pi / 2, "width": 5, "width_um": 10} {
		if got, err := strconv.ParseFloat(rows[1][slices.Index(rows[0], name)], 64); err != nil || math.Abs(got/want-1) > 0.03 {
			t.Errorf("%s is %g (%v), want %g", name, got, err, want)
		}
	}
	// ImageJ's header has the type at byte 6 and the number of points at 16.
	const polyline = 5
	roi, err := fs.ReadFile(set, set.File[0].Name)
	if err != nil || roi[6] != polyline || int(binary.BigEndian.Uint16(roi[16:])) != len(rows)-1 {
		t.Errorf("the ROI starts % x (%v), want a polyline of %d points", roi[:min(len(roi), 18)], err, len(rows)-1)
	}
}
