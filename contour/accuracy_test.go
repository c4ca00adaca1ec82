package contour

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/contour/internal/simulate"
	"github.com/finsler/finsler/raster"
)

// labelledObject is an outline in a built-in photograph. They are model-labelled:
// a vision model read the vertices off enlarged pictures, without this package.
type labelledObject struct {
	Name, Sample string
	Outline      [][2]float64
	picture      *raster.Image
	user         simulate.User
}

func labelledObjects(t *testing.T) []labelledObject {
	t.Helper()
	data, err := os.ReadFile("testdata/model-labelled.json")
	var objects []labelledObject
	if err != nil || json.Unmarshal(data, &objects) != nil {
		t.Fatal("cannot read the outlines:", err)
	}
	for k := range objects {
		o, ring := &objects[k], Ring{}
		for _, p := range o.Outline {
			ring.Points = append(ring.Points, r2.Vec{X: p[0], Y: p[1]})
		}
		o.picture = sampleNamed(t, o.Sample)
		w, h := o.picture.Size()
		o.user = simulate.User{Rand: rand.New(rand.NewPCG(1, 1)), Truth: region.Labelled(Fill([]Object{{Label: 1, Rings: []Ring{ring}}}, w, h))}
	}
	return objects
}

func middle(u simulate.User) []r2.Vec {
	at, _, _ := u.Click(region.New(u.Truth.W, u.Truth.H), 1)
	return []r2.Vec{at}
}

func TestEachPromptKeepsItsAccuracyOnPhotographs(t *testing.T) {
	boxOf := func(u simulate.User, lo, hi float64) Prompt {
		extent := frame.Full(u.Box(lo, hi)).Extent()
		return Prompt{Box: &extent}
	}
	for _, c := range []struct {
		name   string
		floor  float64
		prompt func(simulate.User) Prompt
	}{
		{"box", 0.91, func(u simulate.User) Prompt { return boxOf(u, 0.04, 0.04) }},
		{"loose box", 0.87, func(u simulate.User) Prompt { return boxOf(u, -0.04, 0.2) }},
		{"through", 0.93, func(u simulate.User) Prompt { return Prompt{Through: u.Boundary(8, 1, 0)} }},
		{"init", 0.92, func(u simulate.User) Prompt { return Prompt{Init: u.Rough(20, 0.035)} }},
		{"strokes", 0.86, func(u simulate.User) Prompt {
			object, background := u.Strokes(2, 3, 1)
			return Prompt{Foreground: object, Background: background}
		}},
		{"click", 0.75, func(u simulate.User) Prompt { return Prompt{Marks: []Mark{{Points: middle(u)}}} }},
		{"seed", 0.75, func(u simulate.User) Prompt { return Prompt{Seeds: middle(u)} }},
	} {
		t.Run(c.name, func(t *testing.T) {
			objects, mean := labelledObjects(t), 0.0
			for _, o := range objects {
				overlap := o.user.IoU(region.Labelled(segmented(t, o.picture, c.prompt(o.user), Options{}).Mask))
				t.Logf("%s: %.3f", o.Name, overlap)
				mean += overlap / float64(len(objects))
			}
			if t.Logf("mean: %.3f", mean); mean < c.floor {
				t.Errorf("the mean IoU is under %v", c.floor)
			}
		})
	}
}

func TestAFewClicksOutlineEachObjectInThePhotographs(t *testing.T) {
	const goal, most = 0.85, 8
	for _, o := range labelledObjects(t) {
		session, err := NewSession(t.Context(), o.picture, Prompt{Marks: []Mark{{Points: middle(o.user)}}}, Options{})
		for clicks := 1; ; clicks++ {
			if err != nil {
				t.Fatal(err)
			}
			found := region.Labelled(session.Result().Mask)
			if overlap := o.user.IoU(found); overlap >= goal {
				t.Logf("%s: %d clicks", o.Name, clicks)
				break
			} else if clicks == most {
				t.Errorf("%s: IoU %.3f after %d clicks", o.Name, overlap, clicks)
				break
			}
			at, missed, _ := o.user.Click(found, 1)
			err = session.Add(t.Context(), Mark{Points: []r2.Vec{at}, Background: !missed})
		}
	}
}
