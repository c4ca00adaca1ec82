package fastmarch

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// Where the cost depends on y alone, a geodesic keeps its momentum p along x. From the
// cheapest row, the distance is the greatest over p of p dx + the integral of q dy,
// where q is the most that the polygon's corners allow beside p.
func TestPolygonsInALayeredCost(t *testing.T) {
	const w, h, sourceX = 601, 161, 300
	costAt := func(y float64) float64 { return 1 + y*y/(h*h) }
	for _, c := range [][2]int{{3, 17}, {3, 0}, {4, 17}, {4, 0}, {6, 17}, {20, 17}} {
		sides, angle := c[0], float64(c[1])
		shape := shapeOf(t, fmt.Sprintf("polygon:sides=%d,angle=%g", sides, angle))
		var corners []r2.Vec
		for k := range sides {
			sin, cos := math.Sincos(angle*math.Pi/180 + 2*math.Pi*float64(k)/float64(sides))
			corners = append(corners, r2.Scale(1/shape.F(vec(cos, sin)), vec(cos, sin)))
		}
		action := func(p float64, x, y int) float64 {
			total := p * float64(x-sourceX)
			for row := range y {
				q := inf
				for _, v := range corners {
					if v.Y > 1e-9 {
						q = min(q, (costAt(float64(row)+0.5)-p*v.X)/v.Y)
					}
				}
				total += q
			}
			return total
		}
		cost := raster.GridOf(w, h, func(_, y int) float64 { return costAt(float64(y)) })
		f := solve(t, Metric{Shape: shape, Cost: cost}, from(vec(sourceX, 0)), Options{})
		worst := 0.0
		for y := 10; y < h; y += 15 {
			// Beyond these columns, a geodesic may run into the grid's side.
			for x := 200; x < w-200; x += 11 {
				lo, hi := -shape.F(vec(-1, 0)), shape.F(vec(1, 0))
				for range 40 {
					if a, b := lo+(hi-lo)/3, hi-(hi-lo)/3; action(a, x, y) < action(b, x, y) {
						lo = a
					} else {
						hi = b
					}
				}
				worst = max(worst, math.Abs(f.Pixel(x, y)-action(lo, x, y)))
			}
		}
		if t.Logf("%d sides: worst error %.3f", sides, worst); !(worst < 0.5) {
			t.Errorf("%d sides: off by %g", sides, worst)
		}
	}
}
