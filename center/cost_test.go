package center

import (
	"fmt"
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
