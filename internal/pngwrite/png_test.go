package pngwrite

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/finsler/finsler/raster"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decodePNG(t *testing.T, write func(io.Writer) error) image.Image {
	t.Helper()
	var file bytes.Buffer
	must(t, write(&file))
	decoded, err := png.Decode(&file)
	must(t, err)
	return decoded
}

func TestMasksDecode(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct{ w, h, most int }{{1, 1, 1}, {7, 3, 2}, {67, 41, 255}, {41, 67, 256}, {301, 203, 65535}} {
		mask := raster.NewLabels(c.w, c.h)
		for i := range mask.Pix {
			mask.Pix[i] = uint16(random.IntN(2) * random.IntN(c.most+1))
		}
		mask.Pix[0] = uint16(c.most)
		binary := decodePNG(t, func(w io.Writer) error { return Mask(w, mask) })
		labels := decodePNG(t, func(w io.Writer) error { return Labels(w, mask) })
		for i, label := range mask.Pix {
			var wantBinary, wantLabel color.Color = color.Gray{Y: 255 * uint8(min(label, 1))}, color.Gray{Y: uint8(label)}
			if c.most > 255 {
				wantLabel = color.Gray16{Y: label}
			}
			if x, y := i%c.w, i/c.w; binary.At(x, y) != wantBinary || labels.At(x, y) != wantLabel {
				t.Fatalf("%+v: label %d at %d,%d came back as %v and %v", c, label, x, y, binary.At(x, y), labels.At(x, y))
			}
		}
	}
}

func TestPictureKeepsDepthAndHidesNothing(t *testing.T) {
	shallow, deep := image.NewNRGBA(image.Rect(0, 0, 3, 2)), image.NewNRGBA64(image.Rect(0, 0, 3, 2))
	for _, c := range []struct {
		picture interface {
			image.Image
			Set(x, y int, c color.Color)
		}
		faint, hidden, clear color.Color
	}{
		{shallow, color.NRGBA{201, 2, 33, 1}, color.NRGBA{9, 9, 9, 0}, color.NRGBA{}},
		{deep, color.NRGBA64{40001, 2, 333, 256}, color.NRGBA64{9, 9, 9, 0}, color.NRGBA64{}},
	} {
		c.picture.Set(2, 1, c.faint)
		c.picture.Set(0, 1, c.hidden)
		got := decodePNG(t, func(w io.Writer) error { return Picture(w, c.picture) })
		if got.At(2, 1) != c.faint || got.At(0, 1) != c.clear {
			t.Errorf("got %v and %v, want %v and %v", got.At(2, 1), got.At(0, 1), c.faint, c.clear)
		}
	}
	grey := image.NewGray16(image.Rect(0, 0, 1, 1))
	grey.SetGray16(0, 0, color.Gray16{Y: 4001})
	if got := decodePNG(t, func(w io.Writer) error { return Picture(w, grey) }).At(0, 0); got != (color.NRGBA64{4001, 4001, 4001, 65535}) {
		t.Errorf("deep grey came back as %v", got)
	}
}

// BenchmarkMask writes a 24-megapixel mask, beside image/png at its fastest.
func BenchmarkMask(b *testing.B) {
	mask, grey := raster.NewLabels(6000, 4000), image.NewGray(image.Rect(0, 0, 6000, 4000))
	for i := range mask.Pix {
		if math.Hypot(float64(i%6000-3000), float64(i/6000-2000)) < 1500 {
			mask.Pix[i], grey.Pix[i] = 1, 255
		}
	}
	b.Run("export", func(b *testing.B) {
		for b.Loop() {
			must(b, Mask(io.Discard, mask))
		}
	})
	b.Run("image-png", func(b *testing.B) {
		for b.Loop() {
			must(b, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(io.Discard, grey))
		}
	})
}
