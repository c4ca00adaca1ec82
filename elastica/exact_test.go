package elastica

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

func metricOf(w, h int, stiffness float64, cost func(p r2.Vec) float64) Metric {
	m := Metric{Stiffness: stiffness}
	m.Cost = raster.GridOf(w, h, func(x, y int) float64 { return cost(vec(x, y)) })
	return m
}

func even(r2.Vec) float64 { return 1 }

func xy(x, y float64) r2.Vec { return r2.Vec{X: x, Y: y} }

func polar(length, degrees float64) r2.Vec {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return xy(length*cos, length*sin)
}

func gap(a, b r2.Vec) float64 { return r2.Norm(r2.Sub(a, b)) }

func shapeOf(t testing.TB, spec string) wulff.Shape {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func mustPath(t testing.TB, m Metric, from Source, to Target, opt Options) Path {
	t.Helper()
	paths, err := Paths(t.Context(), m, []Source{from}, []Target{to}, opt)
	if err != nil || len(paths[0].Points) == 0 {
		t.Fatalf("from %v to %v: %v, %v", from, to, paths, err)
	}
	return paths[0]
}

func mustField(t testing.TB, m Metric, opt Options, sources ...Source) *Field {
	t.Helper()
	field, err := Distances(t.Context(), m, sources, opt)
	if err != nil {
		t.Fatal(err)
	}
	return field
}

// worst returns the greatest size of a value along a path.
func worst(p Path, value func(r2.Vec) float64) (most float64) {
	for _, at := range p.Points {
		most = max(most, math.Abs(value(at)))
	}
	return most
}

// atMost logs every error, so that go test -v gives the figures of docs/elastica.md.
func atMost(t *testing.T, limit, got float64, what ...any) {
	t.Helper()
	if t.Logf("%v: %.3g, limit %.3g", what, got, limit); !(math.Abs(got) <= limit) {
		t.Fail()
	}
}

func TestStraightLinesCostTheirNorm(t *testing.T) {
	from := xy(32.3, 31.6)
	for _, spec := range []string{"circle", "randers:drift=0.6,angle=30", "ellipse:a=2,b=1,angle=70,cx=0.3", "crystal:k=3,eps=0.1", "polygon:sides=3,angle=25"} {
		m := metricOf(64, 64, 6, func(r2.Vec) float64 { return 3 })
		m.Shape = shapeOf(t, spec)
		for _, backward := range []bool{false, true} {
			var cost, aside, marched float64
			field := mustField(t, m, Options{Backward: backward}, Source{At: from})
			for degrees := 0.0; degrees < 360; degrees += 37 {
				x, y := (&solver{w: 64, h: 64}).pixelOf(r2.Add(from, polar(28, degrees)))
				v := r2.Sub(vec(x, y), from)
				if backward {
					v = r2.Scale(-1, v)
				}
				p := mustPath(t, m, Source{At: from}, Target{At: vec(x, y)}, Options{Backward: backward})
				cost = max(cost, math.Abs(p.Distance/(3*m.Shape.F(v))-1))
				marched = max(marched, math.Abs(field.Pixel(x, y)/(3*m.Shape.F(v))-1))
				aside = max(aside, worst(p, func(at r2.Vec) float64 { return r2.Cross(r2.Unit(v), r2.Sub(at, from)) }))
			}
			atMost(t, 1e-3, cost, spec, backward, "cost")
			atMost(t, 0.05, aside, spec, backward, "pixels aside")
			atMost(t, 0.05, marched, spec, backward, "field")
		}
	}
}

// A factor and a drift that depend on the heading alone make a norm too.
func TestFactorAndDriftActAsAShapeDoes(t *testing.T) {
	shaped, drifting, factored := metricOf(60, 60, 8, even), metricOf(60, 60, 8, even), metricOf(60, 60, 8, func(r2.Vec) float64 { return 0.5 })
	shaped.Shape = shapeOf(t, "randers:drift=0.5,angle=90")
	drifting.DriftX, drifting.DriftY = raster.NewGrid(60, 60), factored.Cost
	factored.Factor = func(_, _ int, angle float64) float64 { return 2 - math.Sin(angle) }
	from, to := Source{At: xy(10, 12), Heading: xy(1, 0)}, Target{At: xy(40, 50), Heading: xy(1, 1)}
	for _, opt := range []Options{{}, {Backward: true}} {
		want := mustPath(t, shaped, from, to, opt).Distance
		atMost(t, 1e-4, mustPath(t, drifting, from, to, opt).Distance/want-1, "drift")
		atMost(t, 1e-4, mustPath(t, factored, from, to, opt).Distance/want-1, "factor")
	}
}

// arcError goes round a circle about middle, and compares with the cost L(1 + R²/r²).
func arcError(t *testing.T, m Metric, middle r2.Vec, radius, first, last float64) (cost, aside float64) {
	p := mustPath(t, m, Source{At: r2.Add(middle, polar(radius, first)), Heading: polar(1, first+90)},
		Target{At: r2.Add(middle, polar(radius, last)), Heading: polar(1, last+90)}, Options{})
	want := radius * (last - first) * math.Pi / 180 * (1 + square(m.Stiffness/radius))
	return p.Distance/want - 1, worst(p, func(at r2.Vec) float64 { return gap(at, middle) - radius })
}

// As 1 + R²k² >= 2R|k|, nothing turns more cheaply than a circle of radius R.
func TestArcsOfTheStiffnessAreMinimal(t *testing.T) {
	for _, radius := range []float64{5, 10, 20, 40} {
		side := int(2*radius) + 12
		var cost, aside float64
		for _, arc := range [][2]float64{{0, 90}, {17, 150}, {200, 380}, {100, 145}} {
			c, a := arcError(t, metricOf(side, side, radius, even), xy(radius+5.3, radius+5.8), radius, arc[0], arc[1])
			cost, aside = max(cost, math.Abs(c)), max(aside, a)
		}
		atMost(t, 1e-5, cost, radius, "cost")
		atMost(t, 0.07, aside, radius, "pixels aside")
	}
}

// The valley's floor costs 1, and is tilted so that the circle along it is the cheapest.
func TestArcsInARoundValley(t *testing.T) {
	const radius = 20
	middle := xy(30.4, 29.7)
	for _, stiffness := range []float64{0, 3, 10, 30} {
		round := func(r float64) float64 { return r + square(stiffness)/r }
		cost, aside := arcError(t, metricOf(60, 60, stiffness, func(p r2.Vec) float64 {
			r := gap(p, middle)
			return (1 + square(r-radius)/8) * round(radius) / round(r)
		}), middle, radius, 10, 170)
		atMost(t, 2e-3, cost, stiffness, "cost")
		atMost(t, 0.03, aside, stiffness, "pixels aside")
	}
}

// Euler's borderline elastica turns from an angle a onto a line 2√2 R sin(a/2) to
// the side, and costs 4√2 R (1 - cos(a/2)) more than its advance along that line.
func TestConvergenceToTheBorderlineElastica(t *testing.T) {
	lastField, lastPath := 0.02, 2e-3
	for _, c := range []struct{ stiffness, headings int }{{3, 16}, {6, 32}, {12, 64}, {24, 128}} {
		r, opt := float64(c.stiffness), Options{Headings: c.headings}
		m, to := metricOf(9*c.stiffness+1, 4*c.stiffness, r, even), xy(9*r, 3*r)
		var field, path float64
		for _, degrees := range []float64{35, 80, 120} {
			half := polar(1, degrees/2)
			from := Source{At: r2.Sub(to, xy(8*r, 2*math.Sqrt2*r*half.Y)), Heading: polar(1, degrees)}
			want := 8*r + 4*math.Sqrt2*r*(1-half.X)
			field = max(field, math.Abs(mustField(t, m, opt, from).Pixel(int(to.X), int(to.Y))/want-1))
			path = max(path, math.Abs(mustPath(t, m, from, Target{At: to}, opt).Distance/want-1))
		}
		atMost(t, 0.9*lastField, field, c, "field")
		atMost(t, lastPath/3, path, c, "path")
		lastField, lastPath = field, path
	}
	atMost(t, 0.006, lastField, "the finest field")
}
