package contour

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
)

const (
	// bendReach is the least length of ring, on either side, that bends to meet a click.
	bendReach = 5
	// missedBy is how many pixels from the outline a click must be to get a note.
	missedBy = 2
)

// passThrough makes the result one ring that meets every click. Marks come
// first: where that ring would disobey them, it is cut or added to.
func (t *task) passThrough(result *Result, clicks []r2.Vec) {
	ring := slices.MaxFunc(result.Objects[0].Rings, func(a, b Ring) int {
		return cmp.Compare(a.Area(), b.Area())
	})
	points := ring.Densified()
	for _, click := range clockwise(clicks) {
		// A click on the outermost pixels means the picture's edge, if the ring is there already.
		p := nearestPixel(click, t.marks.w, t.marks.h)
		atEdge := !p.In(t.bounds.Inset(1)) && result.Objects[0].DistanceTo(click) < 1
		if t.marks.at(p) == free && !atEdge {
			bendTo(points, click)
		}
	}
	for i, p := range points {
		points[i] = r2.Vec{X: min(max(p.X, -0.5), float64(t.bounds.Dx())-0.5), Y: min(max(p.Y, -0.5), float64(t.bounds.Dy())-0.5)}
	}
	ring = geom.Rounded(points)
	if object := (Object{Label: 1, Rings: []Ring{ring}}); object.Valid() {
		mask := Fill([]Object{object}, result.Mask.W, result.Mask.H)
		if t.marks.obeyedBy(mask) && slices.Contains(mask.Pix, 1) {
			result.Mask, result.Objects = mask, []Object{object}
		}
	}
	for _, click := range clicks {
		if d := result.Objects[0].DistanceTo(click); d > missedBy {
			result.Notes = append(result.Notes, fmt.Sprintf("the outline passes %.0f px from the boundary point %g,%g: check that the points are in order, and that no mark contradicts them", d, click.X, click.Y))
			return
		}
	}
}

// bendTo moves the nearest point onto the click, and its neighbours part of the way.
func bendTo(points []r2.Vec, click r2.Vec) {
	nearest := 0
	for i, p := range points {
		if r2.Norm2(r2.Sub(p, click)) < r2.Norm2(r2.Sub(points[nearest], click)) {
			nearest = i
		}
	}
	shift, n := r2.Sub(click, points[nearest]), len(points)
	reach := min(bendReach+int(r2.Norm(shift)), n/4)
	for k := -reach; k <= reach; k++ {
		i := (nearest + k + n) % n
		points[i] = r2.Add(points[i], r2.Scale((1+math.Cos(math.Pi*float64(k)/float64(reach+1)))/2, shift))
	}
}
