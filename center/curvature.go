package center

// The curvatures of cost(x) F(v), from its spray. With s = log cost, geodesics
// obey x'' = -2G(x'), where G(y) = A(y) ds and A(y) = y y' - F(y)² g(y)^-1 / 2.
// In the plane the flag curvature is the Ricci scalar over the squared norm, and
// Berwald's formula for that (Chern and Shen, Riemann-Finsler Geometry, 2005)
// makes it linear in the Hessian of s plus quadratic in ds. The tangent curvature
// is linear in ds. The coefficients depend on the shape alone, so they are
// tabulated once, by finite differences in y. The cost is O(pixels).

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

const (
	// flagDirections is how many directions of travel are tabulated.
	flagDirections = 48
	// sprayStep is the step in y, relative to its length, of the finite differences.
	sprayStep = 1e-3
	// Differences of the cost span one pixel for every pixelsPerSpan of the grid's
	// shorter side, up to maxSpan, to rise above the rounding of float32.
	pixelsPerSpan, maxSpan = 64, 8
	// sharpBend is a relative second difference over one pixel that is surely not rounding.
	sharpBend = 1e-4
)

// Curvature estimates bounds on the curvatures over the whole grid, away from
// walls, by finite differences of the cost. It fails if the shape has straight
// edges, for which curvature is not defined.
func (g Geometry) Curvature() (Curvature, error) {
	if g.Cost == nil {
		return Curvature{}, nil
	}
	if g.Shape.Edges() != nil {
		return Curvature{}, errors.New("curvature needs a strictly convex shape, and this one has straight edges")
	}
	if err := checkGrid(g.Cost); err != nil {
		return Curvature{}, err
	}
	c, _ := estimateCurvature(g.Shape, g.Cost, func(int, int) bool { return true })
	return c, nil
}

// spray tabulates the coefficients.
type spray struct {
	// Along each direction, cost² K = <hessian, Hess s> + square(ds, ds).
	hessian, square [flagDirections]wulff.Tensor
	// cost T / (F(V) F(W)²) ranges over the products of ds with these.
	tangent []r2.Vec
}

// sprayOf returns A(y).
func sprayOf(shape wulff.Shape, y r2.Vec) wulff.Tensor {
	g, f := shape.Fundamental(y), shape.F(y)
	adjugate := wulff.Tensor{XX: g.YY, XY: -g.XY, YY: g.XX}
	return plus(plusSquare(wulff.Tensor{}, 1, y), -f*f/(2*(g.XX*g.YY-g.XY*g.XY)), adjugate)
}

// sprayJet is A with its first and second derivatives in y.
type sprayJet struct{ a, x, y, xx, xy, yy wulff.Tensor }

func newSprayJet(shape wulff.Shape, y r2.Vec) sprayJet {
	h := sprayStep * r2.Norm(y)
	at := func(i, j float64) wulff.Tensor { return sprayOf(shape, r2.Vec{X: y.X + i*h, Y: y.Y + j*h}) }
	difference := func(a, b wulff.Tensor, over float64) wulff.Tensor {
		return plus(wulff.Tensor{}, 1/over, plus(a, -1, b))
	}
	a := at(0, 0)
	twice := plus(a, 1, a)
	return sprayJet{
		a: a, x: difference(at(1, 0), at(-1, 0), 2*h), y: difference(at(0, 1), at(0, -1), 2*h),
		xx: difference(plus(at(1, 0), 1, at(-1, 0)), twice, h*h),
		yy: difference(plus(at(0, 1), 1, at(0, -1)), twice, h*h),
		xy: difference(plus(at(1, 1), 1, at(-1, -1)), plus(at(1, -1), 1, at(-1, 1)), 4*h*h),
	}
}

func apply(t wulff.Tensor, v r2.Vec) r2.Vec {
	return r2.Vec{X: t.XX*v.X + t.XY*v.Y, Y: t.XY*v.X + t.YY*v.Y}
}

// divergence returns the divergence of a tensor from its derivatives along x and y.
func divergence(alongX, alongY wulff.Tensor) r2.Vec {
	return r2.Vec{X: alongX.XX + alongY.XY, Y: alongX.XY + alongY.YY}
}

// quadraticPart is 2 G·grad(div G) - trace((dG/dy)²), for a given ds.
func (j sprayJet) quadraticPart(ds r2.Vec) float64 {
	gradient := r2.Vec{X: r2.Dot(divergence(j.xx, j.xy), ds), Y: r2.Dot(divergence(j.xy, j.yy), ds)}
	nx, ny := apply(j.x, ds), apply(j.y, ds)
	return 2*r2.Dot(apply(j.a, ds), gradient) - (nx.X*nx.X + 2*nx.Y*ny.X + ny.Y*ny.Y)
}

func newSpray(shape wulff.Shape) *spray {
	s := &spray{}
	units := unitSteps(shape, flagDirections)
	var tangents []r2.Vec
	for k, y := range units {
		j := newSprayJet(shape, y)
		b := divergence(j.x, j.y)
		s.hessian[k] = plus(wulff.Tensor{XX: -y.X * b.X, XY: -(y.X*b.Y + y.Y*b.X) / 2, YY: -y.Y * b.Y}, 2, j.a)
		xx, yy := j.quadraticPart(r2.Vec{X: 1}), j.quadraticPart(r2.Vec{Y: 1})
		s.square[k] = wulff.Tensor{XX: xx, XY: (j.quadraticPart(r2.Vec{X: 1, Y: 1}) - xx - yy) / 2, YY: yy}
		for _, w := range units {
			// T_V(W) = L(V) · (2G(W) - the second derivative of G at V along W).
			second := plus(plus(plus(wulff.Tensor{}, w.X*w.X, j.xx), 2*w.X*w.Y, j.xy), w.Y*w.Y, j.yy)
			tangents = append(tangents, apply(plus(second, -2, sprayOf(shape, w)), opposite(shape.Legendre(y))))
		}
	}
	// A centred ellipse is Riemannian: its tangent curvature is zero, not rounding.
	if _, _, _, _, ellipse := shape.AsEllipse(); !ellipse || !shape.Symmetric() {
		s.tangent = extremes(tangents)
	}
	return s
}

// extremes keeps the points that lie farthest in each tabulated direction.
func extremes(points []r2.Vec) []r2.Vec {
	kept := make([]r2.Vec, flagDirections)
	for k := range kept {
		u := compass(k, flagDirections)
		for _, p := range points {
			if r2.Dot(u, p) > r2.Dot(u, kept[k]) {
				kept[k] = p
			}
		}
	}
	return kept
}

// widen extends c by the curvatures at one point.
func (s *spray) widen(c *Curvature, cost float64, ds r2.Vec, hessian wulff.Tensor) {
	over := 1 / cost
	for k, h := range &s.hessian {
		flag := (h.XX*hessian.XX + 2*h.XY*hessian.XY + h.YY*hessian.YY + s.square[k].Dot(ds, ds)) * over * over
		c.FlagMin, c.FlagMax = min(c.FlagMin, flag), max(c.FlagMax, flag)
	}
	for _, t := range s.tangent {
		tangent := r2.Dot(t, ds) * over
		c.TangentMin, c.TangentMax = min(c.TangentMin, tangent), max(c.TangentMax, tangent)
	}
}

// estimateCurvature covers the pixels that count, as closely as differences can,
// and reports whether there were any.
func estimateCurvature(shape wulff.Shape, cost *raster.Grid, counts func(x, y int) bool) (c Curvature, measured bool) {
	s := newSpray(shape)
	c = Curvature{FlagMin: math.Inf(1), FlagMax: math.Inf(-1)}
	measure := func(x, y, span int) {
		if min(x, y, cost.W-1-x, cost.H-1-y) < span || !counts(x, y) {
			return
		}
		here, h := float64(cost.At(x, y)), float64(span)
		at := func(i, j int) float64 { return math.Log(float64(cost.At(x+i*span, y+j*span)) / here) }
		east, west, south, north := at(1, 0), at(-1, 0), at(0, 1), at(0, -1)
		hessian := wulff.Tensor{
			XX: (east + west) / (h * h), YY: (south + north) / (h * h),
			XY: (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / (4 * h * h),
		}
		if math.Abs(hessian.XX+hessian.XY+hessian.YY) < math.Inf(1) {
			s.widen(&c, here, r2.Vec{X: (east - west) / (2 * h), Y: (south - north) / (2 * h)}, hessian)
		}
	}
	span := min(max(min(cost.W, cost.H)/pixelsPerSpan, 1), maxSpan)
	stride := (span + 1) / 2
	for y := 1; y < cost.H-1; y++ {
		for x := 1; x < cost.W-1; x++ {
			if x%stride == 0 && y%stride == 0 {
				measure(x, y, span)
			}
			// Wide differences would blur a fine feature, or step over it.
			around := cost.At(x-1, y) + cost.At(x+1, y) + cost.At(x, y-1) + cost.At(x, y+1)
			if span > 1 && math.Abs(float64(around/cost.At(x, y))-4) > sharpBend {
				measure(x, y, 1)
			}
		}
	}
	if measured = c.FlagMin <= c.FlagMax; !measured || c == (Curvature{}) { // the second test also catches -0
		return Curvature{}, measured
	}
	return c, true
}
