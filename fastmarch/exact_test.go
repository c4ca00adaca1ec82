package fastmarch

// Distances that are known in closed form.

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

func eachShape(t *testing.T, test func(t *testing.T, shape wulff.Shape)) {
	for _, spec := range specs {
		t.Run(spec, func(t *testing.T) { test(t, shapeOf(t, spec)) })
	}
}

func TestConstantMetricsAreExact(t *testing.T) {
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		walled := flat(61, 47, 2.5)
		walled.Pix[len(walled.Pix)-1] = float32(inf)
		for _, cost := range []*raster.Grid{flat(61, 47, 2.5), walled} {
			for _, source := range []r2.Vec{vec(30.3, 20.8), vec(12, 40), vec(0, 0), vec(60.5, -0.5), vec(20.5, 0.4)} {
				for _, sign := range []float64{1, -1} {
					f := solve(t, Metric{Shape: shape, Cost: cost}, from(source), Options{Backward: sign < 0})
					truth := func(p r2.Vec) float64 {
						if nearestValue(cost, p) == inf {
							return math.NaN()
						}
						return 2.5 * shape.F(r2.Scale(sign, r2.Sub(p, source)))
					}
					if worst, _ := errorsOf(f, truth); !(worst < 1e-9) {
						t.Errorf("source %v, sign %g: error %g", source, sign, worst)
					}
					if p := vec(29.9, 21.25); !(math.Abs(f.At(p)-truth(p)) < 1e-9) {
						t.Errorf("source %v, sign %g: At = %g, want %g", source, sign, f.At(p), truth(p))
					}
				}
			}
		}
	})
}

// A ripple too faint to matter takes the cone's shortcut away, and leaves the scheme.
func TestFactoringKeepsNearlyConstantMetricsAccurate(t *testing.T) {
	cost := raster.GridOf(151, 131, func(x, y int) float64 { return 1 + 1e-5*math.Sin(float64(x)/9+float64(y)/7) })
	source := vec(70.3, 60.8)
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		f := solve(t, Metric{Shape: shape, Cost: cost}, from(source), Options{})
		if worst, mean := errorsOf(f, func(p r2.Vec) float64 { return shape.F(r2.Sub(p, source)) }); !(worst < 2e-3 && mean < 1e-4) {
			t.Errorf("worst error %g, mean %g", worst, mean)
		}
	})
}

func TestManySourcesWithStarts(t *testing.T) {
	sources := []Source{{vec(10.2, 8.7), -3}, {vec(70.5, 12), 4}, {vec(40, 50.1), 0}, {vec(44, 47), 500}, {vec(41.3, 50.6), 0.2}}
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		f := solve(t, Metric{Shape: shape, Cost: flat(81, 63, 1)}, sources, Options{Nearest: true})
		by := func(k int, p r2.Vec) float64 { return sources[k].Start + shape.F(r2.Sub(p, sources[k].At)) }
		worst, _ := errorsOf(f, func(p r2.Vec) float64 {
			best := inf
			for k := range sources {
				best = min(best, by(k, p))
			}
			if got := by(f.Nearest(int(p.X), int(p.Y)), p); got > best+2e-3*max(best, 1) {
				t.Fatalf("at %v the nearest source is at %g, not %g", p, best, got)
			}
			return best
		})
		if !(worst < 2e-3) {
			t.Errorf("error %g", worst)
		}
	})
}

func TestHalfPlaneConvergesAtSecondOrder(t *testing.T) {
	asShape := func(h halfPlane) Metric {
		return Metric{Shape: shapeOf(t, fmt.Sprintf("randers:drift=%g,angle=90", h.drift)), Cost: h.cost()}
	}
	asDrift := func(h halfPlane) Metric {
		return Metric{Cost: h.cost(), DriftX: flat(h.n, h.n, 0), DriftY: flat(h.n, h.n, h.drift)}
	}
	for _, c := range []struct {
		name     string
		metric   func(halfPlane) Metric
		drift    float64
		backward bool
	}{
		{"shape", asShape, 0.5, false},
		{"strong shape, backward", asShape, 0.875, true},
		{"per-pixel drift, backward", asDrift, 0.5, true},
	} {
		var errs []float64
		for _, n := range []int{129, 257, 513} {
			h, source := halfPlane{n, c.drift}, vec(float64(n-1)/2, float64(n-1)/4)
			f := solve(t, c.metric(h), from(source), Options{Backward: c.backward})
			_, mean := errorsOf(f, func(p r2.Vec) float64 {
				if c.backward {
					return h.rho(p, source)
				}
				return h.rho(source, p)
			})
			errs = append(errs, mean)
		}
		t.Logf("%s: mean relative errors at 129, 257, 513: %.2g", c.name, errs)
		if !(errs[2] < 1e-5 && errs[2] < errs[0]/12) {
			t.Errorf("%s: errors %g", c.name, errs)
		}
	}
}

// Fronts from sources that are close together meet at a glancing angle, where a
// border is easily led astray.
func TestNearestSourceOnTheHalfPlane(t *testing.T) {
	h := halfPlane{257, 0.5}
	m := Metric{Shape: shapeOf(t, "randers:drift=0.5,angle=90"), Cost: h.cost()}
	sources := from(vec(100, 66), vec(110.5, 60.3), vec(140, 100), vec(101, 72))
	for _, c := range []struct {
		opt   Options
		limit float64
	}{{Options{Nearest: true}, 0.15}, {Options{Nearest: true, FirstOrder: true}, 0.6}} {
		f := solve(t, m, sources, c.opt)
		for i := range m.Cost.Pix {
			x, y, want := i%h.n, i/h.n, inf
			for _, s := range sources {
				want = min(want, h.rho(s.At, centreOf(x, y)))
			}
			if got, named := f.Pixel(x, y), h.rho(sources[f.Nearest(x, y)].At, centreOf(x, y)); !(math.Abs(got-want) < c.limit && named-want < c.limit) {
				t.Fatalf("%+v: pixel %d,%d is at %g, and %g from the source named; want %g", c.opt, x, y, got, named, want)
			}
		}
	}
}

// With a cost of 1/height above any line, an ellipse's metric is the half-plane
// in the coordinates that make the ellipse a circle.
func TestShearedHalfPlane(t *testing.T) {
	const n, top = 257, 150
	for _, spec := range []string{"ellipse:a=3,b=1,angle=35", "ellipse:a=10,b=1,angle=75"} {
		shape := shapeOf(t, spec)
		source, up := vec(120.4, 60.3), shape.Dual(vec(0, 1))
		cost := raster.GridOf(n, n, func(_, y int) float64 { return top / (float64(y) + top) })
		f := solve(t, Metric{Shape: shape, Cost: cost}, from(source), Options{})
		_, mean := errorsOf(f, func(p r2.Vec) float64 {
			chord := up * shape.F(r2.Sub(p, source))
			if chord > 150 {
				return math.NaN() // the geodesic may leave the grid
			}
			return top / up * math.Acosh(1+chord*chord/(2*(p.Y+top)*(source.Y+top)))
		})
		t.Logf("%s: mean relative error %.2g", spec, mean)
		if !(mean < 5e-5) {
			t.Errorf("%s: mean error %g", spec, mean)
		}
	}
}

// A drift that is the differential of h adds h(from) - h(to) to every distance.
func TestVaryingDriftThatIsAnExactForm(t *testing.T) {
	const w, h, size, strength = 161, 141, 25.0, 0.85
	height := func(p r2.Vec) float64 { return strength * size * math.Sin(p.X/size) * math.Cos(p.Y/size) }
	m := Metric{
		Cost:   flat(w, h, 1),
		DriftX: raster.GridOf(w, h, func(x, y int) float64 { return strength * math.Cos(float64(x)/size) * math.Cos(float64(y)/size) }),
		DriftY: raster.GridOf(w, h, func(x, y int) float64 { return -strength * math.Sin(float64(x)/size) * math.Sin(float64(y)/size) }),
	}
	source := vec(60.2, 50.7)
	for _, c := range []struct {
		opt   Options
		limit float64
	}{{Options{}, 2e-4}, {Options{FirstOrder: true}, 1e-2}} {
		f := solve(t, m, from(source), c.opt)
		if _, mean := errorsOf(f, func(p r2.Vec) float64 { return r2.Norm(r2.Sub(p, source)) + height(source) - height(p) }); !(mean < c.limit) {
			t.Errorf("%+v: mean error %g", c.opt, mean)
		}
	}
}

// Below a line the cost drops, so far points are reached by a detour along it.
func TestRefractionAndHeadWave(t *testing.T) {
	const line = 40.5
	source := vec(10.3, 30.2)
	for _, cheap := range []float64{0.99, 0.8, 0.25, 1e-6} {
		cost := raster.GridOf(241, 71, func(_, y int) float64 {
			if float64(y) > line {
				return cheap
			}
			return 1
		})
		f := solve(t, Metric{Cost: cost}, from(source), Options{})
		for y := range 41 {
			for x := 20; x < 241; x++ {
				v := r2.Sub(centreOf(x, y), source)
				want, depth, cosine := r2.Norm(v), 2*line-source.Y-float64(y), math.Sqrt(1-cheap*cheap)
				if v.X > depth*cheap/cosine {
					want = min(want, v.X*cheap+depth*cosine)
				}
				if got := f.Pixel(x, y); !(math.Abs(got-want) < 0.5*cosine) {
					t.Fatalf("cost %g: at %d,%d got %g, want %g", cheap, x, y, got, want)
				}
			}
		}
	}
}

func TestDistanceRoundTheEndOfAWall(t *testing.T) {
	cost := flat(121, 101, 1)
	for y := range 70 {
		cost.Pix[y*121+60] = float32(inf)
	}
	source, near, far := vec(20.4, 30.1), vec(59.5, 69.5), vec(60.5, 69.5)
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		m := Metric{Shape: shape, Cost: cost}
		f := solve(t, m, from(source), Options{})
		if got, want := f.Pixel(59, 5), shape.F(r2.Sub(vec(59, 5), source)); math.Abs(got-want) > 1e-9 {
			t.Errorf("in view: got %g, want %g", got, want)
		}
		for _, p := range []r2.Vec{vec(61, 0), vec(100, 20), vec(120, 60), vec(70, 50)} {
			want := shape.F(r2.Sub(near, source)) + shape.F(r2.Sub(far, near)) + shape.F(r2.Sub(p, far))
			// The march turns about the next pixel's centre, not the wall's corner.
			allowance := 0.75 * (shape.F(vec(0, 1)) + shape.F(vec(0, -1)) + shape.F(vec(1, 0)))
			if got := f.At(p); !(got > want-allowance/4 && got < want+allowance) {
				t.Errorf("at %v got %g, want %g", p, got, want)
			}
			if got := pathCost(m, geodesic(t, f, p), nearestValue); !(got > want-1e-6 && got < want+allowance) {
				t.Errorf("the path to %v costs %g, want %g", p, got, want)
			}
		}
	})
}

func TestAtIsAccurateAndSmoothNearTheSource(t *testing.T) {
	h := halfPlane{129, 0.5}
	m := Metric{Shape: shapeOf(t, "randers:drift=0.5,angle=90"), Cost: h.cost()}
	for _, source := range []r2.Vec{vec(64, 40), vec(30.3, 70.8)} {
		f := solve(t, m, from(source), Options{})
		if got := f.At(source); got != 0 {
			t.Errorf("At(source) = %g", got)
		}
		for radius := 0.05; radius < 30; radius *= 1.3 {
			for angle := 0.0; angle < 2*math.Pi; angle += 0.3 {
				p := r2.Add(source, vec(radius*math.Cos(angle), radius*math.Sin(angle)))
				q := r2.Add(p, vec(1e-4, -1e-4))
				if got, want := f.At(p), h.rho(source, p); math.Abs(got-want) > 2e-3*min(want, 4) {
					t.Fatalf("At(%v) = %g, want %g", p, got, want)
				}
				if got, want := (f.At(q)-f.At(p))/1e-4, (h.rho(source, q)-h.rho(source, p))/1e-4; math.Abs(got-want) > 0.01 {
					t.Fatalf("slope at %v = %g, want %g", p, got, want)
				}
			}
		}
	}
}
