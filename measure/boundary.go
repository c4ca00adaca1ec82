package measure

import (
	"math"
	"slices"
	"sort"

	"github.com/finsler/finsler/raster"
)

// pixels is a set of pixels, by rows from the top.
type pixels []pixelRow

type pixelRow struct {
	y  int
	xs []int32 // ascending
}

// add takes pixels in reading order.
func (p *pixels) add(x, y int) {
	if n := len(*p); n == 0 || (*p)[n-1].y != y {
		*p = append(*p, pixelRow{y: y})
	}
	row := &(*p)[len(*p)-1]
	row.xs = append(row.xs, int32(x))
}

// from returns the index of the first row at or below y.
func (p pixels) from(y int) int {
	return sort.Search(len(p), func(i int) bool { return p[i].y >= y })
}

// gap returns the distance from x to the row's nearest pixel.
func (r pixelRow) gap(x int32) int {
	i, _ := slices.BinarySearch(r.xs, x)
	right, left := r.xs[min(i, len(r.xs)-1)], r.xs[max(i-1, 0)]
	return int(min(max(right-x, x-right), max(x-left, left-x)))
}

// boundary is an object's edge. The picture's rim is nobody's finding, so the
// F-score uses inner, which leaves it out. The Hausdorff distance uses whole,
// which every object has.
type boundary struct{ inner, whole pixels }

func boundaries(mask *raster.Labels) map[uint16]boundary {
	all := map[uint16]boundary{}
	for y := range mask.H {
		above, row, below := mask.Row(max(y-1, 0)), mask.Row(y), mask.Row(min(y+1, mask.H-1))
		for x, label := range row {
			if label == 0 {
				continue
			}
			inner := above[x] != label || below[x] != label || row[max(x-1, 0)] != label || row[min(x+1, mask.W-1)] != label
			if !inner && x > 0 && y > 0 && x < mask.W-1 && y < mask.H-1 {
				continue
			}
			b := all[label]
			b.whole.add(x, y)
			if inner {
				b.inner.add(x, y)
			}
			all[label] = b
		}
	}
	return all
}

func fScore(a, b boundary, tolerance int) float64 {
	if len(a.inner) == 0 && len(b.inner) == 0 && len(a.whole) == len(b.whole) {
		return 1 // both empty, or both the whole picture
	}
	precision, recall := shareNear(a.inner, b.inner, tolerance), shareNear(b.inner, a.inner, tolerance)
	if precision+recall == 0 {
		return 0
	}
	return 2 * precision * recall / (precision + recall)
}

// shareNear returns the share of a within radius of b. The disc is OpenCV's
// elliptic structuring element, whose rows have their half-widths rounded.
func shareNear(a, b pixels, radius int) float64 {
	near, total := 0, 0
	for _, row := range a {
		candidates := b[b.from(row.y-radius):b.from(row.y+radius+1)]
		total += len(row.xs)
		for _, x := range row.xs {
			if slices.ContainsFunc(candidates, func(other pixelRow) bool {
				dy := other.y - row.y
				return float64(other.gap(x)) <= math.Round(math.Sqrt(float64(radius*radius-dy*dy)))
			}) {
				near++
			}
		}
	}
	return float64(near) / float64(max(total, 1))
}

func hausdorff(a, b boundary) float64 {
	if (len(a.whole) == 0) != (len(b.whole) == 0) {
		return math.Inf(1)
	}
	return math.Sqrt(float64(farthest(b.whole, a.whole, farthest(a.whole, b.whole, 0))))
}

// farthest returns the greatest squared distance from a pixel of a to the set
// b, or worst if that is greater.
func farthest(a, b pixels, worst int) int {
	for _, row := range a {
		start := b.from(row.y)
		for _, x := range row.xs {
			best := math.MaxInt
			// Rows are tried outwards, until none can be nearer or this pixel cannot be the farthest.
			for up, down := start-1, start; best > worst && (up >= 0 || down < len(b)); {
				var other pixelRow
				if up < 0 || down < len(b) && b[down].y-row.y <= row.y-b[up].y {
					other, down = b[down], down+1
				} else {
					other, up = b[up], up-1
				}
				dx, dy := other.gap(x), other.y-row.y
				if dy*dy >= best {
					break
				}
				best = min(best, dx*dx+dy*dy)
			}
			worst = max(worst, best)
		}
	}
	return worst
}
