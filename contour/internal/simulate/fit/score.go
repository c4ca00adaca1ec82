package main

import (
	"context"
	"fmt"
	"image"
	"log"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"github.com/disintegration/imaging"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/model"
	"github.com/finsler/finsler/contour/internal/prompt"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/contour/internal/simulate"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// scene is a picture with its truth, and the model's first answers so far.
type scene struct {
	picture *raster.Image
	truth   region.Set
	answers map[query]model.Prediction
}

// query tells apart the model's first queries about one scene.
type query struct {
	kind     int
	window   image.Rectangle
	previous float64
}

func readScenes(folder string) (scenes []*scene, err error) {
	truths, _ := filepath.Glob(filepath.Join(folder, "*.truth.png"))
	if len(truths) == 0 {
		return nil, fmt.Errorf("%q has no NAME.truth.png", folder)
	}
	for _, path := range truths {
		truth, err := imaging.Open(path)
		if err != nil {
			return nil, err
		}
		picture, err := imaging.Open(strings.TrimSuffix(path, ".truth.png") + ".png")
		if err != nil {
			return nil, err
		}
		scenes = append(scenes, &scene{raster.FromImage(picture), region.Above(raster.FromImage(truth).Grey(), 0.5), map[query]model.Prediction{}})
	}
	return scenes, nil
}

var kinds = [...]string{"box", "loose", "through", "outline", "sparse", "dense", "click"}

const clickKind = len(kinds) - 1

// A user stops at the goal, or after maxClicks. A click does harm if it loses more than harm.
const goal, maxClicks, harm = 0.9, 12, 0.02

func hintsFor(u simulate.User, kind int, bounds image.Rectangle) (hints model.Hints) {
	switch kinds[kind] {
	case "box":
		hints.Box = u.Box(0.04, 0.04)
	case "loose":
		hints.Box = u.Box(-0.04, 0.2)
	case "through":
		hints.Through = u.Boundary(8, 1, 0)
	case "outline":
		hints.Rough = u.Rough(20, 0.035)
	case "sparse", "dense":
		object, background := u.Strokes(1, 3, 0.6)
		if kinds[kind] == "dense" {
			_, background = u.Strokes(0, 4, 1.2)
			object = append(object, u.Spines(2)...)
		}
		for k, line := range append(object, background...) {
			hints.Strokes = append(hints.Strokes, marks.Line(line, k < len(object), bounds))
		}
	default:
		at, _, _ := u.Click(region.New(u.Truth.W, u.Truth.H), 1)
		hints.Strokes = marks.Strokes{marks.Line([]r2.Vec{at}, true, bounds)}
	}
	return hints
}

// play returns the IoU after a prompt of one kind, and after each correction.
func (s *scene) play(c prompt.Constants, seed, kind, corrections int) (overlaps []float64) {
	ctx, u := context.Background(), simulate.User{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(kind))), Truth: s.truth}
	o := prompt.NewOutliner(s.picture, wulff.Shape{}, convex.NewShape(wulff.Shape{}), 1)
	o.Constants, o.Cache = c, func(predict model.Predictor) model.Predictor {
		return func(q model.Query) (p model.Prediction, err error) {
			key := query{kind: kind, window: q.Window}
			for _, previous := range q.Previous {
				key.previous += previous.Area()
			}
			if !q.Correction.Empty() {
				return predict(q)
			}
			if s.answers[key].Object == nil {
				s.answers[key], err = predict(q)
			}
			return s.answers[key], err
		}
	}
	bounds := o.Picture.Bounds
	hints := hintsFor(u, kind, bounds)
	var object geom.Object
	for found, err := o.First(ctx, hints, marks.Pins{}); ; found, err = o.Correct(ctx, hints, marks.Pins{}, object, hints.Strokes[len(hints.Strokes)-1]) {
		if object = found; err != nil {
			log.Fatal(err)
		}
		inside := frame.Full(bounds).Fill(object)
		if overlaps = append(overlaps, u.IoU(inside)); len(overlaps) > corrections || overlaps[len(overlaps)-1] >= goal {
			return overlaps
		}
		at, missed, _ := u.Click(inside, 1)
		hints.Strokes = append(hints.Strokes, marks.Line([]r2.Vec{at}, missed, bounds))
	}
}

// score prints and returns the mean IoU of the first answers, or that over a user's clicks.
func score(scenes []*scene, c prompt.Constants, clicks bool, name string) float64 {
	fmt.Printf("%-28s", name)
	if clicks {
		return scoreClicks(scenes, c)
	}
	var means []float64
	for kind := range clickKind {
		overlaps := make([]float64, len(scenes))
		parallel.Each(len(scenes), func(k int) { overlaps[k] = scenes[k].play(c, k, kind, 0)[0] })
		means = append(means, stat.Mean(overlaps, nil))
		fmt.Printf("  %s %.4f", kinds[kind], means[kind])
	}
	fmt.Printf("  mean %.4f\n", stat.Mean(means, nil))
	return stat.Mean(means, nil)
}

func scoreClicks(scenes []*scene, c prompt.Constants) float64 {
	runs := make([][]float64, len(scenes))
	parallel.Each(len(scenes), func(k int) { runs[k] = scenes[k].play(c, k, clickKind, maxClicks-1) })
	var after [maxClicks]float64
	clicks, harmful, n := 0.0, 0.0, float64(len(runs))
	for _, run := range runs {
		for k := range after {
			after[k] += run[min(k, len(run)-1)] / n
		}
		for k := 1; k < len(run); k++ {
			if run[k] < run[k-1]-harm {
				harmful++
			}
		}
		clicks += float64(len(run))
	}
	mean := stat.Mean(after[:], nil)
	fmt.Printf("  clicks %.2f  harmful %.1f%%  IoU after 1 %.4f, 3 %.4f, 5 %.4f  mean %.4f\n", clicks/n, 100*harmful/(clicks-n), after[0], after[2], after[4], mean)
	return mean
}
