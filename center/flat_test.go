package center

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

var (
	smoothSpecs = []string{
		"circle", "randers:drift=0.5,angle=30", "randers:drift=0.9,angle=200", "ellipse:a=10,b=1,angle=70,cx=0.4,cy=0.3",
		"slope:grade=0.45,angle=115", "crystal:k=3,eps=0.12,angle=17",
	}
	polygonSpecs = []string{
		"polygon:sides=3,angle=25", "polygon:sides=4", "polygon:sides=5,angle=10,round=0.3", "polygon:points=3 0.1;-1 0.5;-0.2 -0.4;0.5 0.6",
	}
)

func flat(t testing.TB, spec string) Geometry {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Geometry{Shape: shape}
}

func mustFind(t testing.TB, g Geometry, samples []Sample, p float64, d Direction, opt Options) Result {
	t.Helper()
	r, err := Find(t.Context(), g, samples, p, d, opt)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func points(xy ...float64) []Sample {
	var samples []Sample
	for k := 0; k < len(xy); k += 2 {
		samples = append(samples, Sample{At: r2.Vec{X: xy[k], Y: xy[k+1]}, Weight: 1})
	}
	return samples
}

func scatter(seed uint64, n int) []Sample {
	rng := rand.New(rand.NewPCG(seed, 7))
	samples := make([]Sample, n)
	for k := range samples {
		samples[k] = Sample{At: r2.Vec{X: 100 + 30*rng.NormFloat64(), Y: 80 + 12*rng.NormFloat64()}, Weight: 0.5 + 1.5*rng.Float64()}
	}
	return samples
}

func ring(n int, middle r2.Vec, radius float64) []Sample {
	samples := make([]Sample, n)
	for k := range samples {
		samples[k] = Sample{At: step(middle, radius, compass(k, n)), Weight: 1}
	}
	return samples
}

// spreadOf is the p-th root of the energy, straight from its definition.
func spreadOf(rho func(x, z r2.Vec) float64, samples []Sample, p float64) func(r2.Vec) float64 {
	return func(x r2.Vec) float64 {
		sum, total := 0.0, 0.0
		for _, s := range samples {
			sum, total = sum+s.Weight*math.Pow(max(0, rho(x, s.At)), p), total+s.Weight
		}
		return math.Pow(sum/total, 1/p)
	}
}

func straight(shape wulff.Shape) func(x, z r2.Vec) float64 {
	return func(x, z r2.Vec) float64 { return shape.F(r2.Sub(z, x)) }
}

// goldenMinimum is the independent minimiser: nested golden sections, which
// need only that f is convex.
func goldenMinimum(f func(r2.Vec) float64, box r2.Box, rounds int) r2.Vec {
	section := func(lo, hi float64, f func(float64) float64) float64 {
		const ratio = math.Phi - 1
		a, b := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
		fa, fb := f(a), f(b)
		for range rounds {
			if fa < fb {
				hi, b, fb = b, a, fa
				a = hi - ratio*(hi-lo)
				fa = f(a)
			} else {
				lo, a, fa = a, b, fb
				b = lo + ratio*(hi-lo)
				fb = f(b)
			}
		}
		return (lo + hi) / 2
	}
	bestAt := func(x float64) r2.Vec {
		return r2.Vec{X: x, Y: section(box.Min.Y, box.Max.Y, func(y float64) float64 { return f(r2.Vec{X: x, Y: y}) })}
	}
	return bestAt(section(box.Min.X, box.Max.X, func(x float64) float64 { return f(bestAt(x)) }))
}

func awkwardSets() map[string][]Sample {
	heavy := scatter(2, 7)
	heavy[3].Weight = 500
	return map[string][]Sample{
		"scattered":     scatter(1, 9),
		"heavy":         heavy,
		"one":           points(3, 4),
		"two":           points(0, 0, 10, 3),
		"identical":     points(0.1, 0.7, 0.1, 0.7, 0.1, 0.7),
		"duplicates":    points(0, 0, 0, 0, 0, 0, 9, 1, 2, 8, 9, 1),
		"collinear":     points(0, 0, 0.1, 0.3, 0.5, 1.5, 10, 30),
		"collinear odd": points(0, 5, 1, 5, 3, 5, 8, 5, 50, 5),
		"cross":         points(0.1, 0.1, 1.1, 0.1, -0.9, 0.1, 0.1, 1.1, 0.1, -0.9),
		"almost a line": points(0, 0, 1, 1e-3, 5, -1e-3, 20, 0),
	}
}

func TestAwkwardCasesMatchAnIndependentMinimiser(t *testing.T) {
	for _, spec := range append(smoothSpecs[:len(smoothSpecs):len(smoothSpecs)], polygonSpecs...) {
		g := flat(t, spec)
		for name, samples := range awkwardSets() {
			for _, p := range []float64{1, 1.001, 1.3, 2, 50} {
				checkFlat(t, g, name, samples, p)
			}
		}
	}
}

// Points on a small lattice are often repeated, collinear or in line with a polygon's corners.
func TestRandomLatticeCasesMatchAnIndependentMinimiser(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 400 {
		angle := []int{0, 45, 90, rng.IntN(360)}[rng.IntN(4)]
		spec := []string{
			fmt.Sprintf("randers:drift=%g", []float64{0, 0.2, 0.5, 0.95}[rng.IntN(4)]), "ellipse:a=20,b=1,cx=0.5", "slope:grade=0.499", "crystal:k=4,eps=0.066",
			fmt.Sprintf("polygon:sides=%d", 3+rng.IntN(6)), fmt.Sprintf("polygon:sides=%d,round=%g", 3+rng.IntN(4), math.Pow(10, -float64(rng.IntN(4)))),
		}[rng.IntN(6)]
		samples := make([]Sample, 1+rng.IntN(7))
		for k := range samples {
			samples[k] = Sample{r2.Vec{X: float64(rng.IntN(5)), Y: float64(rng.IntN(3))}, float64(1 + rng.IntN(3)*rng.IntN(2))}
		}
		p := []float64{1, 1, 1, 1.001, 1.1, 1.5, 2, 3, 50}[rng.IntN(9)]
		checkFlat(t, flat(t, fmt.Sprintf("%s,angle=%d", spec, angle)), fmt.Sprint(samples), samples, p)
	}
}

func checkFlat(t *testing.T, g Geometry, name string, samples []Sample, p float64) {
	t.Helper()
	got := mustFind(t, g, samples, p, Forward, Options{})
	spread := spreadOf(straight(g.Shape), samples, p)
	want := goldenMinimum(spread, r2.NewBox(-2000, -2000, 2000, 2000), 56)
	label := fmt.Sprintf("%s, %s, p=%g", g.Shape, name, p)
	if !got.Converged || !(spread(got.At) <= spread(want)*(1+1e-11)) {
		t.Errorf("%s: %v (%v) has spread %.15g; %v has %.15g", label, got.At, got.Stop, spread(got.At), want, spread(want))
	}
	if math.Abs(got.Spread-spread(got.At)) > 1e-12*got.Spread {
		t.Errorf("%s: Spread is %g, want %g", label, got.Spread, spread(got.At))
	}
	for _, tie := range got.Ties {
		if spread(tie) > got.Spread*(1+1e-10) {
			t.Errorf("%s: %v is no tie for %v", label, tie, got.At)
		}
	}
	// At p = 50 all but the farthest samples are lost in rounding.
	if got.Ties == nil && p < 50 && distance(got.At, want) > 1e-2 {
		t.Errorf("%s: %v is called unique, but %v is as good", label, got.At, want)
	}
	if got.Guarantee.Unique && got.Ties != nil {
		t.Errorf("%s: ties %v in spite of a guarantee", label, got.Ties)
	}
	if b := got.Guarantee; g.Shape.F(r2.Sub(got.At, b.Origin)) > b.TightRadius || b.TightRadius > b.Radius {
		t.Errorf("%s: %v is outside the ball %+v", label, got.At, b)
	}
}

func TestCentresOfTheUnitCircleInADrift(t *testing.T) {
	results, err := FindAll(t.Context(), flat(t, "randers:drift=0.5"), ring(720, r2.Vec{}, 1), []float64{1, 2}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for k, x := range []float64{-0.87352, 0.87352, -0.72244, 0.72244} {
		if r := results[k]; distance(r.At, r2.Vec{X: x}) > 1e-5 || r.Direction != Direction(k%2) || !r.Guarantee.Unique {
			t.Errorf("result %d is %v at %v, want x = %g and a guarantee", k, r.Direction, r.At, x)
		}
	}
}

func TestBackwardIsForwardUnderTheReversedShape(t *testing.T) {
	samples, g, reversed := scatter(3, 20), flat(t, "slope:grade=0.4,angle=10"), flat(t, "slope:grade=0.4,angle=190")
	for _, p := range []float64{1, 2, 5} {
		backward, forward := mustFind(t, g, samples, p, Backward, Options{}), mustFind(t, reversed, samples, p, Forward, Options{})
		towards := spreadOf(func(x, z r2.Vec) float64 { return g.Shape.F(r2.Sub(x, z)) }, samples, p)
		if want := goldenMinimum(towards, r2.NewBox(0, 0, 200, 200), 45); distance(backward.At, forward.At) > 1e-9 || distance(backward.At, want) > 1e-4 {
			t.Errorf("p=%g: backward %v, reversed forward %v, want %v", p, backward.At, forward.At, want)
		}
	}
}

func TestMedianLeavesASampleExactlyAtTheThreshold(t *testing.T) {
	g, others := flat(t, "randers:drift=0.6,angle=70"), points(10, 0, 3, 8, -2, 9)
	var pull r2.Vec
	for _, s := range others {
		pull = step(pull, -1, r2.Sub(r2.Unit(s.At), r2.Scale(0.6, compass(70, 360))))
	}
	for _, solver := range []Solver{Newton, Flow} {
		for _, excess := range []float64{1e-3, -1e-3} {
			half := Sample{Weight: g.Shape.Dual(pull) * (1 + excess) / 2}
			r := mustFind(t, g, append([]Sample{half, half}, others...), 1, Forward, Options{Solver: solver})
			if on := r.At == (r2.Vec{}); on != (excess > 0) || r.OnSample != on || (r.Stop == AtSample) != on || !r.Converged {
				t.Errorf("%v, excess weight %g: stopped at %v, %v", solver, excess, r.At, r.Stop)
			}
		}
	}
}

func TestTies(t *testing.T) {
	for _, c := range []struct {
		spec    string
		samples []Sample
		p       float64
		tied    bool
		want    r2.Vec
	}{
		{"circle", points(0, 0, 10, 4), 1, true, r2.Vec{X: 5, Y: 2}},
		{"circle", points(0, 0, 1, 1, 5, 5, 100, 100), 1, true, r2.Vec{X: 3, Y: 3}},
		{"circle", points(0, 0, 1, 1, 100, 100), 1, false, r2.Vec{X: 1, Y: 1}},
		{"circle", points(0, 0, 10, 4), 1.001, false, r2.Vec{X: 5, Y: 2}},
		{"randers:drift=0.5", points(0, 0, 10, 0), 1, false, r2.Vec{}},
		{"randers:drift=0.5", points(0, 0, 10, 0, 10, 0, 10, 0), 1, true, r2.Vec{X: 5}},
		{"randers:drift=0.6,angle=90", points(-4, 0, 4, 0), 1, false, r2.Vec{Y: -3}},
		{"polygon:sides=4", points(0, 0, 1, 7, 4, 2, 30, 30), 1, true, r2.Vec{X: 2.5, Y: 4.5}},
		{"polygon:sides=4", points(0, 0, 1, 7, 4, 2), 1, false, r2.Vec{X: 1, Y: 2}},
		{"polygon:sides=4", points(0, 0, 6, 2), 2, true, r2.Vec{X: 3, Y: 1}},
		{"polygon:sides=4", points(0, 0, 6, 0), 2, false, r2.Vec{X: 3}},
		{"polygon:sides=4,round=0.2", points(0, 0, 6, 0), 1, true, r2.Vec{X: 3}},
	} {
		r := mustFind(t, flat(t, c.spec), c.samples, c.p, Forward, Options{})
		if (r.Ties != nil) != c.tied || distance(r.At, c.want) > 1e-6 {
			t.Errorf("%s, %v, p=%g: at %v with ties %v; want %v, tied %v", c.spec, c.samples, c.p, r.At, r.Ties, c.want, c.tied)
		}
	}
}

func TestPlaceAndSizeDoNotMatter(t *testing.T) {
	for _, spec := range []string{"randers:drift=0.5,angle=30", "polygon:sides=3,angle=25"} {
		for _, p := range []float64{1, 1.001, 2, 50, 1e9} {
			for _, c := range []struct{ shift, scale, tolerance float64 }{{1e9, 1, 1e-5}, {0, 1e9, 1e-5}, {0, 1e-200, 1e-5}, {-1e9, 1e-2, 1e-3}} {
				samples := scatter(4, 11)
				want := mustFind(t, flat(t, spec), samples, p, Forward, Options{})
				shift := r2.Vec{X: c.shift, Y: -c.shift}
				for k := range samples {
					samples[k].At = step(shift, c.scale, samples[k].At)
				}
				got := mustFind(t, flat(t, spec), samples, p, Forward, Options{})
				back := r2.Scale(1/c.scale, r2.Sub(got.At, shift))
				if !got.Converged || math.Abs(got.Spread/c.scale/want.Spread-1) > 1e-6 || (p < 50 && distance(back, want.At) > c.tolerance) {
					t.Errorf("%s, p=%g, %+v: %v (%v), want %v", spec, p, c, back, got.Stop, want.At)
				}
			}
		}
	}
}

func TestMedianResolvesAClusterBesideAFarOutlier(t *testing.T) {
	g := flat(t, "randers:drift=0.3,angle=30")
	near := mustFind(t, g, append(scatter(5, 10), Sample{r2.Vec{X: 1e7}, 1}), 1, Forward, Options{})
	far := mustFind(t, g, append(scatter(5, 10), Sample{r2.Vec{X: 1e9}, 1}), 1, Forward, Options{})
	if distance(near.At, far.At) > 1e-3 {
		t.Errorf("%v with the outlier at 1e9, %v with it at 1e7", far.At, near.At)
	}
}

func TestSolversAgreeAndTheirEnergiesNeverRise(t *testing.T) {
	sets := awkwardSets()
	delete(sets, "almost a line")
	for _, spec := range []string{"circle", "randers:drift=0.5,angle=30", "slope:grade=0.3,angle=115", "crystal:k=3,eps=0.1"} {
		for name, samples := range sets {
			for _, p := range []float64{1, 1.001, 1.5, 2, 3, 50} {
				want := mustFind(t, flat(t, spec), samples, p, Backward, Options{})
				for _, solver := range []Solver{Paper, Flow} {
					got := mustFind(t, flat(t, spec), samples, p, Backward, Options{Solver: solver})
					label := fmt.Sprintf("%v, %s, %s, p=%g", solver, spec, name, p)
					if !got.Converged || (want.Ties == nil && distance(got.At, want.At) > 1e-3) || (got.Ties == nil) != (want.Ties == nil) {
						t.Errorf("%s: %v (%v after %d, ties %v), want %v (ties %v)", label, got.At, got.Stop, got.Iterations, got.Ties, want.At, want.Ties)
					}
					if (got.Note != "") != (solver == Paper && p < 2) {
						t.Errorf("%s: note %q", label, got.Note)
					}
					// One pass a step shows that the fixed step was never cut short.
					if solver == Paper && p >= 2 && got.Passes != got.Iterations+1 {
						t.Errorf("%s: %d passes for %d steps", label, got.Passes, got.Iterations)
					}
					for k := 1; k < len(got.Path); k++ {
						if got.Path[k].Energy > got.Path[k-1].Energy {
							t.Errorf("%s: the energy rises at step %d", label, k)
						}
					}
				}
			}
		}
	}
}

func TestPaperTakesItsFixedStep(t *testing.T) {
	g, samples := flat(t, "randers:drift=0.5,angle=30"), scatter(6, 12)
	r := mustFind(t, g, samples, 2, Forward, Options{Solver: Paper, MaxIterations: 1})
	x, spread := r.Path[0].At, spreadOf(straight(g.Shape), samples, 2)
	rate := func(v r2.Vec) float64 {
		return (math.Pow(spread(step(x, 1e-4, v)), 2) - math.Pow(spread(step(x, -1e-4, v)), 2)) / 2e-4
	}
	want := step(x, 1.0/18, g.Shape.Gradient(r2.Vec{X: -rate(r2.Vec{X: 1}), Y: -rate(r2.Vec{Y: 1})}))
	if r.HessianBound != 18 || distance(r.At, want) > 1e-6 || r.Converged || r.Stop != OutOfSteps {
		t.Errorf("C_H = %g, step to %v (%v); want 18 and %v", r.HessianBound, r.At, r.Stop, want)
	}
}

func TestFlowFollowsTheGradient(t *testing.T) {
	g, samples := flat(t, "randers:drift=0.5,angle=30"), scatter(7, 12)
	r := mustFind(t, g, samples, 3, Forward, Options{Solver: Flow})
	// The reference is Euler's method with tiny steps, on finite differences.
	spread, x := spreadOf(straight(g.Shape), samples, 3), r.Path[0].At
	reference := []r2.Vec{x}
	for range 6000 {
		down := r2.Vec{X: spread(x) - spread(step(x, 1e-6, r2.Vec{X: 1})), Y: spread(x) - spread(step(x, 1e-6, r2.Vec{Y: 1}))}
		x = step(x, 0.01, r2.Unit(g.Shape.Gradient(down)))
		reference = append(reference, x)
	}
	for _, s := range r.Path {
		nearest := math.Inf(1)
		for _, q := range reference {
			nearest = min(nearest, distance(q, s.At))
		}
		if nearest > 0.1 {
			t.Fatalf("%v is %g off the flow line", s.At, nearest)
		}
	}
}

func TestDescentsHandPolygonsToNewton(t *testing.T) {
	r := mustFind(t, flat(t, "polygon:sides=3"), scatter(1, 5), 2, Forward, Options{Solver: Paper})
	if r.Solver != Newton || !strings.Contains(r.Note, "straight edges") || !r.Converged || r.Guarantee.Unique {
		t.Errorf("got %+v", r)
	}
}

func TestRefusals(t *testing.T) {
	nan, good := math.NaN(), points(1, 2)
	for _, c := range []struct {
		samples []Sample
		p       float64
		want    string
	}{
		{nil, 2, "no samples"}, {good, 0.99, "at least 1"}, {good, nan, "at least 1"}, {good, math.Inf(1), "finite"},
		{points(0, 0, nan, 1), 2, "sample 2"}, {points(math.Inf(1), 1), 2, "out of range"},
		{[]Sample{{Weight: -1}}, 2, "not negative"}, {[]Sample{{Weight: nan}}, 2, "weight NaN"}, {[]Sample{{}}, 2, "every weight is zero"},
	} {
		if _, err := Find(t.Context(), Geometry{}, c.samples, c.p, Forward, Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, p=%g: got %v, want %q", c.samples, c.p, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, Geometry{}, good, 2, Forward, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
