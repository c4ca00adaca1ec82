package imagefile

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/finsler/finsler/raster"
)

type brushes [background + 1]color.NRGBA

var (
	pureBrushes  = brushes{object: {G: 255, A: 255}, background: {R: 255, A: 255}}
	paintBrushes = brushes{object: {R: 34, G: 177, B: 76, A: 255}, background: {R: 237, G: 28, B: 36, A: 255}}
	sceneRect    = image.Rect(0, 0, sceneW, sceneH)
)

// stroke gives the nearer of two slanting strokes, and how far inside it (x,y) lies.
func stroke(x, y int) (mark uint16, depth float64) {
	off := float64(y) - float64(x)/4
	if off < 45 {
		return object, 4 - math.Abs(off-20.1)
	}
	return background, 4 - math.Abs(off-70.1)
}

func painted(ground image.Image, b brushes, opacity float64) *image.NRGBA {
	im := imaging.Clone(ground)
	for y := range im.Rect.Dy() {
		for x := range im.Rect.Dx() {
			if mark, depth := stroke(x, y); depth > -0.5 {
				cover := image.NewUniform(color.Alpha{A: uint8(255 * opacity * min(depth+0.5, 1))})
				draw.DrawMask(im, image.Rect(x, y, x+1, y+1), image.NewUniform(b[mark]), image.Point{}, cover, image.Point{}, draw.Over)
			}
		}
	}
	return im
}

// garden has strong reds and greens of its own, which both strokes cross.
func garden() *image.NRGBA {
	im := image.NewNRGBA(sceneRect)
	colours := [][3]int{{200, 30, 30}, {60, 150, 40}, {225, 225, 215}, {40, 70, 110}, {220, 160, 60}}
	for i := range sceneW * sceneH {
		x, y := i%sceneW, i/sceneW
		c, grain := colours[(x/27+y/41)%len(colours)], int(2*noise(x, y))
		im.SetNRGBA(x, y, color.NRGBA{R: uint8(c[0] + grain), G: uint8(c[1] + grain), B: uint8(c[2] + grain), A: 255})
	}
	return im
}

func checkMarks(t *testing.T, file []byte, picture *raster.Image, recall float64) {
	t.Helper()
	marks, err := ReadScribbles(save(t, file), picture, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var found, all [background + 1]float64
	for i, got := range marks.Pix {
		want, depth := stroke(i%sceneW, i/sceneW)
		if got != unmarked && (got != want || depth < -2) {
			t.Fatalf("false mark %d at %d,%d", got, i%sceneW, i/sceneW)
		}
		if depth >= 0.5 {
			all[want]++
			found[got]++
		}
	}
	if found[object] < recall*all[object] || found[background] < recall*all[background] {
		t.Errorf("found %v of %v", found[1:], all[1:])
	}
}

func TestWaysOfPainting(t *testing.T) {
	photo := garden()
	plain := func(c color.Color) *image.NRGBA { return imaging.New(sceneW, sceneH, c) }
	dithered := func(im image.Image) image.Image {
		out := image.NewPaletted(sceneRect, palette.WebSafe)
		draw.FloydSteinberg.Draw(out, sceneRect, im, image.Point{})
		return out
	}
	for name, c := range map[string]struct {
		file   []byte
		recall float64
	}{
		"transparent":       {encodePNG(t, painted(plain(color.NRGBA{R: 255}), paintBrushes, 1)), 1},
		"faint layer":       {encodePNG(t, painted(plain(color.Transparent), pureBrushes, 0.2)), 1},
		"on white":          {encodePNG(t, painted(plain(color.White), paintBrushes, 0.5)), 1},
		"on blue":           {encodePNG(t, painted(plain(color.NRGBA{R: 60, G: 90, B: 200, A: 255}), paintBrushes, 1)), 1},
		"JPEG on black":     {encodeJPEG(t, painted(plain(color.Black), paintBrushes, 1), 60), 0.9},
		"on the picture":    {encodePNG(t, painted(photo, pureBrushes, 1)), 1},
		"on its own hue":    {encodePNG(t, painted(photo, paintBrushes, 1)), 0.98},
		"see-through":       {encodePNG(t, painted(photo, pureBrushes, 0.5)), 0.85},
		"JPEG of a copy":    {encodeJPEG(t, painted(photo, pureBrushes, 1), 75), 0.8},
		"on a grey copy":    {encodePNG(t, painted(imaging.Grayscale(photo), paintBrushes, 1)), 1},
		"on a lighter copy": {encodePNG(t, painted(imaging.AdjustGamma(photo, 1.6), pureBrushes, 1)), 0.95},
		"on a dimmed copy":  {encodePNG(t, painted(imaging.AdjustContrast(photo, -50), pureBrushes, 1)), 0.95},
		"dithered":          {encodePNG(t, dithered(painted(photo, pureBrushes, 1))), 0.8},
		"turned by a tag":   {pngWithOrientation(encodePNG(t, imaging.Rotate90(painted(photo, pureBrushes, 1))), 6), 1},
	} {
		t.Run(name, func(t *testing.T) { checkMarks(t, c.file, raster.FromImage(photo), c.recall) })
	}
	t.Run("on a deep picture as shown", func(t *testing.T) {
		picture := mustDecode(t, asPNG16(t, disc), Options{}).Image
		checkMarks(t, encodeJPEG(t, painted(picture.NRGBA(), pureBrushes, 1), 85), picture, 0.95)
	})
}

func strokeValue(x, y int) float64 {
	if mark, depth := stroke(x, y); depth > 0 {
		return float64(mark)
	}
	return 0
}

// indexed gives each pixel the palette entry that index names.
func indexed(t *testing.T, index func(x, y int) float64, colours ...color.Color) []byte {
	im := image.NewPaletted(sceneRect, colours)
	for i := range im.Pix {
		im.Pix[i] = uint8(index(i%sceneW, i/sceneW))
	}
	return encodePNG(t, im)
}

func TestMarksAsValuesAndIndices(t *testing.T) {
	opaque := func(r, g, b uint8) color.Color { return color.NRGBA{R: r, G: g, B: b, A: 255} }
	swapped := func(x, y int) float64 { return float64(int(3-strokeValue(x, y)) % 3) }
	reversed := func(x, y int) float64 { return 2 - strokeValue(x, y) }
	for name, file := range map[string][]byte{
		"16 bits":             asPNG16(t, strokeValue),
		"floats":              asNPY(t, strokeValue),
		"any palette":         indexed(t, strokeValue, color.White, opaque(0, 0, 255), opaque(255, 255, 0)),
		"VOC palette":         indexed(t, strokeValue, color.Black, opaque(128, 0, 0), opaque(0, 128, 0), opaque(128, 128, 0)),
		"red before green":    indexed(t, swapped, color.Black, opaque(255, 0, 0), opaque(0, 255, 0)),
		"the ground last":     indexed(t, reversed, opaque(255, 0, 0), opaque(0, 255, 0), color.Transparent),
		"values in a palette": indexed(t, reversed, opaque(2, 2, 2), opaque(1, 1, 1), color.Black),
	} {
		t.Run(name, func(t *testing.T) { checkMarks(t, file, raster.FromImage(garden()), 1) })
	}
}

func TestSavedScribbles(t *testing.T) {
	picture := mustDecode(t, content(t, "testdata/marked.png"), Options{}).Image
	want := standardRead(t, content(t, "testdata/marks/labels-0-1-2.png")).Grey()
	for _, path := range files(t, "marks") {
		marks, err := ReadScribbles(path, picture, Options{Page: 3})
		if err != nil {
			t.Fatal(err)
		}
		wrong := 0
		for i, mark := range marks.Pix {
			if float32(mark)/255 != want.Pix[i] {
				wrong++
			}
		}
		if wrong > 20*strings.Count(path, ".jpg") {
			t.Errorf("%s: %d pixels differ", path, wrong)
		}
	}
}

func TestUselessScribblesSayWhatWasFound(t *testing.T) {
	photo := garden()
	blue := brushes{object: {B: 255, A: 255}, background: {B: 255, A: 255}}
	for found, file := range map[string][]byte{
		"80x60 but the picture is 160x120": encodePNG(t, photograph(80, 60)),
		"turned":                           encodePNG(t, photograph(sceneH, sceneW)),
		"same as the picture":              encodePNG(t, photo),
		"no green or red marks":            encodeJPEG(t, photo, 70),
		"wholly transparent":               encodePNG(t, image.NewNRGBA(sceneRect)),
		"only the value 0":                 encodePNG(t, image.NewGray(sceneRect)),
		"the values 0, 100, 200":           asPNG16(t, func(x, y int) float64 { return 100 * strokeValue(x, y) }),
		"many values":                      asPNG16(t, disc),
		"it holds blue":                    encodePNG(t, painted(imaging.New(sceneW, sceneH, color.White), blue, 1)),
		"changes in blue":                  encodePNG(t, painted(photo, blue, 1)),
		"neither strokes":                  encodePNG(t, imaging.Invert(photo)),
	} {
		_, err := ReadScribbles(save(t, file), raster.FromImage(photo), Options{})
		wantError(t, err, "写真", found)
	}
}

func TestMasks(t *testing.T) {
	inside := func(x, y int) float64 { return math.Floor(min(29.7/fromMiddle(x, y), 1)) }
	cover := func(x, y int) float64 { return min(max((29.7-fromMiddle(x, y))/3+0.5, 0), 1) }
	times := func(k float64, f func(x, y int) float64) func(x, y int) float64 {
		return func(x, y int) float64 { return k * f(x, y) }
	}
	trimap := func(x, y int) float64 { return math.Ceil(127.5 * strokeValue(x, y)) }
	grey := func(f func(x, y int) float64) *raster.Image {
		return &raster.Image{Channels: []*raster.Grid{raster.GridOf(sceneW, sceneH, f)}}
	}
	cutout := raster.FromImage(garden())
	cutout.Alpha = raster.GridOf(sceneW, sceneH, cover)
	redOnWhite := grey(func(int, int) float64 { return 1 })
	hole := raster.GridOf(sceneW, sceneH, func(x, y int) float64 { return 1 - cover(x, y) })
	redOnWhite.Channels = append(redOnWhite.Channels, hole, hole)
	for name, c := range map[string]struct {
		file  []byte
		want  func(x, y int) float64
		slack int
	}{
		"0 and 65535":         {asPNG16(t, times(65535, inside)), inside, 0},
		"white on black":      {encodePNG(t, grey(inside).NRGBA()), inside, 0},
		"soft":                {encodePNG(t, grey(cover).NRGBA()), inside, 0},
		"JPEG":                {encodeJPEG(t, grey(inside).NRGBA(), 60), inside, 2},
		"probabilities":       {asNPY(t, times(0.999, cover)), inside, 8},
		"a cutout":            {encodePNG(t, cutout.NRGBA()), inside, 0},
		"soft red on white":   {encodePNG(t, redOnWhite.NRGBA()), inside, 0},
		"labels":              {asPNG16(t, times(300, strokeValue)), times(300, strokeValue), 0},
		"labels past 16 bits": {asNPY(t, times(1e5, strokeValue)), strokeValue, 0},
		"0, 128 and 255":      {asPNG16(t, trimap), trimap, 0},
		"a palette":           {indexed(t, strokeValue, color.Black, pureBrushes[2], pureBrushes[1]), strokeValue, 0},
		"colours":             {indexed(t, strokeValue, color.White, pureBrushes[1], pureBrushes[2]), strokeValue, 0},
	} {
		labels, err := DecodeMask(name, c.file, Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		wrong := 0
		for i, label := range labels.Pix {
			if float64(label) != c.want(i%sceneW, i/sceneW) {
				wrong++
			}
		}
		if wrong > c.slack {
			t.Errorf("%s: %d pixels are wrong", name, wrong)
		}
	}
}

func TestWhatIsNoMask(t *testing.T) {
	labels, err := ReadMask(save(t, encodePNG(t, image.NewGray(sceneRect))), Options{})
	if !errors.Is(err, ErrEmptyMask) || labels.W != sceneW || slices.Max(labels.Pix) != 0 {
		t.Errorf("an empty mask gives %v", err)
	}
	for _, file := range [][]byte{encodePNG(t, photograph(90, 70)), encodeJPEG(t, photograph(90, 70), 80), asPNG16(t, disc)} {
		_, err := ReadMask(save(t, file), Options{})
		wantError(t, err, "photograph")
	}
	_, err = ReadMask(save(t, asNPY(t, func(x, y int) float64 { return strokeValue(x, y) - 1 })), Options{})
	wantError(t, err, "from -1 to 1")
	_, err = ReadMask(save(t, bytes.Repeat([]byte("x"), 9)), Options{})
	wantError(t, err, "not a picture")
}

func TestFilledRegionsAreNotTakenForThePicture(t *testing.T) {
	// Under a steep tone curve this brown would be the red of the fill.
	picture := imaging.Overlay(imaging.New(sceneW, sceneH, color.NRGBA{R: 150, G: 90, B: 80, A: 255}), garden(), image.Point{}, 0.1)
	for _, gap := range []int{0, 10} {
		file := imaging.Paste(picture, imaging.New(110, sceneH, pureBrushes[background]), image.Point{})
		file = imaging.Paste(file, imaging.New(50, sceneH, pureBrushes[object]), image.Pt(110+gap, 0))
		marks, err := ReadScribbles(save(t, encodePNG(t, file)), raster.FromImage(picture), Options{})
		want := slices.Concat(slices.Repeat([]uint16{background}, 110), make([]uint16, gap), slices.Repeat([]uint16{object}, 50-gap))
		if err != nil || !slices.Equal(marks.Pix, slices.Repeat(want, sceneH)) {
			t.Errorf("with a gap of %d: wrong marks, or %v", gap, err)
		}
	}
}

func TestALayerIsReadWhateverThePictureShows(t *testing.T) {
	// Over black, the layer and the picture are the same.
	layer := painted(image.NewNRGBA(sceneRect), pureBrushes, 1)
	checkMarks(t, encodePNG(t, layer), raster.FromImage(imaging.Overlay(imaging.New(sceneW, sceneH, color.Black), layer, image.Point{}, 1)), 1)
}
