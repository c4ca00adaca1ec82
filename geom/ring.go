// Package geom holds rings and the objects that they bound: areas, moments,
// splines, validity, simplification, and the way to and from masks.
//
// Coordinates are those of package raster: (0,0) is the centre of the top-left
// pixel, and y runs down.
package geom

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

// Ring is a closed polygon: the last point joins the first. The rings that this
// package makes keep the object on their right as seen on screen, so outer rings
// run clockwise and holes the other way.
type Ring struct {
	Points []r2.Vec
	Hole   bool
}

// Object is one labelled region. Each outer ring is followed by its holes.
type Object struct {
	Label int
	Rings []Ring
}

// Area returns the area that the ring encloses, whichever way it runs.
func (r Ring) Area() float64 { return math.Abs(planar.SignedArea(r.Points)) }

// side returns the ends of the ring's i-th side.
func (r Ring) side(i int) (from, to r2.Vec) {
	return r.Points[i], r.Points[(i+1)%len(r.Points)]
}

// Perimeter returns the ring's Euclidean length.
func (r Ring) Perimeter() float64 {
	sum := 0.0
	for i := range r.Points {
		from, to := r.side(i)
		sum += r2.Norm(r2.Sub(to, from))
	}
	return sum
}

// Contains reports whether p lies inside the ring, by the even-odd rule.
func (r Ring) Contains(p r2.Vec) bool {
	inside := false
	for i := range r.Points {
		a, b := r.side(i)
		if (a.Y <= p.Y) != (b.Y <= p.Y) && crossingX(a, b, p.Y) <= p.X {
			inside = !inside
		}
	}
	return inside
}

// crossingX is where the line through a and b is at height y.
func crossingX(a, b r2.Vec, y float64) float64 {
	if a.Y > b.Y {
		a, b = b, a // so that a side shared by two rings gives one answer
	}
	return a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X)
}

// Resample returns n points at even steps of arc length, from the first point on.
func (r Ring) Resample(n int) []r2.Vec { return evenSteps([]Ring{r}, n) }

func evenSteps(rings []Ring, n int) []r2.Vec {
	total := Object{Rings: rings}.Perimeter()
	var samples []r2.Vec
	walked := 0.0
	for _, ring := range rings {
		for i := range ring.Points {
			from, to := ring.side(i)
			step := r2.Sub(to, from)
			length := r2.Norm(step)
			for len(samples) < n {
				ahead := total*float64(len(samples))/float64(n) - walked
				if ahead > length {
					break
				}
				samples = append(samples, r2.Add(from, r2.Scale(ahead/max(length, math.SmallestNonzeroFloat64), step)))
			}
			walked += length
		}
	}
	return samples
}

// Area returns the area of the object, less its holes.
func (o Object) Area() float64 {
	sum := 0.0
	for _, ring := range o.Rings {
		if ring.Hole {
			sum -= ring.Area()
		} else {
			sum += ring.Area()
		}
	}
	return sum
}

// Perimeter returns the Euclidean length of all the rings, holes included.
func (o Object) Perimeter() float64 {
	sum := 0.0
	for _, ring := range o.Rings {
		sum += ring.Perimeter()
	}
	return sum
}

// Bounds returns the smallest box that holds the rings, or the zero box if
// they have no points.
func (o Object) Bounds() r2.Box {
	box := planar.BoundsOf()
	for _, ring := range o.Rings {
		box = planar.Including(box, ring.Points...)
	}
	if box.Min.X > box.Max.X {
		return r2.Box{}
	}
	return box
}

// Samples returns n points at even steps of arc length along the outer rings.
func (o Object) Samples(n int) []r2.Vec {
	var outer []Ring
	for _, ring := range o.Rings {
		if !ring.Hole {
			outer = append(outer, ring)
		}
	}
	return evenSteps(outer, n)
}

// DistanceTo returns the distance from p to the nearest of the rings.
func (o Object) DistanceTo(p r2.Vec) float64 {
	nearest := math.Inf(1)
	for _, ring := range o.Rings {
		for i := range ring.Points {
			from, to := ring.side(i)
			nearest = min(nearest, planar.DistanceToSegment(p, from, to))
		}
	}
	return nearest
}
