package render

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// slopeScene rises by 1 a pixel up to a wall at x = 300, beyond which nothing is reached.
func slopeScene() DistanceScene {
	grid := func(inside func(x int) float64, beyond float64) *raster.Grid {
		return raster.GridOf(400, 200, func(x, _ int) float64 {
			switch {
			case x < 300:
				return inside(x)
			case x < 310:
				return math.Inf(1)
			}
			return beyond
		})
	}
	return DistanceScene{
		Cost:    grid(func(int) float64 { return 1 }, 1),
		Sources: []r2.Vec{{Y: 50}}, Targets: []r2.Vec{{X: 290, Y: 50}},
		Maps: []DistanceMap{{
			Distance: grid(func(x int) float64 { return float64(x) }, math.Inf(1)),
			Paths:    [][]r2.Vec{{{Y: 50}, {X: 100, Y: 50}, {X: 290, Y: 50}}},
		}},
	}
}

func TestDistancesShowEachPartInItsPlace(t *testing.T) {
	figure, err := Distances(slopeScene(), Style{Plain: true})
	if err != nil {
		t.Fatal(err)
	}
	im := figure.Image()
	if im.Rect.Dx() != 400 || im.Rect.Dy() != 200 {
		t.Fatalf("a plain figure is %v", im.Rect)
	}
	for name, c := range map[string]struct {
		x, y int
		want color.NRGBA
	}{
		"ramp": {150, 150, rampColor(150.0 / 299)}, "wall": {305, 150, wallColor},
		"unreached": {350, 150, unreachedColor}, "geodesic": {210, 50, forwardColor}, "target": {290, 50, white},
	} {
		got := im.RGBAAt(c.x, c.y)
		if max(math.Abs(float64(got.R)-float64(c.want.R)), math.Abs(float64(got.G)-float64(c.want.G)), math.Abs(float64(got.B)-float64(c.want.B))) > 12 {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if on, off := im.RGBAAt(160, 150), im.RGBAAt(157, 150); on.R < off.R+30 {
		t.Errorf("no line at distance 160: %v beside %v", on, off)
	}
}

func TestDistancesSideBySideAsSVG(t *testing.T) {
	scene := slopeScene()
	scene.Picture = raster.NewImage(400, 200, 1)
	scene.Maps = append(scene.Maps, scene.Maps[0])
	scene.Maps[1].Backward = true
	figure, err := Distances(scene, Style{})
	if err != nil {
		t.Fatal(err)
	}
	var svg bytes.Buffer
	if err := figure.SVG(&svg); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(svg.Bytes(), new(struct{})); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"Forward: from the source", "Backward: to the source", "backward geodesic", "not reached", "Lines are 50 apart."} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the figure lacks %q", want)
		}
	}
}

func TestDistancesWithNothingToShow(t *testing.T) {
	for _, value := range []float64{0, math.Inf(1)} {
		scene := DistanceScene{Maps: []DistanceMap{{Distance: raster.GridOf(1, 1, func(int, int) float64 { return value })}}}
		figure, err := Distances(scene, Style{})
		if err != nil || figure.Image().Rect.Empty() {
			t.Errorf("one pixel at %g: %v", value, err)
		}
	}
	mismatched := slopeScene()
	mismatched.Picture = raster.NewImage(3, 3, 1)
	for _, scene := range []DistanceScene{{}, mismatched} {
		if _, err := Distances(scene, Style{}); err == nil {
			t.Error("a scene that cannot be drawn was accepted")
		}
	}
}
