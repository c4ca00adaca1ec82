package radixheap

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestQueueServesInOrderAtAnyContrast(t *testing.T) {
	const width = 0.5
	rng, nodes := rand.New(rand.NewPCG(1, 1)), make([]float64, 20000)
	distance := func(index int32) (float64, bool) { return nodes[index], true }
	var q Queue
	q.Reset(width, 0)
	q.Push(0, 0)
	pushed, served, last := 1, 0, 0.0
	for batch := q.Pop(distance); batch != nil; batch = q.Pop(distance) {
		for _, index := range batch {
			u := nodes[index]
			if u < last-width {
				t.Fatalf("%g was served after %g", u, last)
			}
			served, last = served+1, max(last, u)
			for k := 0; k < 2 && pushed < len(nodes); k, pushed = k+1, pushed+1 {
				nodes[pushed] = u + math.Pow(10, 30*math.Pow(rng.Float64(), 4)-1)
				q.Push(int32(pushed), nodes[pushed])
			}
		}
	}
	if served != len(nodes) {
		t.Errorf("%d of %d entries were served", served, len(nodes))
	}
}
