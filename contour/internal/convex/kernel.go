package convex

import "math"

// The portable kernels. Every product is rounded by a conversion, which forbids
// fused multiply-adds, so they give the same bits as the assembly.

// tiny keeps a zero weight from dividing zero by zero.
const tiny = 1e-20

// ellipseDualGo moves the dual field along the outward normal, which is minus
// the gradient of lead, and projects it onto weight times the centred ellipse.
// lead has one more element than px.
func ellipseDualGo(px, py, lead, below, weight []float32, m *ellipseMetric) {
	py, lead, below, weight = py[:len(px)], lead[:len(px)+1], below[:len(px)], weight[:len(px)]
	for i, g := range weight {
		nx, ny := lead[i]-lead[i+1], lead[i]-below[i]
		x := px[i] + (float32(m.stepXX*nx) + float32(m.stepXY*ny))
		y := py[i] + (float32(m.stepXY*nx) + float32(m.stepYY*ny))
		squared := float32((float32(m.normXX*x)+float32(m.normXY*y))*x) + float32(float32(m.normYY*y)*y)
		if !(squared > tiny) {
			squared = tiny
		}
		if shrink := g / float32(math.Sqrt(float64(squared))); shrink < 1 {
			x, y = x*shrink, y*shrink
		}
		px[i], py[i] = x, y
	}
}

// primalGo moves u by the force less the divergence of the dual field, holds it
// to 0..1, and extrapolates it into lead. px starts one pixel to the left.
func primalGo(u, lead, px, py, pyAbove, force []float32, step float32) {
	lead, px, py, pyAbove, force = lead[:len(u)], px[:len(u)+1], py[:len(u)], pyAbove[:len(u)], force[:len(u)]
	for i, old := range u {
		divergence := (px[i+1] - px[i]) + (py[i] - pyAbove[i])
		next := (old + force[i]) - float32(step*divergence)
		if !(next > 0) {
			next = 0
		}
		if next > 1 {
			next = 1
		}
		u[i], lead[i] = next, (next+next)-old
	}
}
