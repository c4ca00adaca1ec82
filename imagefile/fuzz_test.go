package imagefile

import (
	"math"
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
	for _, path := range slices.Concat(files(f, "tools"), files(f, "stacks"), files(f, "profiles"), files(f, "dicom")) {
		for _, extension := range extensions {
			if strings.HasSuffix(path, extension) {
				f.Add(content(f, path), uint8(2*strings.Count(path, "page2")))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, page uint8) {
		o := Options{Page: int(page % 4), Channel: int(page >> 2 & 3), Frame: int(page >> 4 & 3), MaxPixels: 1 << 12}
		if o.Slice = int(page >> 6); o.Slice == 3 {
			o.Slice, o.Projection = 0, raster.MaxProjection
		}
		p, err := Decode("fuzz", data, o)
		if err != nil {
			if wantError(t, err, "fuzz: "); strings.Contains(err.Error(), "the decoder stopped") {
				t.Fatal(err)
			}
			return
		}
		checkSound(t, p.Image)
		if c := p.Calibration; !c.Known() && c != (raster.Calibration{}) || !(c.Z >= 0 && c.Z <= math.MaxFloat64) || p.Values().Channels() != p.Dimensions.Channels {
			t.Fatalf("calibration %#v, %d channels of %v", c, p.Values().Channels(), p.Dimensions)
		}
		for c := range p.Dimensions.Channels {
			channelValues(p, c)
		}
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

func FuzzDICOM(f *testing.F) { fuzzFormats(f, ".dcm") }

// FuzzHEIF stops at the headers, since the pixels are for others' decoders.
func FuzzHEIF(f *testing.F) {
	for _, path := range files(f, "heif") {
		f.Add(content(f, path))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := newSource("fuzz", input.Bytes(data), Options{MaxPixels: 1 << 16}.codec())
		if err != nil {
			if wantError(t, err, ""); strings.Contains(err.Error(), "the decoder stopped") {
				t.Fatal(err)
			}
		} else if info, err := s.info(position{}, Options{}); err == nil && (min(info.Width, info.Height) < 1 || info.Width*info.Height > 1<<16) {
			t.Fatalf("size %v", info)
		}
	})
}

func FuzzJPEG(f *testing.F) { fuzzFormats(f, ".jpg") }

func FuzzContainers(f *testing.F) { fuzzFormats(f, ".png", ".gif", ".webp") }

func FuzzPlainFormats(f *testing.F) {
	fuzzFormats(f, ".bmp", ".pbm", ".pgm", ".ppm", ".pam", ".pfm", ".npy")
}
