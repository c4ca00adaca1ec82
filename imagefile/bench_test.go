package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/finsler/finsler/raster"
)

// photograph has smooth colours and some grain.
func photograph(w, h int) *image.NRGBA {
	im, random := image.NewNRGBA(image.Rect(0, 0, w, h)), rand.New(rand.NewPCG(1, 2))
	for i := range w * h {
		x, y, grain := i%w, i/w, random.IntN(12)
		im.SetNRGBA(x, y, color.NRGBA{R: uint8(240*x/w + grain), G: uint8(240*y/h + grain), B: uint8(90 + grain), A: 255})
	}
	return im
}

// BenchmarkRead reports the time against the standard decoder followed by
// raster.FromImage, which neither orients nor checks.
func BenchmarkRead(b *testing.B) {
	im := photograph(2400, 1600)
	asJPEG := encodeJPEG(b, im, 90)
	for _, c := range []struct {
		name string
		data []byte
	}{{"jpeg", asJPEG}, {"turned-jpeg", jpegWithOrientation(asJPEG, 6)}, {"png", encodePNG(b, im)}} {
		b.Run(c.name, func(b *testing.B) {
			var ours, standard time.Duration
			for b.Loop() {
				start := time.Now()
				mustDecode(b, c.data, Options{})
				middle := time.Now()
				standardRead(b, c.data)
				ours, standard = ours+middle.Sub(start), standard+time.Since(middle)
			}
			b.ReportMetric(float64(ours)/float64(standard), "x-standard")
		})
	}
}

func standardRead(t testing.TB, data []byte) *raster.Image {
	decoded, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return raster.FromImage(decoded)
}

func BenchmarkScribbles(b *testing.B) {
	im := photograph(2400, 1600)
	picture := raster.FromImage(im)
	for name, ground := range map[string]*image.NRGBA{"transparent": image.NewNRGBA(im.Rect), "painted-on": im} {
		path := save(b, encodePNG(b, painted(ground, pureBrushes, 1)))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := ReadScribbles(path, picture, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestTurnedJPEGAllocatesNoSecondCopy(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	const w, h = 1200, 1600
	data := jpegWithOrientation(encodeJPEG(t, photograph(w, h), 90), 6)
	if perPixel := float64(allocated(func() { mustDecode(t, data, Options{}) })) / (w * h); perPixel > 14.5 {
		t.Errorf("allocated %.1f bytes a pixel; the planes and the floats need 13.5", perPixel)
	}
}

func TestOrdinaryPicturesEqualTheStandardDecoders(t *testing.T) {
	im := photograph(97, 41)
	for _, data := range [][]byte{encodeJPEG(t, im, 90), encodePNG(t, im)} {
		if worst, _ := difference(t, mustDecode(t, data, Options{}).Image, standardRead(t, data)); worst != 0 {
			t.Errorf("differs by %g", worst)
		}
	}
}

func encodeJPEG(t testing.TB, im image.Image, quality int) []byte {
	var out bytes.Buffer
	if err := jpeg.Encode(&out, im, &jpeg.Options{Quality: quality}); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func encodePNG(t testing.TB, im image.Image) []byte {
	var out bytes.Buffer
	if err := png.Encode(&out, im); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// BenchmarkReadLargeJPEG reports the time against the standard decoder alone,
// both on memory that is fresh from the system, as in a new process.
func BenchmarkReadLargeJPEG(b *testing.B) {
	data := encodeJPEG(b, photograph(6000, 4000), 90)
	timed := func(work func()) time.Duration {
		debug.FreeOSMemory()
		start := time.Now()
		work()
		return time.Since(start)
	}
	var ours, decoder time.Duration
	for b.Loop() {
		ours += timed(func() { mustDecode(b, data, Options{}) })
		decoder += timed(func() { _, _ = jpeg.Decode(bytes.NewReader(data)) })
	}
	b.ReportMetric(float64(ours)/float64(decoder), "x-decoder")
}
