package main

import (
	"bytes"
	"encoding/json"
	"image"
	"image/color"
	"image/png"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/browser"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// result is the JSON download.
func (v *pageVisit) result() *result.Document {
	v.Settle()
	d, err := result.Decode("the download", v.read(v.download("json")))
	v.must(err)
	return d
}

// shown is the outlines, classes and prompts on the page, as JSON.
func (v *pageVisit) shown() string {
	v.Settle()
	return browser.Eval[string](v.Tab, `JSON.stringify(editor.state.items.map(({label, class: name, geometry: {rings, prompts: {box, marks}}}) => [label, name, box, marks, rings]))`)
}

// wantAreas checks the sizes in the list of objects, to within a share of each.
func (v *pageVisit) wantAreas(share float64, want ...float64) {
	v.t.Helper()
	v.Settle()
	v.Middle("#objects")
	v.Settle()
	got := browser.Eval[[]float64](v.Tab, `[...document.querySelectorAll("#objects .size")].map((cell) => parseFloat(cell.textContent.replaceAll(",", "")) || 0)`)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= share*b }) {
		v.t.Fatalf("the areas are %v, want %.0f; the page says %q", got, want, v.Text("#error-text"))
	}
}

func (v *pageVisit) run(args ...string) {
	v.t.Helper()
	command := exec.Command("segment", args...)
	command.Dir = v.folder
	if out, err := command.CombinedOutput(); err != nil {
		v.t.Fatalf("segment %q: %v\n%s", args, err, out)
	}
}

// The areas of the scene's discs.
const largeDisc, smallDisc = 400 * math.Pi, 100 * math.Pi

func dragMarks(v *pageVisit) {
	v.Type("x")
	v.Drag(v.At(10, 18), v.At(62, 70))
	v.Drag(v.At(62, 40), v.At(66, 41))
	v.Drag(v.At(10, 18), v.At(8, 15))
	v.Drag(v.At(30, 40))
	v.RightClick(v.At(12, 64))
	v.Drag(v.At(30, 40), v.At(40, 48))
	v.wantCommand("--fg 40,48 --bg 12,64", "--box 8,15,66,70")
	v.wantAreas(0.03, largeDisc)
	v.wantSameFiles()
}

func editByHand(v *pageVisit) {
	v.Drag(v.At(36, 44))
	v.Type(kb.Enter)
	v.Drag(v.At(88, 54))
	v.wantAreas(0.04, largeDisc, smallDisc)
	before := v.shown()

	// The brush is 8 px wide: half of a dot on the rim is outside.
	v.Type("p")
	v.Drag(v.At(98, 54))
	v.wantAreas(0.04, largeDisc, smallDisc+27)
	v.RightClick(v.At(88, 54))
	v.wantAreas(0.04, largeDisc, smallDisc+27-16*math.Pi)
	if rings := v.result().Objects[1].Rings; len(rings) != 2 || !rings[1].Hole {
		v.t.Errorf("the eraser left %d rings", len(rings))
	}

	v.Type("r")
	v.Drag(v.At(36, 44))
	v.Drag(v.At(36, 24), v.At(36, 15), v.At(36, 8))
	top := func() float64 { return v.result().Objects[0].Outline().Bounds().Min.Y }
	if y := top(); math.Abs(y-8) > 0.2 {
		v.t.Errorf("a vertex was dragged to y = 8, and the top is at %g", y)
	}
	v.RightClick(v.At(36, 8))
	if y := top(); math.Abs(y-24) > 1.5 {
		v.t.Errorf("with that vertex removed, the top is at %g", y)
	}
	// Through the far side, so that the outline crosses itself and has to be repaired.
	v.Drag(v.At(16, 44), v.At(64, 44))
	v.result()
	v.Type("z", chromedp.ModifierCtrl)

	v.ClickWith(v.At(82, 54), chromedp.ModifierShift)
	v.Type("m")
	v.wantAreas(0.04, largeDisc+smallDisc-23)
	v.Type("y")
	v.wantAreas(0.04, largeDisc, smallDisc-23)
	v.wantSameFiles()
	v.Type("zzzzzz", chromedp.ModifierCtrl)
	if v.shown() != before {
		v.t.Error("six undos did not take back six edits")
	}
}

func findAllAndCorrect(v *pageVisit) {
	v.Type("f")
	v.wantCommand("--all")
	v.wantAreas(0.06, largeDisc, smallDisc)
	v.wantSameFiles()
	small := v.result().Objects[1].Rings
	v.RightClick(v.At(17, 44))
	if d := v.result(); geom.Fill(d.Outlines(), 120, 80).At(17, 44) != 0 || !slices.Equal(d.Objects[1].Rings[0].Points, small[0].Points) {
		v.t.Error("a click off the first object did not change that one alone")
	}
	v.Type("f")
	if v.Settle(); v.Text("#summary") != "2 objects" {
		v.t.Errorf("finding all again gives %s", v.Text("#summary"))
	}
}

func traceALine(v *pageVisit) {
	wave := func(x float64) float64 { return 40 + 15*math.Sin(x/20) }
	im := image.NewGray(image.Rect(0, 0, 120, 80))
	for i := range im.Pix {
		x := float64(i % 120)
		gap := (float64(i/120) - wave(x)) / math.Hypot(1, wave(x+0.5)-wave(x-0.5))
		im.SetGray(i%120, i/120, color.Gray{Y: uint8(200 - 120*math.Exp(-gap*gap/6) + float64(i*i%7))})
	}
	var file bytes.Buffer
	v.must(png.Encode(&file, im))
	v.Choose(v.put("line.png", file.Bytes()))
	v.Await("editor.stage.picture")
	v.Type("t")
	for _, x := range []float64{5, 63, 112} {
		v.Drag(v.At(x, math.Round(wave(x))))
	}
	v.wantCommand("segment distance line.png --from 5,44 --via 63,40 --to 112,31 --follow dark", "no --stiffness")
	v.Click("#stiffness")
	v.Type("0" + kb.Enter)
	v.wantCommand("--stiffness 0")
	path := v.result().Paths[0]
	for _, p := range path.Points {
		if math.Abs(p[1]-wave(p[0])) > 1 {
			v.t.Fatalf("the path leaves the line at %v", p)
		}
	}
	v.run(append(strings.Fields(v.command())[1:], "--json", "path.json")...)
	var replayed struct{ Paths []struct{ Length float64 } }
	v.must(json.Unmarshal(v.read(filepath.Join(v.folder, "path.json")), &replayed))
	if math.Abs(replayed.Paths[0].Length-path.Length) > 0.002 || path.Length < 115 {
		v.t.Errorf("the path is %g long, and the command's %g", path.Length, replayed.Paths[0].Length)
	}
}

func reloadWithoutAFolder(v *pageVisit) {
	v.Choose(filepath.Join(v.folder, "scene.png"))
	v.Await("editor.stage.picture")
	v.Drag(v.At(36, 44))
	v.Click("#class-name")
	v.Type("disc" + kb.Enter)
	before := v.shown()
	if asked := v.Reload(); !asked || v.shown() != before || !strings.Contains(before, `"disc"`) {
		v.t.Fatalf("the page asked: %t; it had %.80s, and has %.80s", asked, before, v.shown())
	}
	// Another picture does not throw the work away.
	v.Choose(v.put("other.png", pageScene(v.t)))
	v.Await(`editor.stage.picture.name === "other.png" && !editor.state.items.length`)
	v.Choose(filepath.Join(v.folder, "scene.png"))
	v.Await(`editor.state.items.length`)
	if v.result(); v.Reload() || v.shown() != before {
		v.t.Error("after a download the page asks before leaving, or forgets")
	}
}

func importOutlines(v *pageVisit) {
	v.run("scene.png", "--box", "10,18,62,70", "--fg", "36,44", "--class", "large", "--json", "large.json")
	v.run("scene.png", "--fg", "88,54", "--class", "small", "--mask", "small.png", "--labelme", "small.json", "--coco", "coco.json", "--geojson", "small.geojson", "--roi", "small.roi")
	v.Import(filepath.Join(v.folder, "large.json"))
	v.Await("editor.state.items.length === 1")
	for _, name := range []string{"small.png", "small.json", "coco.json", "small.geojson", "small.roi"} {
		v.Import(filepath.Join(v.folder, name))
		v.Await("editor.state.items.length === 2")
		v.wantAreas(0.1, largeDisc, smallDisc)
		if class := v.result().Objects[1].Class; strings.Contains(name, "json") && class != "small" {
			v.t.Errorf("the class in %s is read as %q", name, class)
		}
		v.Type("z", chromedp.ModifierCtrl)
	}
	// The result's marks can still be moved.
	v.Type(".")
	v.Drag(v.At(36, 44), v.At(30, 40))
	v.wantCommand("--fg 30,40", "--box 10,18,62,70")

	v.result()
	v.serve("large.json")
	v.Visit(v.url)
	v.wantAreas(0.04, largeDisc)
	v.Type(".")
	v.Drag(v.At(44, 50))
	v.wantCommand("segment scene.png --fg 36,44 --fg 44,50", "--box 10,18,62,70")
}

func pickPlanes(v *pageVisit) {
	var file bytes.Buffer
	stack := export.NewLabelStack(&file, export.Stack{Width: 96, Height: 64, Slices: 2, Frames: 1, Calibration: raster.Calibration{X: 0.5, Y: 0.5, Unit: raster.Micrometre}})
	for slice := 1; slice <= 2; slice++ {
		plane := raster.NewLabels(96, 64)
		for i := range plane.Pix {
			if plane.Pix[i] = 100; math.Hypot(float64(i%96-30*slice), float64(i/96-32)) < 12 {
				plane.Pix[i] = uint16(1000 * slice)
			}
		}
		v.must(stack.Add(plane))
	}
	v.must(stack.Close())
	v.Choose(v.put("stack.tif", file.Bytes()))
	v.Await("editor.stage.picture")
	v.Drag(v.At(30, 32))
	first := v.shown()
	v.Type(">")
	v.Await("editor.stage.picture.plane.slice === 2 && !editor.state.items.length")
	v.Drag(v.At(60, 32))
	v.wantCommand("--slice 2")
	if text := v.Text("#measures"); !strings.Contains(text, "µm²") || !strings.Contains(text, "2000 ± 0") {
		v.t.Errorf("the measures are %q", text)
	}
	v.wantSameFiles()

	// With white at about 1050, the first slice's disc of 1000 is a light grey.
	v.Click("#high")
	v.Settle()
	v.Type("<")
	if v.shown() != first {
		v.t.Error("the first slice has lost its object")
	}
	screen, err := png.Decode(bytes.NewReader(v.Screenshot()))
	v.must(err)
	at := v.At(30, 26)
	if _, _, blue, _ := screen.At(int(at.X), int(at.Y)).RGBA(); blue>>8 < 196 || blue>>8 > 214 {
		v.t.Errorf("under its tint, the disc's blue is %d", blue>>8)
	}

	v.Choose(filepath.Join(v.folder, "scene.png"))
	v.Await(`editor.stage.picture.name === "scene.png"`)
	v.Type("i")
	browser.Eval[bool](v.Tab, `!document.getElementById("channel").focus()`)
	v.Type(kb.ArrowDown)
	v.Await("editor.stage.picture.plane.channel === 1")
	v.Drag(v.At(36, 44))
	v.wantCommand("--channel 1", "--fg 36,44")
}
