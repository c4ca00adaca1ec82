package render

import (
	"bytes"
	"encoding/xml"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

// sketch makes a 100 by 100 figure on which a unit is a pixel.
func sketch(t *testing.T, draw func(*canvas)) *Figure {
	t.Helper()
	f, err := newFigure(block{r2.Vec{X: 100, Y: 100}, func(c *canvas, _ r2.Vec) { draw(c) }}, 1, Style{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// coverage is the area that has been painted, in pixels.
func coverage(im *image.RGBA) float64 {
	sum := 0.0
	for i := 3; i < len(im.Pix); i += 4 {
		sum += float64(im.Pix[i]) / 255
	}
	return sum
}

// An svgNode is any element of an SVG file.
type svgNode struct {
	XMLName  xml.Name
	Class    string    `xml:"class,attr"`
	Path     string    `xml:"d,attr"`
	Href     string    `xml:"href,attr"`
	Text     string    `xml:",chardata"`
	Children []svgNode `xml:",any"`
}

func parsedSVG(t *testing.T, f *Figure) svgNode {
	t.Helper()
	var file bytes.Buffer
	var root svgNode
	if err := f.SVG(&file); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(file.Bytes(), &root); err != nil {
		t.Fatal(err)
	}
	return root
}

// find returns the elements with this tag or class.
func (n svgNode) find(name string) []svgNode {
	var found []svgNode
	if n.XMLName.Local == name || n.Class == name {
		found = append(found, n)
	}
	for _, child := range n.Children {
		found = append(found, child.find(name)...)
	}
	return found
}

func (n svgNode) words() string {
	var words []string
	for _, text := range n.find("text") {
		words = append(words, text.Text)
	}
	return strings.Join(words, " ")
}

func TestStrokeCoversItsAreaHoweverDenseTheCurve(t *testing.T) {
	for _, corners := range []int{60, 1000, 50000} {
		ring := regularRing(r2.Vec{X: 50, Y: 50}, 30, corners, 0)
		got := coverage(sketch(t, func(c *canvas) { c.outline(pen{color: ink, width: 2}, ring) }).Image())
		if want := 2 * math.Pi * 30 * 2; math.Abs(got/want-1) > 0.01 {
			t.Errorf("%d corners: covers %.1f px, want %.1f", corners, got, want)
		}
	}
}

func TestDashesCoverTheirShare(t *testing.T) {
	line := []r2.Vec{{X: 10, Y: 10}, {X: 35, Y: 10}, {X: 35, Y: 65}}
	got := coverage(sketch(t, func(c *canvas) { c.stroke(pen{color: ink, width: 2, dash: []float64{4, 6}}, line) }).Image())
	if want := 8 * (4*2 + math.Pi); math.Abs(got/want-1) > 0.03 {
		t.Errorf("covers %.1f px, want eight dashes with round ends, %.1f", got, want)
	}
}

func TestGroupClipsToItsBox(t *testing.T) {
	clip := r2.NewBox(20, 30, 45, 40)
	im := sketch(t, func(c *canvas) {
		c.group("", &clip, func() { c.fill(ink, boxRing(r2.NewBox(-50, -50, 500, 500))) })
	}).Image()
	if got := coverage(im); got != 250 || im.RGBAAt(20, 30).A != 255 || im.RGBAAt(44, 39).A != 255 {
		t.Errorf("covers %g px, want the box's 250", got)
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	const name = `</text><script>alert("&")</script>`
	root := parsedSVG(t, sketch(t, func(c *canvas) { c.text(r2.Vec{}, name+"\x00\xff", bodyText) }))
	if got := root.words(); got != name+" \ufffd" || len(root.find("script")) > 0 {
		t.Errorf("text is %q", got)
	}
}

func TestWrapKeepsEveryLetterWithinTheWidth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[a-zW ,:=0-9]{0,80}`).Draw(t, "text")
		width := rapid.Float64Range(20, 200).Draw(t, "width")
		lines := bodyText.wrap(text, width)
		if got, want := strings.ReplaceAll(strings.Join(lines, ""), " ", ""), strings.ReplaceAll(text, " ", ""); got != want {
			t.Fatalf("wrapped to %q", lines)
		}
		for _, line := range lines {
			if bodyText.width(line) > width+1e-9 {
				t.Fatalf("%q is wider than %g", line, width)
			}
		}
	})
}

func TestNumberText(t *testing.T) {
	for v, want := range map[float64]string{0: "0", -0.25: "−0.25", 1234.5: "1230", 0.1 + 0.2: "0.3", 2e12: "2e+12", math.Inf(1): "∞"} {
		if got := numberText(v, 3); got != want {
			t.Errorf("numberText(%g) = %q, want %q", v, got, want)
		}
	}
}

func TestTicksAreRoundAndInRange(t *testing.T) {
	if got, want := ticks(-0.5, 99.5, 5), []float64{0, 20, 40, 60, 80}; !slices.Equal(got, want) {
		t.Errorf("ticks = %v, want %v", got, want)
	}
	if got := ticks(3, 3, 5); len(got) > 1 {
		t.Errorf("an empty range has ticks %v", got)
	}
}

func TestClippingKeepsTheAreaInside(t *testing.T) {
	quarter := planar.Clip(r2.NewBox(0, 0, 1e3, 1e3), regularRing(r2.Vec{}, 10, 2000, 0), true)
	if got := (geom.Ring{Points: quarter}).Area(); math.Abs(got-25*math.Pi) > 0.01 {
		t.Errorf("area %g, want a quarter of the disc", got)
	}
}

func TestLevelLineOfAConeIsItsCircle(t *testing.T) {
	apex := r2.Vec{X: 20.3, Y: 14.6}
	cone := raster.GridOf(50, 30, func(x, y int) float64 { return math.Hypot(float64(x)-apex.X, float64(y)-apex.Y) })
	lines := levelLines(cone, 10)
	if len(lines) != 1 || lines[0][0] != lines[0][len(lines[0])-1] {
		t.Fatalf("%d lines, want one that is closed", len(lines))
	}
	for _, p := range lines[0] {
		if r := r2.Norm(r2.Sub(p, apex)); math.Abs(r-10) > 0.02 {
			t.Errorf("%v is at radius %g", p, r)
		}
	}
	for y := range cone.H {
		cone.Row(y)[20] = float32(math.Inf(1))
	}
	if lines := levelLines(cone, 10); len(lines) != 2 {
		t.Errorf("a wall leaves %d lines, want two arcs", len(lines))
	}
}

func TestLevelLinesSettleASaddleByItsMean(t *testing.T) {
	// Two high pixels touch at a corner: one island at a low level, two at a high one.
	g := raster.NewGrid(4, 4)
	g.Row(1)[1], g.Row(2)[2] = 1, 1
	for level, want := range map[float64]int{0.3: 1, 0.7: 2} {
		if got := len(levelLines(g, level)); got != want {
			t.Errorf("level %g: %d rings, want %d", level, got, want)
		}
	}
}
