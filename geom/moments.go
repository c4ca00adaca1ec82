package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Centroid returns the centre of mass of the object's area.
func (o Object) Centroid() r2.Vec {
	var sum r2.Vec
	for _, ring := range o.Rings {
		area, middle := moments(ring.Points)
		if area = math.Abs(area); ring.Hole {
			area = -area
		}
		sum = r2.Add(sum, r2.Scale(area, middle))
	}
	return r2.Scale(1/o.Area(), sum)
}

// Centroid returns the centre of mass of the area that the ring encloses. A ring
// of no area has no finite one.
func (r Ring) Centroid() r2.Vec {
	_, centroid := moments(r.Points)
	return centroid
}

// moments returns a polygon's signed area and its centroid.
func moments(points []r2.Vec) (area float64, centroid r2.Vec) {
	if len(points) == 0 {
		return 0, r2.Vec{X: math.NaN(), Y: math.NaN()}
	}
	apex := points[0]
	for i := 2; i < len(points); i++ {
		a, b := r2.Sub(points[i-1], apex), r2.Sub(points[i], apex)
		triangle := r2.Cross(a, b) / 2
		area += triangle
		centroid = r2.Add(centroid, r2.Scale(triangle/3, r2.Add(a, b)))
	}
	return area, r2.Add(apex, r2.Scale(1/area, centroid))
}
