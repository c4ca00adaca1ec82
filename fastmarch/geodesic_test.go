package fastmarch

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// sharpestTurn returns the greatest angle, in degrees, between a path's segments.
func sharpestTurn(path []r2.Vec) float64 {
	sharpest := 0.0
	for k := 2; k < len(path); k++ {
		a, b := r2.Sub(path[k-1], path[k-2]), r2.Sub(path[k], path[k-1])
		sharpest = max(sharpest, math.Abs(math.Atan2(r2.Cross(a, b), r2.Dot(a, b))))
	}
	return sharpest * 180 / math.Pi
}

func TestHalfPlaneGeodesicIsACircularArc(t *testing.T) {
	h := halfPlane{513, 0.5}
	m := Metric{Shape: shapeOf(t, "randers:drift=0.5,angle=90"), Cost: h.cost()}
	a, z, lift := vec(60, 90), vec(450, 127.3), vec(0, h.top())
	centre := vec((r2.Norm2(r2.Add(z, lift))-r2.Norm2(r2.Add(a, lift)))/(2*(z.X-a.X)), -h.top())
	for _, backward := range []bool{false, true} {
		source, target := a, z
		if backward {
			source, target = z, a
		}
		f := solve(t, m, from(source), Options{Backward: backward, Targets: []r2.Vec{target}})
		path, off := geodesic(t, f, target), 0.0
		for _, p := range path {
			off = max(off, math.Abs(r2.Norm(r2.Sub(p, centre))-r2.Norm(r2.Sub(a, centre))))
		}
		t.Logf("backward %v: %.2g px off the arc, sharpest turn %.2g degrees", backward, off, sharpestTurn(path))
		if path[0] != a || path[len(path)-1] != z || !(off < 0.1) || !(sharpestTurn(path) < 3) {
			t.Errorf("backward %v: the path joins %v and %v", backward, path[0], path[len(path)-1])
		}
		if got, want := f.At(target), h.rho(a, z); !(math.Abs(got/want-1) < 2e-5) {
			t.Errorf("backward %v: distance %g, want %g", backward, got, want)
		}
	}
}

func TestGeodesicAlongTheRim(t *testing.T) {
	// The cost falls towards the top, so the path between its corners hugs it.
	cost := raster.GridOf(90, 40, func(_, y int) float64 { return 1 + float64(y)/10 })
	for _, spec := range []string{"circle", "randers:drift=0.5,angle=30", "ellipse:a=10,b=1,angle=5", "polygon:sides=4"} {
		m := Metric{Shape: shapeOf(t, spec), Cost: cost}
		f := solve(t, m, from(vec(0, 0)), Options{})
		path := geodesic(t, f, vec(89, 0))
		checkPath(t, m, from(vec(0, 0)), Options{}, path, vec(89, 0))
		for _, p := range path {
			if p.Y < 0 || p.Y > 0.1 {
				t.Fatalf("%s: the path strays to %v", spec, p)
			}
		}
		if got, want := f.Pixel(89, 0), m.Shape.F(vec(89, 0)); math.Abs(got/want-1) > 1e-3 {
			t.Errorf("%s: distance %g, want %g", spec, got, want)
		}
	}
}

// serpentine is a corridor one pixel wide that runs to and fro, from (0,0) to (0,h-1).
func serpentine(w, h int, wall float64) *raster.Grid {
	return raster.GridOf(w, h, func(x, y int) float64 {
		if y%2 == 0 || y%4 == 1 && x == w-1 || y%4 == 3 && x == 0 {
			return 1
		}
		return wall
	})
}

func TestCorridorOnePixelWide(t *testing.T) {
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		for _, wall := range []float64{inf, 1e6} {
			for _, opt := range []Options{{}, {FirstOrder: true}} {
				m, target := Metric{Shape: shape, Cost: serpentine(30, 15, wall)}, vec(0, 14)
				f := solve(t, m, from(vec(0, 0)), opt)
				path := geodesic(t, f, target)
				checkPath(t, m, from(vec(0, 0)), opt, path, target)
				middle := 4*(shape.F(vec(29, 0))+shape.F(vec(-29, 0))) + shape.F(vec(0, 14))
				for name, got := range map[string]float64{"distance": f.At(target), "path": pathCost(m, path, nearestValue)} {
					if !(got > 0.8*middle && got < middle*1.001) {
						t.Errorf("wall %g, %+v: %s %g; along the middle it is %g", wall, opt, name, got, middle)
					}
				}
			}
		}
	})
}

func TestThinLinesAreNeverJumped(t *testing.T) {
	const n = 61
	lines := map[string]func(x, y int) int{
		"upright":  func(x, _ int) int { return x - 30 },
		"level":    func(_, y int) int { return y - 30 },
		"diagonal": func(x, y int) int { return x + y - 60 },
		"steep":    func(x, y int) int { return x + y/3 - 40 },
	}
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		for name, side := range lines {
			for _, line := range []float64{inf, 1e6} {
				cost := raster.GridOf(n, n, func(x, y int) float64 {
					if side(x, y) == 0 {
						return line
					}
					return 1
				})
				for _, opt := range []Options{{}, {FirstOrder: true}} {
					f := solve(t, Metric{Shape: shape, Cost: cost}, from(vec(28.4, 28.7)), opt)
					for i := range cost.Pix {
						// The cheapest direction of any shape here costs 0.09 a pixel.
						if x, y := i%n, i/n; side(x, y) > 0 && f.Pixel(x, y) < 0.01*line || side(x, y) < 0 && f.Pixel(x, y) > 1e3 {
							t.Fatalf("%s line of %g, %+v: pixel %d,%d is at %g", name, line, opt, x, y, f.Pixel(x, y))
						}
					}
				}
			}
		}
	})
}

func TestPathsAvoidDearPixelsInHarshNoise(t *testing.T) {
	eachShape(t, func(t *testing.T, shape wulff.Shape) {
		m := Metric{Shape: shape, Cost: noise(121, 101, 1e6, 1)}
		f := solve(t, m, from(vec(60, 50)), Options{})
		for k := range 20 {
			p := centreOf(k*37%121, k*59%101)
			if cost := pathCost(m, geodesic(t, f, p), nearestValue); !(cost < 1.5*f.At(p)) {
				t.Errorf("the path to %v costs %g, its distance is %g", p, cost, f.At(p))
			}
		}
	})
}

// A float32 could not tell the cheap steps beyond a costly band apart.
func TestCheapStepsCountBeyondADearBand(t *testing.T) {
	cost := raster.GridOf(200, 31, func(x, _ int) float64 {
		if x >= 10 && x < 110 {
			return 1e6
		}
		return 1
	})
	f := solve(t, Metric{Cost: cost}, from(vec(0, 15)), Options{})
	if got := f.Pixel(199, 15) - f.Pixel(119, 15); math.Abs(got-80) > 1e-3 {
		t.Errorf("80 cheap pixels cost %g", got)
	}
	if got := f.Pixel(119, 15); math.Abs(got/1e8-1) > 1e-3 {
		t.Errorf("the band costs %g", got)
	}
}
