package instance

// Markers are the peaks of the model's depth that stand well above the saddle
// to any higher peak: the h-maxima, found by one flood from the top with a
// union-find (Najman and Couprie, Building the component tree in quasi-linear time, 2006).

import (
	"image"

	"github.com/finsler/finsler/raster"
)

// depthSteps is how finely the flood sorts the depth.
const depthSteps = 64

// A marker is where one object's front starts.
type marker struct {
	core  []image.Point // the pixels that the flood gave it before it met another marker
	seeds []int         // those that lie on its slopes
}

// findMarkers returns the markers of a clump, outside which the depth is
// negative. seedsAt lists the seeds on a pixel.
func findMarkers(depth *raster.Grid, seedsAt map[int][]int) []marker {
	type peak struct {
		parent int32
		height float32
		seeds  []int
	}
	var peaks []peak
	root := func(k int32) int32 {
		for peaks[k].parent != k {
			peaks[k].parent = peaks[peaks[k].parent].parent
			k = peaks[k].parent
		}
		return k
	}
	order := descending(depth)
	// Each pixel first joins the peak of its highest neighbour. Saddles are then met from the highest down.
	peakOf := make([]int32, len(depth.Pix))
	for i := range peakOf {
		peakOf[i] = -1
	}
	type saddle struct {
		a, b   int32
		height float32
	}
	var saddles []saddle
	for _, i := range order {
		own, highest := int32(-1), float32(-1)
		around := neighbours(int(i), depth.W, depth.H)
		for _, j := range around {
			if peakOf[j] >= 0 && depth.Pix[j] > highest {
				own, highest = peakOf[j], depth.Pix[j]
			}
		}
		if own < 0 {
			own, peaks = int32(len(peaks)), append(peaks, peak{parent: int32(len(peaks))})
		}
		peakOf[i], peaks[own].height = own, max(peaks[own].height, depth.Pix[i])
		for _, j := range around {
			if peakOf[j] >= 0 && peakOf[j] != own {
				saddles = append(saddles, saddle{own, peakOf[j], depth.Pix[i]})
			}
		}
		if len(seedsAt) > 0 {
			peaks[own].seeds = append(peaks[own].seeds, seedsAt[int(i)]...)
		}
	}
	meets := make([]float32, len(peaks)) // the height at which each marker meets another
	for _, s := range saddles {
		a, b := min(root(s.a), root(s.b)), max(root(s.a), root(s.b))
		if a == b {
			continue
		}
		high, low := &peaks[a], &peaks[b]
		needed := float32(minProminence)
		switch {
		case len(high.seeds) > 0 && len(low.seeds) > 0:
			needed = -1
		case len(high.seeds) > 0:
			needed = unseededProminence
		}
		if low.height-s.height > needed {
			meets[a], meets[b] = max(meets[a], s.height), max(meets[b], s.height)
		} else {
			low.parent, high.seeds, meets[a] = a, append(high.seeds, low.seeds...), max(meets[a], meets[b])
		}
	}

	var markers []marker
	index := make([]int, len(peaks))
	for k, p := range peaks {
		if p.parent == int32(k) {
			index[k], markers = len(markers), append(markers, marker{seeds: p.seeds})
		}
	}
	for _, i := range order {
		k := root(peakOf[i])
		if m := &markers[index[k]]; len(markers) > 1 && (len(m.core) == 0 || depth.Pix[i] > meets[k]) {
			m.core = append(m.core, image.Pt(int(i)%depth.W, int(i)/depth.W))
		}
	}
	return markers
}

// descending returns the pixels whose depth is not negative, deepest first.
func descending(depth *raster.Grid) []int32 {
	step := func(d float32) int { return int((1 - d) * depthSteps) }
	var starts [depthSteps + 2]int
	for _, d := range depth.Pix {
		if d >= 0 {
			starts[step(d)+1]++
		}
	}
	for k := range depthSteps + 1 {
		starts[k+1] += starts[k]
	}
	order := make([]int32, starts[depthSteps+1])
	for i, d := range depth.Pix {
		if d >= 0 {
			order[starts[step(d)]] = int32(i)
			starts[step(d)]++
		}
	}
	return order
}

// neighbours returns the pixels beside i, with i itself in place of those beyond the edge.
func neighbours(i, w, h int) [4]int {
	around, x := [4]int{i, i, i, i}, i%w
	if x > 0 {
		around[0]--
	}
	if x < w-1 {
		around[1]++
	}
	if i >= w {
		around[2] -= w
	}
	if i < w*(h-1) {
		around[3] += w
	}
	return around
}
