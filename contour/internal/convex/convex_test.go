package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

func parse(t testing.TB, spec string) wulff.Shape {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

// likeness is the IoU of a region and the copy of W with its area and centroid.
func likeness(u *raster.Grid, shape wulff.Shape) float64 {
	moments := func(inside func(x, y int) bool) (area float64, centroid r2.Vec) {
		for i := range u.Pix {
			if x, y := i%u.W, i/u.W; inside(x, y) {
				area, centroid = area+1, r2.Add(centroid, r2.Vec{X: float64(x), Y: float64(y)})
			}
		}
		return area, r2.Scale(1/area, centroid)
	}
	copyOf := func(origin r2.Vec, size float64) func(x, y int) bool {
		return func(x, y int) bool { return shape.F(r2.Sub(r2.Vec{X: float64(x), Y: float64(y)}, origin)) <= size }
	}
	found := func(x, y int) bool { return u.At(x, y) > 0.5 }
	area, centroid := moments(found)
	origin, size := centroid, 10.0
	for range 4 {
		a, c := moments(copyOf(origin, size))
		origin, size = r2.Add(origin, r2.Sub(centroid, c)), size*math.Sqrt(area/a)
	}
	want := copyOf(origin, size)
	both, _ := moments(func(x, y int) bool { return found(x, y) && want(x, y) })
	either, _ := moments(func(x, y int) bool { return found(x, y) || want(x, y) })
	return both / either
}

// On a blank picture the force is the same in every direction, so whatever form
// the minimiser has comes from the boundary term.
func TestTheMinimiserTakesTheFormOfTheWulffShape(t *testing.T) {
	const w, h, weight, radius = 140, 120, 40.0, 28.0
	for spec, other := range map[string]string{
		"ellipse:a=2,b=1,angle=30,cx=0.5,cy=-0.2": "ellipse:a=2,b=1,angle=-30",
		"polygon:sides=3,angle=20":                "polygon:sides=3,angle=200",
	} {
		shape := parse(t, spec)
		// A force that falls faster than 1/r gives a region of least energy at one
		// size. The gentler it falls, the less it rounds that region.
		problem := Problem{
			Weight: raster.GridOf(w, h, func(_, _ int) float64 { return weight }),
			Evidence: raster.GridOf(w, h, func(x, y int) float64 {
				if x == 0 || y == 0 || x == w-1 || y == h-1 {
					return -Pinned
				}
				r := math.Hypot(float64(x-72), float64(y-58))
				return weight / radius * math.Pow(radius/(r+1), 1.5)
			}),
			DualStep: weight,
		}
		u, err := New(NewShape(shape), raster.NewGrid(w, h)).Solve(t.Context(), problem, 3000)
		if err != nil {
			t.Fatal(err)
		}
		got, wrong, round := likeness(u, shape), likeness(u, parse(t, other)), likeness(u, wulff.Shape{})
		t.Logf("%s: IoU %.3f with W, %.3f with %s, %.3f with a disc", spec, got, wrong, other, round)
		if !(got > 0.85 && got > wrong+0.15 && got > round+0.05) {
			t.Errorf("%s: the minimiser is not W", spec)
		}
	}
}

func TestAnEllipseSolvesAlikeByBothProjections(t *testing.T) {
	shape := parse(t, "ellipse:a=2,b=1,angle=70,cx=0.3,cy=0.6")
	rng := rand.New(rand.NewPCG(1, 2))
	problem := Problem{
		Weight:   raster.GridOf(29, 18, func(_, _ int) float64 { return 0.2 + rng.Float64() }),
		Evidence: raster.GridOf(29, 18, func(_, _ int) float64 { return 8 * rng.NormFloat64() }).Blur(1.5),
		DualStep: 1,
	}
	size := 0.0
	for k := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		size += shape.Dual(r2.Vec{X: cos, Y: sin}) / directions
	}
	var results []*raster.Grid
	for _, s := range []*Shape{NewShape(shape), {general: &shape, size: size, stretch: 1, spreadXX: 1, spreadYY: 1}} {
		u, err := New(s, raster.NewGrid(29, 18)).Solve(t.Context(), problem, 4000)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, u)
	}
	inside := float32(0)
	for y := range 16 { // the last row and column drop one component of the dual field, which depends on the geometry
		for x := range 27 {
			inside += results[0].At(x, y)
			if d := results[0].At(x, y) - results[1].At(x, y); d > 0.2 || d < -0.2 {
				t.Fatalf("at %d,%d: %v and %v", x, y, results[0].At(x, y), results[1].At(x, y))
			}
		}
	}
	if inside < 40 || inside > 390 {
		t.Errorf("a trivial region of %v pixels shows nothing", inside)
	}
}

type rows struct{ u, lead, below, px, py, above, weight, force []float32 }

func randomRows(seed uint64, n int) rows {
	rng := rand.New(rand.NewPCG(seed, 7))
	row := func(lo, hi float32) []float32 {
		values := make([]float32, n+1)
		for i := range values {
			if rng.IntN(5) > 0 {
				values[i] = lo + (hi-lo)*rng.Float32()
			}
		}
		return values
	}
	return rows{row(0, 1), row(-1, 2), row(-1, 2), row(-3, 3), row(-3, 3), row(-3, 3), row(0, 4), row(-1, 1)}
}

func (r rows) step(n int, m *ellipseMetric, portable bool) {
	dualKernel, primalKernel := ellipseDual, primal
	if portable {
		dualKernel, primalKernel = ellipseDualGo, primalGo
	}
	dualKernel(r.px[1:], r.py[:n], r.lead, r.below, r.weight, m)
	primalKernel(r.u[:n], r.lead, r.px, r.py, r.above, r.force, 0.11)
}

func TestVectorKernelsGiveThePortableBits(t *testing.T) {
	m := NewShape(parse(t, "ellipse:a=3,b=1,angle=25")).metric(1.3)
	for seed := range uint64(200) {
		n := lanes * int(1+seed%9)
		fast, slow := randomRows(seed, n), randomRows(seed, n)
		for range 3 {
			fast.step(n, &m, false)
			slow.step(n, &m, true)
		}
		if !slices.Equal(slices.Concat(fast.u, fast.lead, fast.px, fast.py), slices.Concat(slow.u, slow.lead, slow.px, slow.py)) {
			t.Fatalf("seed %d: the kernels differ", seed)
		}
	}
}

// BenchmarkKernels reports how many times faster the vector kernels are than the portable ones.
func BenchmarkKernels(b *testing.B) {
	const n, repeats = 256, 100
	m, r := NewShape(wulff.Shape{}).metric(1), randomRows(1, n)
	var spent [2]time.Duration
	for b.Loop() {
		for k := range spent {
			start := time.Now()
			for range repeats {
				r.step(n, &m, k == 1)
			}
			spent[k] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "portable/vector")
}
