//go:build !amd64 || purego

package convex

func ellipseDual(px, py, lead, below, weight []float32, m *ellipseMetric) {
	ellipseDualGo(px, py, lead, below, weight, m)
}

func primal(u, lead, px, py, pyAbove, force []float32, step float32) {
	primalGo(u, lead, px, py, pyAbove, force, step)
}
