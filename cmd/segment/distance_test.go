package main

import (
	"io"
	"math"
	"os"
	"slices"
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
		start + "--drift-x zero.npy":                 "zero.npy: the array has shape (3, 2); save one of shape (2, 5)",
		start + "--drift-x cost.npy":                 "the drift at 0,0 is (2, 0)",
		"--cost huge.npy --from 0,0 --field out.npy": "add --float64",
	} {
		if err := runDistance(t, line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}
