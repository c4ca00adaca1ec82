package contour

import (
	"bytes"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"math"
	"testing"
	"time"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/samples"
)

func sampleNamed(t testing.TB, name string) *raster.Image {
	t.Helper()
	sample, _ := samples.Find(name)
	decoded, _, err := image.Decode(bytes.NewReader(sample.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	return raster.FromImage(decoded)
}

// roundness is 1 for a disc.
func roundness(r Ring) float64 { return 4 * math.Pi * r.Area() / (r.Perimeter() * r.Perimeter()) }

func TestNoPromptFindsAllTheCoinsAndAClickFindsOne(t *testing.T) {
	coins := sampleNamed(t, "coins")
	for want, prompt := range map[int]Prompt{24: {}, 1: {Foreground: strokes(155, 198)}} {
		rings := segmented(t, coins, prompt, Options{}).Objects[0].Rings
		if len(rings) != want {
			t.Errorf("%d rings, want %d", len(rings), want)
		}
		for _, ring := range rings {
			if ring.Hole || ring.Area() < 900 || roundness(ring) < 0.8 {
				t.Errorf("the ring at %v has area %.0f and roundness %.2f", ring.Points[0], ring.Area(), roundness(ring))
			}
		}
	}
}

// BenchmarkPrompts reports each prompt's time over that of decoding the picture.
func BenchmarkPrompts(b *testing.B) {
	for _, c := range []struct {
		name string
		Prompt
	}{
		{"box", Prompt{Box: box(75, 15, 485, 392)}},
		{"strokes", Prompt{Foreground: strokes(290, 150, 200, 300, 400, 250), Background: strokes(30, 370, 30, 10, 550, 10, 550, 370)}},
		{"through", Prompt{Through: points(290, 18, 480, 230, 290, 388, 77, 240)}},
		{"init", Prompt{Init: []Ring{{Points: circle(280, 215, 185, 12)}}}},
		{"none", Prompt{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var decoding time.Duration
			for b.Loop() {
				b.StopTimer()
				began := time.Now()
				picture := sampleNamed(b, "coffee")
				decoding += time.Since(began)
				b.StartTimer()
				if _, err := Segment(b.Context(), picture, c.Prompt, Options{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(decoding), "of-decoding")
		})
	}
}
