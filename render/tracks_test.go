package render

import (
	"bytes"
	"image/gif"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

func TestTracksGIFLoopsOverEveryPlane(t *testing.T) {
	greys := []float64{0.2, 0.5, 0.8}
	planes := func(yield func(TrackScene, error) bool) {
		for _, grey := range greys {
			picture := &raster.Image{Channels: []*raster.Grid{raster.GridOf(32, 16, func(_, _ int) float64 { return grey })}}
			way := []r2.Vec{{X: 3.5, Y: 7.5}, {X: 27.5, Y: 7.5}}
			if !yield(TrackScene{Scene: Scene{Picture: picture}, Tracks: []Track{{1, way, way}}}, nil) {
				return
			}
		}
	}
	var file bytes.Buffer
	if err := TracksGIF(t.Context(), &file, planes, len(greys), Style{Plain: true}); err != nil {
		t.Fatal(err)
	}
	got, err := gif.DecodeAll(&file)
	if err != nil || len(got.Image) != len(greys) || got.LoopCount != 0 {
		t.Fatalf("got %v, %v", got, err)
	}
	for k, frame := range got.Image {
		ground, _, _, _ := frame.At(320, 40).RGBA()
		red, _, blue, _ := frame.At(320, 160).RGBA()
		if off := int(ground>>8) - int(255*greys[k]); off*off > 64 || red < blue+0x4000 {
			t.Errorf("plane %d has the ground %d, and no yellow track over it", k, ground>>8)
		}
	}
}
