package hugepage

import (
	"slices"
	"testing"
)

func TestMakeGivesZerosAtAnySize(t *testing.T) {
	for _, n := range []int{0, 1, minBytes/4 - 1, minBytes / 4, minBytes + 3} {
		if !slices.Equal(Make[float32](n), make([]float32, n)) {
			t.Errorf("%d values differ from make's", n)
		}
	}
}
