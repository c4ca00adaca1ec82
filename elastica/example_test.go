package elastica_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/elastica"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

// The cheapest way to turn round is a half circle whose radius is the stiffness.
// It costs twice its length of 20 pi.
func Example() {
	metric := elastica.Metric{
		Metric:    fastmarch.Metric{Cost: raster.GridOf(64, 64, func(_, _ int) float64 { return 1 })},
		Stiffness: 20,
	}
	from := elastica.Source{At: r2.Vec{X: 20, Y: 10}, Heading: r2.Vec{X: 1}}
	to := elastica.Target{At: r2.Vec{X: 20, Y: 50}, Heading: r2.Vec{X: -1}}
	paths, err := elastica.Paths(context.Background(), metric, []elastica.Source{from}, []elastica.Target{to}, elastica.Options{})
	if err != nil {
		log.Fatal(err)
	}
	middle := paths[0].Points[len(paths[0].Points)/2]
	fmt.Printf("cost %.0f, out to x = %.0f\n", paths[0].Distance, middle.X)
	// Output: cost 126, out to x = 40
}
