package wulff

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

var refusals = map[string]string{
	"":                                   "unknown shape",
	"blob:x=1":                           "unknown shape",
	"circle:r=2":                         "no parameter",
	"randers":                            "needs a value for drift",
	"randers:0.5":                        "not name=value",
	"randers:drift=1":                    "|drift| < 1",
	"randers:drift=nan":                  "finite number",
	"randers:drift=0.1,drift=0.2":        "twice",
	"randers:drift=0.1,angel=3":          "drift, angle",
	"ellipse:a=0,b=1":                    "positive",
	"ellipse:a=2,b=1,cx=2":               "origin",
	"ellipse:a=2,b=1,cx=1.5,angle=90":    "origin",
	"slope:grade=-0.5":                   "|grade| < 0.5",
	"crystal:k=3,eps=0.125":              "0.125",
	"crystal:k=2.5,eps=0.01":             "whole number",
	"crystal:k=1,eps=1":                  "origin",
	"polygon:sides=2":                    "from 3",
	"polygon:sides=1e9":                  "to 1000",
	"polygon:sides=3,round=-1":           "round",
	"polygon:points=1 0;0 1":             "at least 3",
	"polygon:points=1 1;2 2;-1 -1":       "one line",
	"polygon:points=1 0;0 1;-1 0":        "origin",
	"polygon:points=1 0;0 1;x":           "two finite numbers",
	"polygon:points=2 0;-2 2;-1 0;-2 -2": "not convex: vertex -1,0",
	"polygon:points=2 0;-2 2;0 0;-2 -2":  "not convex: vertex 0,0",
}

func TestParseNamesTheBrokenBound(t *testing.T) {
	for spec, want := range refusals {
		if _, err := Parse(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v, want an error with %q", spec, err, want)
		}
	}
}

func TestStringParsesBack(t *testing.T) {
	eachShape(t, allSpecs(), func(t *testing.T, s Shape, random func() r2.Vec) {
		again := mustParse(t, s.String())
		for range 20 {
			v := random()
			near(t, s.String(), again.F(v), s.F(v), 1e-13)
		}
	})
	if got := mustParse(t, " Randers: drift = .50").String(); got != "randers:drift=0.5,angle=0" {
		t.Errorf("String() = %q", got)
	}
}

func TestPolygonTakesVerticesInAnyOrder(t *testing.T) {
	s, err := Polygon([]r2.Vec{{X: 1, Y: 1}, {X: -1, Y: -1}, {X: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: 1, Y: 1}})
	if err != nil || len(s.Corners()) != 4 || !s.Symmetric() {
		t.Fatalf("got %v, %v; want a square", s, err)
	}
	near(t, "F", s.F(r2.Vec{X: 2, Y: -3}), 3, 1e-15)
	if _, err := Polygon([]r2.Vec{{X: math.NaN()}, {X: 1}, {Y: 1}}); err == nil {
		t.Error("NaN was accepted")
	}
}

func TestPolygonAllowsForRoundingButNotForDents(t *testing.T) {
	for _, c := range []struct {
		format       string
		radius, dent float64
	}{{"%.3f", 1, 0.004}, {"%.2f", 1, 0.04}, {"%.6f", 1, 4e-4}, {"%.3f", 0.2, 0.004}, {"%.0f", 500, 4}, {"%.4g", 1, 0.004}} {
		spec := func(dent float64) string {
			text := "polygon:points="
			for k := range 360 {
				v := r2.Scale(c.radius, heading(float64(k)+0.37))
				if k == 100 {
					v = r2.Scale(1-dent/c.radius, v)
				}
				text += fmt.Sprintf(c.format+" "+c.format+";", v.X+0.3*c.radius, v.Y)
			}
			return text
		}
		near(t, "reversibility", mustParse(t, spec(0)).Constants().Reversibility, 1.3/0.7, 0.02)
		if _, err := Parse(spec(c.dent)); err == nil || !strings.Contains(err.Error(), "not convex") {
			t.Errorf("%+v: got %v, want the dent refused", c, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, spec := range allSpecs() {
		f.Add(spec)
	}
	for spec := range refusals {
		f.Add(spec)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		s, err := Parse(spec)
		if err != nil {
			if strings.ContainsAny(err.Error(), "\r\n") {
				t.Fatalf("the error is not one line: %q", err)
			}
			return
		}
		mustParse(t, s.String())
		mustParse(t, s.Reverse().String())
		if c := s.Constants(); !(min(c.C, c.D, c.Reversibility) > 1-1e-9) {
			t.Fatalf("constants %+v", c)
		}
		for _, v := range sweep(12, unit) {
			values := []float64{s.F(v), s.Dual(v), r2.Norm(s.Legendre(v)), r2.Norm(s.InverseLegendre(v)), 1 + r2.Norm(s.Project(v))}
			for k, value := range values {
				if !(value >= 0) || math.IsInf(value, 0) {
					t.Fatalf("value %d at %v is %g", k, v, value)
				}
			}
		}
	})
}
