package contour

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/raster"
)

// figure is a region of the channel.
type figure func(x, y float64) bool

func disc(cx, cy, radius float64) figure {
	return func(x, y float64) bool { return math.Hypot(x-cx, y-cy) <= radius }
}

func slab(x0, y0, x1, y1 float64) figure {
	return func(x, y float64) bool { return x >= x0 && x <= x1 && y >= y0 && y <= y1 }
}

func union(figures ...figure) figure {
	return func(x, y float64) bool { return slices.ContainsFunc(figures, func(f figure) bool { return f(x, y) }) }
}

func (f figure) without(hole figure) figure {
	return func(x, y float64) bool { return f(x, y) && !hole(x, y) }
}

// coverage is the share of pixel (x,y) that lies in the figure.
func (f figure) coverage(x, y int) float64 {
	const n = 8
	cx, cy := float64(x), float64(y)
	if in := f(cx, cy); in == f(cx-0.5, cy-0.5) && in == f(cx+0.5, cy-0.5) && in == f(cx-0.5, cy+0.5) && in == f(cx+0.5, cy+0.5) {
		if in {
			return 1
		}
		return 0
	}
	hits := 0.0
	for k := range n * n {
		if f(cx+(float64(k%n)+0.5)/n-0.5, cy+(float64(k/n)+0.5)/n-0.5) {
			hits++
		}
	}
	return hits / (n * n)
}

// layer is a figure painted in one colour, of one channel or three.
type layer struct {
	figure
	colour []float64
}

// paint draws anti-aliased layers over a ground, and adds seeded noise.
func paint(w, h int, ground []float64, noise float64, layers ...layer) *raster.Image {
	picture, rng := raster.NewImage(w, h, len(ground)), rand.New(rand.NewPCG(7, 11))
	for i := range w * h {
		colour := slices.Clone(ground)
		for _, l := range layers {
			share := l.coverage(i%w, i/w)
			for c := range colour {
				colour[c] += share * (l.colour[c] - colour[c])
			}
		}
		for c, v := range colour {
			picture.Channels[c].Pix[i] = float32(min(max(v+noise*rng.NormFloat64(), 0), 1))
		}
	}
	return picture
}

var (
	dark, light = []float64{0.2}, []float64{0.8}
	moss, brick = []float64{0.3, 0.5, 0.25}, []float64{0.7, 0.3, 0.2}
)

func points(xy ...float64) []r2.Vec {
	var out []r2.Vec
	for pair := range slices.Chunk(xy, 2) {
		out = append(out, r2.Vec{X: pair[0], Y: pair[1]})
	}
	return out
}

func strokes(xy ...float64) [][]r2.Vec { return [][]r2.Vec{points(xy...)} }

func box(x0, y0, x1, y1 float64) *r2.Box {
	return &r2.Box{Min: r2.Vec{X: x0, Y: y0}, Max: r2.Vec{X: x1, Y: y1}}
}

func circle(cx, cy, radius float64, n int) []r2.Vec {
	out := make([]r2.Vec, n)
	for k := range out {
		sin, cos := math.Sincos(0.3 + 2*math.Pi*float64(k)/float64(n))
		out[k] = r2.Vec{X: cx + radius*cos, Y: cy + radius*sin}
	}
	return out
}

// segmented runs Segment and checks what every result promises.
func segmented(t *testing.T, picture *raster.Image, prompt Prompt, options Options) *Result {
	t.Helper()
	result, err := Segment(t.Context(), picture, prompt, options)
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Objects) != max(1, len(prompt.Seeds)) {
		t.Fatalf("%d objects", len(result.Objects))
	}
	checkPromises(t, result, prompt)
	return result
}

func checkPromises(t *testing.T, result *Result, prompt Prompt) {
	t.Helper()
	mask := result.Mask
	if !slices.Equal(Fill(result.Objects, mask.W, mask.H).Pix, mask.Pix) {
		t.Fatal("the rings and the mask disagree")
	}
	for _, o := range result.Objects {
		checkNesting(t, o)
	}
	labelAt := func(p r2.Vec) int {
		at := frame.Nearest(p, image.Rect(0, 0, mask.W, mask.H))
		return int(mask.At(at.X, at.Y))
	}
	// Of marks that share a pixel, the later one wins.
	object, background := strokesOf(prompt, mask).On(frame.Full(image.Rect(0, 0, mask.W, mask.H)))
	for i, label := range mask.Pix {
		if object.In[i] && label == 0 || background.In[i] && label != 0 {
			t.Fatalf("the marked pixel %d,%d has label %d", i%mask.W, i/mask.W, label)
		}
	}
	for _, o := range result.Objects {
		if len(prompt.Seeds) > 0 && len(prompt.marks()) == 0 && labelAt(prompt.Seeds[o.Label-1]) != o.Label {
			t.Fatalf("seed %d has label %d", o.Label, labelAt(prompt.Seeds[o.Label-1]))
		}
	}
}

func strokesOf(prompt Prompt, mask *raster.Labels) (all marks.Strokes) {
	for _, mark := range prompt.marks() {
		all = append(all, marks.Line(mark.Points, !mark.Background, image.Rect(0, 0, mask.W, mask.H)))
	}
	return all
}

func iou(mask *raster.Labels, label uint16, truth figure) float64 {
	both, either := 0.0, 0.0
	for i, l := range mask.Pix {
		found, want := l == label, truth(float64(i%mask.W), float64(i/mask.W))
		if found && want {
			both++
		}
		if found || want {
			either++
		}
	}
	return both / either
}

func wantIoU(t *testing.T, result *Result, label uint16, truth figure, floor float64) {
	t.Helper()
	if got := iou(result.Mask, label, truth); !(got >= floor) {
		t.Errorf("object %d has IoU %.3f, want at least %v", label, got, floor)
	}
}

func checkNesting(t *testing.T, o Object) {
	t.Helper()
	if !o.Valid() {
		t.Fatalf("rings cross or touch: %v", o)
	}
	var outer Ring
	for _, ring := range o.Rings {
		if !ring.Hole {
			outer = ring
		} else if !outer.Contains(ring.Points[0]) {
			t.Fatalf("hole %v is not in its outer ring %v", ring, outer)
		}
	}
}
