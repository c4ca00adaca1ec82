package fastmarch

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

// banded solves a grid that is large enough to be cut into bands.
func banded(t *testing.T, m Metric, sources []Source, opt Options) *Field {
	t.Helper()
	var s Solver
	f, err := s.Solve(t.Context(), m, sources, opt)
	if err != nil || len(s.bands.marches) < 2 {
		t.Fatalf("%d bands, error %v", len(s.bands.marches), err)
	}
	return f
}

// One source lies on a seam, and one starts late.
var seamSources = []Source{{At: vec(100.3, 399.6)}, {At: vec(600, 50), Start: 40}, {At: vec(500, 700)}}

func TestBandsGiveTheSameBitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, m := range map[string]Metric{
		"smooth":   {Cost: waves(660, 800, 200)},
		"triangle": {Cost: waves(660, 800, 200), Shape: shapeOf(t, "polygon:sides=3,angle=20")},
		"noisy":    withNoisyDrift(Metric{Cost: noise(660, 800, 8, 1)}, 0.3, 1),
	} {
		runtime.GOMAXPROCS(1)
		one := banded(t, m, seamSources, Options{})
		runtime.GOMAXPROCS(4)
		if many := banded(t, m, seamSources, Options{}); !slices.Equal(one.nodes, many.nodes) || !slices.Equal(one.labels, many.labels) {
			t.Errorf("%s: the fields differ", name)
		}
	}
}

func TestBandsAreExactOnAConstantMetric(t *testing.T) {
	for _, spec := range []string{"circle", "randers:drift=0.5,angle=30", "polygon:sides=3,angle=20"} {
		shape, source := shapeOf(t, spec), seamSources[0].At
		f, row := banded(t, Metric{Shape: shape, Cost: flat(660, 800, 2)}, from(source), Options{}), make([]float64, 660)
		for y := range 800 {
			f.Row(y, row)
			for x, got := range row {
				if want := 2 * shape.F(vec(float64(x)-source.X, float64(y)-source.Y)); !(math.Abs(got-want) <= 1e-9*want) {
					t.Fatalf("%s: %g at %d,%d, want %g", spec, got, x, y, want)
				}
			}
		}
	}
}

// One costly pixel in a corner keeps the same grid in one band.
func TestBandsAgreeWithOneQueue(t *testing.T) {
	for spec, allowed := range map[string]float64{"circle": 0.05, "ellipse:a=3,b=1,angle=20": 0.05, "polygon:sides=3,angle=20": 0.5} {
		m := Metric{Shape: shapeOf(t, spec), Cost: waves(660, 800, 300)}
		shared, worst := banded(t, m, seamSources, Options{}), 0.0
		m.Cost.Pix[0] *= 100
		whole := solve(t, m, seamSources, Options{})
		for i := 30 * 660; i < len(whole.nodes); i++ {
			worst = max(worst, math.Abs(whole.nodes[i].u-shared.nodes[i].u))
		}
		if t.Log(spec, worst); !(worst < allowed) {
			t.Errorf("%s: they differ by %g", spec, worst)
		}
	}
}

func TestBandsStopAtTargetsAndLimits(t *testing.T) {
	m, target := Metric{Cost: waves(660, 800, 200)}, vec(330.5, 499.5)
	want := banded(t, m, seamSources, Options{}).At(target)
	for _, opt := range []Options{{Targets: []r2.Vec{target}}, {MaxDistance: want + 10}} {
		if f := banded(t, m, seamSources, opt); !(math.Abs(f.At(target)-want) < 1e-3) || f.Pixel(0, 0) != inf {
			t.Errorf("%+v: %g at the target, want %g; %g at the far corner", opt, f.At(target), want, f.Pixel(0, 0))
		}
	}
}
