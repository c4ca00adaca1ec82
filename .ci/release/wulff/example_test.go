package wulff_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/wulff"
)

func Example() {
	wind, err := wulff.Parse("randers:drift=0.5")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("with the wind:", wind.F(r2.Vec{X: 10}))
	fmt.Println("against it:", wind.F(r2.Vec{X: -10}))
	fmt.Println("reversed:", wind.Reverse())
	fmt.Printf("%+v\n", wind.Constants())
	// Output:
	// with the wind: 5
	// against it: 15
	// reversed: randers:drift=0.5,angle=180
	// {C:3 D:3 Reversibility:3}
}
