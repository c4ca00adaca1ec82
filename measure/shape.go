// Package measure gives the size, shape and intensity of outlined objects, and
// scores a mask against a true one. docs/measures.md defines each measure.
package measure

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

// Shape is an object's size and form. The first five measures are those of its
// outline. The others are those of its pixels, as in scikit-image's regionprops.
type Shape struct {
	Area               float64 `json:"area"`
	Perimeter          float64 `json:"perimeter"`
	Circularity        float64 `json:"circularity"`         // 4π area / perimeter², at most 1
	EquivalentDiameter float64 `json:"equivalent_diameter"` // of the disc of the same area
	Feret              float64 `json:"feret"`               // the greatest distance between two of its points

	Pixels int `json:"pixels"` // whose centres lie inside
	// The axes are the full lengths of those of the ellipse with the same second moments.
	MajorAxis    float64 `json:"major_axis"`
	MinorAxis    float64 `json:"minor_axis"`
	Angle        float64 `json:"angle"` // of the major axis, in degrees from x towards y, from -90 to 90
	Eccentricity float64 `json:"eccentricity"`
	Solidity     float64 `json:"solidity"` // its share of the pixels of its convex hull
}

// ShapeOf measures an object. pixel is the width and height of a pixel in the
// unit wanted; if it is zero, the unit is the pixel.
func ShapeOf(o geom.Object, pixel r2.Vec) Shape {
	pixel = orUnit(pixel)
	s := Shape{Area: o.Area() * pixel.X * pixel.Y, Perimeter: Perimeter(o, pixel), Feret: feret(o, pixel)}
	if s.Area > 0 {
		s.Circularity = min(4*math.Pi*s.Area/(s.Perimeter*s.Perimeter), 1)
		s.EquivalentDiameter = 2 * math.Sqrt(s.Area/math.Pi)
	}
	runs := o.Runs(math.MaxInt32, math.MaxInt32)
	if len(runs) == 0 {
		return s
	}
	count, xx, xy, yy := covariance(runs)
	xx, xy, yy = xx*pixel.X*pixel.X, xy*pixel.X*pixel.Y, yy*pixel.Y*pixel.Y
	mean, spread := (xx+yy)/2, math.Hypot((xx-yy)/2, xy)
	s.Pixels, s.Solidity = int(count), count/hullPixels(runs)
	s.MajorAxis, s.MinorAxis = 4*math.Sqrt(mean+spread), 4*math.Sqrt(max(mean-spread, 0))
	if spread > 1e-12*mean {
		s.Angle = math.Atan2(2*xy, xx-yy) * 90 / math.Pi
		s.Eccentricity = min(math.Sqrt(2*spread/(mean+spread)), 1)
	}
	return s
}

// Path returns the length of an open line, and its tortuosity: that length over
// the distance between its ends, or 0 if they coincide. pixel is as in [ShapeOf].
func Path(points []r2.Vec, pixel r2.Vec) (length, tortuosity float64) {
	points = scaled(points, orUnit(pixel))
	length = planar.Length(points)
	if n := len(points); n > 0 && points[0] != points[n-1] {
		tortuosity = length / r2.Norm(r2.Sub(points[n-1], points[0]))
	}
	return length, tortuosity
}

func orUnit(pixel r2.Vec) r2.Vec {
	if pixel == (r2.Vec{}) {
		return r2.Vec{X: 1, Y: 1}
	}
	return pixel
}

func scaled(points []r2.Vec, by r2.Vec) []r2.Vec {
	out := make([]r2.Vec, len(points))
	for i, p := range points {
		out[i] = r2.Vec{X: p.X * by.X, Y: p.Y * by.Y}
	}
	return out
}

// feret finds the diameter of the convex hull by rotating calipers.
func feret(o geom.Object, pixel r2.Vec) float64 {
	var points []r2.Vec
	for _, ring := range o.Rings {
		points = append(points, ring.Points...)
	}
	// Scaling comes second, as its rounding would bend the hull's straight sides.
	hull := scaled(planar.Hull(points), pixel)
	n, longest := len(hull), 0.0
	for i, far := 0, 1; i < n; i++ {
		from, side := hull[i], r2.Sub(hull[(i+1)%n], hull[i])
		for far = max(far, i+1); far < i+n; far++ {
			longest = max(longest, r2.Norm2(r2.Sub(hull[far%n], from)))
			if r2.Cross(side, r2.Sub(hull[(far+1)%n], hull[far%n])) < 0 {
				break
			}
		}
	}
	return math.Sqrt(longest)
}

// covariance returns the number of pixels and the central second moments of their centres.
func covariance(runs []geom.Run) (count, xx, xy, yy float64) {
	var sumX, sumY float64
	for _, run := range runs {
		n := float64(run.X1 - run.X0)
		x, y := float64(run.X0-runs[0].X0)+(n-1)/2, float64(run.Y-runs[0].Y)
		count, sumX, sumY = count+n, sumX+n*x, sumY+n*y
		xx, xy, yy = xx+n*x*x+n*(n*n-1)/12, xy+n*x*y, yy+n*y*y
	}
	return count, (xx - sumX*sumX/count) / count, (xy - sumX*sumY/count) / count, (yy - sumY*sumY/count) / count
}

// hullPixels counts the pixels whose centres lie in or on the convex hull of the
// midpoints of the runs' pixels' sides.
func hullPixels(runs []geom.Run) float64 {
	points := make([]r2.Vec, 0, 6*len(runs))
	for _, run := range runs {
		left, right, y := float64(run.X0), float64(run.X1-1), float64(run.Y)
		points = append(points, r2.Vec{X: left - 0.5, Y: y}, r2.Vec{X: right + 0.5, Y: y},
			r2.Vec{X: left, Y: y - 0.5}, r2.Vec{X: right, Y: y - 0.5}, r2.Vec{X: left, Y: y + 0.5}, r2.Vec{X: right, Y: y + 0.5})
	}
	hull, count := planar.Hull(points), 0.0
	for i, from := range hull {
		to := hull[(i+1)%len(hull)]
		for y := math.Ceil(min(from.Y, to.Y)); y < max(from.Y, to.Y); y++ {
			x := from.X + (y-from.Y)*(to.X-from.X)/(to.Y-from.Y)
			if to.Y > from.Y { // the right side
				count += math.Floor(x) + 1
			} else {
				count -= math.Ceil(x)
			}
		}
	}
	return count
}
