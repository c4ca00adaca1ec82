package render

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

func evenPicture(w, h int, grey float64) *raster.Image {
	return &raster.Image{Channels: []*raster.Grid{raster.GridOf(w, h, func(int, int) float64 { return grey })}}
}

func discObject(label int, middle r2.Vec, radius float64) geom.Object {
	return geom.Object{Label: label, Rings: []geom.Ring{{Points: regularRing(middle, radius, 200, 0)}}}
}

// spreadCenters sets four centres in a row, this far apart.
func spreadCenters(first r2.Vec, step float64) []center.Result {
	var centers []center.Result
	for k := range 4 {
		direction := []center.Direction{center.Forward, center.Backward}[k%2]
		centers = append(centers, center.Result{P: float64(1 + k/2), Direction: direction, At: r2.Add(first, r2.Vec{X: step * float64(k)})})
	}
	return centers
}

// discScene is lopsided, so that swapped axes show.
func discScene(t *testing.T, spec string, step float64) Scene {
	t.Helper()
	shape, err := wulff.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Scene{
		Picture: evenPicture(320, 200, 0.5),
		Objects: []geom.Object{discObject(1, r2.Vec{X: 110.25, Y: 80.5}, 60)},
		Centers: [][]center.Result{spreadCenters(r2.Vec{X: 80, Y: 80}, step)},
		Shape:   shape,
	}
}

func overlayOf(t testing.TB, scene Scene, style Style) *Figure {
	t.Helper()
	f, err := Overlay(scene, style)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// spanOf returns the box round the pixels that have exactly this colour.
func spanOf(im *image.RGBA, c color.NRGBA) image.Rectangle {
	var span image.Rectangle
	for y := range im.Rect.Dy() {
		for x := range im.Rect.Dx() {
			if im.RGBAAt(x, y) == color.RGBA(c) {
				span = span.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return span
}

func TestPlainOverlayIsThePictureWithTheOutlineInPlace(t *testing.T) {
	scene := discScene(t, "circle", 0)
	scene.Centers = nil
	im := overlayOf(t, scene, Style{Plain: true}).Image()
	if im.Rect != image.Rect(0, 0, 320, 200) {
		t.Fatalf("size %v", im.Rect)
	}
	middle := r2.Vec{X: 110.25, Y: 80.5}
	var moment r2.Vec
	mass := 0.0
	for y := range 200 {
		for x := range 320 {
			c, at := im.RGBAAt(x, y), r2.Vec{X: float64(x), Y: float64(y)}
			if math.Abs(r2.Norm(r2.Sub(at, middle))-60) > 3 && c != (color.RGBA{128, 128, 128, 255}) {
				t.Fatalf("pixel %v, far from the outline, became %v", at, c)
			}
			yellow := max(0, float64(c.R)-float64(c.B))
			// A shifted ring is on average half its shift away from the true one.
			nearest := r2.Add(middle, r2.Scale(60, r2.Unit(r2.Sub(at, middle))))
			moment, mass = r2.Add(moment, r2.Scale(yellow, r2.Sub(at, nearest))), mass+yellow
		}
	}
	if shift := r2.Scale(2/mass, moment); !(r2.Norm(shift) < 0.02) {
		t.Errorf("the drawn outline is shifted by %v", shift)
	}
}

func TestPlainOverlayHasThePicturesSizeTimesTheScale(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {64, 37}, {3, 2500}, {2999, 7}, {641, 479}} {
		for _, scale := range []int{1, 2} {
			f := overlayOf(t, Scene{Picture: evenPicture(size.X, size.Y, 1)}, Style{Plain: true, Scale: float64(scale)})
			if got, want := spanOf(f.Image(), white), (image.Rectangle{Max: size.Mul(scale)}); got != want || f.Image().Rect != want {
				t.Errorf("%v at scale %d: the picture fills %v of %v", size, scale, got, f.Image().Rect)
			}
		}
	}
}

func TestNothingCoversThePicture(t *testing.T) {
	for _, size := range []image.Point{{64, 64}, {900, 40}, {40, 900}, {2600, 1300}, {1, 1}} {
		im := overlayOf(t, Scene{Picture: evenPicture(size.X, size.Y, 0)}, Style{}).Image()
		span := spanOf(im, rgb(0))
		if longer := max(span.Dx(), span.Dy()); longer < leastPictureSide || longer > mostPictureSide || span.Dx()*size.Y != span.Dy()*size.X {
			t.Errorf("%v is shown as %v", size, span.Size())
		}
		inner := span.Inset(1)
		for y := inner.Min.Y; y < inner.Max.Y; y++ {
			for x := inner.Min.X; x < inner.Max.X; x++ {
				if im.RGBAAt(x, y) != color.RGBA(rgb(0)) {
					t.Fatalf("%v: something is drawn on the picture at %d,%d", size, x, y)
				}
			}
		}
	}
}

func TestOutlineShowsOnAnyGround(t *testing.T) {
	for _, grey := range []float64{0, 0.5, 0.9, 1} {
		scene := discScene(t, "circle", 0)
		scene.Picture, scene.Centers = evenPicture(320, 200, grey), nil
		im := overlayOf(t, scene, Style{Plain: true, Scale: 2}).Image()
		contrast := 0.0
		for x := 90; x < 112; x++ {
			luma := color.GrayModel.Convert(im.At(x, 162)).(color.Gray)
			contrast = max(contrast, math.Abs(float64(luma.Y)/255-grey))
		}
		if contrast < 0.3 {
			t.Errorf("on grey %g the outline differs by only %.2f", grey, contrast)
		}
	}
}

func TestTransparencyIsKeptOnlyWhenPlain(t *testing.T) {
	scene := discScene(t, "circle", 0)
	scene.Picture.Alpha = raster.NewGrid(320, 200)
	if c := overlayOf(t, scene, Style{Plain: true}).Image().RGBAAt(300, 190); c.A != 0 {
		t.Errorf("a transparent pixel became %v", c)
	}
	if !overlayOf(t, scene, Style{}).Image().Opaque() {
		t.Error("the figure's page is not opaque")
	}
}

func TestMarkersStandOnTheirCentres(t *testing.T) {
	scene := discScene(t, "randers:drift=0.5", 20)
	scene.Centers[0] = scene.Centers[0][:2]
	im := overlayOf(t, scene, Style{Plain: true, Scale: 4}).Image()
	for x, want := range map[int]color.NRGBA{80: forwardColor, 100: backwardColor} {
		if span := spanOf(im, want); span.Min.X+span.Max.X != 2*(4*x+2) || !image.Pt(4*x+2, 4*80+2).In(span) {
			t.Errorf("the marker at x = %d spans %v", x, span)
		}
	}
}

func TestLegendAndInsets(t *testing.T) {
	for _, c := range []struct {
		spec      string
		step      float64
		says, nor []string
	}{
		{"randers:drift=0.5", 20, []string{"forward median", "backward mean", "drift=0.5"}, []string{"coincide", "×"}},
		{"randers:drift=0.5", 1, []string{"Centres, ×", " px"}, nil},
		{"randers:drift=0.5", 0, []string{"Centres, ×"}, []string{"∞"}},
		{"circle", 20, []string{"median", "Forward and backward coincide"}, []string{"backward mean"}},
	} {
		words := parsedSVG(t, overlayOf(t, discScene(t, c.spec, c.step), Style{})).words()
		for _, want := range c.says {
			if !strings.Contains(words, want) {
				t.Errorf("%s, %g px apart: no %q in %q", c.spec, c.step, want, words)
			}
		}
		for _, unwanted := range c.nor {
			if strings.Contains(words, unwanted) {
				t.Errorf("%s, %g px apart: %q in %q", c.spec, c.step, unwanted, words)
			}
		}
	}
}

func TestMagnifierSeparatesEachCrowd(t *testing.T) {
	centers := spreadCenters(r2.Vec{}, 1)
	centers[1].At.X, centers[3].At.X = 200, 200.5
	marks := centerMarks(centers, false)
	insets := magnifiers(marks, 1, 1)
	if len(insets) != 2 {
		t.Fatalf("%d insets, want one for each pair", len(insets))
	}
	for k, inset := range insets {
		a, b := marks[k].at, marks[k+2].at
		if gap := inset.zoom * r2.Norm(r2.Sub(a, b)); inset.bounds != boundsOf([]r2.Vec{a, b}) || gap < 4*forwardMarker.radius {
			t.Errorf("inset %s shows %v, with its centres %g units apart", inset.letter, inset.bounds, gap)
		}
	}
}

func TestATinyObjectGetsACloseUp(t *testing.T) {
	for radius, want := range map[float64]bool{20: true, 200: false} {
		scene := Scene{Picture: evenPicture(3000, 500, 0.5), Objects: []geom.Object{discObject(1, r2.Vec{X: 900, Y: 250}, radius)}}
		if words := parsedSVG(t, overlayOf(t, scene, Style{})).words(); strings.Contains(words, "Object, ×") != want {
			t.Errorf("radius %g: the figure says %q", radius, words)
		}
	}
}

func TestScribblesAreDrawnWhereTheyWerePainted(t *testing.T) {
	scribbles := raster.NewLabels(320, 200)
	for y := 50; y < 60; y++ {
		for x := 30; x < 100; x++ {
			scribbles.Row(y)[x], scribbles.Row(y + 100)[x+200] = 1, 2
		}
	}
	im := overlayOf(t, Scene{Picture: evenPicture(320, 200, 0.5), Prompt: contour.Prompt{Scribbles: scribbles}}, Style{Plain: true}).Image()
	if im.RGBAAt(80, 55) != color.RGBA(objectColor) || im.RGBAAt(280, 155) != color.RGBA(backgroundColor) {
		t.Errorf("the scribbles are drawn %v and %v", im.RGBAAt(80, 55), im.RGBAAt(280, 155))
	}
}

func TestAHundredObjectsKeepTheirNumbersAndDifferFromNeighbours(t *testing.T) {
	scene := Scene{Picture: evenPicture(500, 500, 0.2)}
	for k := range 100 {
		scene.Objects = append(scene.Objects, discObject(k+1, r2.Vec{X: float64(25 + 50*(k%10)), Y: float64(25 + 50*(k/10))}, 24))
	}
	for k, colors := 10, objectColors(scene.Objects, series[:]); k < 100; k++ {
		if colors[k] == colors[k-10] || k%10 > 0 && colors[k] == colors[k-1] {
			t.Errorf("object %d has a neighbour's colour", k+1)
		}
	}
	if got := len(parsedSVG(t, overlayOf(t, scene, Style{})).find("labels")[0].find("text")); got != 100 {
		t.Errorf("%d objects are numbered", got)
	}
}

func TestSVGHoldsTheOutlineAsVectors(t *testing.T) {
	scene := discScene(t, "circle", 20)
	root := parsedSVG(t, overlayOf(t, scene, Style{Plain: true}))
	pairs := strings.Fields(strings.Trim(root.find("outline")[0].Children[0].Path, "MZ"))
	ring := scene.Objects[0].Rings[0].Points
	if len(pairs) != len(ring) {
		t.Fatalf("%d points, want %d", len(pairs), len(ring))
	}
	for k, pair := range pairs {
		var p r2.Vec
		// SVG puts a pixel's centre at a half.
		if _, err := fmt.Sscanf(pair, "%g,%g", &p.X, &p.Y); err != nil || r2.Norm(r2.Sub(p, r2.Add(ring[k], r2.Vec{X: 0.5, Y: 0.5}))) > 0.01 {
			t.Fatalf("point %v is written %q", ring[k], pair)
		}
	}
	if images := root.find("image"); len(images) != 1 || !strings.HasPrefix(images[0].Href, "data:image/png;base64,") {
		t.Error("the picture is not embedded once")
	}
}

func TestSheetNamesEachShapeAndItsGap(t *testing.T) {
	f, err := Sheet([]Scene{discScene(t, "circle", 20), discScene(t, "slope:grade=0.3", 20), discScene(t, "randers:drift=0.5", 12.5)}, Style{})
	if err != nil {
		t.Fatal(err)
	}
	root := parsedSVG(t, f)
	for _, want := range []string{"circle", "coincide", "grade=0.3", "20\u00a0px", "12.5\u00a0px", "(mean)", "backward median"} {
		if !strings.Contains(root.words(), want) {
			t.Errorf("no %q in %q", want, root.words())
		}
	}
	if got := len(root.find("outline")); got != 3 {
		t.Errorf("%d outlines, want 3", got)
	}
}

func TestFigureIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var files [2]bytes.Buffer
	for k, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		scene := discScene(t, "randers:drift=0.5", 1)
		scene.Picture.Channels[0] = raster.GridOf(320, 200, func(x, y int) float64 { return float64(x*y%97) / 97 })
		if err := overlayOf(t, scene, Style{}).PNG(&files[k]); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(files[0].Bytes(), files[1].Bytes()) {
		t.Error("the files differ")
	}
}

func TestBadFiguresAreRefused(t *testing.T) {
	scene := discScene(t, "circle", 0)
	for _, scale := range []float64{-1, 0.001, 17, math.NaN(), math.Inf(1)} {
		if _, err := Overlay(scene, Style{Scale: scale}); err == nil {
			t.Errorf("scale %g was drawn", scale)
		}
	}
	if _, err := Overlay(Scene{Picture: evenPicture(2000, 2000, 0)}, Style{Scale: 16}); err == nil {
		t.Error("a figure of a billion pixels was accepted")
	}
	if _, err := Overlay(Scene{}, Style{}); err == nil {
		t.Error("a scene with no picture was drawn")
	}
	if _, err := Sheet(nil, Style{}); err == nil {
		t.Error("an empty sheet was drawn")
	}
}
