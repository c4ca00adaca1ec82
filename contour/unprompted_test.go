package contour

import (
	"math"
	"strings"
	"testing"
)

func TestNoPromptFindsTheDimMembersOfACrowd(t *testing.T) {
	var layers []layer
	var all []figure
	for k := range 40 {
		spot := disc(float64(22+k%8*37+k%3*4), float64(24+k/8*38), float64(7+k%5))
		layers, all = append(layers, layer{spot, []float64{[]float64{0.25, 0.3, 0.35, 0.95}[k%4]}}), append(all, spot)
	}
	result := segmented(t, paint(320, 200, []float64{0.1}, 0.02, layers...), Prompt{}, Options{})
	if rings := len(result.Objects[0].Rings); rings != len(all) {
		t.Errorf("%d rings, want %d", rings, len(all))
	}
	wantIoU(t, result, 1, union(all...), 0.9)
}

func TestNoPromptFindsASpeckInALargePicture(t *testing.T) {
	speck := disc(1100, 400, 9)
	wantIoU(t, segmented(t, paint(1800, 1200, dark, 0.02, layer{speck, light}), Prompt{}, Options{}), 1, speck, 0.95)
}

func TestAFlatPictureIsCalledThat(t *testing.T) {
	picture := paint(100, 100, dark, 0)
	for name, prompt := range map[string]Prompt{
		"click": {Foreground: strokes(10, 10)}, "box": {Box: box(10, 10, 80, 80)}, "seed": {Seeds: points(10, 10)},
	} {
		if _, err := Segment(t.Context(), picture, prompt, Options{}); err == nil || !strings.Contains(err.Error(), "one flat colour") {
			t.Errorf("%s: %v", name, err)
		}
	}
	triangle := Ring{Points: points(10, 10, 80, 20, 40, 90)}
	result := segmented(t, picture, Prompt{Through: triangle.Points}, Options{})
	if got := result.Objects[0].Area(); math.Abs(got/triangle.Area()-1) > 0.05 || len(result.Notes) != 1 {
		t.Errorf("area %.0f, want %.0f; notes %q", got, triangle.Area(), result.Notes)
	}
}

func TestAResultThatOnlyRepeatsTheMarksSaysSo(t *testing.T) {
	picture := paint(60, 40, dark, 0, layer{disc(45, 20, 8), light})
	fence := strokes(9, 9, 11, 9, 11, 11, 9, 11, 9, 9)
	for want, prompt := range map[string]Prompt{
		"beyond the marked pixels": {Foreground: strokes(10, 10), Background: fence},
		"round seed 2 (10,10)":     {Seeds: points(45, 20, 10, 10), Background: fence},
	} {
		result := segmented(t, picture, prompt, Options{})
		if len(result.Notes) != 1 || !strings.Contains(result.Notes[0], want) {
			t.Errorf("notes %q, want %q", result.Notes, want)
		}
		if area := result.Objects[len(result.Objects)-1].Area(); area < 0.4 {
			t.Errorf("the ring of one pixel has shrunk to an area of %v", area)
		}
	}
}
