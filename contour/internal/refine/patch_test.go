package refine

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/finsler/finsler/geom"
)

func TestPaintedRunsMatchPaintedPixels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var pixels [40]bool
	var row []geom.Run
	for range 2000 {
		from, in := rng.IntN(len(pixels)), rng.IntN(2) == 0
		run := geom.Run{Y: 3, X0: from, X1: min(len(pixels), from+1+rng.IntN(9))}
		for x := run.X0; x < run.X1; x++ {
			pixels[x] = in
		}
		want := []geom.Run{}
		for x, set := range pixels {
			if set && x > 0 && pixels[x-1] {
				want[len(want)-1].X1++
			} else if set {
				want = append(want, geom.Run{Y: 3, X0: x, X1: x + 1})
			}
		}
		if row = painted(row, run, in); !reflect.DeepEqual(append([]geom.Run{}, row...), want) {
			t.Fatalf("after painting %v as %v: got %v, want %v", run, in, row, want)
		}
	}
}
