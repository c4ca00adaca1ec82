package center

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/wulff"
)

// polarRing has n vertices, starts at the given angle, and runs backwards if n is odd.
func polarRing(middle r2.Vec, n int, start float64, radius func(angle float64) float64) geom.Ring {
	points := make([]r2.Vec, n)
	for k := range points {
		angle := start + 2*math.Pi*float64(k)/float64(n)
		points[k] = step(middle, radius(angle), r2.Vec{X: math.Cos(angle), Y: math.Sin(angle)})
	}
	if n%2 == 1 {
		slices.Reverse(points)
	}
	return geom.Ring{Points: points}
}

func lobed(size float64) func(float64) float64 {
	return func(angle float64) float64 { return size * (1 + 0.3*math.Cos(3*angle) + 0.1*math.Sin(2*angle)) }
}

func round(radius float64) func(float64) float64 { return func(float64) float64 { return radius } }

func hausdorff(a, b geom.Ring) float64 {
	oneWay := func(from []r2.Vec, to loop) (worst float64) {
		for _, p := range from {
			nearest := 0
			for k, q := range to {
				if distance(p, q) < distance(p, to[nearest]) {
					nearest = k
				}
			}
			worst = max(worst, distance(p, to.between(to.foot(p, nearest))))
		}
		return worst
	}
	return max(oneWay(a.Resample(500), b.Resample(1500)), oneWay(b.Resample(500), a.Resample(1500)))
}

func TestAverage(t *testing.T) {
	at := r2.Vec{X: 100, Y: 80}
	bump := func(where float64) func(float64) float64 {
		return func(angle float64) float64 {
			return lobed(40)(angle) + 30*math.Exp(-math.Pow(math.Remainder(angle-where, 2*math.Pi)/0.15, 2))
		}
	}
	square := func(half float64) geom.Ring {
		return geom.Ring{Points: r2.NewBox(-half, -half, half, half).Vertices()}
	}
	truth := polarRing(at, 800, 0, lobed(40))
	for name, c := range map[string]struct {
		outlines  []geom.Ring
		p         float64
		want      geom.Ring
		tolerance float64
	}{
		"one outline, written three ways": {[]geom.Ring{polarRing(at, 200, 0, lobed(40)), polarRing(at, 333, 2, lobed(40)), polarRing(at, 150, 4, lobed(40))}, 2, truth, 0.1},
		"nested":                          {[]geom.Ring{polarRing(at, 200, 1, lobed(34)), polarRing(at, 301, 3, lobed(46))}, 2, truth, 0.1},
		"moved apart":                     {[]geom.Ring{polarRing(r2.Vec{X: 70, Y: 90}, 200, 1, lobed(40)), polarRing(r2.Vec{X: 130, Y: 70}, 301, 3, lobed(40))}, 2, truth, 0.1},
		"corners":                         {[]geom.Ring{square(20), square(30), square(70)}, 2, square(40), 0.3},
		"median of an even number": {[]geom.Ring{
			polarRing(at, 200, 1, lobed(35)), polarRing(at, 301, 3, lobed(38)), polarRing(at, 250, 2, lobed(42)), polarRing(at, 191, 5, lobed(45)),
		}, 1, truth, 0.3},
		"one wild in five": {[]geom.Ring{
			polarRing(r2.Vec{X: 300}, 9, 0, lobed(150)), polarRing(at, 200, 1, lobed(39.7)), polarRing(at, 301, 3, lobed(40.3)),
			polarRing(at, 250, 2, lobed(40)), polarRing(at, 191, 5, lobed(40)),
		}, 1, truth, 0.45},
		"each wrong in another place": {[]geom.Ring{
			polarRing(at, 400, 0, bump(0)), polarRing(at, 401, 1, bump(1.2)), polarRing(at, 402, 2, bump(2.5)),
			polarRing(at, 403, 3, bump(3.8)), polarRing(at, 404, 4, bump(5)),
		}, 1, truth, 0.5},
	} {
		got, err := Average(t.Context(), wulff.Shape{}, c.outlines, c.p, Forward)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if gap := hausdorff(got, c.want); gap > c.tolerance || !got.Simple() {
			t.Errorf("%s: %g from the truth, simple: %v", name, gap, got.Simple())
		}
	}
}

// Where two circles' radii point along the drift, the mean of the two points is known.
func TestAverageLeansAgainstADrift(t *testing.T) {
	shape := flat(t, "randers:drift=0.5").Shape
	outlines := []geom.Ring{polarRing(r2.Vec{}, 300, 1, round(40)), polarRing(r2.Vec{}, 301, 2, round(50))}
	for d, want := range map[Direction][2]float64{Forward: {-49, 41}, Backward: {-41, 49}} {
		got, err := Average(t.Context(), shape, outlines, 2, d)
		if b := (geom.Object{Rings: []geom.Ring{got}}).Bounds(); err != nil || math.Abs(b.Min.X-want[0]) > 0.15 || math.Abs(b.Max.X-want[1]) > 0.15 {
			t.Errorf("%v: x runs from %g to %g (%v), want %v", d, b.Min.X, b.Max.X, err, want)
		}
	}
}

func TestAverageRefusals(t *testing.T) {
	good := polarRing(r2.Vec{}, 8, 0, round(1))
	for want, outlines := range map[string][]geom.Ring{
		"no outlines":           nil,
		"outline 2 has no area": {good, {Points: []r2.Vec{{}, {X: 1}, {X: 2}}}},
		"out of range":          {{Points: []r2.Vec{{}, {X: 1}, {Y: math.NaN()}}}},
	} {
		if _, err := Average(t.Context(), wulff.Shape{}, outlines, 2, Forward); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
