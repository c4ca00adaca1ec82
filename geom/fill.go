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
		for _, run := range object.Runs(w, h) {
			row := mask.Row(run.Y)[run.X0:run.X1]
			for x := range row {
				row[x] = uint16(object.Label)
			}
		}
	}
	return mask
}

// Run is the pixels of row Y from X0 up to, but without, X1.
type Run struct{ Y, X0, X1 int }

// Runs returns, in reading order, the pixels of a w by h picture whose centres
// lie in the object. Its cost does not grow with the picture.
func (o Object) Runs(w, h int) []Run {
	crossings := rowCrossings(o.Rings, h)
	runs := make([]Run, 0, len(crossings)/2)
	for k := 0; k+1 < len(crossings); k += 2 {
		if run := (Run{crossings[k].y, ceilWithin(crossings[k].x, w), ceilWithin(crossings[k+1].x, w)}); run.X0 < run.X1 {
			runs = append(runs, run)
		}
	}
	return runs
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
