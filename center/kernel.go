package center

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
)

// kernel holds the weights of consecutive nodes along one axis, for a value and its derivative.
type kernel struct {
	first, count   int
	weight, change [4]float64
}

// linearKernel holds the value constant beyond the outer nodes.
func linearKernel(t float64, nodes int) kernel {
	if t < 0 || t >= float64(nodes-1) {
		return kernel{first: min(max(int(t), 0), nodes-1), count: 1, weight: [4]float64{1}}
	}
	whole, f := math.Modf(t)
	return kernel{first: int(whole), count: 2, weight: [4]float64{1 - f, f}, change: [4]float64{-1, 1}}
}

// cubicKernel is Catmull and Rom's, and linear in the outermost cells.
func cubicKernel(t float64, nodes int) kernel {
	if t < 1 || t >= float64(nodes-2) {
		return linearKernel(t, nodes)
	}
	whole, f := math.Modf(t)
	weight, change := geom.CatmullRom(f), geom.CatmullRomRate(f)
	return kernel{first: int(whole) - 1, count: 4, weight: weight, change: change}
}

// interpolate leaves out infinite nodes, and gives NaN if all are.
func interpolate(values []float32, columns int, across, down kernel) (value float64, rate r2.Vec) {
	var total float64
	var totalRate r2.Vec
	for j := range down.count {
		row := values[(down.first+j)*columns+across.first:]
		for i, v := range row[:across.count] {
			if v > math.MaxFloat32 {
				continue
			}
			weight := across.weight[i] * down.weight[j]
			change := r2.Vec{X: across.change[i] * down.weight[j], Y: across.weight[i] * down.change[j]}
			total, totalRate = total+weight, r2.Add(totalRate, change)
			value, rate = value+weight*float64(v), step(rate, float64(v), change)
		}
	}
	value /= total
	return value, r2.Scale(1/total, step(rate, -value, totalRate))
}
