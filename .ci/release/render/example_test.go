package render_test

import (
	"bytes"
	"fmt"
	"image/png"
	"log"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/render"
)

func ExampleOverlay() {
	triangle := contour.Ring{Points: []r2.Vec{{X: 40, Y: 30}, {X: 260, Y: 60}, {X: 120, Y: 170}}}
	scene := render.Scene{
		Picture: raster.NewImage(300, 200, 1),
		Objects: []contour.Object{{Label: 1, Rings: []contour.Ring{triangle}}},
	}
	figure, err := render.Overlay(scene, render.Style{Plain: true, Scale: 2})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := figure.PNG(&file); err != nil {
		log.Fatal(err)
	}
	written, err := png.DecodeConfig(&file)
	fmt.Println(written.Width, written.Height, err)
	// Output: 600 400 <nil>
}
