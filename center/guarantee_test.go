package center

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

func TestCurvatureOfTheModelSpaces(t *testing.T) {
	// With pixels of side h, the metric cost(x)|dx| has h*cost per pixel.
	const h = 0.02
	for name, c := range map[string]struct {
		spec string
		cost func(x, y float64) float64
		want float64
	}{
		"constant":          {"slope:grade=0.3", func(_, _ float64) float64 { return 7 }, 0},
		"half-plane":        {"circle", func(_, y float64) float64 { return 1 / (y + 20) }, -1},
		"sphere":            {"circle", func(x, y float64) float64 { return h * 2 / (1 + h*h*r2.Norm2(r2.Vec{X: x - 50, Y: y - 40})) }, 1},
		"stretched along y": {"ellipse:a=1,b=3", func(_, y float64) float64 { return 1 / (y + 20) }, -9},
	} {
		got, err := withCost(flat(t, c.spec), 100, 90, c.cost).Curvature()
		if tolerance := 0.01 * math.Abs(c.want); err != nil || math.Abs(got.FlagMin-c.want) > tolerance || math.Abs(got.FlagMax-c.want) > tolerance || got.Delta() != 0 {
			t.Errorf("%s: %+v, %v; want flag curvature %g", name, got, err, c.want)
		}
	}
}

// Adding the closed form -b dy/y to Poincaré's metric keeps its geodesics. Then
// K = (-1 + 3(phi/2F)² - psi/2F) / F² for unit steps with rise c, where phi and psi
// are the form's first and second derivatives along the geodesic.
func TestFlagCurvatureOfARandersMetric(t *testing.T) {
	const b = 0.4
	least, most := math.Inf(1), math.Inf(-1)
	for c := -1.0; c <= 1; c += 1e-3 {
		f, phi, psi := 1-b*c, b*(1-c*c), 2*b*c*(1-c*c)
		flag := (-1 + 3*phi*phi/(4*f*f) - psi/(2*f)) / (f * f)
		least, most = min(least, flag), max(most, flag)
	}
	got, _ := withCost(flat(t, "randers:drift=0.4,angle=90"), 60, 60, func(_, y float64) float64 { return 1 / (y + 30) }).Curvature()
	if math.Abs(got.FlagMin/least-1) > 0.01 || math.Abs(got.FlagMax/most-1) > 0.01 {
		t.Errorf("flag curvature from %g to %g, want %g to %g", got.FlagMin, got.FlagMax, least, most)
	}
}

// The second derivative of rho²/2 is T r + g_V(W,W) + O(r²) along a geodesic of
// unit velocity W, where V points at the sample. The half-plane's rho is known.
func TestTangentCurvatureMatchesTheSecondVariation(t *testing.T) {
	g, rho := halfPlane(t)
	x, least, most := r2.Vec{X: 70, Y: 30}, 0.0, 0.0 // the cost is 1 at x
	rate := func(f func(r2.Vec) float64) r2.Vec {
		const h = 1e-4
		return r2.Scale(0.5/h, r2.Vec{X: f(r2.Vec{X: h}) - f(r2.Vec{X: -h}), Y: f(r2.Vec{Y: h}) - f(r2.Vec{Y: -h})})
	}
	for _, v := range unitSteps(g.Shape, 48) {
		z := step(x, 0.3, v)
		tangent := g.Shape.Gradient(rate(func(d r2.Vec) float64 { return -rho(r2.Add(x, d), z) }))
		for _, w := range unitSteps(g.Shape, 48) {
			turn := r2.Scale(-2, apply(sprayOf(g.Shape, w), r2.Vec{Y: -1.0 / 60}))
			half := func(s float64) float64 { return math.Pow(rho(step(step(x, s, w), s*s/2, turn), z), 2) / 2 }
			const s = 2e-3
			found := ((half(s)+half(-s)-2*half(0))/(s*s) - g.Shape.Fundamental(tangent).Dot(w, w)) / rho(x, z)
			least, most = min(least, found), max(most, found)
		}
	}
	got, _ := g.Curvature()
	if math.Abs(got.TangentMin/least-1) > 0.05 || math.Abs(got.TangentMax/most-1) > 0.05 {
		t.Errorf("tangent curvature from %g to %g, want %g to %g", got.TangentMin, got.TangentMax, least, most)
	}
}

func TestUniqueRadius(t *testing.T) {
	for _, c := range []struct {
		curvature  Curvature
		p, C, want float64
	}{
		{Curvature{}, 1.5, 3, math.Inf(1)},
		{Curvature{FlagMax: 4}, 2, 1, math.Pi / 4},
		{Curvature{FlagMax: -1, TangentMin: -0.5}, 7, 2, 0.5},
		{Curvature{FlagMax: 1, TangentMin: -0.25}, 2, 2, math.Pi / 4},
		{Curvature{FlagMax: 1, TangentMin: -0.25}, 1.5, 2, 0.5},
	} {
		constants := wulff.Constants{C: c.C, D: 1}
		got := c.curvature.UniqueRadius(c.p, constants)
		if got != c.want && !(math.Abs(got-c.want) < 1e-12) {
			t.Errorf("%+v: got %g", c, got)
		}
		if lower, _ := c.curvature.HessianBounds(c.p, got, constants); got < math.Inf(1) && math.Abs(lower) > 1e-12 {
			t.Errorf("%+v: the lower bound is %g at the radius, want 0", c, lower)
		}
	}
}

func TestHessianBoundsHoldInTheFlatGeometry(t *testing.T) {
	shape := flat(t, "crystal:k=3,eps=0.1").Shape
	constants := shape.Constants()
	for _, p := range []float64{1.5, 2, 4} {
		lower, upper := Curvature{}.HessianBounds(p, 2, constants)
		for _, v := range unitSteps(shape, 36) {
			for _, w := range unitSteps(shape, 36) {
				at := func(s float64) float64 { return math.Pow(shape.F(step(r2.Scale(2, v), -s, w)), p) }
				second := (at(1e-4) + at(-1e-4) - 2*at(0)) / 1e-8
				if second < lower || second > upper*(1+1e-4) {
					t.Fatalf("p=%g: %g is outside [%g, %g]", p, second, lower, upper)
				}
			}
		}
	}
}

func TestOnASphereOnlySmallSetsAreGuaranteed(t *testing.T) {
	const h = 0.02
	middle := r2.Vec{X: 50, Y: 45}
	g := withCost(Geometry{}, 100, 90, func(x, y float64) float64 { return 2 * h / (1 + h*h*r2.Norm2(r2.Sub(r2.Vec{X: x, Y: y}, middle))) })
	for radius, want := range map[float64]bool{5: true, 35: false} {
		for _, p := range []float64{1, 2} {
			got := mustFind(t, g, ring(6, middle, radius), p, Forward, Options{}).Guarantee
			if got.Unique != want || !got.Estimated || math.Abs(got.SampleRadius/(2*math.Atan(h*radius))-1) > 0.01 || (p > 1 && math.Abs(got.UniqueRadius-math.Pi/2) > 0.02) {
				t.Errorf("radius %g, p=%g: %+v", radius, p, got)
			}
		}
	}
}

// For the circle, the convexity is least along the radius, at the rim of the ball of radius 2R.
func TestEtaOfARing(t *testing.T) {
	samples, want := ring(100, r2.Vec{X: 500}, 10), 0.0
	for _, s := range samples {
		v := r2.Sub(s.At, r2.Vec{X: 520})
		want += v.Y * v.Y / math.Pow(r2.Norm(v), 3) / 100
	}
	if got := mustFind(t, Geometry{}, samples, 1, Forward, Options{}).Guarantee; math.Abs(got.Eta/want-1) > 1e-6 || math.Abs(got.Radius-20) > 1e-9 {
		t.Errorf("%+v, want eta %g", got, want)
	}
}

// Geodesics of the half-plane are the verticals, and the circles about points of its rim.
func TestSamplesAlongOneGeodesicGetNoGuarantee(t *testing.T) {
	g := withCost(Geometry{}, 140, 120, func(_, y float64) float64 { return 60 / (y + 30) })
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 2, 2, 2, 3, 4, 10, 40, 300} {
		radius, first, sweep := 70+30*rng.Float64(), 1+0.3*rng.Float64(), 0.2+0.6*rng.Float64()
		var arc, vertical []r2.Vec
		for k := range n {
			along := float64(k) / float64(n-1)
			sin, cos := math.Sincos(first + sweep*along)
			arc, vertical = append(arc, r2.Vec{X: 70 + radius*cos, Y: radius*sin - 30}), append(vertical, r2.Vec{X: radius, Y: 20 + 80*sweep*along})
		}
		for _, points := range [][]r2.Vec{arc, vertical} {
			if got := mustFind(t, g, Evenly(points), 1, Forward, Options{}).Guarantee; got.Unique || (got.Eta > 0 && !strings.Contains(got.Reason, "one geodesic")) {
				t.Errorf("%d samples from %v: %+v", n, points[0], got)
			}
		}
	}
	if got := mustFind(t, g, points(50, 40, 90, 45, 70, 75), 1, Forward, Options{}).Guarantee; !got.Unique {
		t.Errorf("a triangle: %+v", got)
	}
}

func TestDoubtfulConditionsGiveNoGuarantee(t *testing.T) {
	const h = 0.02
	middle := r2.Vec{X: 50, Y: 45}
	even := func(_, _ float64) float64 { return 1 }
	sphere := withCost(Geometry{}, 100, 90, func(x, y float64) float64 { return 2 * h / (1 + h*h*r2.Norm2(r2.Sub(r2.Vec{X: x, Y: y}, middle))) })
	pillar, bump := withCost(Geometry{}, 100, 90, even), withCost(Geometry{}, 200, 200, even)
	pillar.Cost.Pix[45*100+51], bump.Cost.Pix[46*200+51] = 100, 1.4 // the bump is between the wide differences
	for reason, c := range map[string]struct {
		Geometry
		samples []Sample
		within  func(r2.Vec) bool
	}{
		"within the estimates' error": {sphere, ring(6, middle, math.Tan(0.98*math.Pi/16)/h), nil}, // pi/8 is allowed
		"confined":                    {withCost(Geometry{}, 100, 90, even), ring(6, middle, 20), func(p r2.Vec) bool { return distance(p, middle) > 10 }},
		"too few pixels":              {withCost(Geometry{}, 40, 2, even), points(3, 0, 30, 1), nil},
		"allows":                      {bump, points(41, 46, 61, 46), nil},
		"jumps":                       {pillar, points(41, 45, 61, 45), nil},
	} {
		if got := mustFind(t, c.Geometry, c.samples, 2, Forward, Options{Within: c.within}).Guarantee; got.Unique || !strings.Contains(got.Reason, reason) {
			t.Errorf("want %q: %+v", reason, got)
		}
	}
}
