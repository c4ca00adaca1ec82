package wulff

// The constants of Arnaudon and Nielsen, Medians and means in Finsler geometry.
// Ellipses have them in closed form. For other shapes each is the greatest
// value of a smooth function of two directions, found on a coarse grid and
// refined by shrinking it, in some tens of microseconds.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Constants say how far a shape is from a centred ellipse, for which all are 1.
type Constants struct {
	// C is the greatest F(v) / sqrt(g_w(v,v)) over all v and w, g being the
	// fundamental tensor. It is +Inf if W has a straight edge.
	C float64
	// D is the greatest sqrt(g_w(v,v)) / F(v). It is +Inf if W has a corner.
	D float64
	// Reversibility is the greatest F(-v) / F(v).
	Reversibility float64
}

// Constants computes the shape's constants. The reversed shape has the same.
func (s Shape) Constants() Constants {
	c := s.defined().body.constants()
	if s.Symmetric() {
		c.Reversibility = 1
	}
	return c
}

// rimPoint is a point with F = 1, and the derivatives of F there.
type rimPoint struct {
	at, gradient r2.Vec
	bend         float64
}

func rimOf(c contact) rimPoint {
	return rimPoint{times(c.normal, r2.Vec{X: c.h, Y: c.slope}), c.gradient(), 1 / (c.h * c.h * c.h * c.radius)}
}

// constantD takes the rim by a parameter in degrees, of which [0, half] gives all
// of it up to symmetry.
func constantD(rim func(degrees float64) rimPoint, half float64) float64 {
	return math.Sqrt(greatest(rim, half, func(w, v rimPoint) float64 {
		along, aside := r2.Dot(w.gradient, v.at), r2.Cross(w.at, v.at)
		return along*along + w.bend*aside*aside
	}))
}

// constantC is D of the dual norm. That has broad peaks where the ratio that
// defines C has narrow ones.
func constantC(rim func(degrees float64) rimPoint, half float64) float64 {
	return constantD(func(degrees float64) rimPoint {
		p := rim(degrees)
		return rimPoint{p.gradient, p.at, 1 / p.bend}
	}, half)
}

// greatest maximises value over w in [0, half] and v in [0, 360].
func greatest(rim func(float64) rimPoint, half float64, value func(w, v rimPoint) float64) float64 {
	const coarseW, coarseV, fine, zooms = 48, 240, 4, 24
	best, bestW, bestV := math.Inf(-1), 0.0, 0.0
	var vs []rimPoint
	scan := func(w0, stepW float64, countW int, v0, stepV float64, countV int) {
		vs = vs[:0]
		for j := range countV + 1 {
			vs = append(vs, rim(v0+stepV*float64(j)))
		}
		for i := range countW + 1 {
			w := rim(w0 + stepW*float64(i))
			for j, v := range vs {
				if found := value(w, v); found > best {
					best, bestW, bestV = found, w0+stepW*float64(i), v0+stepV*float64(j)
				}
			}
		}
	}
	stepW, stepV := half/coarseW, 360.0/coarseV
	scan(0, stepW, coarseW, 0, stepV, coarseV)
	for range zooms {
		stepW, stepV = stepW/2, stepV/2
		scan(bestW-fine*stepW, stepW, 2*fine, bestV-fine*stepV, stepV, 2*fine)
	}
	return best
}
