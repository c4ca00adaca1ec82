package center_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/wulff"
)

// In a wind that blows to the right, the best place to leave from is upwind,
// and the best place to meet is downwind.
func ExampleFindAll() {
	wind, err := wulff.Parse("randers:drift=0.5")
	if err != nil {
		log.Fatal(err)
	}
	samples := center.Evenly(r2.NewBox(10, 10, 30, 30).Vertices())
	results, err := center.FindAll(context.Background(), center.Geometry{Shape: wind}, samples, []float64{1, 2}, center.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Printf("p=%g %v: %.2f,%.2f, promised unique: %v\n", r.P, r.Direction, r.At.X, r.At.Y, r.Guarantee.Unique)
	}
	// Output:
	// p=1 forward: 9.02,20.00, promised unique: true
	// p=1 backward: 30.98,20.00, promised unique: true
	// p=2 forward: 9.92,20.00, promised unique: true
	// p=2 backward: 30.08,20.00, promised unique: true
}

func ExampleAverage() {
	var outlines []contour.Ring
	for _, half := range []float64{9, 10, 50} {
		outlines = append(outlines, contour.Ring{Points: r2.NewBox(-half, -half, half, half).Vertices()})
	}
	median, err := center.Average(context.Background(), wulff.Shape{}, outlines, 1, center.Forward)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("area %.0f\n", median.Area())
	// Output: area 400
}
