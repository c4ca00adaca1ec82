package imagefile

import (
	"image"
	"image/color"
	"slices"
	"testing"
)

func TestAnInvertingLookupTableDoesNotTurnAMaskInsideOut(t *testing.T) {
	falling := image.NewPaletted(image.Rect(0, 0, 3, 3), nil)
	for i := range 256 {
		falling.Palette = append(falling.Palette, color.Gray{Y: uint8(255 - i)})
	}
	falling.Pix[4] = 255
	minIsWhite := func(bits uint32, pixels ...byte) []byte {
		return plainTIFF(3, 3, pixels, map[uint16]uint32{258: bits, 262: 0})
	}
	for name, data := range map[string][]byte{
		"TIFF":                    minIsWhite(8, falling.Pix...),
		"PNG":                     encodePNG(t, falling),
		"16 bits":                 minIsWhite(16, slices.Concat(make([]byte, 8), []byte{9, 0}, make([]byte, 8))...),
		"one bit, object set":     minIsWhite(1, 0, 0x40, 0),
		"one bit, object cleared": minIsWhite(1, 0xe0, 0xa0, 0xe0),
	} {
		if got, err := DecodeMask(name, data, Options{}); err != nil || !slices.Equal(got.Pix, []uint16{0, 0, 0, 0, 1, 0, 0, 0, 0}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if got, err := DecodeMask("labels", minIsWhite(8, 0, 0, 0, 1, 2, 3, 0, 0, 0), Options{}); err != nil || !slices.Equal(got.Row(1), []uint16{1, 2, 3}) {
		t.Errorf("labels: got %v, %v", got, err)
	}
}

func TestTheVoidOfAPaletteMaskIsNoObject(t *testing.T) {
	voc, white := color.RGBA{R: 224, G: 224, B: 192, A: 255}, color.White
	for _, c := range []struct {
		last         color.Color
		pixels       []uint8
		labels, void []uint16
	}{
		{voc, []uint8{0, 255, 15, 255}, []uint16{0, 0, 15, 0}, []uint16{0, 1, 0, 1}},
		{white, []uint8{0, 255, 1, 20}, []uint16{0, 0, 1, 20}, []uint16{0, 1, 0, 0}},
		{white, []uint8{0, 255, 255, 0}, []uint16{0, 1, 1, 0}, nil},
		{voc, []uint8{0, 3, 4, 4}, []uint16{0, 3, 4, 4}, nil},
	} {
		im := image.NewPaletted(image.Rect(0, 0, 4, 1), slices.Repeat(color.Palette{color.RGBA{R: 128, A: 255}}, 256))
		im.Pix, im.Palette[0], im.Palette[255] = c.pixels, color.Black, c.last
		labels, void, err := ReadTruth(save(t, encodePNG(t, im)), Options{})
		if err != nil || !slices.Equal(labels.Pix, c.labels) || (void == nil) != (c.void == nil) || void != nil && !slices.Equal(void.Pix, c.void) {
			t.Errorf("%v: got %v, void %v, %v", c.pixels, labels, void, err)
		}
	}
}

func TestAStackOfMasksFollowsThePicturesPlane(t *testing.T) {
	stack, single := array("2,1,5", []byte{0, 1, 0, 0, 0, 0, 0, 1, 0, 0}), array("1,5", []byte{0, 0, 1, 0, 0})
	for _, o := range []Options{{Page: 2}, {Slice: 2, Channel: 3}, {Frame: 2}} {
		for _, data := range [][]byte{stack, single} {
			if got, err := DecodeMask("m", data, o); err != nil || got.At(2, 0) != 1 {
				t.Errorf("%+v: got %v, %v", o, got, err)
			}
		}
	}
}
