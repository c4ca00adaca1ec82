package outline

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
)

// IsClosed reports whether the points, in their order, can only be meant
// as a ring: they are many, do not cross, and end near where they start.
func IsClosed(points []r2.Vec) bool {
	const leastPoints, longestClosing = 12, 1.5
	if len(points) > 1 && points[0] == points[len(points)-1] {
		points = points[1:]
	}
	if len(points) < leastPoints {
		return false
	}
	longest := 0.0
	for k, p := range points[1:] {
		longest = max(longest, r2.Norm(r2.Sub(p, points[k])))
	}
	return r2.Norm(r2.Sub(points[0], points[len(points)-1])) <= longestClosing*longest && geom.Ring{Points: points}.Simple()
}
