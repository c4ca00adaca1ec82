package serve

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/result"
)

func click(x, y float64, background bool) result.Mark {
	return result.Mark{Points: []result.Point{{x, y}}, Background: background}
}

// Whatever was added and undone before, the answer is that of the command for the same prompts.
func TestKeptSessionsGiveWhatAFreshRunDoes(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	random := rand.New(rand.NewPCG(3, 4))
	objects := []result.Prompts{{Box: []float64{6, 2, 38, 34}}, {Marks: []result.Mark{click(22, 18, false)}}}
	shown := make([][]result.Ring, len(objects))
	for range 16 {
		k := random.IntN(len(objects))
		req := outlineRequest{Prompts: objects[k]}
		if n := len(req.Prompts.Marks); n > k && random.IntN(3) == 0 {
			req.Prompts.Marks = req.Prompts.Marks[: n-1 : n-1]
		} else if shown[k] != nil {
			req.Prompts.Marks, req.Before = append(req.Prompts.Marks, click(float64(28+random.IntN(10)), float64(8+random.IntN(20)), random.IntN(2) == 0)), shown[k]
		}
		answer := ask[outlinesAnswer](c, "api/pictures/"+p.ID+"/outline", req)
		fresh, err := contour.Segment(t.Context(), p.decoded.Image, req.Prompts.Prompt(), contour.Options{})
		if err != nil || answer.Restarted || !reflect.DeepEqual(answer.Objects[0].Rings, result.NewRings(fresh.Objects[0].Rings)) {
			t.Fatalf("%+v differs from a fresh run (%v), or was restarted (%t)", req.Prompts, err, answer.Restarted)
		}
		objects[k], shown[k] = req.Prompts, answer.Objects[0].Rings
	}
	if len(p.sessions) != len(objects) {
		t.Errorf("%d objects took %d sessions", len(objects), len(p.sessions))
	}
}

func TestAMarkCorrectsTheOutlineThatIsShown(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	// The box gives the disc, but the page shows a square far from it.
	shown := result.Prompts{Start: rectangle(45.5, 25.5, 55.5, 35.5), Marks: []result.Mark{click(55, 35, true)}}
	answer := ask[outlinesAnswer](c, "api/pictures/"+p.ID+"/outline", outlineRequest{
		Prompts: result.Prompts{Box: []float64{6, 2, 38, 34}, Marks: shown.Marks}, Before: shown.Start,
	})
	want, err := contour.Segment(t.Context(), p.decoded.Image, shown.Prompt(), contour.Options{})
	if err != nil || !answer.Restarted || !reflect.DeepEqual(answer.Objects[0].Rings, result.NewRings(want.Objects[0].Rings)) {
		t.Errorf("the outline is not the corrected square (%v); restarted is %t", err, answer.Restarted)
	}
}

func TestContrastShowsTheWindowAskedFor(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	if r := p.Range; !r.Deep || r.Least > 300 || r.Most < 504 {
		t.Errorf("the range is %+v", r)
	}
	_, body := c.try("api/pictures/"+p.ID+"?low=200&high=710", nil)
	im, err := png.Decode(bytes.NewReader([]byte(body)))
	if err != nil {
		t.Fatal(err)
	}
	for at, value := range map[image.Point]int{{0, 0}: 300, {19, 18}: 500} {
		if got := color.GrayModel.Convert(im.At(at.X, at.Y)).(color.Gray).Y; int(got) != (value-200)/2 {
			t.Errorf("the value %d shows as %d", value, got)
		}
	}
}

func TestBadRequestsAboutAPictureGetOneLine(t *testing.T) {
	c := started(t, Options{})
	p := c.uploaded("disc.png")
	for _, bad := range [][2]string{
		{"outline", `{"prompts": {"box": [1, 2]}}`},
		{"outline", `{"prompts": {"marks": [{"points": []}]}}`},
		{"outline", `{"prompts": {"marks": [{"points": [[900, 1]]}]}}`},
		{"outline", `{"prompts": {"scribbles": "other.png"}}`},
		{"outline", `{"prompts": {"start": [{"points": [[1, 1]]}]}}`},
		{"outline", `{"method": {"wulff": "shape.csv"}}`},
		{"edit", `{"brush": {"points": [], "radius": 2}}`},
		{"edit", `{"brush": {"points": [[1, 1]], "radius": 1e300}}`},
		{"trace", `{"via": [[1, 1]]}`},
		{"trace", `{"via": [[1, 1], [900, 1]]}`},
		{"trace", `{"via": [[1, 1], [9, 1]], "method": {"follow": "noses"}}`},
		{"plane", `{"slice": 7}`},
		{"describe", `{"objects": [{"label": 1}]}`},
		{"describe", `{"objects": [], "settings": {"p": [0.5]}}`},
		{"download/mask", `{"objects": [{"label": 1, "rings": [{"points": [[0, 0], [900, 0], [0, 9]]}]}]}`},
		{"import?name=x.json", `{"nothing": 1}`},
	} {
		if status, body := c.post("api/pictures/"+p.ID+"/"+bad[0], bad[1]); status/100 != 4 || strings.Count(body, "\n") != 1 {
			t.Errorf("%s %s: %d %.200s", bad[0], bad[1], status, body)
		}
	}
}
