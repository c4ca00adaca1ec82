package imagefile

import (
	"bytes"
	"compress/lzw"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/raster"
)

func files(t testing.TB, folder string) []string {
	paths, err := filepath.Glob(filepath.Join("testdata", folder, "*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files in %s: %v", folder, err)
	}
	return paths
}

func content(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func save(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "Größe 写真 (1).dat")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustDecode(t testing.TB, data []byte, o Options) *Picture {
	t.Helper()
	p, err := Decode("file", data, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) || strings.Contains(err.Error(), "\n") {
			t.Errorf("want one line with %q, got %v", word, err)
		}
	}
}

// difference compares colour and alpha, in levels of 255.
func difference(t *testing.T, a, b *raster.Image) (worst, mean float64) {
	t.Helper()
	w, h := a.Size()
	if bw, bh := b.Size(); w != bw || h != bh {
		t.Fatalf("size %dx%d, want %dx%d", w, h, bw, bh)
	}
	value := func(im *raster.Image, i, c int) float64 {
		switch {
		case c < 3:
			return float64(im.Channels[c%len(im.Channels)].Pix[i])
		case im.Alpha != nil:
			return float64(im.Alpha.Pix[i])
		}
		return 1
	}
	for i := range 4 * w * h {
		d := 255 * math.Abs(value(a, i/4, i%4)-value(b, i/4, i%4))
		worst, mean = max(worst, d), mean+d/float64(3*w*h)
	}
	return worst, mean
}

// scene is what testdata/generate.py saves.
func scene(kind string) *raster.Image {
	grid := func(level func(x, y int) int) *raster.Grid {
		return raster.GridOf(21, 19, func(x, y int) float64 { return float64(level(x, y)) / 255 })
	}
	im := &raster.Image{Channels: []*raster.Grid{grid(func(x, _ int) int { return 12 * x })}}
	if strings.HasPrefix(kind, "rgb") {
		im.Channels = append(im.Channels, grid(func(_, y int) int { return 255 - 13*y }), grid(func(x, y int) int { return 40 + 4*x + 6*y }))
	}
	if strings.HasSuffix(kind, "a") {
		im.Alpha = grid(func(x, _ int) int { return 255 - x/4*30 })
	}
	if kind == "bits" {
		im.Channels[0] = grid(func(x, y int) int { return 255 - (x*x/7+y*y/5)%4/2*255 })
	}
	return im
}

func TestOtherEncodersFilesGiveTheScene(t *testing.T) {
	for _, path := range files(t, "tools") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			fields := strings.Split(filepath.Base(path), "_")
			o := Options{Page: 2 * strings.Count(fields[2], "page2")}
			p := mustDecode(t, content(t, path), o)
			got, mean := difference(t, p.Image, scene(fields[0]))
			if n := p.Values().Channels(); n != len(p.Image.Channels) && !strings.Contains(path, "page2") {
				t.Errorf("%d channels are measured", n)
			}
			limit, onAverage := strings.CutPrefix(fields[1], "m")
			if onAverage {
				got = mean
			}
			if allowed, _ := strconv.ParseFloat(limit, 64); !(got <= allowed+0.001) {
				t.Errorf("off by %.3f levels, allowed %g", got, allowed)
			}
			if info, err := Stat(path, o); info.Width != 21 || info.Height != 19 || info.Calibration.Known() || err != nil {
				t.Errorf("Stat = %v, %v", info, err)
			}
		})
	}
}

func TestEveryWayOfSavingShowsTheObject(t *testing.T) {
	truth := standardRead(t, content(t, "testdata/truth.png")).Grey()
	for _, path := range files(t, "read") {
		p, err := Read(path, Options{})
		if err != nil {
			t.Error(err)
			continue
		}
		grey := p.Image.Grey()
		if info, _ := Stat(path, Options{}); grey.W != truth.W || grey.H != truth.H || info.Width != truth.W || info.Height != truth.H {
			t.Errorf("%s: size %dx%d, stated as %v", path, grey.W, grey.H, info)
			continue
		}
		wrong := 0
		for i, v := range grey.Pix {
			if (v > 0.48 && !isHidden(p.Image, i)) != (truth.Pix[i] > 0) {
				wrong++
			}
		}
		if wrong > 30 || !IsPicture(content(t, path)) {
			t.Errorf("%s: %d pixels are on the wrong side of half brightness", path, wrong)
		}
	}
}

// A file that is cut short is refused, unless all its pixels are still there.
func TestNoTruncationIsMisread(t *testing.T) {
	for _, path := range append(files(t, "tools"), "testdata/read/baseline.jpg", "testdata/read/progressive.jpg") {
		data := content(t, path)
		o := Options{Page: 2 * strings.Count(path, "page2")}
		whole := mustDecode(t, data, o).Image
		for n := len(data) - 1; n > 0; n -= 1 + (len(data)-n)/12 {
			p, err := Decode("cut", data[:n], o)
			if err != nil {
				wantError(t, err, "cut: ")
			} else if worst, _ := difference(t, p.Image, whole); worst > 0 && !strings.Contains(path, "text.pgm") {
				t.Errorf("%s cut to %d of %d bytes is read, and differs by %g", path, n, len(data), worst)
			}
		}
	}
}

func exif(orientation int) []byte {
	return append([]byte("MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00"), byte(orientation), 0, 0, 0, 0, 0, 0)
}

func jpegWithOrientation(data []byte, orientation int) []byte {
	body := append([]byte("Exif\x00\x00"), exif(orientation)...)
	return slices.Concat(data[:2], []byte{0xff, 0xe1, 0, byte(len(body) + 2)}, body, data[2:])
}

// pngWithOrientation puts the tag after the pixels.
func pngWithOrientation(data []byte, orientation int) []byte {
	body := append([]byte("eXIf"), exif(orientation)...)
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(body)-4)), body...)
	return slices.Insert(slices.Clone(data), len(data)-12, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(body))...)
}

func webpWithOrientation(data []byte, orientation int) []byte {
	body := exif(orientation)
	return slices.Concat(data, binary.LittleEndian.AppendUint32([]byte("EXIF"), uint32(len(body))), body)
}

// plainTIFF is a little-endian TIFF of one strip, with these tags on top of the usual.
func plainTIFF(w, h int, pixels []byte, extra map[uint16]uint32) []byte {
	tags := map[uint16]uint32{256: uint32(w), 257: uint32(h), 258: 8, 262: 1, 273: 8}
	for tag, value := range extra {
		tags[tag] = value
	}
	little := binary.LittleEndian
	out := append(little.AppendUint32([]byte("II*\x00"), uint32(8+len(pixels))), pixels...)
	out = little.AppendUint16(out, uint16(len(tags)))
	for tag, value := range tags {
		out = little.AppendUint32(append(little.AppendUint16(out, tag), 4, 0, 1, 0, 0, 0), value)
	}
	return append(out, 0, 0, 0, 0)
}

func TestAllOrientationsInAllContainers(t *testing.T) {
	// Large enough for several threads and bands, and odd for the chroma.
	im := photograph(301, 171)
	asJPEG, asPNG, asWebP := encodeJPEG(t, im, 90), encodePNG(t, im), content(t, "testdata/tools/rgba_m5_lossy.webp")
	containers := map[string]func(int) []byte{
		"jpeg": func(o int) []byte { return jpegWithOrientation(asJPEG, o) },
		"png":  func(o int) []byte { return pngWithOrientation(asPNG, o) },
		"webp": func(o int) []byte { return webpWithOrientation(asWebP, o) },
		"tiff": func(o int) []byte {
			return plainTIFF(301, 171, im.Pix, map[uint16]uint32{262: 2, 277: 4, 274: uint32(o)})
		},
	}
	turns := []func(image.Image) *image.NRGBA{
		imaging.Clone, imaging.Clone, imaging.FlipH, imaging.Rotate180, imaging.FlipV,
		imaging.Transpose, imaging.Rotate270, imaging.Transverse, imaging.Rotate90, imaging.Clone,
	}
	for name, with := range containers {
		upright := mustDecode(t, with(1), Options{}).Image.NRGBA()
		for o, turn := range turns {
			if worst, _ := difference(t, mustDecode(t, with(o), Options{}).Image, raster.FromImage(turn(upright))); worst > 0.001 {
				t.Errorf("%s, orientation %d: off by %g", name, o, worst)
			}
		}
	}
}

func TestPages(t *testing.T) {
	stack := content(t, "testdata/tools/grey_0_stack-page2.tif")
	if notes := mustDecode(t, stack, Options{}).Notes; !slices.Equal(notes, []string{"file: using the first of its 4 pages; --page picks another"}) {
		t.Errorf("notes %q", notes)
	}
	if p := mustDecode(t, stack, Options{Page: 1}); p.Notes != nil || p.Image.Channels[0].Pix[0] != 1 {
		t.Errorf("page 1 starts with %g and has notes %q", p.Image.Channels[0].Pix[0], p.Notes)
	}
	extracted := bytes.Replace(content(t, "testdata/tools/grey_0_imagej-page2.tif"), []byte("images=4"), []byte("images=9"), 1)
	if notes := mustDecode(t, extracted, Options{}).Notes; notes != nil {
		t.Errorf("a description of pages that are not there gives %q", notes)
	}
	_, err := Decode("a.tif", stack, Options{Page: 5})
	wantError(t, err, "a.tif", "no page 5", "1 to 4")
	_, err = Read("testdata/read/clean.png", Options{Page: 2})
	wantError(t, err, "only one")
}

func TestRefusalsNameTheFileAndTheCause(t *testing.T) {
	for name, cause := range map[string]string{
		"90000-square.png": "--max-pixels", "cut-short.png": "damaged", "empty.png": "is empty",
		"phone.heic": "HEIF", "scan.dcm": "DICOM", "web-page.jpg": "web page",
	} {
		_, err := Read(filepath.Join("testdata", "refuse", name), Options{})
		wantError(t, err, name, cause)
	}
	for data, cause := range map[string]string{
		"\x00\x00\x00\x1cftypavif\x00\x00\x00\x00avifmif1miaf":                  "HEIF",
		"\x00\x00\x00\x14ftypisom\x00\x00\x00\x00mp41":                          "video",
		"II*\x00\x10\x00\x00\x00CR\x02\x00\x00\x00\x00\x00":                     "RAW",
		string(plainTIFF(2, 2, make([]byte, 4), map[uint16]uint32{50706: 1})):   "RAW",
		string(plainTIFF(2, 2, make([]byte, 4), map[uint16]uint32{259: 34712})): "JPEG 2000",
		string(plainTIFF(2, 2, make([]byte, 4), map[uint16]uint32{262: 8})):     "Lab",
		string(plainTIFF(2, 2, make([]byte, 4), map[uint16]uint32{257: 0})):     "damaged",
		"\xff\xd8\xff\xc9\x00\x0b\x08\x00\x01\x00\x01\x01\x01\x11\x00":          "jpegtran",
		"%PDF-1.7":                    "pdftoppm",
		"ZISRAWFILE\x00":              "Zeiss",
		`<?xml version="1.0"?><svg/>`: "SVG",
		"x,y\n1,2\n":                  "text",
		"version https://git-lfs.github.com/spec/v1":                 "git lfs pull",
		string(make([]byte, 600)):                                    "damaged",
		"\x80\x81\x82\x83\x84\x85":                                   "known format",
		string(encodePNG(t, image.NewNRGBA(image.Rect(0, 0, 3, 3)))): "transparent",
	} {
		_, err := Decode("odd\nname", []byte(data), Options{})
		wantError(t, err, `"odd\nname"`, cause)
	}
	if _, err := Read("testdata/absent.png", Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	_, err := Read("testdata", Options{})
	wantError(t, err, "folder")
}

func TestDamageThatAChecksumShowsIsRefused(t *testing.T) {
	whole := content(t, "testdata/read/rgb-zip.tif")
	for at := 1000; at < 13000; at += 400 {
		data := slices.Clone(whole)
		copy(data[at:at+200], whole[at+500:])
		_, err := Decode("zip.tif", data, Options{})
		wantError(t, err, "damaged")
	}
}

func TestDamagedAndUnsupportedAreDifferent(t *testing.T) {
	_, cut := Read("testdata/refuse/cut-short.png", Options{})
	_, foreign := Read("testdata/dicom/refuse_0_jpeg-ls.dcm", Options{})
	if !errors.Is(cut, ErrDamaged) || errors.Is(cut, ErrUnsupported) || !errors.Is(foreign, ErrUnsupported) {
		t.Errorf("got %v and %v", cut, foreign)
	}
}

func TestThePixelLimitIsCheckedBeforeAnyLargeAllocation(t *testing.T) {
	for _, data := range [][]byte{
		content(t, "testdata/refuse/90000-square.png"),
		plainTIFF(1<<31, 1<<31, make([]byte, 8), nil),
		[]byte("P5 20000 20000 255 x"),
		[]byte("GIF89a\xff\xff\xff\xff\x00\x00\x00;"),
		[]byte("\xff\xd8\xff\xc0\x00\x0b\x08\xff\x00\xff\x00\x01\x01\x11\x00\xff\xda\x00\x02"),
		fmt.Appendf(nil, "\x93NUMPY\x01\x00\x50\x00%-80s", "{'descr':'<f8','fortran_order':False,'shape':(99999,99999)}"),
	} {
		if n := allocated(func() {
			_, err := Decode("huge", data, Options{})
			wantError(t, err, "200 megapixels", "--max-pixels")
		}); n > 1<<20 {
			t.Errorf("%.8q: allocated %d bytes", data, n)
		}
	}
	for _, path := range files(t, "read") {
		_, err := Read(path, Options{MaxPixels: 96*72 - 1})
		if wantError(t, err, "over the limit"); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%v is not ErrTooLarge", err)
		}
		if _, err := Stat(path, Options{MaxPixels: 96 * 72}); err != nil {
			t.Error(err)
		}
	}
}

func TestPointFilesAreNotPictures(t *testing.T) {
	for _, text := range []string{"", "x,y\n", "P1,3,4\n", "BMI,x,y\n20,1,2\n21,3,4\n", "{\"format\": 1}", "\xff\xfex\x00,\x00y\x00"} {
		if IsPicture([]byte(text)) {
			t.Errorf("%q is taken for a picture", text)
		}
	}
}

func TestRunLengthBMPWithJumpsAndLiterals(t *testing.T) {
	head := make([]byte, 54+4*3)
	copy(head, "BM")
	head[10], head[14], head[18], head[22], head[28], head[30] = byte(len(head)), 40, 5, 2, 4, 2
	copy(head[58:], "\x33\x33\x33\x00\xff\xff\xff\x00")
	runs := "\x00\x03\x12\x10\x02\x21\x00\x00\x00\x02\x03\x00\x02\x22\x00\x01"
	got := mustDecode(t, append(head, runs...), Options{}).Image.Channels[0].Pix
	if want := []float32{0, 0, 0, 1, 1, 0.2, 1, 0.2, 1, 0.2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSubsampledYCbCrTIFF(t *testing.T) {
	blocks := []byte{10, 60, 110, 160, 128, 128, 76, 76, 76, 76, 85, 255}
	got := mustDecode(t, plainTIFF(4, 2, blocks, map[uint16]uint32{262: 6, 277: 3}), Options{}).Image.NRGBA()
	if grey, red := got.NRGBAAt(0, 1), got.NRGBAAt(3, 1); grey.R != 110 || grey.B != 110 || red.R < 253 || red.G > 1 {
		t.Errorf("got %v and %v", grey, red)
	}
}

func TestLZWFromBeforeTIFF6(t *testing.T) {
	im := photograph(60, 50)
	var packed bytes.Buffer
	w := lzw.NewWriter(&packed, lzw.LSB, 8)
	if _, err := w.Write(im.Pix); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	got := mustDecode(t, plainTIFF(60, 50, packed.Bytes(), map[uint16]uint32{259: 5, 262: 2, 277: 4}), Options{})
	if worst, _ := difference(t, got.Image, raster.FromImage(im)); worst != 0 {
		t.Errorf("off by %g", worst)
	}
}

// The same coefficients at 12 bits give the same samples about another middle.
func TestTwelveBitJPEG(t *testing.T) {
	grey := image.NewGray(image.Rect(0, 0, 40, 24))
	for i := range grey.Pix {
		grey.Pix[i] = uint8(60 + 2*(i%40) + i/40)
	}
	data := encodeJPEG(t, grey, 100)
	frame := bytes.Index(data, []byte("\xff\xc0"))
	data[frame+1], data[frame+4] = 0xc1, 12
	for _, file := range [][]byte{data, plainTIFF(40, 24, data, map[uint16]uint32{258: 12, 259: 7})} {
		p := mustDecode(t, file, Options{})
		cutout, _ := p.Cutout(p.Image.Channels[0]).(*image.NRGBA64)
		for i, v := range grey.Pix {
			if got := int(cutout.NRGBA64At(i%40, i/40).R) - 2048 + 128; max(got-int(v), int(v)-got) > 1 {
				t.Fatalf("pixel %d is %d, want %d", i, got, v)
			}
		}
	}
}

func TestDimBytesAreStretched(t *testing.T) {
	p := mustDecode(t, plainTIFF(2, 2, []byte{2, 4, 6, 10}, nil), Options{})
	if got := p.Image.NRGBA().Pix; got[0] != 0 || got[4] != 64 || got[12] != 255 {
		t.Errorf("shown as %v", got)
	}
	if cutout, _ := p.Cutout(p.Image.Channels[0]).(*image.NRGBA); cutout.NRGBAAt(1, 1).G != 10 {
		t.Errorf("the cutout holds %v", cutout.Pix)
	}
}
