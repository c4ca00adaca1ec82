//go:build !purego

package convex

import "golang.org/x/sys/cpu"

// The assembly takes a positive number of whole lanes and checks no bounds.

func ellipseDual(px, py, lead, below, weight []float32, m *ellipseMetric) {
	if !cpu.X86.HasAVX2 {
		ellipseDualGo(px, py, lead, below, weight, m)
		return
	}
	n := len(px)
	_, _, _, _ = py[n-1], lead[n], below[n-1], weight[n-1]
	ellipseDualAVX2(&px[0], &py[0], &lead[0], &below[0], &weight[0], m, n, tiny)
}

func primal(u, lead, px, py, pyAbove, force []float32, step float32) {
	if !cpu.X86.HasAVX2 {
		primalGo(u, lead, px, py, pyAbove, force, step)
		return
	}
	n := len(u)
	_, _, _, _, _ = lead[n-1], px[n], py[n-1], pyAbove[n-1], force[n-1]
	primalAVX2(&u[0], &lead[0], &px[0], &py[0], &pyAbove[0], &force[0], n, step)
}

//go:noescape
func ellipseDualAVX2(px, py, lead, below, weight *float32, m *ellipseMetric, n int, floor float32)

//go:noescape
func primalAVX2(u, lead, px, py, pyAbove, force *float32, n int, step float32)
