// Package appearance learns what the object and the background look like, and
// says for each pixel which of the two it resembles.
package appearance

// The palette is a tree that keeps splitting its most varied leaf at the mean
// (Orchard and Bouman, 1991), here along a feature's own axis. It adapts to any
// range of values, needs no random start, and files a pixel in log(size) steps.

import (
	"math"

	"github.com/finsler/finsler/raster"
)

const (
	// maxFeatures is the most planes that a palette can be built from.
	maxFeatures = 5
	// samplesPerShade sets how many pixels the tree is grown on.
	samplesPerShade = 40
	// neighbours is how many shades share what is learnt about one, itself included.
	neighbours = 8
)

type feature [maxFeatures]float32

// Palette files each pixel of a picture under one of a few shades.
type Palette struct {
	w, h   int
	shade  []uint8
	shares [][neighbours]share
}

// share is the part of one shade's count that goes to another.
type share struct {
	to     uint8
	weight float32
}

// node has the children below and below+1. A leaf has an infinite cut, and is below itself.
type node struct {
	cut   float32
	axis  uint8
	shade uint8
	below uint16
}

// cluster is a leaf while the tree grows.
type cluster struct {
	node    int
	members []feature
	mean    feature
	axis    int
	scatter float32 // along axis
	total   float32 // along all axes
}

// NewPalette finds at most size shades, up to 256, in the feature planes.
// spread is how far a shade's count is shared, in units of a shade's own width.
func NewPalette(planes []*raster.Grid, size int, spread float64) *Palette {
	w, h := planes[0].W, planes[0].H
	tree, leaves := grow(sample(planes, size*samplesPerShade), len(planes), size)
	p := &Palette{w: w, h: h, shade: make([]uint8, w*h), shares: shareOut(leaves, spread)}
	p.file(tree, planes)
	return p
}

// file sends the pixels down the tree. A group descends in step and without
// branches, so that the loads overlap and nothing is mispredicted.
func (p *Palette) file(tree []node, planes []*raster.Grid) {
	const group = 16
	var values [maxFeatures][group]float32
	for first := 0; first < len(p.shade); first += group {
		for k, plane := range planes {
			copy(values[k][:], plane.Pix[first:])
		}
		var at [group]uint16
		for moved := uint16(1); moved != 0; {
			moved = 0
			for j, here := range &at {
				n := &tree[here]
				at[j] = n.below + oneIf(values[n.axis][j] > n.cut)
				moved |= at[j] ^ here
			}
		}
		for j := range min(group, len(p.shade)-first) {
			p.shade[first+j] = tree[at[j]].shade
		}
	}
}

func oneIf(condition bool) uint16 {
	if condition {
		return 1
	}
	return 0
}

// sample takes about n pixels at golden-ratio steps, which line up with no pattern.
func sample(planes []*raster.Grid, n int) []feature {
	pixels := len(planes[0].Pix)
	samples := make([]feature, min(n, pixels))
	for k := range samples {
		from, to := k*pixels/len(samples), (k+1)*pixels/len(samples)
		_, offset := math.Modf(float64(k) * math.Phi)
		for c, plane := range planes {
			samples[k][c] = plane.Pix[from+int(offset*float64(to-from))]
		}
	}
	return samples
}

func grow(samples []feature, axes, size int) ([]node, []cluster) {
	tree, leaves := []node{{}}, []cluster{newCluster(0, samples, axes)}
	for len(leaves) < size {
		widest := 0
		for k := range leaves {
			if leaves[k].scatter > leaves[widest].scatter {
				widest = k
			}
		}
		c := leaves[widest]
		if !(c.scatter > 0) {
			break
		}
		low := partition(c.members, c.axis, c.mean[c.axis])
		if low == 0 || low == len(c.members) { // rounding alone made it look varied
			leaves[widest].scatter = 0
			continue
		}
		tree[c.node] = node{cut: c.mean[c.axis], axis: uint8(c.axis), below: uint16(len(tree))}
		leaves[widest] = newCluster(len(tree), c.members[:low], axes)
		leaves = append(leaves, newCluster(len(tree)+1, c.members[low:], axes))
		tree = append(tree, node{}, node{})
	}
	for k, leaf := range leaves {
		tree[leaf.node] = node{cut: float32(math.Inf(1)), shade: uint8(k), below: uint16(leaf.node)}
	}
	return tree, leaves
}

func newCluster(at int, members []feature, axes int) cluster {
	c := cluster{node: at, members: members}
	for a := range axes {
		var sum, squares float64
		for k := range members {
			v := float64(members[k][a] - members[0][a])
			sum, squares = sum+v, squares+v*v
		}
		mean := sum / float64(len(members))
		c.mean[a] = members[0][a] + float32(mean)
		scatter := float32(squares - sum*mean)
		c.total += scatter
		if scatter > c.scatter {
			c.axis, c.scatter = a, scatter
		}
	}
	return c
}

// partition moves the members at or below cut to the front, and counts them.
func partition(members []feature, axis int, cut float32) int {
	low := 0
	for k := range members {
		// Swapping every time costs less than a branch that cannot be predicted.
		below := oneIf(members[k][axis] <= cut)
		members[k], members[low] = members[low], members[k]
		low += int(below)
	}
	return low
}

// shareOut weighs each shade's nearest neighbours by a Gaussian of their distance.
func shareOut(leaves []cluster, spread float64) [][neighbours]share {
	var scatter, count float64
	for _, leaf := range leaves {
		scatter, count = scatter+float64(leaf.total), count+float64(len(leaf.members))
	}
	width := 2*spread*spread*scatter/count + math.SmallestNonzeroFloat32
	shares := make([][neighbours]share, len(leaves))
	for k := range leaves {
		nearest := nearestLeaves(leaves, k)
		var sum float32
		for j := range nearest {
			nearest[j].weight = float32(math.Exp(-min(float64(nearest[j].weight)/width, maxExponent)))
			sum += nearest[j].weight
		}
		for j := range nearest {
			nearest[j].weight /= sum
		}
		shares[k] = nearest
	}
	return shares
}

// maxExponent keeps weights clear of the subnormal numbers, which are slow.
const maxExponent = 20

// nearestLeaves lists the leaves nearest to leaf k, with squared distances as weights.
func nearestLeaves(leaves []cluster, k int) (nearest [neighbours]share) {
	for j := range nearest {
		nearest[j] = share{to: uint8(k), weight: math.MaxFloat32}
	}
	for other := range leaves {
		var distance float32
		for a, v := range leaves[k].mean {
			d := v - leaves[other].mean[a]
			distance += d * d
		}
		at := neighbours
		for at > 0 && distance < nearest[at-1].weight {
			at--
		}
		if at < neighbours {
			copy(nearest[at+1:], nearest[at:])
			nearest[at] = share{to: uint8(other), weight: distance}
		}
	}
	return nearest
}
