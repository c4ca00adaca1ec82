package center

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func TestSmoothProblemsTakeFewPasses(t *testing.T) {
	for _, spec := range smoothSpecs {
		for _, n := range []int{25, 5000} {
			for _, p := range []float64{1, 1.001, 1.5, 2, 50} {
				if r := mustFind(t, flat(t, spec), scatter(8, n), p, Forward, Options{}); r.Passes > 30 || !r.Converged {
					t.Errorf("%s, %d samples, p=%g: %v after %d passes", spec, n, p, r.Stop, r.Passes)
				}
			}
		}
	}
}

// The plain cutting planes serve as the slow, obvious version.
func TestMergingSamplesSavesPassesAndKeepsTheAnswer(t *testing.T) {
	g, samples := flat(t, "polygon:sides=3,angle=25"), scatter(9, 30000)
	for _, p := range []float64{1, 1.3} {
		got := mustFind(t, g, samples, p, Forward, Options{})
		e := &energy{cloud: newCloud(samples), shape: g.Shape, p: p}
		region := polygon(r2.NewBox(0, 0, 200, 200).Vertices())
		for range 75 {
			s := e.evaluate(region.centroid())
			region = region.cut(s.at, s.slope)
		}
		if want := e.evaluate(region[0]); got.Spread > want.spread*(1+1e-12) || distance(got.At, want.at) > 1e-4 || got.Passes > 50 {
			t.Errorf("p=%g: %v after %d passes, want %v", p, got.At, got.Passes, want.at)
		}
	}
}

// MaxIterations makes every step a pass, which serves as the slow, obvious version.
func TestPaperGlidesAlongItsOwnPath(t *testing.T) {
	g, samples := flat(t, "randers:drift=0.3,angle=30"), scatter(3, leastGlided)
	heavy := append(slices.Clone(samples), Sample{r2.Vec{X: 120, Y: 90}, 3 * leastGlided})
	if got := mustFind(t, g, heavy, 1, Forward, Options{Solver: Paper}); got.At != heavy[leastGlided].At || got.Stop != AtSample {
		t.Errorf("the median is at %v (%v), not on the heavy sample", got.At, got.Stop)
	}
	for _, p := range []float64{1, 2, 4} {
		got := mustFind(t, g, samples, p, Forward, Options{Solver: Paper})
		want := mustFind(t, g, samples, p, Forward, Options{Solver: Paper, MaxIterations: maxPath})
		if !got.Converged || distance(got.At, want.At) > 1e-6 || 4*got.Passes > want.Passes || math.Abs(float64(got.Iterations)/float64(want.Iterations)-1) > 0.2 {
			t.Errorf("p=%g: %v after %d steps and %d passes, want %v after %d and %d", p, got.At, got.Iterations, got.Passes, want.At, want.Iterations, want.Passes)
		}
		for k, s := range got.Path[1:] {
			if s.Energy > got.Path[k].Energy || !slices.ContainsFunc(want.Path, func(w Step) bool { return distance(w.At, s.At) < 0.05 }) {
				t.Errorf("p=%g: step %d, %+v, rises or leaves the path", p, k, s)
			}
		}
	}
}

func TestAFigureOfManySamplesIsCloseToTheTruth(t *testing.T) {
	g, samples := flat(t, "randers:drift=0.5,angle=30"), scatter(4, 50_000)
	l, err := Explore(t.Context(), g, samples, []float64{2}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	curve := l.Curves[Forward]
	for p, got := range map[float64]r2.Vec{1: curve[0], l.LastPower: curve[len(curve)-1]} {
		if want := mustFind(t, g, samples, p, Forward, Options{}).At; distance(got, want) > 1e-3*l.View.Size().X {
			t.Errorf("p=%g: the curve is at %v, want %v", p, got, want)
		}
	}
	want := (&energy{cloud: newCloud(samples), shape: g.Shape, p: 2}).evaluate(l.View.Min).spread / l.Results[Forward].Spread
	if got := float64(l.Spreads[Forward].At(0, 0)); math.Abs(got/want-1) > 1e-3 {
		t.Errorf("the spread in the corner is %g, want %g", got, want)
	}
}

func TestProgressSumsToOne(t *testing.T) {
	for solver, leastCalls := range map[Solver]int{Newton: 4, Paper: 40, Flow: 40} {
		var lock sync.Mutex
		sum, calls := 0.0, 0
		_, err := FindAll(t.Context(), flat(t, "randers:drift=0.3"), scatter(5, 50), []float64{1, 2}, Options{Solver: solver, Progress: func(share float64) {
			lock.Lock()
			defer lock.Unlock()
			sum, calls = sum+share, calls+1
		}})
		if err != nil || math.Abs(sum-1) > 1e-9 || calls < leastCalls {
			t.Errorf("%v: %d shares sum to %g, %v", solver, calls, sum, err)
		}
	}
}

// BenchmarkFlat fails if a million samples take more than 30 passes. The time
// per sample shows the scaling.
func BenchmarkFlat(b *testing.B) {
	for _, spec := range []string{"circle", "randers:drift=0.5,angle=30", "slope:grade=0.4", "crystal:k=3,eps=0.1", "polygon:sides=3,angle=25", "polygon:sides=5,round=0.2"} {
		for _, p := range []float64{1, 1.5, 2} {
			for _, n := range []int{1e4, 1e5, 1e6} {
				b.Run(fmt.Sprintf("%s/p=%g/n=%d", spec, p, n), func(b *testing.B) {
					g, samples := flat(b, spec), scatter(1, n)
					var r Result
					for b.Loop() {
						r = mustFind(b, g, samples, p, Forward, Options{})
					}
					if !r.Converged || (n == 1e6 && r.Passes > 30) {
						b.Errorf("%v after %d passes", r.Stop, r.Passes)
					}
					b.ReportMetric(float64(r.Passes), "passes")
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/sample")
				})
			}
		}
	}
}

func BenchmarkOutline(b *testing.B) {
	grid, _ := halfPlane(b)
	samples := ring(256, r2.Vec{X: 66, Y: 50}, 35)
	for _, c := range []struct {
		name string
		Geometry
	}{{"flat", flat(b, "randers:drift=0.5")}, {"crystal", flat(b, "crystal:k=3,eps=0.1")}, {"polygon", flat(b, "polygon:sides=3")}, {"grid", grid}} {
		b.Run(c.name, func(b *testing.B) {
			passes, solves := 0, 0
			for b.Loop() {
				results, err := FindAll(b.Context(), c.Geometry, samples, []float64{1, 2}, Options{})
				if err != nil {
					b.Fatal(err)
				}
				for _, r := range results {
					passes, solves = passes+r.Passes, solves+r.Solves
				}
			}
			b.ReportMetric(float64(passes)/float64(b.N), "passes")
			b.ReportMetric(float64(solves)/float64(b.N), "solves")
		})
	}
}
