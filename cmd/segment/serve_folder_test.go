package main

import (
	"bytes"
	"encoding/json"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/browser"
)

func TestPageInAFolder(t *testing.T) {
	chromium := launchBrowser(t)
	for name, use := range map[string]func(*pageVisit){
		"label, kill, reopen, export":         labelKillReopenExport,
		"what a dead server missed is saved":  workPastAKill,
		"a second tab":                        useTwoTabs,
		"a save that fails shows and retries": blockTheSave,
		"classes stay text":                   nameAnOddClass,
	} {
		t.Run(name, func(t *testing.T) {
			use(visitPage(chromium, t, map[string][]byte{"photos/a.png": pageScene(t), "photos/b/c.png": pageScene(t)}, "photos", "--classes", "disc,blot"))
		})
	}
}

// kill ends the server as kill -9 does.
func (v *pageVisit) kill() {
	v.must(v.server.Process.Kill())
	_, _ = v.server.Process.Wait()
}

func (v *pageVisit) awaitStatus(text string) {
	v.Await(`document.getElementById("saved").textContent === "` + text + `"`)
}

func (v *pageVisit) saved(name string) string {
	return string(v.read(filepath.Join(v.folder, "photos", "results", name)))
}

func labelKillReopenExport(v *pageVisit) {
	var work []string
	for k, name := range []string{"a.png", "b/c.png"} {
		v.Await(`editor.stage.picture.entry === "` + name + `"`)
		v.Type("1x")
		v.Drag(v.At(10, 18), v.At(62, 70))
		v.Drag(v.At(73, 39), v.At(103, 69))
		v.Type(kb.Enter + "p")
		v.Drag(v.At(70, 12), v.At(80+10*float64(k), 14))
		v.Type("2")
		work = append(work, v.shown())
		if k == 0 {
			v.Type("c")
		}
	}
	v.awaitStatus("Saved")
	v.kill()
	v.serve("photos")
	v.Visit(v.url)

	// It starts at the first picture that is not done.
	masks := map[string][]byte{}
	for k, name := range []string{"b/c.png", "a.png"} {
		v.Await(`editor.stage.picture.entry === "` + name + `"`)
		if v.shown() != work[1-k] {
			v.t.Errorf("%s had %.200s, and has %.200s", name, work[1-k], v.shown())
		}
		masks[name] = v.read(v.download("mask"))
		if k == 0 {
			v.wantSameFiles()
		}
		v.Type("q")
	}
	if got := browser.Eval[string](v.Tab, `[...document.querySelectorAll("#pictures [title]")].map((row) => row.title).join()`); got != "a.png (done),b/c.png (begun)" {
		v.t.Errorf("the list is %s", got)
	}
	exported := v.read(v.Download("#exports [value=coco]", v.t.TempDir()))
	v.run("export", "photos/results", "--coco", "set.json")
	if !bytes.Equal(exported, v.read(filepath.Join(v.folder, "set.json"))) {
		v.t.Error("the button and the command write different files")
	}
	v.wantCOCOToMatch(exported, masks)
	if complaints := v.Complaints(); len(complaints) > 0 || !bytes.Equal(v.read(filepath.Join(v.folder, "photos", "a.png")), pageScene(v.t)) {
		v.t.Errorf("the picture has changed, or the console has %q", complaints)
	}
}

// wantCOCOToMatch fills the polygons by the format's rules, with none of the product's code.
func (v *pageVisit) wantCOCOToMatch(file []byte, masks map[string][]byte) {
	var set struct {
		Images []struct {
			ID   int
			Name string `json:"file_name"`
		}
		Categories []struct {
			ID   int
			Name string
		}
		Annotations []struct {
			Image        int `json:"image_id"`
			Category     int `json:"category_id"`
			Segmentation [][]float64
		}
	}
	v.must(json.Unmarshal(file, &set))
	if len(set.Images) != 2 || len(set.Annotations) != 6 || len(set.Categories) != 2 || set.Categories[1].Name != "blot" {
		v.t.Fatalf("the data set has %+v, %+v and %d annotations", set.Images, set.Categories, len(set.Annotations))
	}
	for k, a := range set.Annotations {
		picture, label := set.Images[k/3], uint16(k%3+1)
		mask, err := png.Decode(bytes.NewReader(masks[picture.Name]))
		v.must(err)
		both, either := 0, 0
		for i := range 120 * 80 {
			shade := color.Gray16Model.Convert(mask.At(i%120, i/120)).(color.Gray16).Y
			inMask := shade == label || shade == label*0x101
			inPolygon := inFlatPolygon(a.Segmentation[0], r2.Vec{X: float64(i%120) + 0.5, Y: float64(i/120) + 0.5})
			if inMask && inPolygon {
				both++
			}
			if inMask || inPolygon {
				either++
			}
		}
		if a.Image != picture.ID || a.Category != set.Categories[k%3/2].ID || both < 100 || both != either {
			v.t.Errorf("annotation %d, of picture %d and category %d, shares %d of %d pixels with its mask", k, a.Image, a.Category, both, either)
		}
	}
}

func inFlatPolygon(xy []float64, p r2.Vec) (inside bool) {
	for i := 0; i < len(xy); i += 2 {
		ax, ay, bx, by := xy[i], xy[i+1], xy[(i+2)%len(xy)], xy[(i+3)%len(xy)]
		if (ay > p.Y) != (by > p.Y) && p.X < ax+(p.Y-ay)*(bx-ax)/(by-ay) {
			inside = !inside
		}
	}
	return inside
}

func workPastAKill(v *pageVisit) {
	v.Drag(v.At(36, 44))
	v.awaitStatus("Saved")
	v.kill()
	v.Type("2" + kb.Enter)
	v.Drag(v.At(88, 54))
	v.awaitStatus("Not saved")
	v.Await(`(await (await import(new URL("drafts.js", location))).draftOf(editor.stage.picture.key))?.state.items.length === 2`)

	v.serve("photos")
	v.Tab = browser.Open(v.chromium, v.url+"#picture=b%2Fc.png", 1280, 720, v.must)
	defer v.Close()
	v.Type("q")
	v.wantAreas(0.04, largeDisc, smallDisc)
	if v.awaitStatus("Saved"); strings.Count(v.saved("a.json"), `"blot"`) != 2 {
		v.t.Errorf("the file has %.300s", v.saved("a.json"))
	}
}

func useTwoTabs(v *pageVisit) {
	other := *v
	other.Tab = browser.Open(v.chromium, v.url, 1280, 720, v.must)
	defer other.Close()
	other.Drag(other.At(88, 54))
	other.awaitStatus("Saved")
	theirs := v.saved("a.json")

	// The first tab would load that when it gets the focus, which here it does not notice.
	browser.Eval[bool](v.Tab, `Boolean(editor.work.refresh = async () => {})`)
	v.Front()
	v.Drag(v.At(36, 44))
	if v.awaitStatus("Not saved"); v.saved("a.json") != theirs {
		v.t.Fatal("the other tab's work was replaced")
	}
	v.Click("#keep-mine")
	if v.awaitStatus("Saved"); v.saved("a.json.1.bak") != theirs || v.saved("a.json") == theirs {
		v.t.Error("the other tab's work was not kept beside this one's")
	}

	other.Front()
	browser.Eval[bool](other.Tab, `dispatchEvent(new Event("focus"))`)
	other.Await(`document.getElementById("error-text").textContent.includes("changed on disk")`)
	other.wantAreas(0.04, largeDisc)
}

func blockTheSave(v *pageVisit) {
	v.Type("w")
	v.Await(`editor.stage.picture.entry === "b/c.png"`)
	block := v.put("photos/results/b", nil) // a file, where a folder has to be made
	v.Drag(v.At(36, 44))
	v.awaitStatus("Not saved")
	v.Type("q")
	v.Await(`editor.stage.picture.entry === "a.png"`)
	if text := v.Text("#trouble-text"); !strings.Contains(text, "b/c.png is not saved") {
		v.t.Errorf("on another picture the page says %q", text)
	}
	v.must(os.Remove(block))
	if v.Await(`document.getElementById("trouble").hidden`); !strings.Contains(v.saved("b/c.json"), `"disc"`) {
		v.t.Error("the work was not saved once it could be")
	}
}

func nameAnOddClass(v *pageVisit) {
	const class = `=1+1,"<img src=x onerror=alert(1)>" $(touch hit)`
	v.Drag(v.At(36, 44))
	v.Click("#class-name")
	v.Type(class + kb.Enter)
	v.awaitStatus("Saved")
	v.Reload()
	if v.Text("#objects .name") != class || v.Text("#classes :nth-child(3) bdi") != class || browser.Eval[bool](v.Tab, `Boolean(document.querySelector("img[onerror]"))`) {
		v.t.Errorf("the class shows as %q", v.Text("#objects .name"))
	}
	if svg := v.read(v.download("svg")); bytes.Contains(svg, []byte("<img src")) {
		v.t.Error("the class is markup in the SVG")
	}
	if table := string(v.read(v.Download("#exports [value=csv]", v.t.TempDir()))); !strings.Contains(table, `"'=1+1,`) {
		v.t.Errorf("the class is a formula in the table: %s", table)
	}
	v.wantSameFiles()
}
