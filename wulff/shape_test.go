package wulff

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

var smoothSpecs = []string{
	"circle", "randers:drift=0.5,angle=30", "randers:drift=-0.9,angle=200", "ellipse:a=2,b=1,angle=70,cx=0.4,cy=-0.3",
	"ellipse:a=1,b=10,angle=20", "slope:grade=0.4,angle=115", "slope:grade=-0.49,angle=5", "crystal:k=3,eps=0.1,angle=17",
	"crystal:k=4,eps=-0.066,angle=50", "crystal:k=2,eps=0.3", "crystal:k=7,eps=0.02", "crystal:k=1,eps=0.6,angle=40",
}

var polygonSpecs = []string{
	"polygon:sides=3,angle=25", "polygon:sides=4", "polygon:sides=5,angle=10,round=0.3", "polygon:sides=3,round=0.01",
	"polygon:sides=101", "polygon:points=3 0.1;-1 0.5;-0.2 -0.4;0.5 0.6",
}

func mustParse(t testing.TB, spec string) Shape {
	t.Helper()
	s, err := Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// eachShape runs check on every shape and its reverse, with a source of random vectors.
func eachShape(t *testing.T, specs []string, check func(t *testing.T, s Shape, random func() r2.Vec)) {
	for _, spec := range specs {
		t.Run(spec, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			random := func() r2.Vec { return r2.Scale(math.Exp(rng.NormFloat64()), heading(360*rng.Float64())) }
			s := mustParse(t, spec)
			check(t, s, random)
			check(t, s.Reverse(), random)
		})
	}
}

func allSpecs() []string { return append(append([]string(nil), smoothSpecs...), polygonSpecs...) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s = %.15g, want %.15g", what, got, want)
	}
}

func TestFMatchesItsDefinition(t *testing.T) {
	u := r2.Vec{X: math.Cos(0.5), Y: math.Sin(0.5)}
	angle := ",angle=" + number(0.5*180/math.Pi)
	for degrees := 0.0; degrees < 360; degrees += 7 {
		v, theta := r2.Scale(3, heading(degrees)), degrees*math.Pi/180
		near(t, "randers", mustParse(t, "randers:drift=0.5"+angle).F(v), 3-0.5*r2.Dot(u, v), 1e-14)
		near(t, "slope", mustParse(t, "slope:grade=0.3"+angle).F(v), 9/(3+0.3*r2.Dot(u, v)), 1e-14)
		near(t, "crystal", mustParse(t, "crystal:k=5,eps=0.04"+angle).Dual(v), 3*(1+0.04*math.Cos(5*(theta-0.5))), 1e-14)
		near(t, "diamond", mustParse(t, "polygon:sides=4").F(v), math.Abs(v.X)+math.Abs(v.Y), 1e-14)
		near(t, "rounded", mustParse(t, "polygon:sides=4,round=0.5").Dual(v), max(math.Abs(v.X), math.Abs(v.Y))+1.5, 1e-14)
		rim := r2.Add(r2.Vec{X: 0.4, Y: -0.3}, r2.Rotate(r2.Vec{X: 2 * math.Cos(theta), Y: math.Sin(theta)}, 0.5, r2.Vec{}))
		near(t, "ellipse", mustParse(t, "ellipse:a=2,b=1,cx=0.4,cy=-0.3"+angle).F(rim), 1, 1e-14)
	}
	near(t, "triangle's vertex", mustParse(t, "polygon:sides=3"+angle).F(u), 1, 1e-14)
}

func TestDualIsTheSupportOfTheRim(t *testing.T) {
	eachShape(t, allSpecs(), func(t *testing.T, s Shape, random func() r2.Vec) {
		rim := s.Boundary(8000)
		for k, p := range rim {
			near(t, "F on the rim", s.F(p), 1, 1e-12)
			if r2.Cross(p, rim[(k+1)%len(rim)]) <= 0 {
				t.Fatalf("the rim turns back at %v", p)
			}
		}
		for range 50 {
			a, want := random(), 0.0
			for _, p := range rim {
				want = max(want, r2.Dot(a, p))
			}
			near(t, "Dual", s.Dual(a), want, 1e-5)
		}
	})
}

func TestLegendreMaps(t *testing.T) {
	eachShape(t, allSpecs(), func(t *testing.T, s Shape, random func() r2.Vec) {
		for range 500 {
			v := random()
			a := s.Legendre(v)
			near(t, "F*(L v)", s.Dual(a), s.F(v), 1e-11)
			near(t, "<L v, v>", r2.Dot(a, v), s.F(v)*s.F(v), 1e-11)
			near(t, "F(grad)", s.F(s.Gradient(v)), s.Dual(v), 1e-11)
			near(t, "reverse", s.Reverse().F(v), s.F(r2.Scale(-1, v)), 1e-13)
			if s.Edges() == nil {
				near(t, "round trip", r2.Norm(r2.Sub(s.InverseLegendre(a), v)), 0, 1e-9)
			}
		}
	})
}

func TestTensorsMatchFiniteDifferences(t *testing.T) {
	specs := append([]string{"polygon:sides=5,angle=10,round=0.3"}, smoothSpecs...)
	eachShape(t, specs, func(t *testing.T, s Shape, random func() r2.Vec) {
		const h = 1e-6
		for range 100 {
			v, a, b, c := unit(random()), unit(random()), unit(random()), unit(random())
			rate := func(f func(r2.Vec) float64) float64 {
				return (f(r2.Add(v, r2.Scale(h, c))) - f(r2.Sub(v, r2.Scale(h, c)))) / (2 * h)
			}
			near(t, "L", r2.Dot(s.Legendre(v), c), rate(func(w r2.Vec) float64 { return s.F(w) * s.F(w) / 2 }), 1e-7)
			near(t, "g", s.Fundamental(v).Dot(a, c), rate(func(w r2.Vec) float64 { return r2.Dot(s.Legendre(w), a) }), 1e-5)
			near(t, "Cartan", s.Cartan(v, a, b, c), rate(func(w r2.Vec) float64 { return s.Fundamental(w).Dot(a, b) / 2 }), 2e-2)
		}
	})
}

// The nearest point q is the one in W for which v-q is an outward normal at q.
func TestProjectFindsTheNearestPoint(t *testing.T) {
	specs := append(allSpecs(), "crystal:k=3,eps=0.12499", "slope:grade=0.49999", "ellipse:a=1000,b=0.01,angle=3,cx=0.001")
	eachShape(t, specs, func(t *testing.T, s Shape, random func() r2.Vec) {
		for k := range 3000 {
			v := random()
			if k%3 == 0 {
				v = r2.Scale((1+math.Pow(10, float64(k%13-8)))/s.F(v), v)
			}
			q := s.Project(v)
			if s.F(v) <= 1 {
				near(t, "move of an inner point", r2.Norm(r2.Sub(q, v)), 0, 0)
				continue
			}
			gap := r2.Sub(v, q)
			near(t, "F of the projection", s.F(q), 1, 1e-9)
			near(t, "support", r2.Dot(gap, q), s.Dual(gap), 1e-9)
		}
	})
}

func TestConstantsMatchASweep(t *testing.T) {
	eachShape(t, allSpecs(), func(t *testing.T, s Shape, _ func() r2.Vec) {
		rim := s.Boundary(1260)
		least, most, reversibility := math.Inf(1), 0.0, 0.0
		for _, w := range rim {
			g := s.Fundamental(w)
			reversibility = max(reversibility, s.F(r2.Scale(-1, w)))
			for _, v := range rim {
				least, most = min(least, g.Dot(v, v)), max(most, g.Dot(v, v))
			}
		}
		got := s.Constants()
		near(t, "reversibility", got.Reversibility, reversibility, 1e-3)
		if s.Symmetric() != (reversibility < 1+1e-9) {
			t.Errorf("Symmetric() = %v with reversibility %g", s.Symmetric(), reversibility)
		}
		if math.IsInf(got.C, 1) != (s.Edges() != nil) || math.IsInf(got.D, 1) != (s.Corners() != nil) {
			t.Errorf("constants %+v: C is infinite just for straight edges, and D for corners", got)
		}
		if s.Edges() == nil {
			near(t, "C", got.C, 1/math.Sqrt(least), 2e-3)
		}
		if s.Corners() == nil {
			near(t, "D", got.D, math.Sqrt(most), 5e-3)
		}
	})
	crystal := mustParse(t, "crystal:k=3,eps=0.1").Constants()
	near(t, "crystal's C", crystal.C, 1.3521, 5e-5)
	near(t, "crystal's D", crystal.D, 2.15298, 5e-5)
}

func TestAsEllipse(t *testing.T) {
	eachShape(t, smoothSpecs[:5], func(t *testing.T, s Shape, random func() r2.Vec) {
		xx, xy, yy, linear, _ := s.AsEllipse()
		v := random()
		near(t, "F", math.Sqrt(Tensor{xx, xy, yy}.Dot(v, v))+r2.Dot(linear, v), s.F(v), 1e-13)
	})
	if _, _, _, _, ok := mustParse(t, "slope:grade=0.1").AsEllipse(); ok {
		t.Error("a slope is no ellipse")
	}
}

func TestZeroVectorAndAllocations(t *testing.T) {
	eachShape(t, allSpecs(), func(t *testing.T, s Shape, random func() r2.Vec) {
		all := func(v r2.Vec) float64 {
			return s.F(v) + s.Dual(v) + r2.Norm(s.Legendre(v)) + r2.Norm(s.InverseLegendre(v)) + r2.Norm(s.Project(v))
		}
		near(t, "sum at the origin", all(r2.Vec{}), 0, 0)
		if !math.IsNaN(all(r2.Vec{X: math.NaN()})) {
			t.Error("NaN was lost")
		}
		near(t, "allocations", testing.AllocsPerRun(20, func() { all(r2.Scale(5, random())) }), 0, 0)
	})
}

func BenchmarkShape(b *testing.B) {
	vectors := sweep(1021, func(u r2.Vec) r2.Vec { return r2.Scale(2.5, u) })
	for _, spec := range []string{"circle", "randers:drift=0.5", "slope:grade=0.4", "crystal:k=3,eps=0.1", "polygon:sides=5,round=0.2"} {
		s := mustParse(b, spec)
		run := func(name string, call func(r2.Vec)) {
			b.Run(spec+"/"+name, func(b *testing.B) {
				for k := 0; b.Loop(); k++ {
					call(vectors[k%len(vectors)])
				}
			})
		}
		run("F", func(v r2.Vec) { s.F(v) })
		run("Dual", func(v r2.Vec) { s.Dual(v) })
		run("Project", func(v r2.Vec) { s.Project(v) })
		run("ParseAndConstants", func(r2.Vec) { mustParse(b, spec).Constants() })
	}
}
