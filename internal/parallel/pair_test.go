package parallel

import "testing"

func TestPairRunsEachPieceOnceARound(t *testing.T) {
	var got, want [9]int
	pair := NewPair(func(k int) { got[k]++ })
	defer pair.Close()
	for round := range 20000 {
		n := round % (len(got) + 1)
		for k := range n {
			want[k]++
		}
		if pair.Run(n); got != want {
			t.Fatalf("round %d: %v, want %v", round, got, want)
		}
	}
}
