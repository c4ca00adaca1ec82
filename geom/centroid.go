package geom

import "gonum.org/v1/gonum/spatial/r2"

// Centroid returns the centre of mass of the area that the ring encloses, which must not be zero.
func (r Ring) Centroid() r2.Vec {
	_, middle := moments(r)
	return middle
}
