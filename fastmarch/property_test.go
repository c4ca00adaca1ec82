package fastmarch

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func drawShape(t *rapid.T) wulff.Shape {
	angle := rapid.IntRange(0, 359).Draw(t, "angle")
	family := rapid.SampledFrom([]string{
		"randers:drift=0", "randers:drift=0.5", "randers:drift=0.9", "ellipse:a=2,b=1,cx=0.4", "ellipse:a=10,b=1",
		"slope:grade=0.4", "crystal:k=3,eps=0.1", "polygon:sides=3", "polygon:sides=4,round=0.2",
	}).Draw(t, "family")
	return shapeOf(t, fmt.Sprintf("%s,angle=%d", family, angle))
}

func drawSmooth(t *rapid.T) Metric {
	wavelength := rapid.Float64Range(60, 200).Draw(t, "wavelength")
	return Metric{Shape: drawShape(t), Cost: waves(rapid.IntRange(50, 90).Draw(t, "w"), rapid.IntRange(50, 90).Draw(t, "h"), wavelength)}
}

// drawHarsh returns noise of any contrast, with or without walls and a drift.
// Pixel (0,0) is no wall.
func drawHarsh(t *rapid.T) Metric {
	seed := rapid.Uint64().Draw(t, "seed")
	contrast := rapid.SampledFrom([]float64{1, 1.2, 3, 1e3, 1e6, 1e30}).Draw(t, "contrast")
	m := Metric{Shape: drawShape(t), Cost: noise(rapid.IntRange(1, 40).Draw(t, "w"), rapid.IntRange(1, 40).Draw(t, "h"), contrast, seed)}
	rng, walls := rand.New(rand.NewPCG(seed, 3)), rapid.SampledFrom([]float64{0, 0.02, 0.3}).Draw(t, "walls")
	for i := 1; i < len(m.Cost.Pix); i++ {
		if rng.Float64() < walls {
			m.Cost.Pix[i] = float32(inf)
		}
	}
	if drift := rapid.SampledFrom([]float64{0, 0, 0.5, 0.99}).Draw(t, "drift"); drift > 0 {
		m = withNoisyDrift(m, drift, seed)
	}
	return m
}

// drawPoint returns a point outside the walls, often on a pixel's centre or edge.
func drawPoint(t *rapid.T, m Metric, name string) r2.Vec {
	within := rapid.OneOf(rapid.SampledFrom([]float64{0, -0.5, 0.25}), rapid.Float64Range(-0.5, 0.499))
	p := vec(float64(rapid.IntRange(0, m.Cost.W-1).Draw(t, name+".x"))+within.Draw(t, "dx"),
		float64(rapid.IntRange(0, m.Cost.H-1).Draw(t, name+".y"))+within.Draw(t, "dy"))
	if nearestValue(m.Cost, p) == inf {
		return r2.Vec{}
	}
	return p
}

func solveDrawn(t *rapid.T, m Metric, sources []Source, opt Options) *Field {
	f, err := Solve(t.Context(), m, sources, opt)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// allowance gives the error allowed in a distance on these small, wavy grids: a
// share of it, and a share of the maxCost step, which the rim and creases cost.
func allowance(m Metric) func(distance float64) float64 {
	step := max(m.Shape.F(vec(1, 0)), m.Shape.F(vec(-1, 0)), m.Shape.F(vec(0, 1)), m.Shape.F(vec(0, -1)))
	if math.IsInf(m.Shape.Constants().C, 1) {
		return func(distance float64) float64 { return 0.01*distance + step }
	}
	return func(distance float64) float64 { return 0.003*distance + 0.3*step }
}

func TestTriangleInequality(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawSmooth(t)
		a, b := drawPoint(t, m, "a"), drawPoint(t, m, "b")
		fromA, fromB := solveDrawn(t, m, from(a), Options{}), solveDrawn(t, m, from(b), Options{})
		allowed := allowance(m)
		for y := range m.Cost.H {
			for x := range m.Cost.W {
				if straight, detour := fromA.Pixel(x, y), fromA.At(b)+fromB.Pixel(x, y); straight > detour && !(straight < detour+allowed(detour)) {
					t.Fatalf("to %d,%d: %g straight, %g by way of %v", x, y, straight, detour, b)
				}
			}
		}
	})
}

func TestReversedShapeSwapsTheEnds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawSmooth(t)
		a, b := drawPoint(t, m, "a"), drawPoint(t, m, "b")
		there := solveDrawn(t, m, from(a), Options{}).At(b)
		reversed := solveDrawn(t, Metric{Shape: m.Shape.Reverse(), Cost: m.Cost}, from(b), Options{}).At(a)
		backward := solveDrawn(t, m, from(b), Options{Backward: true}).At(a)
		if reversed != backward || !(math.Abs(there-reversed) < allowance(m)(there)) {
			t.Fatalf("%g forward, %g with the reversed shape, %g backward", there, reversed, backward)
		}
	})
}

func TestPathCostsItsDistance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawSmooth(t)
		target := drawPoint(t, m, "target")
		opt := Options{Backward: rapid.Bool().Draw(t, "backward"), Targets: []r2.Vec{target}}
		f := solveDrawn(t, m, from(drawPoint(t, m, "source")), opt)
		if cost, want := pathCost(m, geodesic(t, f, target), (*raster.Grid).Sample), f.At(target); !(math.Abs(cost-want) < allowance(m)(want)) {
			t.Fatalf("the path costs %g, the distance is %g", cost, want)
		}
	})
}

// connected floods from the sources between walls, by four neighbours.
func connected(cost *raster.Grid, sources []Source) []bool {
	size, seen := extent{cost.W, cost.H}, make([]bool, len(cost.Pix))
	var flood func(x, y int)
	flood = func(x, y int) {
		if size.holds(x, y) && !seen[y*size.w+x] && !isWall(cost.At(x, y)) {
			seen[y*size.w+x] = true
			flood(x+1, y)
			flood(x-1, y)
			flood(x, y+1)
			flood(x, y-1)
		}
	}
	for _, s := range sources {
		p := size.pixelOf(s.At)
		flood(p.x, p.y)
	}
	return seen
}

func TestHarshMetricsStayCausalAndPathsArrive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawHarsh(t)
		sources := from(drawPoint(t, m, "source"))
		for range rapid.IntRange(0, 2).Draw(t, "more") {
			sources = append(sources, Source{drawPoint(t, m, "other"), rapid.Float64Range(0, 5).Draw(t, "start")})
		}
		opt := Options{Backward: rapid.Bool().Draw(t, "backward"), FirstOrder: rapid.Bool().Draw(t, "first order"), Nearest: rapid.Bool().Draw(t, "nearest")}
		f := solveDrawn(t, m, sources, opt)
		for i, want := range connected(m.Cost, sources) {
			if u := f.Pixel(i%f.w, i/f.w); !(u >= 0) || (u < inf) != want {
				t.Fatalf("pixel %d,%d is at %g; reachable: %v", i%f.w, i/f.w, u, want)
			}
		}
		for range 4 {
			if target := drawPoint(t, m, "target"); f.At(target) < inf {
				checkPath(t, m, sources, opt, geodesic(t, f, target), target)
			} else if home := f.pixelOf(target); f.Pixel(home.x, home.y) < inf {
				t.Fatalf("At(%v) = %g in a pixel that was reached", target, f.At(target))
			}
		}
	})
}

func checkPath(t fataler, m Metric, sources []Source, opt Options, path []r2.Vec, target r2.Vec) {
	t.Helper()
	first, last := path[0], path[len(path)-1]
	if opt.Backward {
		first, last = last, first
	}
	arrives := false
	for _, s := range sources {
		arrives = arrives || first == s.At
	}
	if !arrives || last != target {
		t.Fatal("the path joins ", first, " and ", last)
	}
	for k := 1; k < len(path); k++ {
		if gap := r2.Norm(r2.Sub(path[k], path[k-1])); !(gap <= 1) {
			t.Fatal("a gap of ", gap, " at ", path[k])
		}
	}
	if cost := pathCost(m, path, nearestValue); !(cost < inf) {
		t.Fatal("the path enters a wall: ", path)
	}
}

// The plain update is a shortcut, so it must agree with the full one, also
// where fronts meet, part and refract.
func TestPlainUpdateAgreesWithTheFullOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawSmooth(t)
		lens, index := drawPoint(t, m, "lens"), rapid.SampledFrom([]float32{1, 0.85, 1.15, 3}).Draw(t, "index")
		for i := range m.Cost.Pix {
			if r2.Norm(r2.Sub(centreOf(i%m.Cost.W, i/m.Cost.W), lens)) < 12 {
				m.Cost.Pix[i] *= index
			}
		}
		sources := from(drawPoint(t, m, "a"), drawPoint(t, m, "b"))
		fast := solveDrawn(t, m, sources, Options{})
		var slow Solver
		if err := slow.field.prepare(m, sources, Options{}); err != nil {
			t.Fatal(err)
		}
		slow.field.fans = nil
		slow.bands.begin(&slow.field, nil)
		if err := slow.bands.advance(t.Context()); err != nil {
			t.Fatal(err)
		}
		allowed := allowance(m)
		for i := range fast.nodes {
			if got, want := fast.nodes[i].u, slow.field.nodes[i].u; got != want && !(math.Abs(got-want) < allowed(want)) {
				t.Fatalf("pixel %d,%d: %g plain, %g in full", i%fast.w, i/fast.w, got, want)
			}
		}
	})
}
