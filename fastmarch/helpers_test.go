package fastmarch

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// specs holds one shape of each family, and the hard cases.
var specs = []string{
	"circle",
	"randers:drift=0.5,angle=30",
	"randers:drift=0.9,angle=200",
	"ellipse:a=2,b=1,angle=70,cx=0.4,cy=-0.3",
	"ellipse:a=10,b=1,angle=20,cx=0.3,cy=0.2",
	"ellipse:a=10,b=1,angle=93",
	"slope:grade=0.4,angle=115",
	"crystal:k=3,eps=0.1,angle=10",
	"polygon:sides=3,angle=17",
	"polygon:sides=4",
	"polygon:sides=5,angle=40,round=0.3",
}

// fataler is what testing.T, testing.B and rapid.T share.
type fataler interface {
	Helper()
	Fatal(args ...any)
}

func shapeOf(t fataler, spec string) wulff.Shape {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func vec(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func centreOf(x, y int) r2.Vec { return vec(float64(x), float64(y)) }

func from(points ...r2.Vec) []Source {
	sources := make([]Source, len(points))
	for k, p := range points {
		sources[k].At = p
	}
	return sources
}

func solve(t testing.TB, m Metric, sources []Source, opt Options) *Field {
	t.Helper()
	f, err := Solve(t.Context(), m, sources, opt)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func geodesic(t fataler, f *Field, p r2.Vec) []r2.Vec {
	t.Helper()
	path, err := f.Geodesic(p)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func flat(w, h int, cost float64) *raster.Grid {
	return raster.GridOf(w, h, func(int, int) float64 { return cost })
}

func waves(w, h int, wavelength float64) *raster.Grid {
	return raster.GridOf(w, h, func(x, y int) float64 {
		return 1 + 0.5*math.Sin(2*math.Pi*float64(x)/wavelength)*math.Cos(8*float64(y)/wavelength)
	})
}

// noise spreads its costs evenly, in logarithm, from 1 to contrast.
func noise(w, h int, contrast float64, seed uint64) *raster.Grid {
	rng := rand.New(rand.NewPCG(seed, 1))
	return raster.GridOf(w, h, func(int, int) float64 { return math.Pow(contrast, rng.Float64()) })
}

// withNoisyDrift gives each pixel a random drift, of a dual norm up to strongest.
func withNoisyDrift(m Metric, strongest float64, seed uint64) Metric {
	rng := rand.New(rand.NewPCG(seed, 2))
	m.DriftX, m.DriftY = flat(m.Cost.W, m.Cost.H, 0), flat(m.Cost.W, m.Cost.H, 0)
	for i := range m.Cost.Pix {
		d := vec(rng.NormFloat64(), rng.NormFloat64())
		d = r2.Scale(strongest*rng.Float64()/m.Shape.Dual(d), d)
		m.DriftX.Pix[i], m.DriftY.Pix[i] = float32(d.X), float32(d.Y)
	}
	return m
}

// errorsOf compares a field with the truth: the worst error relative to the
// distance (or to 1, if that is less), and the mean error over the mean distance.
func errorsOf(f *Field, truth func(p r2.Vec) float64) (worst, mean float64) {
	var off, total float64
	for y := range f.h {
		for x := range f.w {
			want := truth(centreOf(x, y))
			if math.IsNaN(want) {
				continue
			}
			miss := math.Abs(f.Pixel(x, y) - want)
			worst, off, total = max(worst, miss/max(math.Abs(want), 1)), off+miss, total+math.Abs(want)
		}
	}
	return worst, off / total
}

// pathCost integrates the metric along a path, with value giving a grid's value at a point.
func pathCost(m Metric, path []r2.Vec, value func(*raster.Grid, r2.Vec) float64) float64 {
	const parts = 16
	total := 0.0
	for k := 1; k < len(path); k++ {
		v := r2.Sub(path[k], path[k-1])
		for j := range parts {
			p := mix(path[k-1], path[k], (float64(j)+0.5)/parts)
			length := m.Shape.F(v)
			if m.DriftX != nil {
				length -= value(m.DriftX, p)*v.X + value(m.DriftY, p)*v.Y
			}
			total += value(m.Cost, p) * length / parts
		}
	}
	return total
}

func nearestValue(g *raster.Grid, p r2.Vec) float64 {
	return float64(g.Pix[extent{g.W, g.H}.pixelOf(p).index])
}

// halfPlane is Poincare's metric with a drift along +y, which is an exact form.
type halfPlane struct {
	n     int
	drift float64
}

func (h halfPlane) top() float64 { return float64(h.n) / 4 }

func (h halfPlane) cost() *raster.Grid {
	return raster.GridOf(h.n, h.n, func(_, y int) float64 { return 2 * h.top() / (float64(y) + h.top()) })
}

func (h halfPlane) rho(a, z r2.Vec) float64 {
	ya, yz := a.Y+h.top(), z.Y+h.top()
	return 2 * h.top() * (math.Acosh(1+r2.Norm2(r2.Sub(z, a))/(2*ya*yz)) - h.drift*math.Log(yz/ya))
}
