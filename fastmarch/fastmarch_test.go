package fastmarch

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

func TestBadInputIsNamedWithItsPosition(t *testing.T) {
	with := func(background, value float64) *raster.Grid {
		g := flat(300, 200, background)
		g.Pix[150*300+7] = float32(value)
		return g
	}
	ok := from(vec(1, 1))
	for want, c := range map[string]struct {
		m       Metric
		sources []Source
		opt     Options
	}{
		"cost at 7,150 is 0":           {m: Metric{Cost: with(1, 0)}, sources: ok},
		"cost at 7,150 is -0":          {m: Metric{Cost: with(1, math.Copysign(0, -1))}, sources: ok},
		"cost at 7,150 is -2":          {m: Metric{Cost: with(1, -2)}, sources: ok},
		"cost at 7,150 is NaN":         {m: Metric{Cost: with(1, math.NaN())}, sources: ok},
		"cost at 7,150 is -Inf":        {m: Metric{Cost: with(1, -inf)}, sources: ok},
		"drift at 7,150 is (0, -1)":    {m: Metric{Cost: with(1, 1), DriftX: with(0, 0), DriftY: with(0, -1)}, sources: ok},
		"drift at 7,150 is (NaN, 0)":   {m: Metric{Cost: with(1, 1), DriftX: with(0, math.NaN()), DriftY: with(0, 0)}, sources: ok},
		"one component":                {m: Metric{Cost: with(1, 1), DriftX: with(0, 0)}, sources: ok},
		"the drift is 2x2":             {m: Metric{Cost: with(1, 1), DriftX: flat(2, 2, 0), DriftY: flat(2, 2, 0)}, sources: ok},
		"source 7.2,150 is in a wall":  {m: Metric{Cost: with(1, inf)}, sources: from(vec(7.2, 150))},
		"target 7,149.6 is in a wall":  {Metric{Cost: with(1, inf)}, ok, Options{Targets: []r2.Vec{vec(7, 149.6)}}},
		"source 300,0 is outside":      {m: Metric{Cost: with(1, 1)}, sources: from(vec(300, 0))},
		"target NaN,0 is outside":      {Metric{Cost: with(1, 1)}, ok, Options{Targets: []r2.Vec{vec(math.NaN(), 0)}}},
		"source 1,1 starts at +Inf":    {m: Metric{Cost: with(1, 1)}, sources: []Source{{vec(1, 1), inf}}},
		"greatest distance is -1":      {Metric{Cost: with(1, 1)}, ok, Options{MaxDistance: -1}},
		"no source":                    {m: Metric{Cost: with(1, 1)}},
		"cost grid is empty":           {sources: ok},
		"2x2 cost grid holds 0 values": {m: Metric{Cost: &raster.Grid{W: 2, H: 2}}, sources: ok},
	} {
		if _, err := Solve(t.Context(), c.m, c.sources, c.opt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUnreachableIsReported(t *testing.T) {
	f := solve(t, Metric{Cost: raster.GridOf(9, 5, func(x, _ int) float64 { return 1 / math.Abs(float64(x-4)) })}, from(vec(0, 0)), Options{})
	if _, err := f.Geodesic(vec(7.5, 2)); !errors.Is(err, ErrUnreachable) || !strings.Contains(err.Error(), "7.5,2") {
		t.Errorf("got %v", err)
	}
	if got := []float64{f.At(vec(7.5, 2)), f.At(vec(4.2, 2)), f.At(vec(-1, 0)), f.Pixel(8, 0), f.Pixel(0, 5), float64(f.Grid().At(8, 0))}; slices.Min(got) != inf {
		t.Errorf("got %g", got)
	}
	if f.Nearest(8, 0) != -1 || f.Nearest(3, 0) != 0 {
		t.Errorf("nearest sources %d and %d", f.Nearest(8, 0), f.Nearest(3, 0))
	}
}

func TestStoppingEarlyChangesNothingThatIsReached(t *testing.T) {
	m, sources := Metric{Shape: shapeOf(t, specs[1]), Cost: waves(150, 120, 130)}, []Source{{vec(30.5, 40.2), 5}}
	whole, target := solve(t, m, sources, Options{}), vec(61.7, 58.4)
	stopped := solve(t, m, sources, Options{Targets: []r2.Vec{target, vec(30, 50)}})
	if !(math.Abs(stopped.At(target)-whole.At(target)) < 1e-6) || stopped.Pixel(149, 0) != inf {
		t.Errorf("at the target %g, want %g; far away %g", stopped.At(target), whole.At(target), stopped.Pixel(149, 0))
	}
	const limit = 45
	limited := solve(t, m, sources, Options{MaxDistance: limit})
	for i, want := range whole.Grid().Pix {
		got := limited.Pixel(i%150, i/150)
		if want > limit+0.01 && got != inf || want < limit-0.01 && !(math.Abs(got-float64(want)) < 0.01) {
			t.Fatalf("pixel %d,%d: %g with the limit, %g without", i%150, i/150, got, want)
		}
	}
}

// countdown is a context that is cancelled once it has been asked often enough.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelMidMarchThenReuse(t *testing.T) {
	var s Solver
	m := Metric{Cost: waves(400, 300, 200)}
	if _, err := s.Solve(&countdown{t.Context(), 3}, m, from(vec(9, 9), vec(300, 200)), Options{}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	for _, m := range []Metric{withNoisyDrift(Metric{Cost: noise(50, 70, 100, 1)}, 0.9, 1), m, {Shape: shapeOf(t, specs[7]), Cost: waves(70, 50, 90)}} {
		for _, opt := range []Options{{}, {Backward: true, FirstOrder: true}} {
			reused, err := s.Solve(t.Context(), m, from(vec(20.3, 30)), opt)
			if err != nil || !slices.Equal(reused.Grid().Pix, solve(t, m, from(vec(20.3, 30)), opt).Grid().Pix) {
				t.Errorf("a reused solver differs from a new one; error %v", err)
			}
		}
	}
}

func TestAllocationsDoNotGrowWithTheMarch(t *testing.T) {
	for _, opt := range []Options{{}, {FirstOrder: true}} {
		for _, m := range []Metric{{Cost: waves(200, 200, 150)}, withNoisyDrift(Metric{Shape: shapeOf(t, specs[8]), Cost: noise(200, 200, 1e6, 1)}, 0.9, 1)} {
			var s Solver
			sources := from(vec(20.3, 30), vec(150, 150))
			allocations := testing.AllocsPerRun(2, func() {
				if _, err := s.Solve(t.Context(), m, sources, opt); err != nil {
					t.Fatal(err)
				}
			})
			// A few closures share the set-up among the cores.
			if allocations > 16 {
				t.Errorf("%+v: %g allocations for 40000 pixels", opt, allocations)
			}
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	m := Metric{Shape: shapeOf(t, specs[3]), Cost: waves(310, 290, 100)}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := solve(t, m, from(vec(100, 100)), Options{})
	runtime.GOMAXPROCS(5)
	if shared := solve(t, m, from(vec(100, 100)), Options{}); !slices.Equal(alone.nodes, shared.nodes) {
		t.Error("the results differ")
	}
}

type offer struct {
	u     float64
	index int
}

type offers []offer

func (o offers) Len() int           { return len(o) }
func (o offers) Less(i, j int) bool { return o[i].u < o[j].u }
func (o offers) Swap(i, j int)      { o[i], o[j] = o[j], o[i] }
func (o *offers) Push(x any)        { *o = append(*o, x.(offer)) }
func (o *offers) Pop() any {
	last := (*o)[len(*o)-1]
	*o = (*o)[:len(*o)-1]
	return last
}

// textbookMarch is Sethian's isotropic first-order method with a binary heap:
// the peer of the benchmarks, and a check on the first-order scheme.
func textbookMarch(cost *raster.Grid, source int) []float64 {
	size, u := extent{cost.W, cost.H}, slices.Repeat([]float64{inf}, len(cost.Pix))
	at := func(x, y int) float64 {
		if !size.holds(x, y) {
			return inf
		}
		return u[y*size.w+x]
	}
	for waiting := (&offers{{0, source}}); waiting.Len() > 0; {
		best := heap.Pop(waiting).(offer)
		if u[best.index] < inf {
			continue
		}
		u[best.index] = best.u
		p := size.pixelAt(best.index)
		for _, q := range [4]pixel{size.pixel(p.x+1, p.y), size.pixel(p.x-1, p.y), size.pixel(p.x, p.y+1), size.pixel(p.x, p.y-1)} {
			if !size.holds(q.x, q.y) || u[q.index] < inf {
				continue
			}
			a, b, c := min(at(q.x-1, q.y), at(q.x+1, q.y)), min(at(q.x, q.y-1), at(q.x, q.y+1)), float64(cost.Pix[q.index])
			next := min(a, b) + c
			if math.Abs(a-b) < c {
				next = (a + b + math.Sqrt(2*c*c-(a-b)*(a-b))) / 2
			}
			heap.Push(waiting, offer{next, q.index})
		}
	}
	return u
}

func TestFirstOrderAgreesWithTheTextbookMethod(t *testing.T) {
	for _, cost := range []*raster.Grid{waves(200, 150, 120), noise(200, 150, 1e3, 1).Blur(3)} {
		want := textbookMarch(cost, 40*200+60)
		f := solve(t, Metric{Cost: cost}, from(vec(60, 40)), Options{FirstOrder: true})
		if _, mean := errorsOf(f, func(p r2.Vec) float64 { return want[f.pixelOf(p).index] }); !(mean < 0.025) {
			t.Errorf("mean difference %g", mean)
		}
	}
}

// On noise, the distance lies a little below that of the best path along the
// stencil's steps, which a slow relaxation finds.
func TestNoiseIsBracketedByPathsAlongSteps(t *testing.T) {
	for _, spec := range []string{specs[0], specs[2], specs[4], specs[8]} {
		for _, opt := range []Options{{}, {FirstOrder: true}} {
			m := Metric{Shape: shapeOf(t, spec), Cost: noise(40, 30, 1e6, 7)}
			f := solve(t, m, from(vec(20, 15)), opt)
			want := slices.Repeat([]float64{inf}, len(f.nodes))
			want[15*40+20] = 0
			for changed := true; changed; {
				changed = false
				for i, u := range want {
					for _, e := range f.steps {
						if p := f.pixelAt(i); f.holds(p.x+e.dx, p.y+e.dy) {
							if next := u + f.ray(p.centre(), r2.Add(p.centre(), e.v)); next < want[i+e.offset] {
								want[i+e.offset], changed = next, true
							}
						}
					}
				}
			}
			if _, mean := errorsOf(f, func(p r2.Vec) float64 { return want[f.pixelOf(p).index] }); !(mean < 0.15) {
				t.Errorf("%s, %+v: mean difference %g", spec, opt, mean)
			}
		}
	}
}
