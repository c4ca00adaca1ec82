package raster_test

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

func Example() {
	ramp := raster.GridOf(4, 2, func(x, y int) float64 { return float64(x + 10*y) })
	fmt.Println(ramp.At(3, 1), ramp.Sample(r2.Vec{X: 1.5, Y: 0.5}), ramp.Resize(2, 1).Pix)
	// Output: 13 6.5 [5.5 7.5]
}
