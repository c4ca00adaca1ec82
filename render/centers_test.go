package render

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/wulff"
)

func shapeOf(t *testing.T, spec string) wulff.Shape {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

// wantInSVG also requires that every number in the figure be finite.
func wantInSVG(t *testing.T, f *Figure, err error, texts ...string) {
	t.Helper()
	var svg strings.Builder
	if err != nil || f.SVG(&svg) != nil {
		t.Fatalf("drawing failed: %v", err)
	}
	for _, text := range texts {
		if !strings.Contains(svg.String(), text) {
			t.Errorf("the figure lacks %q", text)
		}
	}
	if strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "Inf") {
		t.Error("the figure holds a number that is not finite")
	}
}

func TestShapeFigureShowsTheDual(t *testing.T) {
	for _, spec := range []string{"randers:drift=0.8,angle=30", "crystal:k=3,eps=0.1", "polygon:sides=3"} {
		shape := shapeOf(t, spec)
		for _, a := range dualRim(shape, shape.Boundary(60)) {
			if math.Abs(shape.Dual(a)-1) > 1e-9 {
				t.Fatalf("%s: F* is %g on the dual's rim", spec, shape.Dual(a))
			}
		}
		f, err := Shape(shape, Style{})
		wantInSVG(t, f, err, "The dual shape", "the reverse")
	}
}

func TestCentersFigureSurvivesDegenerateSamples(t *testing.T) {
	shape := shapeOf(t, "randers:drift=0.5,angle=30")
	for _, points := range [][]r2.Vec{{{}}, {{X: 1e9, Y: 1e9}}, {{X: 1e9}, {X: 1e9 + 1}}, {{}, {Y: 1e-9}}, {{}, {X: 9, Y: 1}, {X: 4, Y: 7}}} {
		samples := center.Evenly(points)
		landscape, err := center.Explore(t.Context(), center.Geometry{Shape: shape}, samples, []float64{2, 1}, center.Options{})
		if err != nil {
			t.Fatal(err)
		}
		f, err := Centers(CenterScene{Samples: samples, Shape: shape, Landscape: landscape}, Style{})
		wantInSVG(t, f, err, "Energy of the backward mean", "forward median", "p = 32")
	}
}

func TestAverageFigureKeepsNamesAsText(t *testing.T) {
	ring := func(radius float64) geom.Ring { return geom.Ring{Points: circleRing(r2.Vec{}, radius)} }
	f, err := Average(AverageScene{Outlines: []geom.Ring{ring(9), ring(11)}, Names: []string{"<a>.csv", "b.csv"}, Average: ring(10), P: 1}, Style{})
	wantInSVG(t, f, err, "&lt;a&gt;.csv", "median")
}
