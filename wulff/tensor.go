package wulff

import "gonum.org/v1/gonum/spatial/r2"

// Tensor is a symmetric bilinear form on the plane.
type Tensor struct{ XX, XY, YY float64 }

// Dot returns the product of a and b under t.
func (t Tensor) Dot(a, b r2.Vec) float64 {
	return t.XX*a.X*b.X + t.XY*(a.X*b.Y+a.Y*b.X) + t.YY*a.Y*b.Y
}

// Fundamental returns the fundamental tensor g_v, the Hessian of F²/2 at v. It
// depends only on the direction of v, and is zero if v is.
func (s Shape) Fundamental(v r2.Vec) Tensor {
	f, gradient, bend := s.Derivatives(v)
	bend *= f
	return Tensor{
		XX: gradient.X*gradient.X + bend*v.Y*v.Y,
		XY: gradient.X*gradient.Y - bend*v.X*v.Y,
		YY: gradient.Y*gradient.Y + bend*v.X*v.X,
	}
}

// Cartan returns the Cartan tensor at v, the third derivative of F²/4, applied
// to a, b and c. It vanishes everywhere just when W is a centred ellipse.
func (s Shape) Cartan(v, a, b, c r2.Vec) float64 {
	f, _, bend := s.Derivatives(v)
	if bend == 0 {
		return 0
	}
	// It is zero along v, so in the plane its trace, d log sqrt(det g), fixes it.
	size := f * bend * s.defined().body.twist(s.turn(v)) / (2 * r2.Norm2(v))
	return size * r2.Cross(v, a) * r2.Cross(v, b) * r2.Cross(v, c)
}

// Gradient returns the Finsler gradient of a function with this differential:
// the vector v for which g_v(v, ·) equals it. See InverseLegendre.
func (s Shape) Gradient(differential r2.Vec) r2.Vec { return s.InverseLegendre(differential) }

// twistOf differentiates det g = 1 / (h³ radius), given the rate at which the
// radius of curvature changes with the normal's angle.
func twistOf(at contact, radiusRate float64) float64 {
	normalRate := (at.h*at.h + at.slope*at.slope) / (at.h * at.radius)
	return -(3*at.slope/at.h + radiusRate/at.radius) * normalRate
}
