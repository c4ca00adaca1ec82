package render

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/draw"
	"image/gif"
	"io"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/raster"
)

// playedBack returns each frame of the animation's GIF as a viewer shows it.
func playedBack(t *testing.T, a *Animation) []*image.RGBA {
	t.Helper()
	var file bytes.Buffer
	if err := a.GIF(t.Context(), &file); err != nil {
		t.Fatal(err)
	}
	decoded, err := gif.DecodeAll(&file)
	if err != nil {
		t.Fatal(err)
	}
	var frames []*image.RGBA
	screen := image.NewRGBA(decoded.Image[0].Rect)
	for _, part := range decoded.Image {
		draw.Draw(screen, part.Rect, part, part.Rect.Min, draw.Over)
		frames = append(frames, &image.RGBA{Pix: bytes.Clone(screen.Pix), Stride: screen.Stride, Rect: screen.Rect})
	}
	return frames
}

// tinted returns the area and the centroid of the pixels that are clearly not grey.
func tinted(im *image.RGBA) (area float64, middle r2.Vec) {
	for y := range im.Rect.Dy() {
		for x := range im.Rect.Dx() {
			if c := im.RGBAAt(x, y); int(max(c.R, c.G, c.B))-int(min(c.R, c.G, c.B)) > 8 {
				area, middle = area+1, r2.Add(middle, r2.Vec{X: float64(x), Y: float64(y)})
			}
		}
	}
	return area, r2.Scale(1/area, middle)
}

func TestAnimationShowsTheStatesWhereTheyAre(t *testing.T) {
	// The grids cover a part of the picture, at half its resolution. Their
	// point 29.5,19.5 is the picture's 159.5,89.5.
	region := r2.NewBox(99.5, 49.5, 259.5, 149.5)
	radius := func(x, y int) float64 { return math.Hypot(float64(x)-29.5, float64(y)-19.5) }
	states := []contour.State{
		{Stage: contour.StageFronts, Region: region, Object: raster.GridOf(80, 50, radius)},
		{Stage: contour.StageContour, Region: region, Inside: raster.GridOf(80, 50, func(x, y int) float64 { return 1 - radius(x, y)/30 })},
	}
	a, err := Animate(Scene{Picture: evenPicture(320, 200, 0.5)}, states, Style{Plain: true, Scale: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	frames := playedBack(t, a)
	if len(frames) != frontFrames+3 || frames[0].Rect != image.Rect(0, 0, 320, 200) {
		t.Fatalf("%d frames of %v", len(frames), frames[0].Rect)
	}
	before := 0.0
	for k, frame := range frames[1 : 1+frontFrames] {
		area, _ := tinted(frame)
		if area <= before {
			t.Errorf("the front holds %g px in frame %d, after %g", area, k+1, before)
		}
		before = area
	}
	for _, k := range []int{2, frontFrames + 1} {
		if _, middle := tinted(frames[k]); !(r2.Norm(r2.Sub(middle, r2.Vec{X: 159.5, Y: 89.5})) < 0.3) {
			t.Errorf("frame %d is centred on %v", k, middle)
		}
	}
	for x, want := range map[int]bool{128: false, 129: true, 130: true, 131: false, 160: false, 189: true, 191: false} {
		if c := frames[frontFrames+1].RGBAAt(x, 90); (int(c.R) > int(c.B)+30) != want {
			t.Errorf("the outline should have radius 30, but pixel %d,90 is %v", x, c)
		}
	}
}

func TestAnimationStopsWhenCancelled(t *testing.T) {
	a, err := Animate(discScene(t, "circle", 20), nil, Style{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := a.GIF(ctx, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
