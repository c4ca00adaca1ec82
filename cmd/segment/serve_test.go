package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/browser"
)

// pageVisit is one tab on its own server, which runs in a folder that holds scene.png.
type pageVisit struct {
	*browser.Tab
	t        testing.TB
	folder   string
	chromium context.Context
	server   *exec.Cmd
	url      string
}

// pageSpeck is the colour of the scene's pixel 101,17, and of no other.
var pageSpeck = color.NRGBA{R: 255, B: 255, A: 255}

// pageScene draws, 120x80 on blue, orange discs of radius 20 at 36,44 and 10 at 88,54.
func pageScene(t testing.TB) []byte {
	t.Helper()
	im := image.NewNRGBA(image.Rect(0, 0, 120, 80))
	for i := range 120 * 80 {
		x, y, grain := i%120, i/120, uint8(i*i%13)
		c := color.NRGBA{R: 20 + grain, G: 40, B: 110, A: 255}
		if math.Hypot(float64(x-36), float64(y-44)) <= 20 || math.Hypot(float64(x-88), float64(y-54)) <= 10 {
			c = color.NRGBA{R: 240, G: 140 + grain, B: 40, A: 255}
		}
		im.SetNRGBA(x, y, c)
	}
	im.SetNRGBA(101, 17, pageSpeck)
	var file bytes.Buffer
	if err := png.Encode(&file, im); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func visitPage(chromium context.Context, t testing.TB, files map[string][]byte, args ...string) *pageVisit {
	t.Helper()
	v := &pageVisit{t: t, folder: t.TempDir(), chromium: chromium}
	v.put("scene.png", pageScene(t))
	for name, content := range files {
		v.put(name, content)
	}
	v.serve(args...)
	v.Tab = browser.Open(chromium, v.url, 1280, 860, v.must)
	t.Cleanup(v.Close)
	return v
}

func (v *pageVisit) serve(args ...string) {
	server := exec.CommandContext(v.t.Context(), "segment", append([]string{"serve"}, args...)...)
	server.Dir = v.folder
	out, err := server.StdoutPipe()
	v.must(err)
	v.must(server.Start())
	v.t.Cleanup(func() { _ = server.Wait() })
	line, err := bufio.NewReader(out).ReadString('\n')
	v.must(err)
	v.server, v.url = server, regexp.MustCompile(`http://\S+`).FindString(line)
}

func launchBrowser(t testing.TB) context.Context {
	chromium, stop, err := browser.Launch(t.Context())
	if errors.Is(err, browser.ErrNoBrowser) && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return chromium
}

func (v *pageVisit) download(format string) string {
	return v.Download("#downloads [value="+format+"]", v.t.TempDir())
}

func (v *pageVisit) must(err error) {
	v.t.Helper()
	if err != nil {
		v.t.Fatal(err)
	}
}

func (v *pageVisit) put(name string, content []byte) string {
	path := filepath.Join(v.folder, name)
	v.must(os.MkdirAll(filepath.Dir(path), 0o777))
	v.must(os.WriteFile(path, content, 0o600))
	return path
}

func (v *pageVisit) read(path string) []byte {
	content, err := os.ReadFile(path)
	v.must(err)
	return content
}

func (v *pageVisit) command() string {
	v.Settle()
	return v.Text("#command")
}

// wantCommand checks that the command holds each of the parts, and none that starts with "no ".
func (v *pageVisit) wantCommand(parts ...string) {
	v.t.Helper()
	command := v.command()
	for _, part := range parts {
		if part, unwanted := strings.CutPrefix(part, "no "); strings.Contains(command, part) == unwanted {
			v.t.Fatalf("want %q (%t) in %q; the page says %q", part, !unwanted, command, v.Text("#error-text"))
		}
	}
}

// wantSameFiles runs the command that the page shows in a shell, and compares
// what it writes with the page's downloads.
func (v *pageVisit) wantSameFiles() {
	v.t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		v.t.Skip("there is no POSIX shell to run the page's command in")
	}
	if _, after, reads := strings.Cut(v.command(), "--outline "); reads && !strings.Contains(after, "results") {
		path := v.download("json")
		v.put(filepath.Base(path), v.read(path))
	}
	shell := exec.Command("sh", "-c", v.command())
	shell.Dir = v.folder
	if out, err := shell.CombinedOutput(); err != nil {
		v.t.Fatalf("%s: %v\n%s", v.command(), err, out)
	}
	for _, format := range []string{"mask", "overlay"} {
		written, err := filepath.Glob(filepath.Join(v.folder, "*."+format+".png"))
		if err != nil || len(written) != 1 {
			v.t.Fatalf("%s wrote the %s files %q", v.command(), format, written)
		}
		if !bytes.Equal(v.read(v.download(format)), v.read(written[0])) {
			v.t.Errorf("the page's %s differs from that of %s", format, v.command())
		}
	}
}

func TestPage(t *testing.T) {
	chromium := launchBrowser(t)
	for _, c := range []struct {
		name string
		args []string
		use  func(*pageVisit)
		// fails tells that the server is meant to refuse something, which the console notes.
		fails bool
	}{
		{"draw, zoom, draw, download", []string{"scene.png"}, drawZoomDrawDownload, false},
		{"a click lands on its pixel", []string{"scene.png"}, clickOnAPixel, false},
		{"undo, redo, erase", []string{"scene.png"}, undoRedoErase, false},
		{"boundary clicks and seeds", []string{"scene.png"}, clickBoundaryAndSeeds, false},
		{"centres follow a drag", []string{"scene.png"}, dragTheShape, false},
		{"an undo cancels its job", []string{"scene.png"}, overtakeAJob, false},
		{"samples and drops", nil, pickAndDrop, false},
		{"names stay text", nil, openAnOddName, false},
		{"marks and sides are dragged", []string{"scene.png"}, dragMarks, false},
		{"brush, vertices, merge and split", []string{"scene.png"}, editByHand, false},
		{"find all, then correct one", []string{"scene.png"}, findAllAndCorrect, false},
		{"a path is traced", nil, traceALine, false},
		{"a reload keeps the work", nil, reloadWithoutAFolder, false},
		{"results and masks are imported", []string{"scene.png"}, importOutlines, false},
		{"channels and planes", nil, pickPlanes, false},
		{"errors show", []string{"scene.png"}, provokeErrors, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			v := visitPage(chromium, t, nil, c.args...)
			c.use(v)
			if complaints := v.Complaints(); len(complaints) > 0 && !c.fails {
				t.Errorf("the console has %q", complaints)
			}
		})
	}
}

func drawZoomDrawDownload(v *pageVisit) {
	v.Drag(v.At(28, 40), v.At(36, 36), v.At(44, 48))
	v.wantCommand("segment scene.png --fg 28,40,36,36,44,48 ")
	v.Wheel(v.At(70, 50), -200)
	v.Type("h")
	v.Drag(v.At(60, 40), v.At(55, 38))
	v.Type("b")
	v.Drag(v.At(84, 54), v.At(92.5, 55))
	v.wantCommand("--fg 28,40,36,36,44,48 --bg 84,54,92.5,55 ")
	v.wantSameFiles()

	mask, err := png.Decode(bytes.NewReader(v.read(filepath.Join(v.folder, "scene.mask.png"))))
	v.must(err)
	for i := range 120 * 80 {
		r := math.Hypot(float64(i%120-36), float64(i/120-44))
		if inside := mask.At(i%120, i/120) != (color.Gray{}); math.Abs(r-20) > 1.5 && inside != (r < 20) {
			v.t.Fatalf("the mask is wrong at %d,%d", i%120, i/120)
		}
	}
	for format, start := range map[string]string{"svg": "<svg", "cutout": "\x89PNG", "json": "{", "geojson": "{", "coco": "{", "labelme": "{", "csv": "", "roi": "PK", "tiff": ""} {
		if path := v.download(format); !strings.HasPrefix(filepath.Base(path), "scene.") || !bytes.HasPrefix(v.read(path), []byte(start)) {
			v.t.Errorf("%s is no %s file", path, format)
		}
	}
}

// clickOnAPixel finds the pixel on a screenshot, and so trusts none of the page's sums.
func clickOnAPixel(v *pageVisit) {
	v.Wheel(v.At(90, 25), -240)
	v.Settle()
	screen, err := png.Decode(bytes.NewReader(v.Screenshot()))
	v.must(err)
	var speck image.Rectangle
	for y := range screen.Bounds().Dy() {
		for x := range screen.Bounds().Dx() {
			if color.NRGBAModel.Convert(screen.At(x, y)) == pageSpeck {
				speck = speck.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	middle := speck.Min.Add(speck.Max)
	v.Hover(r2.Vec{X: float64(middle.X) / 2, Y: float64(middle.Y) / 2})
	v.Await(`document.getElementById("pointer").textContent`)
	v.Settle()
	var at r2.Vec
	if _, err := fmt.Sscanf(v.Text("#pointer"), "%g, %g", &at.X, &at.Y); err != nil || r2.Norm(r2.Sub(at, r2.Vec{X: 101, Y: 17})) > 0.15 {
		v.t.Errorf("pixel 101,17 shows at %v, which the page calls %q", speck, v.Text("#pointer"))
	}
}

func undoRedoErase(v *pageVisit) {
	v.Type("x")
	v.Drag(v.At(62, 70), v.At(10, 18))
	v.Type("o")
	v.Drag(v.At(36, 44))
	v.wantCommand("--box 10,18,62,70", "--fg 36,44")
	v.Type("z", chromedp.ModifierCtrl)
	v.wantCommand("--box", "no --fg")
	v.Type("y", chromedp.ModifierCtrl)
	v.wantCommand("--box", "--fg")
	v.Type("d")
	v.Drag(v.At(10, 30))
	v.wantCommand("no --box", "--fg")
	v.Type("o")
	v.Press(v.At(80, 54), v.At(90, 54))
	v.Type(kb.Escape)
	v.Release(v.At(90, 54))
	v.wantCommand("no 80,54")
	v.Click("#clear")
	v.wantCommand("no segment")
	v.Click("#undo")
	v.wantCommand("--fg 36,44")
}

func clickBoundaryAndSeeds(v *pageVisit) {
	v.Type("e")
	v.Drag(v.At(16, 44))
	v.Hover(v.At(36, 24))
	// The geodesic keeps to the disc's rim, which the straight line misses by 6 px.
	v.Await(`[editor.stage.toScreen([36 - 14.3, 44 - 14.3])].some(([x, y]) => {
		const patch = new OffscreenCanvas(16, 16).getContext("2d");
		patch.drawImage(editor.stage.canvas, 8 - Math.round(x), 8 - Math.round(y));
		return patch.getImageData(0, 0, 16, 16).data.some((v, i, rgba) => i % 4 === 2 && v > 220 && rgba[i - 1] > 220);
	})`)
	for _, p := range []r2.Vec{{X: 36, Y: 24}, {X: 56, Y: 44}, {X: 36, Y: 64}} {
		v.Drag(v.At(p.X, p.Y))
	}
	v.wantCommand("--through 16,44 --through 36,24 --through 56,44 --through 36,64")
	v.wantSameFiles()

	v.Type(kb.Delete + "s")
	v.Drag(v.At(88, 54))
	v.Drag(v.At(36, 44))
	v.wantCommand("--seed 88,54 --seed 36,44", "no --through")
	if summary := v.Text("#summary"); !strings.HasPrefix(summary, "2 objects") {
		v.t.Errorf("the summary is %q", summary)
	}
	v.wantSameFiles()
}

func dragTheShape(v *pageVisit) {
	v.Drag(v.At(36, 44))
	v.Settle()
	if note := v.Text("#centers-note"); !strings.Contains(note, "coincide") {
		v.t.Errorf("under the circle the note is %q", note)
	}
	// With the drift downwards, the forward mean lies above the disc's middle.
	origin := v.Middle("#pad")
	below := r2.Add(origin, r2.Vec{Y: 30})
	v.Press(origin, below)
	v.Await(`[...document.querySelectorAll("#centers tr")].some((row) =>
		row.cells[1].textContent === "forward mean" && row.cells[2].textContent.split(",")[1] < 36)`)
	if !browser.Eval[bool](v.Tab, `document.getElementById("copy").disabled`) {
		v.t.Error("the old command is offered in mid-drag")
	}
	v.Release(below)
	v.wantCommand("--wulff randers:drift=0.5", "angle=90")
	v.Click("#power")
	v.wantCommand("-p 1,4.5")
	browser.Eval[bool](v.Tab, `!document.getElementById("metric").focus()`)
	v.Type(kb.ArrowDown)
	v.wantCommand("--centers image")
	v.wantSameFiles()
}

// overtakeAJob holds back the first job's request, as a slow job would.
func overtakeAJob(v *pageVisit) {
	browser.Eval[bool](v.Tab, `[window.fetch].every((fetch) => window.fetch = (path, options) => {
		if (!path.endsWith("/outline") || window.held) return fetch(path, options);
		window.held = options.signal;
		return new Promise((_, reject) => options.signal.onabort = () => reject(options.signal.reason));
	})`)
	v.Drag(v.At(36, 44))
	v.Await("window.held")
	v.Type("z", chromedp.ModifierCtrl)
	v.Drag(v.At(88, 54))
	v.wantCommand("--fg 88,54", "no 36,44")
	if !browser.Eval[bool](v.Tab, `window.held.aborted && document.getElementById("error").hidden`) {
		v.t.Error("the older job was not dropped quietly")
	}
}

func pickAndDrop(v *pageVisit) {
	v.Click("#gallery [value=coins]")
	v.Await("editor.stage.picture")
	v.Drag(v.At(335, 44))
	v.wantCommand("segment sample:coins.png --fg 335,44")
	v.wantSameFiles()

	browser.Eval[bool](v.Tab, `[[new DataTransfer(), await (await fetch("/api/samples/cell")).blob()]].some(([dataTransfer, blob]) =>
		dataTransfer.items.add(new File([blob], "dropped.png")) && dispatchEvent(new DragEvent("drop", {dataTransfer})))`)
	v.Await(`editor.stage.picture.name === "dropped.png"`)
	v.wantCommand("no segment")
}

func openAnOddName(v *pageVisit) {
	name := "-it's a $(touch hit) `x` & <img src=x onerror=alert(1)> é.png"
	if filepath.Separator != '/' {
		v.t.Skip("this system allows no such name")
	}
	v.Choose(v.put(name, pageScene(v.t)))
	v.Await("editor.stage.picture")
	v.Drag(v.At(36, 44))
	v.wantSameFiles()
	if got := v.Text("#picture-name"); got != name || !browser.Eval[bool](v.Tab, `!document.querySelector("img[onerror]")`) {
		v.t.Errorf("the name shows as %q", got)
	}
	if _, err := os.Stat(filepath.Join(v.folder, "hit")); err == nil {
		v.t.Error("the shell ran a part of the name")
	}
}

func provokeErrors(v *pageVisit) {
	const shown = `!document.getElementById("error").hidden && document.getElementById("error-text").textContent`
	v.Choose(v.put("notes.png", []byte("not a picture at all")))
	v.Await(shown + `.includes("notes.png")`)
	v.Drag(v.At(36, 44))
	v.wantCommand("segment scene.png")
	v.Await("!(" + shown + ")")

	v.Click("#spec")
	v.Type("a", chromedp.ModifierCtrl)
	v.Type("randers:drift=2" + kb.Enter)
	v.Await(shown + `.includes("drift")`)
	v.wantCommand("segment scene.png --fg 36,44", "no drift")
}
