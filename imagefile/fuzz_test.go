package imagefile

import (
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

func checkSound(t *testing.T, im *raster.Image) {
	t.Helper()
	w, h := im.Size()
	for _, g := range append(im.Channels[:len(im.Channels):len(im.Channels)], im.Alpha) {
		for i := 0; g != nil && i < w*h; i++ {
			if !(g.Pix[i] >= 0 && g.Pix[i] <= 1) {
				t.Fatalf("pixel %d,%d is %g", i%w, i/w, g.Pix[i])
			}
		}
	}
}

// fuzzFormats holds that any bytes give a sound picture or one line of error,
// as a picture, as scribbles and as a mask.
func fuzzFormats(f *testing.F, extensions ...string) {
	for _, path := range files(f, "tools") {
		for _, extension := range extensions {
			if strings.HasSuffix(path, extension) {
				f.Add(content(f, path), uint8(2*strings.Count(path, "page2")))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, page uint8) {
		o := Options{Page: int(page % 4), MaxPixels: 1 << 12}
		p, err := Decode("fuzz", data, o)
		if err != nil {
			if wantError(t, err, "fuzz: "); strings.Contains(err.Error(), "the decoder stopped") {
				t.Fatal(err)
			}
			return
		}
		checkSound(t, p.Image)
		p.Cutout(p.Image.Channels[0])
		o.Page = 0
		if labels, err := DecodeMask("fuzz", data, o); err == nil && len(labels.Pix) != labels.W*labels.H {
			t.Fatal("the mask has another size")
		}
		s, err := decodeScribbles("fuzz", input.Bytes(data), o)
		if err != nil {
			return
		}
		for _, picture := range []*raster.Image{p.Image, raster.FromImage(photograph(s.w, s.h))} {
			if marks, err := s.Labels(picture); err == nil && slices.Max(marks.Pix) > background {
				t.Fatal("a mark is neither object nor background")
			}
		}
	})
}

func FuzzTIFF(f *testing.F) { fuzzFormats(f, ".tif") }

func FuzzJPEG(f *testing.F) { fuzzFormats(f, ".jpg") }

func FuzzContainers(f *testing.F) { fuzzFormats(f, ".png", ".gif", ".webp") }

func FuzzPlainFormats(f *testing.F) {
	fuzzFormats(f, ".bmp", ".pbm", ".pgm", ".ppm", ".pam", ".pfm", ".npy")
}
