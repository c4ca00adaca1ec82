package center

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

func withCost(g Geometry, w, h int, cost func(x, y float64) float64) Geometry {
	g.Cost = raster.GridOf(w, h, func(x, y int) float64 { return cost(float64(x), float64(y)) })
	return g
}

func uniform(seed uint64, n int, box r2.Box) []Sample {
	rng := rand.New(rand.NewPCG(seed, 3))
	samples := make([]Sample, n)
	for k := range samples {
		samples[k] = Sample{r2.Add(box.Min, r2.Vec{X: rng.Float64() * box.Size().X, Y: rng.Float64() * box.Size().Y}), 0.5 + rng.Float64()}
	}
	return samples
}

// halfPlane is Poincaré's, with a drift along y that only adds an exact form.
func halfPlane(t testing.TB) (Geometry, func(a, b r2.Vec) float64) {
	const top, scale = 30, 60
	return withCost(flat(t, "randers:drift=0.4,angle=90"), 140, 120, func(_, y float64) float64 { return scale / (y + top) }),
		func(a, b r2.Vec) float64 {
			ya, yb := a.Y+top, b.Y+top
			return scale * (math.Acosh(1+r2.Norm2(r2.Sub(a, b))/(2*ya*yb)) - 0.4*math.Log(yb/ya))
		}
}

func TestGeodesicCentresOnTheDriftingHalfPlane(t *testing.T) {
	g, rho := halfPlane(t)
	heavy := uniform(4, 40, r2.NewBox(30, 20, 110, 80))
	heavy[7].Weight = 200
	for name, samples := range map[string][]Sample{
		"few": uniform(1, 9, r2.NewBox(30, 20, 110, 80)), "many": uniform(2, 256, r2.NewBox(30, 20, 110, 80)),
		"outline": ring(256, r2.Vec{X: 66.3, Y: 50.2}, 35), "heavy": heavy,
	} {
		results, err := FindAll(t.Context(), g, samples, []float64{1, 2}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		solves := 0
		for _, r := range results {
			spread := spreadOf(rho, samples, r.P)
			if r.Direction == Backward {
				spread = spreadOf(func(x, z r2.Vec) float64 { return rho(z, x) }, samples, r.P)
			}
			want := goldenMinimum(spread, r2.NewBox(0, 0, 139, 119), 24)
			if distance(r.At, want) > 0.1 || math.Abs(r.Spread/spread(want)-1) > 1e-3 || !r.Converged || r.Ties != nil {
				t.Errorf("%s, p=%g %v: %v (%v, ties %v) with spread %g, want %v with %g", name, r.P, r.Direction, r.At, r.Stop, r.Ties, r.Spread, want, spread(want))
			}
			if name == "heavy" && r.P == 1 && (r.At != heavy[7].At || r.Stop != AtSample) {
				t.Errorf("the median is at %v (%v), not on the heavy sample", r.At, r.Stop)
			}
			solves += r.Solves
		}
		if solves > 64 {
			t.Errorf("%s: four centres took %d solves", name, solves)
		}
	}
}

func TestSolversAgreeOnAGrid(t *testing.T) {
	g, _ := halfPlane(t)
	for _, n := range []int{6, 30} {
		samples := uniform(5, n, r2.NewBox(30, 20, 110, 80))
		for _, p := range []float64{1, 2} {
			want := mustFind(t, g, samples, p, Forward, Options{})
			for _, solver := range []Solver{Paper, Flow} {
				if got := mustFind(t, g, samples, p, Forward, Options{Solver: solver}); !got.Converged || distance(got.At, want.At) > 0.05 {
					t.Errorf("%v, %d samples, p=%g: %v (%v), want %v", solver, n, p, got.At, got.Stop, want.At)
				}
			}
		}
	}
}

func TestConstantCostGivesTheFlatCentres(t *testing.T) {
	for _, spec := range []string{"circle", "crystal:k=3,eps=0.1", "polygon:sides=3,angle=25"} {
		for _, samples := range [][]Sample{points(20.5, 7), points(10, 10, 40, 22), uniform(6, 41, r2.NewBox(10, 10, 50, 30))} {
			for _, p := range []float64{1, 2, 50} {
				want := mustFind(t, flat(t, spec), samples, p, Backward, Options{})
				got := mustFind(t, withCost(flat(t, spec), 64, 48, func(_, _ float64) float64 { return 3 }), samples, p, Backward, Options{})
				if math.Abs(got.Spread-3*want.Spread) > 1e-4*want.Spread || (want.Ties == nil && distance(got.At, want.At) > 0.1) || (want.Ties != nil && got.Ties == nil) {
					t.Errorf("%s, %d samples, p=%g: %v with spread %g and ties %v, want %v with %g and %v",
						spec, len(samples), p, got.At, got.Spread, got.Ties, want.At, 3*want.Spread, want.Ties)
				}
			}
		}
	}
}

// bruteSpreads solves from every sample, and returns the spread at each pixel.
func bruteSpreads(t *testing.T, g Geometry, samples []Sample, p float64) []float64 {
	sums, total := make([]float64, len(g.Cost.Pix)), 0.0
	for _, s := range samples {
		field, err := fastmarch.Solve(t.Context(), fastmarch.Metric{Shape: g.Shape, Cost: g.Cost}, []fastmarch.Source{{At: s.At}}, fastmarch.Options{Backward: true})
		if err != nil {
			t.Fatal(err)
		}
		for k, rho := range field.Grid().Pix {
			sums[k] += s.Weight * math.Pow(float64(rho), p)
		}
		total += s.Weight
	}
	for k := range sums {
		sums[k] = math.Pow(sums[k]/total, 1/p)
	}
	return sums
}

// checkAgainstBruteForce requires that a pixel beside the centre be nearly the best of all.
func checkAgainstBruteForce(t *testing.T, g Geometry, samples []Sample, p float64) Result {
	t.Helper()
	r, spreads := mustFind(t, g, samples, p, Forward, Options{}), bruteSpreads(t, g, samples, p)
	best, beside := math.Inf(1), math.Inf(1)
	for k, spread := range spreads {
		best = min(best, spread)
		if distance(r.At, r2.Vec{X: float64(k % g.Cost.W), Y: float64(k / g.Cost.W)}) < 1.2 {
			beside = min(beside, spread)
		}
	}
	if beside > 1.005*best || !r.Converged {
		t.Errorf("p=%g: %v (%v) has spread %g, and the best pixel %g", p, r.At, r.Stop, beside, best)
	}
	return r
}

func TestRuggedCostsDoNotTrapTheSearch(t *testing.T) {
	for seed := range uint64(6) {
		hills := uniform(seed, 14, r2.NewBox(0, 0, 70, 60))
		g := withCost(flat(t, "randers:drift=0.3,angle=40"), 70, 60, func(x, y float64) float64 {
			cost := 1.0
			for _, hill := range hills {
				cost += 12 * hill.Weight * math.Exp(-r2.Norm2(r2.Sub(hill.At, r2.Vec{X: x, Y: y}))/30)
			}
			return cost
		})
		for _, p := range []float64{1, 2} {
			checkAgainstBruteForce(t, g, uniform(seed+100, 48, r2.NewBox(2, 2, 67, 57)), p)
		}
	}
}

func TestTheCentreOfACStaysInIt(t *testing.T) {
	middle := r2.Vec{X: 40, Y: 36}
	g := withCost(flat(t, "randers:drift=0.3,angle=90"), 76, 72, func(x, y float64) float64 {
		if r := math.Hypot(x-middle.X, y-middle.Y); r < 20 || r > 32 || (x > middle.X && math.Abs(y-middle.Y) < 8) {
			return math.Inf(1)
		}
		return 1
	})
	samples := slices.Concat(ring(40, middle, 22)[4:37], ring(40, middle, 30)[3:38])
	for _, p := range []float64{1, 2} {
		r := checkAgainstBruteForce(t, g, samples, p)
		if math.IsInf(costAt(g.Cost, r.At), 1) || r.Guarantee.Unique || !strings.Contains(r.Guarantee.Reason, "wall") {
			t.Errorf("p=%g: %v, %+v", p, r.At, r.Guarantee)
		}
	}
}

func TestAHillBetweenSamplesGivesTwoMeans(t *testing.T) {
	g := withCost(Geometry{}, 61, 41, func(x, y float64) float64 { return 1 + 20*math.Exp(-r2.Norm2(r2.Vec{X: x - 30, Y: y - 20})/40) })
	r := mustFind(t, g, points(5, 20, 55, 20), 2, Forward, Options{})
	if len(r.Ties) != 1 || distance(r2.Add(r.At, r.Ties[0]), r2.Vec{X: 60, Y: 40}) > 0.5 || r.Guarantee.Unique {
		t.Errorf("%v with ties %v, want mirror images and no guarantee", r.At, r.Ties)
	}
}

func TestWithinConfinesTheCentre(t *testing.T) {
	g := withCost(Geometry{}, 60, 40, func(_, _ float64) float64 { return 1 })
	r := mustFind(t, g, ring(24, r2.Vec{X: 30, Y: 20}, 10), 2, Forward, Options{Within: func(p r2.Vec) bool { return p.X > 35.5 }})
	if r.At.X <= 35.5 || distance(r.At, r2.Vec{X: 35.5, Y: 20}) > 0.1 {
		t.Errorf("got %v, want 35.5,20", r.At)
	}
}

func TestGridRefusals(t *testing.T) {
	g := withCost(Geometry{}, 20, 10, func(x, _ float64) float64 { return 1 / math.Abs(x-10) })
	for want, samples := range map[string][]Sample{"outside": points(25, 3), "in a wall": points(10, 3), "walls part": points(2, 2, 15, 2)} {
		if _, err := Find(t.Context(), g, samples, 2, Forward, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExploreAgreesWithItsResults(t *testing.T) {
	grid, _ := halfPlane(t)
	for _, g := range []Geometry{flat(t, "randers:drift=0.5,angle=30"), grid} {
		l, err := Explore(t.Context(), g, uniform(9, 7, r2.NewBox(30, 20, 110, 80)), []float64{2, 1}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for d, spreads := range l.Spreads {
			offset, size := r2.Sub(l.Results[d].At, l.View.Min), l.View.Size()
			least := spreads.Sample(r2.Vec{X: offset.X / size.X * float64(spreads.W-1), Y: offset.Y / size.Y * float64(spreads.H-1)})
			if math.Abs(least-1) > 1e-3 || spreads.At(0, 0) < 1.05 || l.Curves[d][0] != l.Results[2+d].At {
				t.Errorf("direction %d: spread %g at the mean; the curve starts at %v, the median is %v", d, least, l.Curves[d][0], l.Results[2+d].At)
			}
		}
	}
}
