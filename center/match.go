package center

// Matching two closed curves by dynamic time warping (Sakoe and Chiba, 1978),
// from a point where they are closest. It keeps the order of the points, so a
// detour in one curve does not shift the matches elsewhere. The curves are tried
// both as they lie and brought to one place and size, and the closer fit is kept.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

const (
	// warpBand is how far a match may stray from even arc length, as a part of the loop.
	warpBand = 0.3
	// startBand is the same for the pair of points that the warping starts from.
	startBand = 0.1
	// shiftProbes is how many points are compared to find the best cyclic shift.
	shiftProbes = 64
)

// loop is a closed curve, sampled at even steps of arc length. Loops that are
// compared have equally many points.
type loop []r2.Vec

func (l loop) at(k int) r2.Vec { return l[(k%len(l)+len(l))%len(l)] }

// between interpolates at a fractional index.
func (l loop) between(t float64) r2.Vec {
	k := int(math.Floor(t))
	return step(l.at(k), t-float64(k), r2.Sub(l.at(k+1), l.at(k)))
}

// pose returns the centroid of the enclosed region, and the root of its area.
func (l loop) pose() (middle r2.Vec, size float64) {
	return geom.Ring{Points: l}.Centroid(), math.Sqrt(planar.SignedArea(l))
}

// posedLike moves and scales l onto other.
func (l loop) posedLike(other loop) loop {
	from, size := l.pose()
	to, wanted := other.pose()
	posed := make(loop, len(l))
	for k, p := range l {
		posed[k] = step(to, wanted/size, r2.Sub(p, from))
	}
	return posed
}

// bestShift returns the s for which other[k+s] is nearest to l[k] on the whole, and the sum of the gaps.
func (l loop) bestShift(other loop) (shift int, least float64) {
	least = math.Inf(1)
	for s := range other {
		total := 0.0
		for k := 0; k < len(l); k += len(l) / shiftProbes {
			total += distance(l[k], other.at(k+s))
		}
		if total < least {
			shift, least = s, total
		}
	}
	return shift, least
}

// match returns a point of other for each point of reference.
func match(reference, other loop) []r2.Vec {
	places, misfit := reference.warp(other)
	if posedPlaces, posedMisfit := reference.warp(other.posedLike(reference)); posedMisfit < misfit {
		places = posedPlaces
	}
	points := make([]r2.Vec, len(places))
	for k, t := range places {
		points[k] = other.between(t)
	}
	return points
}

// closestPair returns the nearest two points among those about as far along their loops.
func (l loop) closestPair(other loop) (first, otherFirst int) {
	shift, _ := l.bestShift(other)
	band, least := int(startBand*float64(len(l))), math.Inf(1)
	for i, p := range l {
		for j := i + shift - band; j <= i+shift+band; j++ {
			if gap := r2.Norm2(r2.Sub(p, other.at(j))); gap < least {
				first, otherFirst, least = i, j, gap
			}
		}
	}
	return first, otherFirst
}

// unrolled returns the loop from first round to first again.
func (l loop) unrolled(first int) []r2.Vec {
	line := make([]r2.Vec, len(l)+1)
	for k := range line {
		line[k] = l.at(first + k)
	}
	return line
}

// warp returns the fractional index in other of each point of l, and the sum of the gaps.
func (l loop) warp(other loop) (places []float64, misfit float64) {
	first, otherFirst := l.closestPair(other)
	spans, misfit := timeWarp(l.unrolled(first), other.unrolled(otherFirst))
	places = make([]float64, len(l))
	for k, span := range spans[:len(l)] {
		i := (first + k) % len(l)
		places[i] = other.foot(l[i], otherFirst+(span[0]+span[1])/2)
	}
	return places, misfit
}

// foot returns the fractional index, within one of k, of the point nearest to p.
func (l loop) foot(p r2.Vec, k int) float64 {
	best := float64(k)
	for _, from := range []int{k - 1, k} {
		side := r2.Sub(l.at(from+1), l.at(from))
		t := float64(from) + min(max(r2.Dot(r2.Sub(p, l.at(from)), side)/r2.Norm2(side), 0), 1)
		if r2.Norm2(side) > 0 && distance(p, l.between(t)) < distance(p, l.between(best)) {
			best = t
		}
	}
	return best
}

// timeWarp returns the first and last index of b that each point of a is paired with.
func timeWarp(a, b []r2.Vec) (spans [][2]int, misfit float64) {
	type move struct{ i, j int8 }
	n, band := len(a), int(warpBand*float64(len(a)))
	moves := make([]move, n*n)
	above, row := make([]float64, n+1), make([]float64, n+1) // entry j+1 is for b[j]
	for j := 1; j <= n; j++ {
		above[j], row[j] = math.Inf(1), math.Inf(1)
	}
	for i := range n {
		lo := max(0, i-band)
		row[lo] = math.Inf(1)
		for j := lo; j < min(n, i+band+1); j++ {
			best, came := above[j], move{1, 1}
			if above[j+1] < best {
				best, came = above[j+1], move{1, 0}
			}
			if row[j] < best {
				best, came = row[j], move{0, 1}
			}
			row[j+1], moves[i*n+j] = best+distance(a[i], b[j]), came
		}
		above, row = row, above
	}
	spans = make([][2]int, n)
	for i, j := n-1, n-1; i >= 0 && j >= 0; {
		spans[i] = [2]int{j, max(j, spans[i][1])}
		came := moves[i*n+j]
		i, j = i-int(came.i), j-int(came.j)
	}
	return spans, above[n]
}
