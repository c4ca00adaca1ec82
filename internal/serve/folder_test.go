package serve

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

func put(t testing.TB, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func content(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// withPictures moves to an empty folder, and puts discs in its subfolder photos.
func withPictures(t *testing.T, names ...string) {
	t.Chdir(t.TempDir())
	for _, name := range names {
		put(t, filepath.Join("photos", name), discFile(t))
	}
}

// ask sends a body as JSON, or gets the path if there is none, and decodes the answer.
func ask[A any](c client, path string, body any) (answer A) {
	c.t.Helper()
	status, text := c.try(path, body)
	if err := json.Unmarshal([]byte(text), &answer); status != 200 || err != nil {
		c.t.Fatalf("%s: %d %.300s (%v)", path, status, text, err)
	}
	return answer
}

func (c client) try(path string, body any) (int, string) {
	c.t.Helper()
	if body == nil {
		return c.do(c.request("GET", path, ""))
	}
	text, err := json.Marshal(body)
	if err != nil {
		c.t.Fatal(err)
	}
	return c.post(path, string(text))
}

// opened returns the route of a picture in the folder.
func (c client) opened(entry string) string {
	c.t.Helper()
	return "api/pictures/" + ask[struct{ ID string }](c, "api/folder/open", map[string]string{"entry": entry}).ID
}

func rectangle(x0, y0, x1, y1 float64) []result.Ring {
	return []result.Ring{{Points: []result.Point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}}}
}

func labelled(class string, state result.State) result.Document {
	return result.Document{Format: 1, State: state, Objects: []result.Object{{Label: 1, Class: class, Rings: rectangle(9.5, 9.5, 19.5, 14.5)}}}
}

func (c client) states() string {
	c.t.Helper()
	list := ask[listAnswer](c, "api/folder", nil)
	return fmt.Sprint(list.Names, list.States)
}

func TestSavesAResultThatTheCommandOpens(t *testing.T) {
	withPictures(t, "a10.png", "a2.png", "day 1/b.png", ".hidden.png")
	c := started(t, Options{Folder: "photos"})
	if got, want := c.states(), "[a2.png a10.png day 1/b.png] [new new new]"; got != want {
		t.Errorf("the list is %s, want %s", got, want)
	}
	ask[saveAnswer](c, c.opened("a2.png")+"/result", saveRequest{Result: labelled("cup", "")})
	saved := ask[saveAnswer](c, c.opened("day 1/b.png")+"/result", saveRequest{Result: labelled("spoon", result.Done)})

	again := started(t, Options{Folder: "photos"})
	if got := again.states(); !strings.HasSuffix(got, "[begun new done]") {
		t.Errorf("another server lists %s", got)
	}
	stored := ask[storedAnswer](again, again.opened("day 1/b.png")+"/result", nil)
	if o := stored.Result.Objects[0]; stored.Revision != saved.Revision || o.Class != "spoon" || o.Area != 50 || len(o.Centers) != 4 || o.Intensity[0].Count != 50 {
		t.Errorf("stored: %+v", stored)
	}
	if err := os.Rename("photos", "moved"); err != nil {
		t.Skip("this system cannot move a folder that is open:", err)
	}
	req, err := pipeline.Reopen(pipeline.Request{Image: filepath.Join("moved", "results", "day 1", "b.json")})
	if want := filepath.Join("moved", "day 1", "b.png"); err != nil || req.Image != want {
		t.Errorf("the result leads to %q (%v), want %q", req.Image, err, want)
	}
	if content(t, req.Image) != discFile(t) {
		t.Error("the picture was written to")
	}
}

func TestAConflictLosesNeitherVersion(t *testing.T) {
	withPictures(t, "a.png")
	c := started(t, Options{Folder: "photos", Out: "out"})
	route := c.opened("a.png") + "/result"
	first := ask[saveAnswer](c, route, saveRequest{Result: labelled("first", "")})
	ask[saveAnswer](c, route, saveRequest{Result: labelled("theirs", ""), Revision: first.Revision})
	// The same save again, as after an answer that was lost, is no conflict.
	ask[saveAnswer](c, route, saveRequest{Result: labelled("theirs", ""), Revision: first.Revision})

	mine := saveRequest{Result: labelled("mine", ""), Revision: first.Revision}
	if status, _ := c.try(route, mine); status != http.StatusConflict || !strings.Contains(content(t, "out/a.json"), "theirs") {
		t.Fatalf("a stale save: status %d", status)
	}
	for _, step := range []struct {
		choice       choice
		file, beside string
	}{{setAside, "theirs", "mine"}, {replaceFile, "mine", "theirs"}} {
		mine.OnConflict = step.choice
		answer := ask[saveAnswer](c, route, mine)
		if !strings.Contains(content(t, "out/a.json"), step.file) || !strings.Contains(content(t, answer.Copy), step.beside) {
			t.Errorf("after %q the file is not %s, or %s is not %s", step.choice, step.file, answer.Copy, step.beside)
		}
	}
}

const labelmeFile = `{"imagePath": "a.png", "imageData": null, "imageWidth": 60, "imageHeight": 40,
	"shapes": [{"label": "leaf", "shape_type": "polygon", "points": [[10, 10], [30, 10], [30, 25]]}]}`

func TestKeepsACopyOfAFileThatIsNoResult(t *testing.T) {
	for name, file := range map[string]string{
		"damaged":      `{"format": 1, "objects": [`,
		"newer":        `{"format": 99, "objects": []}`,
		"another size": `{"format": 1, "image": {"width": 5, "height": 5}, "objects": []}`,
		"labelme":      labelmeFile,
	} {
		t.Run(name, func(t *testing.T) {
			withPictures(t, "a.png")
			put(t, "photos/a.json", file)
			c := started(t, Options{Folder: "photos", Out: "photos"})
			route := c.opened("a.png") + "/result"
			stored := ask[storedAnswer](c, route, nil)
			if opens := stored.Result != nil; opens != (name == "labelme") || !opens && !strings.Contains(stored.Notes[0], "a.json") {
				t.Errorf("stored: %+v", stored)
			}
			if answer := ask[saveAnswer](c, route, saveRequest{Result: labelled("cup", ""), Revision: stored.Revision}); content(t, answer.Copy) != file {
				t.Errorf("%s is not the old file", answer.Copy)
			}
		})
	}
}

func TestTakesUpALabelmeFileBesideThePicture(t *testing.T) {
	withPictures(t, "a.png")
	put(t, "photos/a.json", labelmeFile)
	c := started(t, Options{Folder: "photos"})
	if stored := ask[storedAnswer](c, c.opened("a.png")+"/result", nil); stored.Result == nil || stored.Result.Objects[0].Class != "leaf" || stored.Revision != "" {
		t.Errorf("stored: %+v", stored)
	}
}

func TestAResultStaysWithItsPictureWhenANamesakeComes(t *testing.T) {
	withPictures(t, "a.png")
	c := started(t, Options{Folder: "photos"})
	ask[saveAnswer](c, c.opened("a.png")+"/result", saveRequest{Result: labelled("png", result.Done)})
	put(t, "photos/a.bmp", discFile(t))
	if got, want := c.states(), "[a.bmp a.png] [new done]"; got != want {
		t.Errorf("the list is %s, want %s", got, want)
	}
	ask[saveAnswer](c, c.opened("a.bmp")+"/result", saveRequest{Result: labelled("bmp", "")})
	if err := os.Remove("photos/a.png"); err != nil {
		t.Fatal(err)
	}
	c.states()
	if stored := ask[storedAnswer](c, c.opened("a.bmp")+"/result", nil); stored.Result.Objects[0].Class != "bmp" {
		t.Errorf("a.bmp has the result of a.%s", stored.Result.Objects[0].Class)
	}
}

func TestJoinsTheRowsOfABatch(t *testing.T) {
	withPictures(t, "a.png", "a-3.png")
	row := func(picture string, x int) string {
		return fmt.Sprintf(`{"format": 1, "image": {"path": %q, "width": 60, "height": 40}, "prompts": {"fg": [[[%d, 5]]]},
			"objects": [{"label": 1, "rings": [{"points": [[%[2]d, 2], [%d, 2], [%[2]d, 9]]}]}]}`, picture, x, x+5)
	}
	put(t, "out/results/a.json", row("photos/a.png", 1))
	put(t, "out/results/a-2.json", row("photos/a.png", 20))
	put(t, "out/results/a-3.json", row("photos/a-3.png", 40))
	c := started(t, Options{Folder: "photos", Out: "out"})
	route := c.opened("a.png") + "/result"
	stored := ask[storedAnswer](c, route, nil)
	if o := stored.Result.Objects; len(o) != 2 || o[1].Label != 2 || o[1].Prompts.Marks[0].Points[0] != (result.Point{20, 5}) {
		t.Fatalf("the objects are %+v", o)
	}
	ask[saveAnswer](c, route, saveRequest{Result: *stored.Result, Revision: stored.Revision})
	exported := ask[struct{ Annotations []struct{} }](c, "api/folder/export/coco", nil).Annotations
	if kept := ask[storedAnswer](c, route, nil).Result.Objects; len(kept) != 2 || len(exported) != 3 {
		t.Errorf("after a save the picture has %d objects, and the data set %d", len(kept), len(exported))
	}
}

func TestEveryRequestNeedsTheToken(t *testing.T) {
	withPictures(t, "a.png")
	c := started(t, Options{Folder: "photos"})
	picture, origin := c.opened("a.png"), "http://"+c.listener.Addr().String()+"/"
	if other := started(t, Options{Folder: "photos"}); other.token == c.token || len(c.token) < 20 {
		t.Errorf("the tokens are %q and %q", c.token, other.token)
	}
	for _, prefix := range []string{"", c.token[1:] + "/", c.token + "x/", "x/../" + c.token + "/"} {
		for _, route := range []string{"GET ", "GET main.js", "GET api/session", "GET api/folder", "GET " + picture, "POST " + picture + "/result", "POST api/shape"} {
			method, path, _ := strings.Cut(route, " ")
			r, _ := http.NewRequestWithContext(t.Context(), method, origin+prefix+path, strings.NewReader("{}"))
			if status, body := c.do(r); status != http.StatusForbidden || strings.Contains(body, c.token) {
				t.Errorf("%s after %q: %d %s", route, prefix, status, body)
			}
		}
	}
	r, _ := http.NewRequestWithContext(t.Context(), "GET", origin+c.token, nil)
	if status, body := c.do(r); status != 200 || !strings.Contains(body, "<canvas") {
		t.Errorf("the address without its last slash: status %d", status)
	}
}

func TestNoRequestLeavesTheTwoFolders(t *testing.T) {
	withPictures(t, "a.png", "b.png", "sub/c.png", "later.png")
	const private = `{"format": 1, "objects": [], "notes": ["private"]}`
	put(t, "outside/other.png", discFile(t))
	put(t, "outside/b.json", private)
	put(t, "out/keep", "")
	for link, target := range map[string]string{
		"photos/link.png": "../outside/other.png", "photos/linked": "../outside", "photos/within.png": "a.png",
		"out/b.json": "../outside/b.json", "out/sub": "../outside", "photos/a.json": "../outside/b.json",
	} {
		if err := os.Symlink(target, link); err != nil {
			t.Skip("this system makes no links:", err)
		}
	}
	c := started(t, Options{Folder: "photos", Out: "out"})
	if list := ask[listAnswer](c, "api/folder", nil); !slices.Equal(list.Names, []string{"a.png", "b.png", "later.png", "sub/c.png", "within.png"}) || len(list.Notes) != 1 {
		t.Errorf("the list is %+v", list)
	}
	if err := os.Remove("photos/later.png"); err != nil || os.Symlink("../outside/other.png", "photos/later.png") != nil {
		t.Fatal(err)
	}
	absolute, _ := filepath.Abs("outside/other.png")
	for _, entry := range []string{"../outside/other.png", "sub/../../outside/other.png", absolute, "link.png", "linked/other.png", "later.png"} {
		if status, _ := c.try("api/folder/open", map[string]string{"entry": entry}); status < 400 {
			t.Errorf("%s opens", entry)
		}
	}
	for _, entry := range []string{"a.png", "b.png", "sub/c.png"} {
		route := c.opened(entry) + "/result"
		if _, body := c.try(route, nil); strings.Contains(body, "private") {
			t.Errorf("the result of %s is read from outside", entry)
		}
		if status, _ := c.try(route, saveRequest{Result: labelled("cup", ""), OnConflict: replaceFile}); (status == 200) != (entry == "a.png") {
			t.Errorf("saving %s: status %d", entry, status)
		}
	}
	if _, body := c.try("api/folder/export/coco", nil); strings.Contains(body, "private") {
		t.Error("the export is read from outside")
	}
	// A result may name a file of scribbles, which a figure would draw.
	d := labelled("cup", "")
	_, plain := c.try(c.opened("a.png")+"/download/svg", d)
	d.Prompts.Scribbles = absolute
	if found, err := c.pictures.held[0].adopt(t.Context(), d); err != nil || found.RecordedScribbles != "" || !strings.HasPrefix(plain, "<svg") {
		t.Errorf("the scribbles were looked for, or: %v", err)
	}
	if left, _ := fs.Glob(os.DirFS("outside"), "*"); len(left) != 2 || content(t, "outside/b.json") != private {
		t.Errorf("outside there is now %q", left)
	}
}

func TestClassesKeepTheirOrder(t *testing.T) {
	withPictures(t, "a.png")
	put(t, "out/classes.txt", "\ufeffspoon\r\ncup")
	c := started(t, Options{Folder: "photos", Out: "out", Classes: []string{"cup", " fork "}})
	ask[sessionAnswer](c, "api/session", nil)
	if got := ask[[]string](c, "api/folder/classes", []string{"<b>", "spoon"}); !slices.Equal(got, []string{"spoon", "cup", "fork", "<b>"}) {
		t.Errorf("the classes are %q", got)
	}
	if status, _ := c.try("api/folder/classes", []string{"two\nlines"}); status != 422 {
		t.Errorf("a class of two lines: status %d", status)
	}
}

func TestNaturalOrder(t *testing.T) {
	want := []string{"1.png", "02.png", "10.png", "a", "a9/z", "a10/b", "a99999999999999999999998", "a99999999999999999999999", "ab"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, naturalOrder); !slices.Equal(got, want) {
		t.Errorf("the order is %q", got)
	}
}

// BenchmarkListFolder lists 10,000 pictures, all with results, as a new server does.
func BenchmarkListFolder(b *testing.B) {
	b.Chdir(b.TempDir())
	done := `{"format": 1, "state": "done", "image": {"width": 1}, "objects": [` + strings.Repeat(" ", 4000) + `]}`
	for k := range 10_000 {
		put(b, fmt.Sprintf("photos/%d.png", k), "")
		put(b, fmt.Sprintf("photos/results/%d.json", k), done)
	}
	for b.Loop() {
		f, err := openFolder("photos", "")
		if err != nil || f.states(f.entries)[9999] != result.Done {
			b.Fatal(err)
		}
		f.close()
	}
}

func TestOpensDICOMAndPhonePictures(t *testing.T) {
	files := map[string]string{"IM0001": "dicom/ct_0_explicit.dcm", "phone.avif": "heif/1_profile.avif"}
	if _, err := exec.LookPath("heif-convert"); err == nil {
		files["phone.heic"] = "heif/1_profile.heic"
	}
	folder := t.TempDir()
	for name, fixture := range files {
		put(t, filepath.Join(folder, name), content(t, "../../imagefile/testdata/"+fixture))
	}
	c := started(t, Options{Folder: folder})
	for name := range files {
		route := c.opened(name)
		_, preview := c.try(route, nil)
		answer := ask[describeAnswer](c, route+"/describe", describeRequest{Objects: []result.Object{{Label: 1, Rings: rectangle(1.5, 1.5, 5.5, 5.5)}}})
		if area := answer.Objects[0].Measures[0][1]; !strings.HasPrefix(preview, "\x89PNG") || strings.Contains(area, "mm²") != (name == "IM0001") {
			t.Errorf("%s shows as %.8q, and the area is %q", name, preview, area)
		}
	}
}

func TestEachPlaneHasItsOwnResult(t *testing.T) {
	withPictures(t)
	var file bytes.Buffer
	stack := export.NewLabelStack(&file, export.Stack{Width: 60, Height: 40, Slices: 3, Frames: 1})
	for range 3 {
		if err := stack.Add(raster.NewLabels(60, 40)); err != nil {
			t.Fatal(err)
		}
	}
	if err := stack.Close(); err != nil {
		t.Fatal(err)
	}
	put(t, "photos/s.tif", file.String())
	// A batch has given the plain name to the second slice.
	put(t, "out/s.json", `{"format": 1, "image": {"path": "s.tif", "width": 60, "height": 40, "slice": 2,
		"pixel_size": {"x": 2, "y": 2, "unit": "um"}}, "objects": []}`)
	c := started(t, Options{Folder: "photos", Out: "out"})
	first := c.opened("s.tif")
	if at := c.pictures.held[0].Plane; at.Slice != 2 {
		t.Errorf("it opens at %+v", at)
	}
	for name, at := range map[string]plane{"s@z1": {Slice: 1}, "s": {Slice: 2}, "s@z3": {Slice: 3}, "s@max": {Projection: raster.MaxProjection}} {
		route := "api/pictures/" + ask[struct{ ID string }](c, first+"/plane", at).ID + "/result"
		ask[saveAnswer](c, route, saveRequest{Result: labelled("in "+name, ""), Revision: ask[storedAnswer](c, route, nil).Revision})
		if saved := content(t, "out/"+name+".json"); !strings.Contains(saved, `"in `+name+`"`) || !strings.Contains(saved, `"um"`) {
			t.Errorf("%s.json is not of %+v, or has lost the batch's calibration", name, at)
		}
	}
	if got := len(ask[struct{ Images []struct{} }](c, "api/folder/export/coco", nil).Images); got != 4 {
		t.Errorf("the data set has %d pictures", got)
	}
}
