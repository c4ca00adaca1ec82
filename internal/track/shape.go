package track

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
)

// A shape is an object with the measures that matching needs.
type shape struct {
	geom.Object
	centre r2.Vec
	area   float64
}

func shapesOf(objects []geom.Object) []shape {
	return xslices.Map(objects, func(o geom.Object) shape { return shape{o, o.Centroid(), o.Area()} })
}

func (s shape) diameter() float64 { return 2 * math.Sqrt(s.area/math.Pi) }

func (s shape) apartFrom(other shape) bool {
	return r2.Norm(r2.Sub(s.centre, other.centre)) > (s.diameter()+other.diameter())/2
}

func moved(rings []geom.Ring, shift r2.Vec) []geom.Ring {
	return xslices.Map(rings, func(ring geom.Ring) geom.Ring {
		return geom.Ring{Points: xslices.Map(ring.Points, func(p r2.Vec) r2.Vec { return r2.Add(p, shift) }), Hole: ring.Hole}
	})
}

// overlaps counts the object's pixels that have each label of the mask.
func overlaps(o geom.Object, mask *raster.Labels) map[uint16]float64 {
	shared := map[uint16]float64{}
	for _, run := range o.Runs(mask.W, mask.H) {
		for _, label := range mask.Row(run.Y)[run.X0:run.X1] {
			if label != 0 {
				shared[label]++
			}
		}
	}
	return shared
}

// A neighbourhood finds the shapes near a point.
type neighbourhood struct {
	shapes []shape
	cells  map[image.Point][]int
}

func newNeighbourhood(shapes []shape) neighbourhood {
	n := neighbourhood{shapes, map[image.Point][]int{}}
	for k, s := range shapes {
		n.cells[cellOf(s.centre)] = append(n.cells[cellOf(s.centre)], k)
	}
	return n
}

func cellOf(p r2.Vec) image.Point {
	const side = 64
	return image.Pt(int(math.Floor(p.X/side)), int(math.Floor(p.Y/side)))
}

// within returns the indices of the shapes whose centres are within radius of p, in order.
func (n neighbourhood) within(p r2.Vec, radius float64) (near []int) {
	from, to := cellOf(r2.Sub(p, r2.Vec{X: radius, Y: radius})), cellOf(r2.Add(p, r2.Vec{X: radius, Y: radius}))
	for y := from.Y; y <= to.Y; y++ {
		for x := from.X; x <= to.X; x++ {
			for _, k := range n.cells[image.Pt(x, y)] {
				if r2.Norm2(r2.Sub(n.shapes[k].centre, p)) <= radius*radius {
					near = append(near, k)
				}
			}
		}
	}
	slices.Sort(near)
	return near
}
