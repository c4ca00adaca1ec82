package dataset

import (
	"bytes"
	"encoding/json"
	"image"
	"image/png"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

const width, height = 9, 6

// scene has an object with a hole, and one of two parts.
var scene = func() *raster.Labels {
	mask := raster.NewLabels(width, height)
	for i, c := range "000000022" + "011110022" + "010010000" + "011110000" + "000000220" + "000000220" {
		mask.Pix[i] = uint16(c - '0')
	}
	return mask
}()

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bytesOf(t *testing.T, write func(io.Writer) error) []byte {
	t.Helper()
	var file bytes.Buffer
	must(t, write(&file))
	return file.Bytes()
}

func resultOf(t *testing.T, picture result.Image, state result.State, classes ...string) *fstest.MapFile {
	picture.Width, picture.Height = width, height
	d := result.Document{Format: 1, Image: picture, State: state, Objects: xslices.Map(geom.Trace(scene), result.NewObject)[:len(classes)]}
	for k, class := range classes {
		d.Objects[k].Class = class
	}
	return &fstest.MapFile{Data: bytesOf(t, func(w io.Writer) error { return result.Encode(w, d) })}
}

func folder(t *testing.T) fstest.MapFS {
	return fstest.MapFS{
		"results/classes.txt":   {Data: []byte("unused\r\ndog\n")},
		"results/a.json":        resultOf(t, result.Image{Path: "../a.png"}, result.Done, "cat", "dog"),
		"results/a.jpg.json":    resultOf(t, result.Image{Path: "../a.jpg"}, result.Done),
		"results/sub/b.t2.json": resultOf(t, result.Image{Path: "../../sub/b.tif", Frame: 2}, result.Begun, "", "cat"),
		"results/barely.json":   resultOf(t, result.Image{Path: "../barely.png"}, result.Begun),
		"settings.json":         {Data: []byte("// not JSON")},
		"results/coco.json":     {Data: []byte(`{"annotations": []}`)},
		"results/.draft.json":   {Data: []byte(`{`)},
	}
}

type cocoFile struct {
	Images []struct {
		ID       int
		FileName string `json:"file_name"`
	}
	Categories []struct {
		ID   int
		Name string
	}
	Annotations []struct {
		ID, Instance int64
		Image        int `json:"image_id"`
		Category     int `json:"category_id"`
	}
}

// ids names each annotation, and checks COCO's rules for ids.
func ids(t *testing.T, files fstest.MapFS) map[string][3]int64 {
	set, err := Open(t.Context(), files, Options{})
	must(t, err)
	var file cocoFile
	must(t, json.Unmarshal(bytesOf(t, set.WriteCOCO), &file))
	pictures, all, seen := map[int]string{}, map[string][3]int64{}, map[int64]bool{}
	for _, im := range file.Images {
		pictures[im.ID] = im.FileName
	}
	for _, a := range file.Annotations {
		if class := file.Categories[a.Category-1]; class.ID != a.Category || pictures[a.Image] == "" || seen[a.ID] || len(pictures) != len(file.Images) {
			t.Fatalf("%+v in %+v", a, file)
		}
		all[pictures[a.Image]+" "+strconv.Itoa(int(a.Instance))+" "+file.Categories[a.Category-1].Name], seen[a.ID] = [3]int64{a.ID, int64(a.Image), int64(a.Category)}, true
	}
	return all
}

func TestIDsStayAsTheFolderGrows(t *testing.T) {
	files := folder(t)
	files["results/classes.txt"].Data = []byte("dog\ncat\nobject\n")
	before := ids(t, files)
	if got := slices.Sorted(maps.Keys(before)); !slices.Equal(got, []string{"a.png 1 cat", "a.png 2 dog", "sub/b.tif 1 object", "sub/b.tif 2 cat"}) {
		t.Fatal(got)
	}
	files["results/0.json"] = resultOf(t, result.Image{Path: "../0.png"}, "", "ant")
	after := ids(t, files)
	if delete(after, "0.png 1 ant"); !maps.Equal(before, after) {
		t.Errorf("%v became %v", before, after)
	}
}

func TestEveryFormatGivesTheMask(t *testing.T) {
	set, err := Open(t.Context(), folder(t), Options{})
	must(t, err)
	if !slices.Equal(set.Classes, []string{"unused", "dog", "cat", "object"}) || set.Len() != 3 || set.Objects != 4 || len(set.Notes) != 1 {
		t.Errorf("got %+v", set)
	}
	d, err := export.Decode("coco", bytesOf(t, set.WriteCOCO), result.Image{Path: "a.png"})
	if must(t, err); !slices.Equal(geom.Fill(d.Outlines(), width, height).Pix, scene.Pix) {
		t.Errorf("COCO gives %+v", d)
	}
	yolo, masks := set.YOLO(), set.Masks()
	if got := xslices.Map(yolo, func(f File) string { return f.Name }); !slices.Equal(got, []string{"data.yaml", "a.png.txt", "a.jpg.txt", "sub/b.t2.txt"}) {
		t.Fatal(got)
	}
	var polygons []geom.Object
	for line := range strings.Lines(string(bytesOf(t, yolo[1].Write))) {
		numbers := xslices.Map(strings.Fields(line), func(text string) float64 { v, _ := strconv.ParseFloat(text, 64); return v })
		var ring geom.Ring
		for xy := range slices.Chunk(numbers[1:], 2) {
			ring.Points = append(ring.Points, r2.Vec{X: xy[0]*width - 0.5, Y: xy[1]*height - 0.5})
		}
		polygons = append(polygons, geom.Object{Label: 1 + int(numbers[0]), Rings: []geom.Ring{ring}})
	}
	classMask, err := png.Decode(bytes.NewReader(bytesOf(t, masks[1].Write)))
	must(t, err)
	for i, fromYOLO := range geom.Fill(polygons, width, height).Pix {
		if want := [...]uint8{0, 3, 2}[scene.Pix[i]]; uint8(fromYOLO) != want || classMask.(*image.Gray).Pix[i] != want {
			t.Errorf("pixel %d is not of class %d", i, want)
		}
	}
}

func TestTwoResultsOfOnePictureShareIt(t *testing.T) {
	got := ids(t, fstest.MapFS{
		"left.json":  resultOf(t, result.Image{Path: "x/a.png"}, "", "cat"),
		"right.json": resultOf(t, result.Image{Path: "x/a.png"}, "", "dog"),
		"third.json": resultOf(t, result.Image{Path: "../y/a.png"}, "", "dog"),
	})
	if len(got) != 3 || got["a.png 1 cat"][1] != got["a.png 2 dog"][1] || got["y/a.png 1 dog"][1] == 0 {
		t.Error(got)
	}
}

func TestPicturesMayHaveAFolderNamedResults(t *testing.T) {
	got := ids(t, fstest.MapFS{
		"a.json":         resultOf(t, result.Image{Path: "../a.png"}, "", "cat"),
		"results/b.json": resultOf(t, result.Image{Path: "../../results/b.png"}, "", "cat"),
	})
	if names := slices.Sorted(maps.Keys(got)); !slices.Equal(names, []string{"a.png 1 cat", "results/b.png 1 cat"}) {
		t.Error(names)
	}
}

func TestADamagedResultIsNamed(t *testing.T) {
	for _, damage := range []func(string) string{
		func(text string) string { return text[:len(text)/2] },
		func(text string) string { return strings.Replace(text, `"width": 9`, `"width": 4`, 1) },
		func(text string) string { return strings.Replace(text, `"label": 2`, `"label": 1`, 1) },
	} {
		files := folder(t)
		files["results/a.json"].Data = []byte(damage(string(files["results/a.json"].Data)))
		if _, err := Open(t.Context(), files, Options{}); err == nil || !strings.HasPrefix(err.Error(), "results/a.json: ") {
			t.Errorf("got %v", err)
		}
	}
}
