package measure

import (
	"cmp"
	"maps"
	"slices"

	"github.com/finsler/finsler/raster"
)

type pair struct{ found, truth uint16 }

// overlap counts the pixels of each object, and of each pair that meets.
type overlap struct {
	found, truth map[uint16]int
	shared       map[pair]int
}

// newOverlap counts all pixels but those for which skip, if given, holds.
func newOverlap(found, truth *raster.Labels, skip func(i int) bool) overlap {
	o := overlap{found: map[uint16]int{}, truth: map[uint16]int{}, shared: map[pair]int{}}
	var run pair
	length := 0
	endRun := func() {
		if run.found != 0 {
			o.found[run.found] += length
		}
		if run.truth != 0 {
			o.truth[run.truth] += length
		}
		if run.found != 0 && run.truth != 0 {
			o.shared[run] += length
		}
	}
	for i := range truth.Pix {
		if skip != nil && skip(i) {
			continue
		}
		if here := (pair{found.Pix[i], truth.Pix[i]}); here != run {
			endRun()
			run, length = here, 0
		}
		length++
	}
	endRun()
	return o
}

// iou is 1 for two empty objects, which agree.
func (o overlap) iou(p pair) float64 {
	union := o.found[p.found] + o.truth[p.truth] - o.shared[p]
	if union == 0 {
		return 1
	}
	return float64(o.shared[p]) / float64(union)
}

// match gives true objects a found object each, best IoU first.
func (o overlap) match() map[uint16]uint16 {
	pairs := slices.SortedFunc(maps.Keys(o.shared), func(a, b pair) int {
		return cmp.Or(cmp.Compare(o.iou(b), o.iou(a)), cmp.Compare(a.truth, b.truth), cmp.Compare(a.found, b.found))
	})
	partner, taken := map[uint16]uint16{}, map[uint16]bool{}
	for _, p := range pairs {
		if partner[p.truth] == 0 && !taken[p.found] {
			partner[p.truth], taken[p.found] = p.found, true
		}
	}
	return partner
}
