package contour

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// lopsided has no symmetry that could hide swapped axes or a flipped sign.
var lopsided = union(disc(70, 52, 28), slab(69.5, 55.5, 140.5, 74.5))

func lopsidedPrompts() map[string]Prompt {
	rough := points(40, 50, 52, 26, 80, 22, 100, 52, 143, 52, 138, 78, 100, 71, 66, 84)
	return map[string]Prompt{
		"strokes": {Foreground: strokes(60, 45, 110, 65), Background: strokes(120, 25, 165, 60, 120, 100)},
		"click":   {Foreground: strokes(66, 50)},
		"box":     {Box: box(38, 20, 145, 85)},
		"through": {Through: points(42, 52, 70, 24, 98, 55, 140, 56, 140, 74, 70, 80)},
		"init":    {Init: []Ring{{Points: rough}}},
		"seed":    {Seeds: points(66, 50)},
		"none":    {},
	}
}

func TestEveryPromptFindsALopsidedObject(t *testing.T) {
	for scene, colours := range map[string][2][]float64{
		"dark on light": {light, dark}, "light on dark": {dark, light}, "colour": {moss, brick},
	} {
		picture := paint(190, 120, colours[0], 0.03, layer{lopsided, colours[1]})
		for name, prompt := range lopsidedPrompts() {
			t.Run(scene+"/"+name, func(t *testing.T) {
				wantIoU(t, segmented(t, picture, prompt, Options{}), 1, lopsided, 0.98)
			})
		}
	}
}

func TestContrastOfAFewLevelsInSixteenBitsIsEnough(t *testing.T) {
	picture := paint(190, 120, []float64{0.5}, 1.0/65535, layer{lopsided, []float64{0.5 + 12.0/65535}})
	for name, prompt := range lopsidedPrompts() {
		t.Run(name, func(t *testing.T) { wantIoU(t, segmented(t, picture, prompt, Options{}), 1, lopsided, 0.97) })
	}
}

func TestTheRingOfADiscIsSubPixel(t *testing.T) {
	for _, scale := range []float64{1, 6} {
		cx, cy, radius := 81.3*scale, 52.8*scale, 33.4*scale
		picture := paint(int(170*scale), int(110*scale), moss, 0.005, layer{disc(cx, cy, radius), brick})
		for name, prompt := range map[string]Prompt{
			"box":     {Box: box(cx-1.1*radius, cy-1.1*radius, cx+1.1*radius, cy+1.1*radius)},
			"click":   {Foreground: strokes(cx, cy)},
			"through": {Through: circle(cx, cy, radius, 5)},
			"init":    {Init: []Ring{{Points: circle(cx+2, cy, radius, 9)}}},
			"seed":    {Seeds: points(cx-5, cy)},
		} {
			samples, off := segmented(t, picture, prompt, Options{}).Objects[0].Samples(500), 0.0
			for _, p := range samples {
				off += math.Abs(math.Hypot(p.X-cx, p.Y-cy)-radius) / float64(len(samples))
			}
			t.Logf("%s, radius %.0f: %.3f px off on average", name, radius, off)
			if off > 0.08 {
				t.Errorf("%s: the ring is too far from the circle", name)
			}
		}
	}
}

func countRings(o Object) (outer, holes int) {
	for _, ring := range o.Rings {
		if ring.Hole {
			holes++
		}
	}
	return len(o.Rings) - holes, holes
}

func TestHolesAndSeveralPartsAreKept(t *testing.T) {
	truth := union(disc(55, 60, 35).without(disc(60, 55, 12)), disc(135, 45, 22))
	picture := paint(190, 120, moss, 0.02, layer{truth, brick})
	for name, prompt := range map[string]Prompt{
		"box":    {Box: box(15, 18, 162, 100)},
		"clicks": {Foreground: [][]r2.Vec{points(35, 70), points(135, 45)}},
		"none":   {},
	} {
		result := segmented(t, picture, prompt, Options{})
		if outer, holes := countRings(result.Objects[0]); outer != 2 || holes != 1 {
			t.Errorf("%s: %d parts and %d holes, want 2 and 1", name, outer, holes)
		}
		wantIoU(t, result, 1, truth, 0.98)
	}
}

func TestAnObjectCutByThePicturesEdgeIsClosedAlongIt(t *testing.T) {
	truth := disc(150, 100, 55)
	picture := paint(170, 120, light, 0.02, layer{truth, dark})
	for name, prompt := range map[string]Prompt{
		"box":     {Box: box(90, 40, 200, 150)},
		"click":   {Foreground: strokes(140, 90)},
		"through": {Through: points(98.4, 119, 111.1, 61.1, 169, 48.4, 169, 119)},
		"init":    {Init: []Ring{{Points: circle(152, 98, 54, 10)}}},
		"seed":    {Seeds: points(140, 90)},
	} {
		t.Run(name, func(t *testing.T) {
			result := segmented(t, picture, prompt, Options{})
			wantIoU(t, result, 1, truth, 0.98)
			if corner := result.Objects[0].Bounds().Max; corner != (r2.Vec{X: 169.5, Y: 119.5}) {
				t.Errorf("the ring reaches %v, not the picture's corner", corner)
			}
		})
	}
}

func TestAThinHandleSurvives(t *testing.T) {
	handle := slab(119.5, 98.5, 260.5, 101.5)
	picture := paint(320, 200, moss, 0.02, layer{union(disc(90, 100, 50), handle), brick})
	for name, prompt := range map[string]Prompt{
		"box":     {Box: box(34, 44, 268, 156)},
		"strokes": {Foreground: strokes(70, 90, 110, 110), Background: strokes(20, 20, 290, 30, 290, 170)},
	} {
		if reach := segmented(t, picture, prompt, Options{}).Objects[0].Bounds().Max.X; math.Abs(reach-260.5) > 2 {
			t.Errorf("%s: the object ends at x = %v, want 260.5", name, reach)
		}
	}
}

func TestOneClickCorrectsAWholePart(t *testing.T) {
	body, stranger := disc(70, 60, 36), disc(118, 60, 20)
	picture := paint(190, 120, moss, 0.02, layer{stranger, []float64{0.2, 0.3, 0.8}}, layer{body, brick})
	both := points(34, 60, 70, 24, 104, 46, 138, 60, 104, 74, 70, 96)
	for name, prompt := range map[string]Prompt{
		"box":  {Box: box(30, 20, 142, 100)},
		"init": {Init: []Ring{{Points: both}}},
		"none": {},
	} {
		t.Run("remove/"+name, func(t *testing.T) {
			prompt.Background = strokes(122, 60)
			wantIoU(t, segmented(t, picture, prompt, Options{}), 1, body, 0.95)
		})
	}
	for name, prompt := range map[string]Prompt{
		"box":     {Box: box(30, 20, 108, 100)},
		"init":    {Init: []Ring{{Points: circle(70, 60, 36, 12)}}},
		"through": {Through: points(34, 60, 70, 24, 70, 96)},
	} {
		t.Run("add/"+name, func(t *testing.T) {
			prompt.Foreground = strokes(122, 60)
			wantIoU(t, segmented(t, picture, prompt, Options{}), 1, union(body, stranger), 0.95)
		})
	}
}

func TestATracedOutlineOfWhatFillsThePictureIsKept(t *testing.T) {
	table := slab(4.5, 4.5, 234.5, 174.5)
	picture := paint(240, 180, dark, 0.02, layer{table, []float64{0.3}}, layer{disc(120, 90, 35), light})
	ring := points(6, 3, 80, 9, 160, 2, 236, 7, 229, 90, 237, 176, 120, 169, 3, 175, 10, 90)
	if got := segmented(t, picture, Prompt{Init: []Ring{{Points: ring}}}, Options{}); iou(got.Mask, 1, table) < 0.85 {
		t.Errorf("IoU %.3f", iou(got.Mask, 1, table))
	}
}

func TestARoughOutlineMayStartInsideOrOutside(t *testing.T) {
	picture := paint(220, 150, moss, 0.03, layer{lopsided, brick})
	for name, ring := range map[string][]r2.Vec{
		"just inside": points(48, 52, 56, 35, 72, 30, 88, 40, 94, 60, 135, 60, 135, 70, 66, 74),
		"far inside":  circle(64, 47, 8, 6),
		"outside":     points(25, 10, 165, 15, 160, 105, 20, 100),
		"astride":     points(50, 15, 150, 50, 150, 85, 50, 70),
	} {
		t.Run(name, func(t *testing.T) {
			wantIoU(t, segmented(t, picture, Prompt{Init: []Ring{{Points: ring}}}, Options{}), 1, lopsided, 0.97)
		})
	}
}

func TestBoundaryClicksWorkEitherWayRoundAndActLocally(t *testing.T) {
	picture := paint(190, 120, moss, 0.08, layer{lopsided, brick})
	clicks := lopsidedPrompts()["through"].Through
	first := segmented(t, picture, Prompt{Through: clicks}, Options{})
	for _, click := range clicks {
		if d := first.Objects[0].DistanceTo(click); d > 0.01 {
			t.Errorf("the ring misses %v by %v", click, d)
		}
	}
	turned := slices.Concat(clicks[2:], clicks[:2])
	slices.Reverse(turned)
	if !reflect.DeepEqual(first, segmented(t, picture, Prompt{Through: turned}, Options{})) {
		t.Error("the direction of clicking changes the result")
	}
	for k := range clicks {
		moved := slices.Clone(clicks)
		moved[k] = r2.Add(moved[k], r2.Vec{X: -1.2, Y: 1.6})
		for _, p := range segmented(t, picture, Prompt{Through: moved}, Options{}).Objects[0].Samples(400) {
			if d := first.Objects[0].DistanceTo(p); d > 1 && r2.Norm(r2.Sub(p, clicks[k])) > 15 {
				t.Fatalf("moving click %d moved the ring by %.2f at %v", k, d, p)
			}
		}
	}
}

func TestSeedsPartTouchingObjectsOfAnyColour(t *testing.T) {
	// The first two overlap, and meet on the line x = 65.2.
	left, right := disc(45, 50, 24), disc(80, 50, 19.7)
	truths := []figure{left.without(slab(65.2, 0, 200, 200)), right.without(slab(0, 0, 65.2, 200)), disc(140, 85, 15), disc(160, 30, 11)}
	blue, yellow := []float64{0.2, 0.3, 0.8}, []float64{0.9, 0.85, 0.3}
	for name, colours := range map[string][5][]float64{
		"bright":   {dark, light, light, {0.45}, light},
		"dark":     {light, dark, dark, {0.55}, dark},
		"mixed":    {{0.5}, light, light, dark, light},
		"coloured": {moss, brick, blue, yellow, brick},
	} {
		t.Run(name, func(t *testing.T) {
			layers := []layer{{disc(30, 102, 10), colours[1]}} // has no seed
			for k, truth := range truths {
				layers = append(layers, layer{truth, colours[k+1]})
			}
			if name != "coloured" {
				layers = append(layers, layer{union(left, right), colours[1]}) // leaves no seam
			}
			result := segmented(t, paint(190, 120, colours[0], 0.03, layers...), Prompt{Seeds: points(35, 42, 76, 55, 143, 80, 160, 30)}, Options{})
			for k, truth := range truths {
				wantIoU(t, result, uint16(k+1), truth, 0.92)
			}
		})
	}
}

func TestTransparentPixelsAreBackgroundWhateverTheyHide(t *testing.T) {
	var results []*Result
	for _, hidden := range [][]float64{brick, moss} {
		picture := paint(190, 120, hidden, 0, layer{union(disc(70, 52, 30), slab(60, 50, 145, 78)), brick})
		picture.Alpha = raster.GridOf(190, 120, lopsided.coverage)
		results = append(results, segmented(t, picture, Prompt{Box: box(30, 10, 160, 100)}, Options{}))
	}
	wantIoU(t, results[0], 1, lopsided, 0.98)
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Error("the hidden colour changes the result")
	}
}

func shapeOf(t *testing.T, spec string) wulff.Shape {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func TestTheDriftSpeedsTheFrontsOneWay(t *testing.T) {
	// On a blank picture, each front's times show its speed: 1/(1-b) with the drift and 1/(1+b) against it.
	picture := paint(161, 121, dark, 0)
	prompt := Prompt{Foreground: strokes(80, 60), Background: strokes(0, 0, 3, 0)}
	for spec, want := range map[string]float64{"circle": 1, "randers:drift=0.5": 1.0 / 3, "randers:drift=0.5,angle=180": 3} {
		got := 0.0
		segmented(t, picture, prompt, Options{Shape: shapeOf(t, spec), Observe: func(s State) {
			if s.Stage == StageFronts && got == 0 {
				x, y := float64(s.Object.W-1)/2, float64(s.Object.H-1)/2
				got = s.Object.Sample(r2.Vec{X: x + 50, Y: y}) / s.Object.Sample(r2.Vec{X: x - 50, Y: y})
			}
		}})
		if math.Abs(got/want-1) > 0.05 {
			t.Errorf("%s: going right takes %.3f of the time of going left, want %.3f", spec, got, want)
		}
	}
}

func TestASoftEdgeIsOutlinedHalfWayUp(t *testing.T) {
	for _, sigma := range []float64{0.8, 1.5, 2.5} {
		picture := paint(110, 80, []float64{0.1, 0.25, 0.4}, 0.02, layer{disc(45.3, 38.6, 21), []float64{0.95, 0.7, 0.2}})
		for c, channel := range picture.Channels {
			picture.Channels[c] = channel.Blur(sigma)
		}
		for name, prompt := range map[string]Prompt{"box": {Box: box(15, 8, 80, 72)}, "click": {Foreground: strokes(45, 40)}, "none": {}} {
			// Blurring a disc draws its half level in by sigma squared over twice the radius.
			got, want := math.Sqrt(segmented(t, picture, prompt, Options{}).Objects[0].Area()/math.Pi), 21-sigma*sigma/42
			if math.Abs(got-want) > 0.15*max(sigma, 1) {
				t.Errorf("%s, blur %v: radius %.2f, want %.2f", name, sigma, got, want)
			}
		}
	}
}

func TestEveryFamilyOfShapeFindsAClearObject(t *testing.T) {
	picture := paint(190, 120, moss, 0.02, layer{lopsided, brick})
	for _, spec := range []string{"randers:drift=0.7,angle=30", "ellipse:a=20,b=8,angle=70", "slope:grade=0.4", "crystal:k=3,eps=0.1", "polygon:sides=3,angle=10"} {
		for name, prompt := range lopsidedPrompts() {
			t.Run(spec+"/"+name, func(t *testing.T) {
				wantIoU(t, segmented(t, picture, prompt, Options{Shape: shapeOf(t, spec)}), 1, lopsided, 0.96)
			})
		}
	}
}

func TestSmoothShortensTheOutline(t *testing.T) {
	picture, prompt := paint(190, 120, []float64{0.4}, 0.12, layer{lopsided, []float64{0.6}}), lopsidedPrompts()["box"]
	rough := segmented(t, picture, prompt, Options{Smooth: 0.01}).Objects[0].Perimeter()
	smooth := segmented(t, picture, prompt, Options{Smooth: 2}).Objects[0].Perimeter()
	if smooth > 0.9*rough {
		t.Errorf("perimeters %.0f and %.0f", rough, smooth)
	}
}

func TestThreadsAndObserversChangeNothing(t *testing.T) {
	picture := paint(570, 360, moss, 0.1, layer{func(x, y float64) bool { return lopsided(x/3, y/3) }, brick})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, prompt := range []Prompt{{Box: box(110, 60, 440, 255)}, {Foreground: strokes(200, 150)}, {Through: circle(210, 156, 84, 4)}} {
		runtime.GOMAXPROCS(1)
		one := segmented(t, picture, prompt, Options{})
		runtime.GOMAXPROCS(5)
		states := 0
		if !reflect.DeepEqual(one, segmented(t, picture, prompt, Options{Observe: func(State) { states++ }})) || states == 0 {
			t.Errorf("%+v: results differ, or no state was seen (%d)", prompt, states)
		}
	}
}

func TestCancellingStopsEveryPrompt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	picture := paint(190, 120, moss, 0, layer{lopsided, brick})
	for name, prompt := range lopsidedPrompts() {
		if _, err := Segment(ctx, picture, prompt, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestBadPromptsAreNamed(t *testing.T) {
	picture := paint(40, 30, dark, 0)
	for want, prompt := range map[string]Prompt{
		"40,3 is outside the 40x30 picture": {Foreground: strokes(40, 3)},
		"NaN,3 is outside":                  {Seeds: points(math.NaN(), 3)},
		"is empty":                          {Box: box(5, 5, 5, 20)},
		"box 50,0,60,9 is outside":          {Box: box(50, 0, 60, 9)},
		"at least 3 different":              {Through: points(1, 1, 9, 9, 9, 9)},
		"on one line":                       {Through: points(1, 1, 5, 5, 9, 9)},
		"cannot be combined":                {Box: box(1, 1, 9, 9), Seeds: points(3, 3)},
		"seeds 1 and 2":                     {Seeds: points(3, 3, 3.2, 2.9)},
		"encloses no pixel":                 {Init: []Ring{{Points: circle(100, 100, 5, 5)}}},
		"scribbles are 4x3":                 {Scribbles: raster.NewLabels(4, 3)},
		"found no object":                   {},
	} {
		if _, err := Segment(t.Context(), picture, prompt, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever the picture and the prompt, the answer is a result that keeps its promises, or one line.
func TestOddPicturesAndPromptsGiveAResultOrAMessage(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	sides, results := []int{1, 2, 3, 3, 7, 30, 64, 700}, 0
	for range 400 {
		w, h := sides[rng.IntN(len(sides))], sides[rng.IntN(len(sides)-1)]
		picture := paint(w, h, [][]float64{dark, moss}[rng.IntN(2)], 0.2*float64(rng.IntN(2)))
		random := func(n int) (out []r2.Vec) {
			for range n {
				out = append(out, r2.Vec{X: rng.Float64()*float64(w) - 0.5, Y: rng.Float64()*float64(h) - 0.5})
			}
			return out
		}
		corners := random(2)
		prompt := []Prompt{
			{}, {Box: box(0, 0, float64(w-1), float64(h-1))}, {Box: &r2.Box{Min: corners[0], Max: corners[1]}},
			{Through: random(3 + rng.IntN(5))}, {Init: []Ring{{Points: random(5)}}}, {Seeds: random(1 + rng.IntN(4))},
		}[rng.IntN(6)]
		prompt.Foreground, prompt.Background = [][]r2.Vec{random(rng.IntN(3))}, [][]r2.Vec{random(rng.IntN(2))}
		result, err := Segment(t.Context(), picture, prompt, Options{})
		if err != nil {
			if strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "cost") || strings.Contains(err.Error(), "source") {
				t.Fatalf("%dx%d, %+v: a solver's complaint: %v", w, h, prompt, err)
			}
			continue
		}
		results++
		checkPromises(t, result, prompt)
	}
	if results < 150 {
		t.Errorf("only %d results", results)
	}
}

func TestBoundaryClicksChooseTheLevelOfASoftEdge(t *testing.T) {
	picture := paint(200, 160, light, 0.01, layer{disc(95, 78, 45), dark})
	picture.Channels[0] = picture.Channels[0].Blur(8)
	for _, radius := range []float64{38, 52} {
		area := segmented(t, picture, Prompt{Through: circle(95, 78, radius, 6)}, Options{}).Objects[0].Area()
		// The steepest level is at 45. Between the clicks the ring keeps most of their lead.
		if got := math.Sqrt(area / math.Pi); math.Abs(got-radius) > math.Abs(45-radius)/3 {
			t.Errorf("clicks at radius %v give radius %.1f", radius, got)
		}
	}
}
