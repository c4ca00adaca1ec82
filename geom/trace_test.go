package geom

import (
	"image"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/finsler/finsler/raster"
)

func TestTraceRunsMatchesTracingTheMask(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	edge := func(in, out image.Point) float64 { return float64(1+(in.X+3*out.Y)%7) / 10 }
	for range 300 {
		w, h, share := 1+rng.IntN(14), 1+rng.IntN(14), rng.Float64()
		mask, rows := raster.NewLabels(w, h), make([][]Run, h)
		for y := range h {
			for x := range w {
				if rng.Float64() > share {
					continue
				}
				if mask.Pix[y*w+x] = 1; x > 0 && mask.At(x-1, y) == 1 {
					rows[y][len(rows[y])-1].X1++
				} else {
					rows[y] = append(rows[y], Run{y, x, x + 1})
				}
			}
		}
		var want []Ring
		for _, object := range TraceSubpixel(mask, edge) {
			want = object.Rings
		}
		if got := TraceRuns(rows, w, edge); !reflect.DeepEqual(got, want) {
			t.Fatalf("rows %v: got %v, want %v", rows, got, want)
		}
	}
}
