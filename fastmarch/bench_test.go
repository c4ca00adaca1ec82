package fastmarch

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// benchmark reports the time for each pixel, and its ratio to that of the
// textbook isotropic first-order method on the same costs.
func benchmark(b *testing.B, m Metric, sources []Source, opt Options) {
	began := time.Now()
	textbookMarch(m.Cost, extent{m.Cost.W, m.Cost.H}.pixelOf(sources[0].At).index)
	peer := time.Since(began)
	var s Solver
	for b.Loop() {
		if _, err := s.Solve(b.Context(), m, sources, opt); err != nil {
			b.Fatal(err)
		}
	}
	each := float64(b.Elapsed()) / float64(b.N)
	b.ReportMetric(each/float64(len(m.Cost.Pix)), "ns/pixel")
	b.ReportMetric(each/float64(peer), "of-textbook")
}

func hills(n int) *raster.Grid {
	return raster.GridOf(n, n, func(x, y int) float64 { return 1 + 0.5*math.Sin(float64(x)/90)*math.Cos(float64(y)/70) })
}

func BenchmarkShapes(b *testing.B) {
	cost := hills(1025)
	for _, spec := range specs {
		b.Run(spec, func(b *testing.B) {
			benchmark(b, Metric{Shape: shapeOf(b, spec), Cost: cost}, from(vec(512, 512)), Options{})
		})
	}
}

func BenchmarkSizes(b *testing.B) {
	for _, n := range []int{257, 1000, 2048, 2049, 3163} {
		b.Run(fmt.Sprint(n), func(b *testing.B) { benchmark(b, Metric{Cost: hills(n)}, from(centreOf(n/2, n/2)), Options{}) })
	}
}

func BenchmarkCosts(b *testing.B) {
	const w, h = 400, 300
	photo := Metric{Cost: noise(w, h, 100, 1).Blur(1)}
	drifting := withNoisyDrift(photo, 0.9, 1)
	for _, c := range []struct {
		name   string
		metric Metric
	}{{"constant", Metric{Cost: flat(w, h, 1)}}, {"grainy", photo}, {"grainy with drift", drifting}, {"contrast 1e6", Metric{Cost: noise(w, h, 1e6, 1)}}} {
		b.Run(c.name+"/second order", func(b *testing.B) { benchmark(b, c.metric, from(vec(200, 150)), Options{}) })
		b.Run(c.name+"/first order", func(b *testing.B) { benchmark(b, c.metric, from(vec(200, 150)), Options{FirstOrder: true}) })
	}
}

func BenchmarkGeodesic(b *testing.B) {
	f := solve(b, Metric{Cost: hills(513)}, from(vec(20, 20)), Options{})
	var path []r2.Vec
	for b.Loop() {
		path = geodesic(b, f, vec(490, 450))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(path)), "ns/point")
}
