package contour_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/raster"
)

func ExampleSegment() {
	// A bright disc of radius 20, with a soft edge.
	grey := raster.GridOf(120, 80, func(x, y int) float64 {
		return min(max(20.5-math.Hypot(float64(x-70), float64(y-35)), 0), 1)
	})
	picture := &raster.Image{Channels: []*raster.Grid{grey}}
	click := contour.Prompt{Foreground: [][]r2.Vec{{{X: 65, Y: 30}}}}

	result, err := contour.Segment(context.Background(), picture, click, contour.Options{})
	if err != nil {
		log.Fatal(err)
	}
	disc := result.Objects[0]
	fmt.Printf("%d ring, radius %.1f\n", len(disc.Rings), math.Sqrt(disc.Area()/math.Pi))
	// Output: 1 ring, radius 20.0
}
