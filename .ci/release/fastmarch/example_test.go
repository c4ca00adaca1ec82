package fastmarch_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// A wind blows to the right, so the way there is cheaper than the way back.
func Example() {
	wind, err := wulff.Parse("randers:drift=0.5")
	if err != nil {
		log.Fatal(err)
	}
	metric := fastmarch.Metric{Shape: wind, Cost: raster.GridOf(100, 60, func(_, _ int) float64 { return 1 })}
	home, shop := []fastmarch.Source{{At: r2.Vec{X: 10, Y: 30}}}, r2.Vec{X: 90, Y: 30}

	var solver fastmarch.Solver
	for _, backward := range []bool{false, true} {
		field, err := solver.Solve(context.Background(), metric, home, fastmarch.Options{Backward: backward})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("backward %v: %.1f\n", backward, field.At(shop))
	}
	// Output:
	// backward false: 40.0
	// backward true: 120.0
}

func ExampleField_Geodesic() {
	// A wall hangs from the top edge down to y = 39.5.
	cost := raster.GridOf(100, 60, func(x, y int) float64 {
		if x == 50 && y < 40 {
			return math.Inf(1)
		}
		return 1
	})
	source, target := r2.Vec{X: 10, Y: 10}, r2.Vec{X: 90, Y: 10}
	field, err := fastmarch.Solve(context.Background(), fastmarch.Metric{Cost: cost},
		[]fastmarch.Source{{At: source}}, fastmarch.Options{Targets: []r2.Vec{target}})
	if err != nil {
		log.Fatal(err)
	}
	path, err := field.Geodesic(target)
	if err != nil {
		log.Fatal(err)
	}
	lowest := 0.0
	for _, p := range path {
		lowest = max(lowest, p.Y)
	}
	fmt.Printf("from %v to %v, down to y = %.0f\n", path[0], path[len(path)-1], lowest)
	// Output:
	// from {10 10} to {90 10}, down to y = 40
}
