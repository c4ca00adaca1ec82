package prompt

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

// bendReach is the least length of ring, on either side, that bends to meet a point.
const bendReach = 5

// passThrough makes the object one ring that meets every boundary point. The
// pins come first: where that ring would disobey them, the object stays as it is.
func passThrough(object geom.Object, through []r2.Vec, pins marks.Pins, picture image.Rectangle) geom.Object {
	points, extent := planar.Densified(object.Largest().Points), frame.Full(picture).Extent()
	for _, p := range through {
		// A point on the outermost pixels means the picture's edge, if the ring is there already.
		if frame.Nearest(p, picture).In(picture.Inset(1)) || object.DistanceTo(p) >= 1 {
			bendTo(points, p)
		}
	}
	for i, p := range points {
		points[i] = r2.Vec{X: min(max(p.X, extent.Min.X), extent.Max.X), Y: min(max(p.Y, extent.Min.Y), extent.Max.Y)}
	}
	bent := geom.Object{Label: object.Label, Rings: []geom.Ring{geom.Rounded(points)}}
	if !bent.Valid() {
		return object
	}
	if f := frame.Full(frame.Bounds(bent, object).Intersect(picture)); pins.Any() || bent.Area() < minSide*minSide {
		inside := f.Fill(bent)
		was := slices.Clone(inside.In)
		if pins.Enforce(inside, f); !slices.Equal(was, inside.In) || inside.Count() == 0 {
			return object
		}
	}
	return bent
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
