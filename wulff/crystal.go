package wulff

import "gonum.org/v1/gonum/spatial/r2"

// crystal has the support function 1 + eps cos(k theta), theta measured from axis.
type crystal struct {
	conjugate
	k      int
	eps    float64
	axis   r2.Vec
	inner2 float64 // the square of the inscribed radius
}

func newCrystal(k int, eps float64, axis r2.Vec) *crystal {
	const entriesPerLobe = 32
	inner := 1 - max(eps, -eps)
	c := &crystal{k: k, eps: eps, axis: axis, inner2: inner * inner}
	c.conjugate = newConjugate(c.ripple, max(minTableSize, entriesPerLobe*k))
	return c
}

// wave returns eps (cos k theta, sin k theta) for the unit vector n.
func (c *crystal) wave(n r2.Vec) r2.Vec {
	n = inFrame(c.axis, n)
	power := r2.Vec{X: c.eps}
	for k := c.k; k > 1; k >>= 1 {
		if k&1 == 1 {
			power = times(power, n)
		}
		n = times(n, n)
	}
	return times(power, n)
}

func (c *crystal) ripple(n r2.Vec) (h, slope, radius float64) {
	w, k := c.wave(n), float64(c.k)
	return 1 + w.X, -k * w.Y, 1 - (k*k-1)*w.X
}

func (c *crystal) derivatives(v r2.Vec) (float64, r2.Vec, float64) {
	at := c.meet(v)
	height := r2.Dot(at.normal, v)
	return height / at.h, at.gradient(), 1 / (at.radius * height * height * height)
}

func (c *crystal) twist(v r2.Vec) float64 {
	at, k := c.meet(v), float64(c.k)
	return twistOf(at, -(k*k-1)*at.slope)
}

func (c *crystal) support(a r2.Vec) float64 {
	size := length(a)
	if size == 0 {
		return 0
	}
	return size * (1 + c.wave(r2.Scale(1/size, a)).X)
}

func (c *crystal) touch(a r2.Vec) r2.Vec { return c.point(unit(a)) }

// project finds the supporting line that v lies farthest beyond.
func (c *crystal) project(v r2.Vec) r2.Vec {
	if r2.Norm2(v) <= c.inner2 {
		return v
	}
	at := c.meet(v)
	if r2.Dot(at.normal, v) <= at.h {
		return v
	}
	return c.point(climb(at.normal, func(n r2.Vec) (float64, float64) {
		h, slope, radius := c.ripple(n)
		w := inFrame(n, v)
		return w.X - h, (w.Y - slope) / (w.X - h + radius)
	}))
}

func (c *crystal) boundary(n int) []r2.Vec { return sweep(n, c.point) }

func (c *crystal) constants() Constants {
	// Opposite a lobe of an odd crystal lies a trough.
	reversibility := 1.0
	if size := max(c.eps, -c.eps); c.k%2 == 1 {
		reversibility = (1 + size) / (1 - size)
	}
	rim := func(degrees float64) rimPoint {
		n := times(c.axis, heading(degrees))
		h, slope, radius := c.ripple(n)
		return rimOf(contact{n, h, slope, radius})
	}
	half := 180 / float64(c.k)
	return Constants{C: constantC(rim, half), D: constantD(rim, half), Reversibility: reversibility}
}
