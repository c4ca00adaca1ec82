package contour_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/samples"
	"github.com/finsler/finsler/wulff"
)

// A nucleus is a drawn disc. Where two overlap, a pixel belongs to the one that it is deeper in.
type nucleus struct {
	centre        r2.Vec
	radius, light float64
}

// scattered places nuclei of these diameters, no nearer than apart times the sum of their radii.
func scattered(side int, apart float64, diameters ...float64) (nuclei []nucleus) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, d := range diameters {
		for range 1000 {
			place := func() float64 { return d/2 + 2 + rng.Float64()*(float64(side)-d-4) }
			n := nucleus{r2.Vec{X: place(), Y: place()}, d / 2, 0.4}
			if !slices.ContainsFunc(nuclei, func(o nucleus) bool { return r2.Norm(r2.Sub(o.centre, n.centre)) < apart*(o.radius+n.radius) }) {
				nuclei = append(nuclei, n)
				break
			}
		}
	}
	return nuclei
}

func times(n int, diameter float64) []float64 { return slices.Repeat([]float64{diameter}, n) }

// fieldOf draws nuclei on a ground of 0.5, with noise, and returns their labels too.
func fieldOf(side int, nuclei []nucleus) (*raster.Image, *raster.Labels) {
	rng := rand.New(rand.NewPCG(3, 4))
	light, deepest, truth := raster.NewGrid(side, side), raster.NewGrid(side, side), raster.NewLabels(side, side)
	for k, n := range nuclei {
		for y := max(0, int(n.centre.Y-n.radius)); y < min(side, int(n.centre.Y+n.radius+2)); y++ {
			for x := max(0, int(n.centre.X-n.radius)); x < min(side, int(n.centre.X+n.radius+2)); x++ {
				cover := n.radius + 0.5 - math.Hypot(float64(x)-n.centre.X, float64(y)-n.centre.Y)
				if i := y*side + x; cover > float64(deepest.Pix[i]) {
					deepest.Pix[i], light.Pix[i] = float32(cover), float32(n.light*min(cover, 1))
					if cover > 0.5 {
						truth.Pix[i] = uint16(k + 1)
					}
				}
			}
		}
	}
	for i := range light.Pix {
		light.Pix[i] += float32(0.5 + 0.005*rng.NormFloat64())
	}
	return &raster.Image{Channels: []*raster.Grid{light}}, truth
}

func all(t testing.TB, picture *raster.Image, options contour.AllOptions) *contour.Result {
	t.Helper()
	result, err := contour.SegmentAll(t.Context(), picture, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// wantEach checks that there is one object for each nucleus, with at least this IoU.
func wantEach(t *testing.T, result *contour.Result, truth *raster.Labels, nuclei []nucleus, floor float64) {
	t.Helper()
	if len(result.Objects) != len(nuclei) {
		t.Errorf("found %d objects, want %d", len(result.Objects), len(nuclei))
	}
	for k, n := range nuclei {
		label, both, either := result.Mask.At(int(n.centre.X), int(n.centre.Y)), 0.0, 0.0
		for i, found := range result.Mask.Pix {
			a, b := found == label, int(truth.Pix[i]) == k+1
			if a && b {
				both++
			}
			if a || b {
				either++
			}
		}
		if both < floor*either {
			t.Errorf("the nucleus of radius %.1f at %.0f has IoU %.2f", n.radius, n.centre, both/either)
		}
	}
	if !slices.Equal(geom.Fill(result.Objects, truth.W, truth.H).Pix, result.Mask.Pix) {
		t.Error("the objects do not fill to the mask")
	}
}

func TestAllPartsTouchingObjectsOfAnySize(t *testing.T) {
	for _, c := range []struct{ diameter, apart, floor float64 }{{6, 1.1, 0.7}, {12, 0.9, 0.8}, {30, 0.88, 0.9}, {150, 0.88, 0.93}} {
		for _, light := range []float64{0.4, -0.3} {
			t.Run(fmt.Sprint(c.diameter, light), func(t *testing.T) {
				side := int(3*c.diameter) + 40
				nuclei := scattered(side, c.apart, times(side*side/int(3*c.diameter*c.diameter)+1, c.diameter)...)
				for k := range nuclei {
					nuclei[k].light = light
				}
				picture, truth := fieldOf(side, nuclei)
				wantEach(t, all(t, picture, contour.AllOptions{}), truth, nuclei, c.floor)
			})
		}
	}
}

func TestAllFindsSmallObjectsBesideLargeOnes(t *testing.T) {
	for _, diameters := range [][]float64{append(times(1, 150), times(40, 9)...), append(times(4, 110), times(5, 8)...)} {
		nuclei := scattered(360, 1.2, diameters...)
		picture, truth := fieldOf(360, nuclei)
		wantEach(t, all(t, picture, contour.AllOptions{}), truth, nuclei, 0.75)
	}
}

func TestAllFindsDimBesideBrightUnderUnevenLight(t *testing.T) {
	nuclei := scattered(200, 1.25, times(20, 20)...)
	for k := range nuclei {
		nuclei[k].light = 0.45 * math.Pow(0.88, float64(k))
	}
	picture, truth := fieldOf(200, nuclei)
	for i := range picture.Channels[0].Pix {
		picture.Channels[0].Pix[i] *= 1 - float32(i%200)/600
	}
	wantEach(t, all(t, picture, contour.AllOptions{}), truth, nuclei, 0.85)
}

func TestAllDoesNotTakeTheGapsOfAPackedFieldForObjects(t *testing.T) {
	nuclei := scattered(200, 0.9, times(60, 28)...)
	picture, truth := fieldOf(200, nuclei)
	wantEach(t, all(t, picture, contour.AllOptions{}), truth, nuclei, 0.85)
}

func TestAllFindsObjectsOfEveryHue(t *testing.T) {
	nuclei := scattered(160, 1.15, times(12, 22)...)
	picture, truth := &raster.Image{}, (*raster.Labels)(nil)
	for channel := range 3 {
		for k := range nuclei {
			nuclei[k].light = 0.3 * math.Cos(2*math.Pi*(float64(k)/12+float64(channel)/3))
		}
		var one *raster.Image
		one, truth = fieldOf(160, nuclei)
		picture.Channels = append(picture.Channels, one.Channels[0])
	}
	wantEach(t, all(t, picture, contour.AllOptions{}), truth, nuclei, 0.9)
}

func TestAllOutlinesAreSubPixelAcrossTiles(t *testing.T) {
	nuclei := scattered(600, 1.3, times(40, 24)...)[:20]
	nuclei = append(nuclei, nucleus{r2.Vec{X: 300.3, Y: 299.6}, 12, 0.4})
	picture, truth := fieldOf(600, nuclei)
	result := all(t, picture, contour.AllOptions{Diameter: 24})
	wantEach(t, result, truth, nuclei, 0.95)
	for _, n := range nuclei {
		o := result.Objects[result.Mask.At(int(n.centre.X), int(n.centre.Y))-1]
		if off := r2.Norm(r2.Sub(o.Centroid(), n.centre)); off > 0.1 || math.Abs(o.Area()/(math.Pi*144)-1) > 0.015 {
			t.Errorf("the disc at %.1f has area %.1f, and is off by %.2f", n.centre, o.Area(), off)
		}
	}
}

func TestAllCountsTheCoinsAtAnyScale(t *testing.T) {
	sample, _ := samples.Find("coins")
	coins, err := imagefile.Decode("coins", sample.Bytes(), imagefile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, scale := range []float64{0.3, 1, 2} {
		if n := len(all(t, coins.Image.Resize(int(384*scale), int(303*scale)), contour.AllOptions{}).Objects); n != 24 {
			t.Errorf("at scale %g there are %d coins", scale, n)
		}
	}
}

func TestABlankFieldHasNoObjects(t *testing.T) {
	noise, _ := fieldOf(200, nil)
	lit := &raster.Image{Channels: []*raster.Grid{raster.GridOf(200, 200, func(x, y int) float64 {
		return float64(noise.Channels[0].At(x, y)) * math.Exp(-math.Pow(math.Hypot(float64(x-120), float64(y-90))/250, 2))
	})}}
	for name, picture := range map[string]*raster.Image{"noise": noise, "lit": lit, "flat": raster.NewImage(50, 40, 3), "one pixel": raster.NewImage(1, 1, 1)} {
		if result := all(t, picture, contour.AllOptions{}); len(result.Objects) > 0 {
			t.Errorf("%s has %d objects", name, len(result.Objects))
		}
		if _, err := contour.Segment(t.Context(), picture, contour.Prompt{}, contour.Options{}); !errors.Is(err, contour.ErrNoObject) {
			t.Errorf("%s with no prompt: got %v", name, err)
		}
	}
}

func TestAllLeavesOutWhatItIsToldTo(t *testing.T) {
	picture, _ := fieldOf(120, []nucleus{
		{r2.Vec{X: 30, Y: 25}, 7, 0.4}, {r2.Vec{X: 80, Y: 40}, 15, 0.4}, {r2.Vec{X: 3, Y: 70}, 10, 0.4}, {r2.Vec{X: 60, Y: 95}, 10, 0.4},
	})
	box := r2.NewBox(45, 10, 119, 97)
	for _, c := range []struct {
		options contour.AllOptions
		rows    []int // of the objects' middles, in tens
	}{
		{contour.AllOptions{}, []int{2, 4, 7, 9}},
		{contour.AllOptions{MinArea: 180}, []int{4, 7, 9}},
		{contour.AllOptions{MaxArea: 400}, []int{2, 7, 9}},
		{contour.AllOptions{DropEdge: true}, []int{2, 4, 9}},
		{contour.AllOptions{Box: &box}, []int{4, 9}},
		{contour.AllOptions{Box: &box, DropEdge: true}, []int{4}},
	} {
		result := all(t, picture, c.options)
		if rows := xslices.Map(result.Objects, func(o geom.Object) int { return int(o.Centroid().Y+1) / 10 }); !slices.Equal(rows, c.rows) {
			t.Errorf("%+v: got %v, want %v", c.options, rows, c.rows)
		}
		if int(slices.Max(result.Mask.Pix)) != len(c.rows) || !slices.Equal(geom.Fill(result.Objects, 120, 120).Pix, result.Mask.Pix) {
			t.Errorf("%+v: the labels do not run from 1, or the mask keeps what was left out", c.options)
		}
	}
}

func TestAllRefusesBadOptionsAndCanBeCancelled(t *testing.T) {
	picture, _ := fieldOf(40, nil)
	outside := r2.NewBox(50, 50, 60, 60)
	for want, options := range map[string]contour.AllOptions{
		"diameter": {Diameter: math.NaN()}, "least area": {MinArea: -1}, "above the greatest": {MinArea: 9, MaxArea: 4}, "outside": {Box: &outside},
	} {
		if _, err := contour.SegmentAll(t.Context(), picture, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, diameter := range []float64{1e-300, 1e300} {
		all(t, picture, contour.AllOptions{Diameter: diameter})
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := contour.SegmentAll(ctx, picture, contour.AllOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAllIsTheSameWithAnyThreadsOrObserver(t *testing.T) {
	picture, _ := fieldOf(120, scattered(120, 0.9, times(20, 18)...))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := all(t, picture, contour.AllOptions{})
	runtime.GOMAXPROCS(4)
	var stages []contour.Stage
	got := all(t, picture, contour.AllOptions{Options: contour.Options{Observe: func(s contour.State) { stages = append(stages, s.Stage) }}})
	if !reflect.DeepEqual(got, want) || !slices.Equal(stages, []contour.Stage{contour.StageFronts, contour.StageContour}) {
		t.Errorf("the results differ, or the observer saw %v", stages)
	}
}

func TestTheWulffShapeMovesTheBorderBetweenSeeds(t *testing.T) {
	picture, _ := fieldOf(80, []nucleus{{r2.Vec{X: 40, Y: 40}, 18, 0.4}})
	share := func(spec string) float64 {
		shape, err := wulff.Parse(spec)
		if err != nil {
			t.Fatal(err)
		}
		result, err := contour.Segment(t.Context(), picture, contour.Prompt{Seeds: []r2.Vec{{X: 30, Y: 40}, {X: 50, Y: 40}}}, contour.Options{Shape: shape})
		if err != nil {
			t.Fatal(err)
		}
		return result.Objects[0].Area() / (math.Pi * 18 * 18)
	}
	if even, helped := share("circle"), share("randers:drift=0.6"); math.Abs(even-0.5) > 0.06 || helped < even+0.1 {
		t.Errorf("the left seed has %.2f of the disc, and %.2f with the drift behind it", even, helped)
	}
}

func TestSeedsLeaveTheirNeighboursAndABareOneIsNamed(t *testing.T) {
	nuclei := []nucleus{{r2.Vec{X: 30, Y: 40}, 12, 0.4}, {r2.Vec{X: 51, Y: 40}, 12, 0.4}, {r2.Vec{X: 100, Y: 30}, 12, 0.1}}
	picture, truth := fieldOf(130, nuclei)
	result, err := contour.Segment(t.Context(), picture, contour.Prompt{Seeds: []r2.Vec{{X: 24, Y: 36}, {X: 70, Y: 100}, {X: 100, Y: 30}}}, contour.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Objects) != 3 || result.Objects[1].Area() > 1 || len(result.Notes) != 1 || !strings.Contains(result.Notes[0], "seed 2 (70,100)") {
		t.Fatalf("got %d objects, and the notes %q", len(result.Objects), result.Notes)
	}
	wrong := 0
	for i, label := range result.Mask.Pix {
		if want := truth.Pix[i] * (truth.Pix[i] % 2); label != want {
			wrong++
		}
	}
	if wrong > 40 {
		t.Errorf("%d pixels are wrong", wrong)
	}
}

func TestASeedOnAPhotographIsAClick(t *testing.T) {
	sample, _ := samples.Find("coffee")
	coffee, err := imagefile.Decode("coffee", sample.Bytes(), imagefile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	point := []r2.Vec{{X: 290, Y: 140}}
	seeded, err1 := contour.Segment(t.Context(), coffee.Image, contour.Prompt{Seeds: point}, contour.Options{})
	clicked, err2 := contour.Segment(t.Context(), coffee.Image, contour.Prompt{Foreground: [][]r2.Vec{point}}, contour.Options{})
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(seeded.Mask.Pix, clicked.Mask.Pix) {
		t.Errorf("the seed has area %.0f, and the click %.0f", seeded.Objects[0].Area(), clicked.Objects[0].Area())
	}
}

// BenchmarkSegmentAll counts 2,500 nuclei on 2048 x 2048, and ten times as many
// on ten times the pixels. MB is the memory that the process has taken by then.
func BenchmarkSegmentAll(b *testing.B) {
	for _, columns := range []int{50, 158} {
		side := columns * 2048 / 50
		b.Run(fmt.Sprint(side), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(5, 6))
			nuclei := make([]nucleus, columns*columns)
			for k := range nuclei {
				at := r2.Vec{X: float64(k%columns) + 0.28 + 0.44*rng.Float64(), Y: float64(k/columns) + 0.28 + 0.44*rng.Float64()}
				nuclei[k] = nucleus{r2.Scale(2048.0/50, at), 9 + 4*rng.Float64(), 0.1 + 0.3*rng.Float64()}
			}
			picture, _ := fieldOf(side, nuclei)
			runtime.GC()
			for b.Loop() {
				if n := len(all(b, picture, contour.AllOptions{}).Objects); n != len(nuclei) {
					b.Errorf("found %d objects, want %d", n, len(nuclei))
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*side*side), "ns/pixel")
		})
	}
}
