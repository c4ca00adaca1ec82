package geom

import (
	"cmp"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// Fill returns the w by h mask in which each pixel whose centre lies in an
// object has that object's label. Where objects overlap, the later one wins.
func Fill(objects []Object, w, h int) *raster.Labels {
	mask := raster.NewLabels(w, h)
	for _, object := range objects {
		crossings := rowCrossings(object.Rings, h)
		for k := 0; k+1 < len(crossings); k += 2 {
			row := mask.Row(crossings[k].y)
			for x, end := ceilWithin(crossings[k].x, w), ceilWithin(crossings[k+1].x, w); x < end; x++ {
				row[x] = uint16(object.Label)
			}
		}
	}
	return mask
}

type rowCrossing struct {
	y int
	x float64
}

// rowCrossings lists, in reading order, where the rings cross the rows of pixel centres.
func rowCrossings(rings []Ring, h int) []rowCrossing {
	var crossings []rowCrossing
	for _, ring := range rings {
		for i := range ring.Points {
			a, b := ring.side(i)
			for y, end := ceilWithin(min(a.Y, b.Y), h), ceilWithin(max(a.Y, b.Y), h); y < end; y++ {
				crossings = append(crossings, rowCrossing{y, crossingX(a, b, float64(y))})
			}
		}
	}
	slices.SortFunc(crossings, func(a, b rowCrossing) int {
		return cmp.Or(cmp.Compare(a.y, b.y), cmp.Compare(a.x, b.x))
	})
	return crossings
}

// ceilWithin rounds v up and holds it to 0..limit.
func ceilWithin(v float64, limit int) int {
	if !(v > 0) {
		return 0
	}
	return int(math.Ceil(min(v, float64(limit))))
}
