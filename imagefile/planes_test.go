package imagefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/raster"
)

// channelValues reads each row in two runs, so that a start within a row is tried too.
func channelValues(p *Picture, channel int) []float64 {
	w, h := p.Image.Size()
	values := make([]float64, w*h)
	for y := range h {
		p.Values().Row(values[y*w:][:w/3], channel, 0, y)
		p.Values().Row(values[y*w:][w/3:w], channel, w/3, y)
	}
	return values
}

func wantValues(t *testing.T, p *Picture, channel int, allowed float64, value func(x, y int) int) {
	t.Helper()
	w, _ := p.Image.Size()
	for i, got := range channelValues(p, channel) {
		if want := float64(value(i%w, i/w)); !(math.Abs(got-want) <= allowed) {
			t.Fatalf("%v: channel %d at %d,%d is %g, want %g", p.Plane, channel, i%w, i/w, got, want)
		}
	}
}

func mustRead(t *testing.T, path string, o Options) *Picture {
	t.Helper()
	p, err := Read(path, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// hyperstack is what testdata/generate_planes.py saves, with all numbers from 0.
func hyperstack(channel, slice, frame int) func(x, y int) int {
	return func(x, y int) int { return 1000*frame + 100*((slice+x)%3) + 4000*channel + 12*y + x }
}

func TestEveryPlaneOfEveryHyperstack(t *testing.T) {
	for _, path := range files(t, "stacks") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			scale := raster.Calibration{X: 0.25, Y: 0.5, Z: 2, Unit: raster.Micrometre}
			if strings.Contains(path, "uncalibrated") {
				scale = raster.Calibration{}
			}
			for i := range 12 {
				plane := raster.Plane{Channel: 1 + i%2, Slice: 1 + i/2%3, Frame: 1 + i/6}
				p := mustRead(t, path, Options{Channel: plane.Channel, Slice: plane.Slice, Frame: plane.Frame})
				if p.Plane != plane || p.Dimensions != (raster.Dimensions{Channels: 2, Slices: 3, Frames: 2}) || p.Calibration != scale || p.Image.Alpha != nil {
					t.Fatalf("%v: got %v of %v at %#v", plane, p.Plane, p.Dimensions, p.Calibration)
				}
				for c := range 2 {
					wantValues(t, p, c, 0, hyperstack(c, plane.Slice-1, plane.Frame-1))
				}
				shown := p.Black + float64(p.Image.Channels[0].At(5, 5))*(p.White-p.Black)
				if want := hyperstack(plane.Channel-1, plane.Slice-1, plane.Frame-1)(5, 5); math.Abs(shown-float64(want)) > 0.01 {
					t.Errorf("%v shows %g, want %d", plane, shown, want)
				}
			}
			p := mustRead(t, path, Options{Frame: 2, Projection: raster.MaxProjection})
			wantValues(t, p, 1, 0, func(x, y int) int { return 1000 + 200 + 4000 + 12*y + x })
			if p.Plane != (raster.Plane{Channel: 1, Frame: 2, Projection: raster.MaxProjection}) {
				t.Errorf("the projection is %v", p.Plane)
			}
		})
	}
}

func TestAPageIsAPlane(t *testing.T) {
	for path, want := range map[string]raster.Plane{"imagej.tif": {Channel: 2, Slice: 2, Frame: 1}, "CTZ.ome.tif": {Channel: 1, Slice: 1, Frame: 2}} {
		if p := mustRead(t, "testdata/stacks/"+path, Options{Page: 4}); p.Plane != want {
			t.Errorf("page 4 of %s is %v, want %v", path, p.Plane, want)
		}
	}
	const plain = "testdata/tools/grey_0_stack-page2.tif"
	for _, o := range []Options{{Page: 2}, {Channel: 2}, {Slice: 2}, {Frame: 2}, {Page: 2, Slice: 2}} {
		if worst, _ := difference(t, mustRead(t, plain, o).Image, scene("grey")); worst > 0.001 {
			t.Errorf("%+v is off by %g", o, worst)
		}
	}
}

func TestAPlaneThatIsNotThereSaysWhatIs(t *testing.T) {
	const stack, photo = "testdata/stacks/imagej.tif", "testdata/read/baseline.jpg"
	for _, c := range []struct {
		path string
		o    Options
		want string
	}{
		{stack, Options{Channel: 3}, "no channel 3: the file has 2 channels, 3 slices and 2 frames; give --channel from 1 to 2"},
		{stack, Options{Slice: 4}, "no slice 4: the file has 2 channels, 3 slices and 2 frames"},
		{stack, Options{Frame: -1}, "no frame -1"},
		{stack, Options{Page: 13}, "from 1 to 12"},
		{stack, Options{Page: 1, Slice: 2}, "not that slice"},
		{stack, Options{Slice: 1, Projection: raster.MaxProjection}, "merges all"},
		{photo, Options{Channel: 4}, "the file has 3 channels"},
		{photo, Options{Frame: 2}, "only one; leave out --frame"},
		{"testdata/tools/grey_0_animated-page2.gif", Options{Projection: raster.MaxProjection}, "has 2 frames"},
	} {
		_, err := Read(c.path, c.o)
		if wantError(t, err, c.path, c.want); !errors.Is(err, ErrNoPlane) {
			t.Errorf("%v is not ErrNoPlane", err)
		}
	}
}

func array(shape string, data []byte) []byte {
	return append(fmt.Appendf(nil, "\x93NUMPY\x01\x00\x50\x00%-80s", "{'descr':'|u1','fortran_order':False,'shape':("+shape+")}"), data...)
}

func TestArraysOfAnyNumberOfChannels(t *testing.T) {
	const w, h = 30, 20
	value := func(c int) func(x, y int) int { return func(x, y int) int { return (40 + 3*x + 5*y) * (c + 1) % 251 } }
	for _, n := range []int{2, 3, 4, 5, 9} {
		last, first := make([]byte, w*h*n), make([]byte, w*h*n)
		for i := range last {
			last[i], first[i] = byte(value(i%n)(i/n%w, i/n/w)), byte(value(i/w/h)(i%w, i/w%h))
		}
		for _, data := range [][]byte{array(fmt.Sprint(h, ",", w, ",", n), last), array(fmt.Sprint(n, ",", h, ",", w), first)} {
			if mustDecode(t, data, Options{}).Image.Alpha != nil {
				t.Errorf("one of %d channels is taken for opacity", n)
			}
			p := mustDecode(t, data, Options{Channel: n})
			if p.Dimensions.Channels != n || len(p.Image.Channels) != 1 || p.Image.Channels[0].At(3, 4) != float32(value(n-1)(3, 4))/255 {
				t.Fatalf("%d channels: got %v", n, p.Dimensions)
			}
			for c := range n {
				wantValues(t, p, c, 0, value(c))
			}
		}
	}
	cutout := photograph(w, h)
	cutout.Pix[3] = 0
	if p := mustDecode(t, array("20,30,4", cutout.Pix), Options{}); p.Image.Alpha == nil || len(p.Image.Channels) != 3 {
		t.Error("an RGBA array has lost its colour or opacity")
	}
	if p := mustDecode(t, plainTIFF(2, 1, []byte{50, 0, 200, 9}, map[uint16]uint32{277: 2}), Options{}); p.Image.Alpha != nil || !slices.Equal(channelValues(p, 1), []float64{0, 9}) {
		t.Error("a TIFF's second sample is not a channel")
	}
}

func TestChannelsLastFromTifffile(t *testing.T) {
	p := mustRead(t, "testdata/page-to-a-row.tif", Options{Channel: 2})
	if w, h := p.Image.Size(); w != 12 || h != 10 || p.Dimensions != (raster.Dimensions{Channels: 2, Slices: 1, Frames: 1}) {
		t.Fatalf("%dx%d, %v", w, h, p.Dimensions)
	}
	wantValues(t, p, 1, 0, hyperstack(1, 0, 0))
}

func TestValuesLieAsThePictureIsShown(t *testing.T) {
	im := photograph(31, 17)
	deep := make([]byte, 2*31*17)
	for i := range 31 * 17 {
		binary.LittleEndian.PutUint16(deep[2*i:], uint16(i*120))
	}
	for orientation := 1; orientation <= 8; orientation++ {
		turned := jpegWithOrientation(encodeJPEG(t, im, 90), orientation)
		colour := mustDecode(t, turned, Options{}).Image.NRGBA()
		for _, channel := range []int{0, 2} {
			wantValues(t, mustDecode(t, turned, Options{Channel: channel}), 2, 0, func(x, y int) int { return int(colour.NRGBAAt(x, y).B) })
		}
		p := mustDecode(t, plainTIFF(31, 17, deep, map[uint16]uint32{258: 16, 274: uint32(orientation)}), Options{})
		wantValues(t, p, 0, 0.01, func(x, y int) int { return int(math.Round(float64(p.Image.Channels[0].At(x, y)) * 65535)) })
	}
}

// describedTIFF is plainTIFF with a description, and a resolution in pixels per 1000 units.
func describedTIFF(description string, perThousand uint32, extra map[uint16]uint32) []byte {
	little := binary.LittleEndian
	body := little.AppendUint32(little.AppendUint32([]byte{40, 80, 120, 160}, perThousand), 1000)
	tags := map[uint16]uint32{270: 20, 282: 12, 283: 12}
	for tag, v := range extra {
		tags[tag] = v
	}
	out := plainTIFF(2, 2, append(body, description+"\x00\x00\x00\x00\x00"...), tags)
	for at := int(little.Uint32(out[4:])) + 2; at+12 <= len(out); at += 12 {
		switch little.Uint16(out[at:]) {
		case 270:
			out[at+2] = 2
			little.PutUint32(out[at+4:], uint32(len(description)+5))
		case 282, 283:
			out[at+2] = 5
		}
	}
	return out
}

func TestCalibrationIsNeverAPrintResolution(t *testing.T) {
	ome := func(sizes string) string {
		return `<?xml version="1.0" encoding="ISO-8859-1"?><OME><Image><Pixels DimensionOrder="XYZCT" ` + sizes + `/></Image></OME>`
	}
	for _, c := range []struct {
		description string
		perThousand uint32
		unit        uint32
		want        string
	}{
		{"ImageJ=1.53t\nunit=micron\n", 4000, 1, "0.25um"},
		{"ImageJ=1.53t\nunit=\\u00B5m\n", 4000, 1, "0.25um"},
		{"ImageJ=1.53t\nunit=\xb5m\n", 4000, 1, "0.25um"},
		{"ImageJ=1.53t\nunit=\\u00C5\n", 1000, 1, "0.1nm"},
		{"ImageJ=1.53t\nunit=mm\nyunit=um\n", 2000, 1, "0.5x0.0005mm"},
		{"ImageJ=1.53t\nunit=cm\n", 50000, 3, "0.02cm"},
		{"ImageJ=1.53t\nunit=inch\n", 300000, 2, ""},
		{"ImageJ=1.53t\nunit=cm\n", 28346, 3, ""},
		{"ImageJ=1.53t\nunit=pixel\n", 1000, 1, ""},
		{"ImageJ=1.53t\nunit=um\n", 0, 1, ""},
		{"", 72000, 2, ""},
		{"", 4800000, 2, ""},
		{"", 20000000, 3, "0.5um"},
		{ome("PhysicalSizeX=\"0.5\" PhysicalSizeXUnit=\"\xb5m\""), 72000, 2, "0.5um"},
		{ome(`PhysicalSizeX="2e-7" PhysicalSizeXUnit="m" PhysicalSizeY="2e-7" PhysicalSizeYUnit="m"`), 72000, 2, "0.2um"},
		{ome(`PhysicalSizeX="352.7778" PhysicalSizeY="352.7778"`), 72000, 2, ""},
		{ome(`PhysicalSizeX="1" PhysicalSizeXUnit="pixel"`), 72000, 2, ""},
	} {
		if got := mustDecode(t, describedTIFF(c.description, c.perThousand, map[uint16]uint32{296: c.unit}), Options{}).Calibration.String(); got != c.want {
			t.Errorf("%q at %d: got %q, want %q", c.description, c.perThousand, got, c.want)
		}
	}
	turned := describedTIFF("ImageJ=1\nunit=mm\nyunit=cm\n", 1000, map[uint16]uint32{274: 6})
	if got := mustDecode(t, turned, Options{}).Calibration.String(); got != "10x1mm" {
		t.Errorf("a turned picture has pixels of %s", got)
	}
	given := raster.Calibration{X: 1, Y: 2, Unit: raster.Nanometre}
	if got := mustRead(t, "testdata/stacks/imagej.tif", Options{PixelSize: given}).Calibration; got != (raster.Calibration{X: 1, Y: 2, Z: 2000, Unit: raster.Nanometre}) {
		t.Errorf("--pixel-size gives %#v", got)
	}
	signed := mustDecode(t, describedTIFF("ImageJ=1\ncf=0\nc0=-100.0\nc1=2.0\n", 0, nil), Options{})
	if got := channelValues(signed, 0); !slices.Equal(got, []float64{-20, 60, 140, 220}) {
		t.Errorf("ImageJ's calibration function gives %v", got)
	}
}

func TestColourProfiles(t *testing.T) {
	want := mustRead(t, "testdata/profiles/rgb.tif", Options{}).Profile
	for _, path := range append(files(t, "profiles"), "testdata/heif/1_profile.avif") {
		if got := mustRead(t, path, Options{}).Profile; len(got) < 128 || len(got) != int(binary.BigEndian.Uint32(got)) || !bytes.Equal(got, want) {
			t.Errorf("%s has a profile of %d bytes", path, len(got))
		}
	}
	segment := func(number byte, part []byte) []byte {
		return slices.Concat(binary.BigEndian.AppendUint16([]byte{0xff, 0xe2}, uint16(16+len(part))), []byte("ICC_PROFILE\x00"), []byte{number, 2}, part)
	}
	plain := encodeJPEG(t, photograph(8, 8), 90)
	split := slices.Concat(plain[:2], segment(2, want[200:]), segment(1, want[:200]), plain[2:])
	if !bytes.Equal(mustDecode(t, split, Options{}).Profile, want) {
		t.Error("a profile in two segments is not joined")
	}
	for name, p := range map[string]*Picture{
		"one channel":  mustDecode(t, split, Options{Channel: 1}),
		"half of it":   mustDecode(t, slices.Concat(plain[:2], segment(1, want[:200]), plain[2:]), Options{}),
		"one for CMYK": mustDecode(t, bytes.Replace(split, []byte("RGB XYZ"), []byte("CMYKXYZ"), 1), Options{}),
	} {
		if p.Profile != nil {
			t.Errorf("%s: a profile that does not fit is kept", name)
		}
	}
}

func mustOpen(t *testing.T, path string, o Options) *Stack {
	t.Helper()
	s, err := OpenStack(path, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func planeOf(t *testing.T, s *Stack, i int) *Picture {
	t.Helper()
	p, err := s.Read(i)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAStackRunsAlongFramesOrSlices(t *testing.T) {
	for o, want := range map[Options][][2]int{
		{Channel: 2}:                     {{1, 1}, {1, 2}},
		{Channel: 2, Slice: 3}:           {{3, 1}, {3, 2}},
		{Channel: 2, Frame: 2}:           {{1, 2}, {2, 2}, {3, 2}},
		{Channel: 2, Slice: 2, Frame: 2}: {{2, 2}},
	} {
		s := mustOpen(t, "testdata/stacks/ZCT.ome.tif", o)
		if _, err := s.Read(len(want)); s.Len() != len(want) || !errors.Is(err, ErrNoPlane) {
			t.Fatalf("%+v: %d planes, and %v past them", o, s.Len(), err)
		}
		for i, at := range want {
			p := planeOf(t, s, i)
			if p.Plane != s.Plane(i) || p.Plane != (raster.Plane{Channel: 2, Slice: at[0], Frame: at[1]}) {
				t.Errorf("%+v: plane %d is %v", o, i, p.Plane)
			}
			wantValues(t, p, 1, 0, hyperstack(1, at[0]-1, at[1]-1))
		}
	}
}

func writeFolder(t *testing.T, files map[string][]byte) string {
	folder := t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAFolderOfNumberedPictures(t *testing.T) {
	level := func(v byte) []byte { return plainTIFF(2, 1, []byte{v, 200}, nil) }
	folder := writeFolder(t, map[string][]byte{
		"t10.tif": level(10), "t9.tif": level(9), "t011.tif": level(11), "t12.tif": nil, "t13.tif": plainTIFF(1, 1, []byte{99}, nil),
		"mask.tif": level(1), "notes.txt": []byte("day 2"), "._t9.tif": level(2),
	})
	s := mustOpen(t, folder, Options{})
	for i := range 3 {
		if got := channelValues(planeOf(t, s, i), 0)[0]; got != float64(9+i) {
			t.Errorf("plane %d is picture %g", i, got)
		}
	}
	_, err := s.Read(3)
	wantError(t, err, "t12.tif", "empty")
	_, err = s.Read(4)
	wantError(t, err, "frame 5 is 1x1")
	if s.Len() != 5 || len(s.Notes) != 1 || !strings.Contains(s.Notes[0], "not the 1 others") {
		t.Errorf("%d planes, notes %q", s.Len(), s.Notes)
	}
	if got := channelValues(mustRead(t, folder, Options{Frame: 2}), 0)[0]; got != 10 {
		t.Errorf("frame 2 is picture %g", got)
	}
	_, err = OpenStack(t.TempDir(), Options{})
	wantError(t, err, "no pictures")
}

func TestAnAnimationIsTheSameInAnyOrder(t *testing.T) {
	film := &gif.GIF{Config: image.Config{Width: 6, Height: 1}, Disposal: []byte{gif.DisposalNone, gif.DisposalNone, gif.DisposalPrevious, gif.DisposalNone}, Delay: make([]int, 4)}
	for k, area := range []image.Rectangle{image.Rect(0, 0, 6, 1), image.Rect(1, 0, 2, 1), image.Rect(2, 0, 3, 1), image.Rect(3, 0, 4, 1)} {
		film.Image = append(film.Image, image.NewPaletted(area, color.Palette{color.Gray{Y: uint8(50 + k)}}))
	}
	var data bytes.Buffer
	if err := gif.EncodeAll(&data, film); err != nil {
		t.Fatal(err)
	}
	s := mustOpen(t, save(t, data.Bytes()), Options{})
	want := [][]float64{{50, 50, 50, 50}, {50, 51, 50, 50}, {50, 51, 52, 50}, {50, 51, 50, 53}}
	for _, i := range []int{0, 1, 2, 3, 1, 3, 2} {
		if got := channelValues(planeOf(t, s, i), 0)[:4]; !slices.Equal(got, want[i]) {
			t.Errorf("frame %d is %v", i, got)
		}
	}
}

func TestManyChannelsStayWithinThePixelLimit(t *testing.T) {
	_, err := Decode("wide", plainTIFF(100, 100, nil, map[uint16]uint32{277: 1000}), Options{MaxPixels: 20000})
	if !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	p := mustRead(t, "testdata/stacks/CTZ.ome.tif", Options{Channel: 2, MaxPixels: 120})
	wantValues(t, p, 0, 0, hyperstack(0, 0, 0))
	pages := bytes.Replace(content(t, "testdata/stacks/uncalibrated-shaped.tif"), []byte(`{"shape"`), []byte(`("shape"`), 1)
	p = mustDecode(t, pages, Options{Channel: 2, MaxPixels: 120})
	if wantValues(t, p, 1, 0, hyperstack(1, 0, 0)); !math.IsNaN(channelValues(p, 5)[0]) || !strings.Contains(p.Notes[0], "not measured") {
		t.Errorf("12 channels are read at the limit; notes %q", p.Notes)
	}
}

func TestAFolderOfPicturesOfSeveralChannels(t *testing.T) {
	two := bytes.Replace(content(t, "testdata/stacks/imagej-one-directory.tif"), []byte("images=12\nchannels=2\nslices=3\nframes=2"), []byte("images=02\nchannels=2\nslices=1\nframes=1"), 1)
	p := planeOf(t, mustOpen(t, writeFolder(t, map[string][]byte{"1.tif": two, "2.tif": two}), Options{Channel: 2}), 1)
	for c := range 2 {
		wantValues(t, p, c, 0, hyperstack(c, 0, 0))
	}
	if p.Plane != (raster.Plane{Channel: 2, Frame: 2}) || p.Calibration.X != 0.25 {
		t.Errorf("got %v at %v", p.Plane, p.Calibration)
	}
}
