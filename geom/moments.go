package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Centroid returns the centre of mass of the object's area.
func (o Object) Centroid() r2.Vec {
	var sum r2.Vec
	for _, ring := range o.Rings {
		area, middle := moments(ring)
		if area = math.Abs(area); ring.Hole {
			area = -area
		}
		sum = r2.Add(sum, r2.Scale(area, middle))
	}
	return r2.Scale(1/o.Area(), sum)
}

// moments returns a ring's signed area and its centroid.
func moments(ring Ring) (area float64, middle r2.Vec) {
	apex := ring.Points[0]
	for i := 2; i < len(ring.Points); i++ {
		a, b := r2.Sub(ring.Points[i-1], apex), r2.Sub(ring.Points[i], apex)
		triangle := r2.Cross(a, b) / 2
		area += triangle
		middle = r2.Add(middle, r2.Scale(triangle/3, r2.Add(a, b)))
	}
	return area, r2.Add(apex, r2.Scale(1/area, middle))
}
