package imagefile_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/finsler/finsler/imagefile"
)

func ExampleRead() {
	picture, err := imagefile.Read("testdata/stacks/imagej.tif", imagefile.Options{Channel: 2, Slice: 3})
	if err != nil {
		log.Fatal(err)
	}
	counts := make([]float64, 3)
	picture.Values().Row(counts, 0, 0, 0)
	fmt.Println(picture.Plane, "at", picture.Calibration, "beside", counts)

	_, err = imagefile.Read("testdata/stacks/imagej.tif", imagefile.Options{Channel: 5})
	fmt.Println(errors.Is(err, imagefile.ErrNoPlane))
	// Output:
	// channel 2, slice 3, frame 1 at 0.25x0.5um beside [200 1 102]
	// true
}
