package render

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/samples"
)

// BenchmarkOverlay draws and writes a figure. Its peer is image/png writing the
// same pixels, already drawn.
func BenchmarkOverlay(b *testing.B) {
	sample, _ := samples.Find("coffee")
	photograph, err := png.Decode(bytes.NewReader(sample.Bytes()))
	if err != nil {
		b.Fatal(err)
	}
	for _, size := range []image.Point{{600, 400}, {6000, 4000}} {
		scene := Scene{
			Picture: raster.FromImage(photograph).Resize(size.X, size.Y),
			Objects: []geom.Object{discObject(1, r2.Vec{X: float64(size.X / 2), Y: float64(size.Y / 2)}, float64(size.Y/3))},
		}
		b.Run(size.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := overlayOf(b, scene, Style{}).PNG(io.Discard); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(size.String()+"/peer", func(b *testing.B) {
			pixels := overlayOf(b, scene, Style{}).Image()
			for b.Loop() {
				if err := png.Encode(io.Discard, pixels); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
