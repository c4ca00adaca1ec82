package center

// Under a sharp polygon, the distance to a sample is linear over any region from
// which the sample is seen through one and the same edge. Once the search is
// confined to such a region, samples behind one edge can be merged into their
// mean. That is exact for p = 1. For other powers only samples at nearly one
// distance are merged, which changes the slope by under one part in 10^7.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

const (
	// leastMerged is the number of samples from which merging pays.
	leastMerged = 4096
	// Samples are merged when mergeShare of mergeProbes are settled, and again
	// whenever the region has shrunk by mergeShrink.
	mergeProbes, mergeShare, mergeShrink = 64, 0.6, 4
	// mergeWidth is the relative difference of distances that are merged, for p <= 2.
	mergeWidth = 1e-3
)

// mergeClass is what merged samples have in common.
type mergeClass struct {
	gradient r2.Vec
	ring     int
}

// mergeSettled shrinks the search's cloud, if the time is ripe.
func (n *newtonSearch) mergeSettled() {
	if len(n.points) < leastMerged || n.shape.Corners() == nil {
		return
	}
	diameter := n.region.diameter()
	if n.mergedAt > 0 && diameter > n.mergedAt/mergeShrink {
		return
	}
	box := planar.BoundsOf(append([]r2.Vec{n.best.at}, n.region...)...)
	corners, settled := box.Vertices(), 0.0
	for k := range mergeProbes {
		if _, ok := n.classOf(n.points[k*(len(n.points)/mergeProbes)], corners); ok {
			settled++
		}
	}
	if settled < mergeShare*mergeProbes {
		return
	}
	n.cloud, n.mergedAt = n.merged(corners), diameter
	n.best, n.streak = n.evaluate(n.best.at), 0
	clear(n.tested)
}

// classOf reports whether z is seen through one edge from all the corners.
func (e *energy) classOf(z r2.Vec, corners []r2.Vec) (class mergeClass, settled bool) {
	rho, gradient, _ := e.shape.Derivatives(r2.Sub(z, corners[0]))
	for _, corner := range corners[1:] {
		if _, other, _ := e.shape.Derivatives(r2.Sub(z, corner)); other != gradient {
			return class, false
		}
	}
	if e.p > 1 {
		class.ring = int(math.Floor(math.Log(rho) * max(1, e.p-1) / mergeWidth))
	}
	class.gradient = gradient
	return class, rho > 0
}

// merged replaces the settled samples of each class by their mean.
func (e *energy) merged(corners []r2.Vec) *cloud {
	e.visits += len(e.points)
	fewer := *e.cloud
	fewer.points, fewer.weights = nil, nil
	slots := map[mergeClass]int{}
	for k, z := range e.points {
		class, ok := e.classOf(z, corners)
		if slot, seen := slots[class]; ok && seen {
			fewer.absorb(slot, z, e.weights[k])
			continue
		}
		if ok {
			slots[class] = len(fewer.points)
		}
		fewer.points, fewer.weights = append(fewer.points, z), append(fewer.weights, e.weights[k])
	}
	return &fewer
}

// absorb merges a further sample into the k-th.
func (c *cloud) absorb(k int, z r2.Vec, weight float64) {
	c.weights[k] += weight
	c.points[k] = step(c.points[k], weight/c.weights[k], r2.Sub(z, c.points[k]))
}
