package convex

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

// directions is how many normals are sampled to size a shape.
const directions = 360

// Shape is a Wulff shape made ready for the dual step. It is scaled so that a
// boundary costs 1 on average over its directions: only the form of W matters.
type Shape struct {
	// An ellipse is {centre + q : q' inverse(spread) q <= 1}.
	centre                       r2.Vec
	spreadXX, spreadXY, spreadYY float64
	// stretch is the largest eigenvalue of spread.
	stretch float64

	// Any other shape is general divided by size, and holds the disc of radius inner.
	general *wulff.Shape
	inner   float64

	size float64
}

// NewShape prepares w.
func NewShape(w wulff.Shape) *Shape {
	size, inner := 0.0, math.Inf(1)
	for k := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		support := w.Dual(r2.Vec{X: cos, Y: sin})
		size, inner = size+support/directions, min(inner, support)
	}
	xx, xy, yy, linear, ok := w.AsEllipse()
	if !ok {
		// The margin covers a nearest side that falls between the sampled normals.
		const margin = 0.9
		return &Shape{general: &w, size: size, inner: margin * inner / size, stretch: 1, spreadXX: 1, spreadYY: 1}
	}
	// F(v) <= 1 reads v'Qv + 2<linear,v> <= 1, with Q = M - linear linear'.
	xx, xy, yy = xx-linear.X*linear.X, xy-linear.X*linear.Y, yy-linear.Y*linear.Y
	det := xx*yy - xy*xy
	centre := r2.Vec{X: (xy*linear.Y - yy*linear.X) / det, Y: (xy*linear.X - xx*linear.Y) / det}
	scale := (1 - r2.Dot(linear, centre)) / (det * size * size)
	s := &Shape{size: size, centre: r2.Scale(1/size, centre), spreadXX: yy * scale, spreadXY: -xy * scale, spreadYY: xx * scale}
	s.stretch = (s.spreadXX+s.spreadYY)/2 + math.Hypot((s.spreadXX-s.spreadYY)/2, s.spreadXY)
	return s
}

// Size is the mean radius that W had before it was scaled.
func (s *Shape) Size() float64 { return s.size }

// ellipseMetric is read by the assembly: keep the order of its fields.
type ellipseMetric struct {
	stepXX, stepXY, stepYY float32
	normXX, normXY, normYY float32 // normXY is doubled
}

// metric steps in the ellipse's own geometry, where projecting is a rescaling.
func (s *Shape) metric(step float32) ellipseMetric {
	det := s.spreadXX*s.spreadYY - s.spreadXY*s.spreadXY
	return ellipseMetric{
		stepXX: step * float32(s.spreadXX), stepXY: step * float32(s.spreadXY), stepYY: step * float32(s.spreadYY),
		normXX: float32(s.spreadYY / det), normXY: float32(-2 * s.spreadXY / det), normYY: float32(s.spreadXX / det),
	}
}

// generalDual is ellipseDual for any shape. Projecting is dear, but only the
// pixels near the outline need it.
func (s *Shape) generalDual(px, py, lead, below, weight []float32, step float32) {
	inner := float32(s.inner)
	for i, g := range weight {
		nx, ny := lead[i]-lead[i+1], lead[i]-below[i]
		if g == 0 {
			continue
		}
		x, y := px[i]+step*nx, py[i]+step*ny
		if x*x+y*y > g*g*inner*inner {
			toShape := s.size / float64(g)
			p := s.general.Project(r2.Vec{X: float64(x) * toShape, Y: float64(y) * toShape})
			x, y = float32(p.X/toShape), float32(p.Y/toShape)
		}
		px[i], py[i] = x, y
	}
}
