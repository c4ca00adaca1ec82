package export

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/result"
)

var writers = map[string]func(io.Writer, *result.Document) error{
	"geojson": func(w io.Writer, d *result.Document) error { return GeoJSON(w, d, Options{}) },
	"labelme": func(w io.Writer, d *result.Document) error { return Labelme(w, d, "a.png", nil, Options{}) },
	"coco": func(w io.Writer, d *result.Document) error {
		set := NewCOCO(w)
		return cmp.Or(set.Add("a.png", d, Options{}), set.Close())
	},
	"rois": func(w io.Writer, d *result.Document) error {
		set := NewROISet(w)
		return cmp.Or(set.Add(d, Options{}), set.Close())
	},
}

func written(t testing.TB, format string, d *result.Document) []byte {
	var file bytes.Buffer
	must(t, writers[format](&file, d))
	return file.Bytes()
}

func TestExportsAreReadBack(t *testing.T) {
	const class = " <cell>, \\u0041\n\"µ\" 🙂"
	for format := range writers {
		random := rand.New(rand.NewPCG(9, 10))
		for range 100 {
			want := noise(random)
			d := document(geom.Trace(want), want.W, want.H)
			d.Objects[0].Class, d.Image.Frame = class, 3
			got, err := Decode("f", written(t, format, d), d.Image)
			must(t, err)
			must(t, got.Check())
			if !slices.Equal(geom.Fill(got.Outlines(), want.W, want.H).Pix, want.Pix) || got.Objects[0].Class != class || got.Notes != nil {
				t.Fatalf("%s: %+v became %+v", format, d, got)
			}
		}
	}
}

func TestAnotherPlaneIsRefused(t *testing.T) {
	d := frame()
	d.Image.Slice, d.Image.Frame = 2, 3
	for format := range writers {
		_, err := Decode("f", written(t, format, d), result.Image{Slice: 3, Frame: 2})
		if err == nil || !strings.Contains(err.Error(), "no outline on slice 3, frame 2; its first is on slice 2, frame 3") {
			t.Errorf("%s: %v", format, err)
		}
	}
}

// summary lists each object as label:class:area:rings, then the notes.
func summary(d *result.Document) string {
	var words []string
	for _, o := range d.Objects {
		words = append(words, fmt.Sprintf("%d:%s:%g:%d", o.Label, o.Class, math.Round(o.Area), len(o.Rings)))
	}
	return strings.Join(append(words, d.Notes...), " ")
}

const (
	square     = `[[2,2],[12,2],[12,12],[2,12]]`
	twoPicture = `{"categories":[{"id":7,"name":"cat"}],"annotations":[
		{"image_id":"x","category_id":7,"segmentation":[[0,0,10,0,0,10]]},
		{"image_id":2,"category_id":8,"segmentation":[],"bbox":[1,2,3,4]}],
		"images":[{"id":"x","file_name":"train\\a.jpg","width":40,"height":30},{"id":2,"file_name":"val/a.jpg","width":40.0,"height":30}]}`
)

func labelmeOf(shapes string) string {
	return `{"version":"5","shapes":[` + shapes + `],"imageWidth":40,"imageHeight":30}`
}

func cocoOf(segmentation string) string {
	return `{"images":[{"id":1,"width":40,"height":30}],"annotations":[{"image_id":1,"segmentation":` + segmentation + `}]}`
}

var foreign = []struct{ name, file, picture, want string }{
	{"rectangle backwards", labelmeOf(`{"label":"a","shape_type":"rectangle","points":[[12,12],[2,7]],"group_id":null}`), "", "1:a:50:1"},
	{"circle", labelmeOf(`{"label":"a","shape_type":"circle","points":[[15,15],[18,19]]}`), "", "1:a:78:1"},
	{"beyond the rim", labelmeOf(`{"label":"a","points":[[-5,-5],[10,-5],[10,10],[-5,10]]}`), "", "1:a:100:1"},
	{"bow tie", labelmeOf(`{"label":"a","points":[[0,4],[20,24.2],[20,4],[0,24.2]]}`), "", "1:a:20"},
	{"overlapping parts", labelmeOf(`{"label":"a","group_id":5,"points":` + square + `},{"label":"a","group_id":5,"points":[[4,4],[8,4],[8,8]]}`), "", "5:a:100:1"},
	{"one group, two classes", labelmeOf(`{"label":"a","group_id":1,"points":` + square + `},{"label":"b","group_id":1,"points":` + square + `}`), "", "1:a:100:1 2:b:100:1"},
	{"a line", labelmeOf(`{"label":"a","points":` + square + `},{"shape_type":"line","points":[[1,1],[2,2]]}`), "", "1:a:100:1 left out as points, lines or texts: 1 of its 2"},
	{"outside", labelmeOf(`{"points":[[50,50],[60,50],[60,60]]}`), "", "f: none of its outlines"},
	{"no such shape", labelmeOf(`{"shape_type":"cuboid"}`), "", `f: a labelme shape of the type "cuboid"`},
	{"half a point", labelmeOf(`{"points":[[1]]}`), "", "f: the file is damaged ([1] is not a point"},
	{"cut short", labelmeOf(`{"points":` + square + `}`)[:60], "", "f: the file is damaged (line 1"},
	{"byte-order mark", "\ufeff" + labelmeOf(`{"label":3,"points":`+square+`}`), "", "1:3:100:1"},

	{"by folder", twoPicture, "/data/train/a.jpg", "1:cat:50:1"},
	{"by stem, a box", twoPicture, "val/a.png", "1:8:12:1 1 of its 1 annotations have no segmentation"},
	{"by name alone", twoPicture, "a.jpg", `f: both "train\\a.jpg" and "val/a.jpg"`},
	{"another name", twoPicture, "b.jpg", `f: none of its 2 pictures is named "b.jpg"`},
	{"no name", twoPicture, "", "f: this COCO file has 2 pictures"},
	// Rows 5 to 24 and columns 3 to 12, less rows 10 to 13 of columns 6 and 7.
	{"compressed runs", cocoOf(`{"size":[30,40],"counts":"o2d0:0000AJ66JJ66900000000Ui0"}`), "", "1::192:2"},
	{"short runs", cocoOf(`{"size":[30,40],"counts":[5,5]}`), "", "f: the file is damaged (a run-length mask's counts"},
	{"turned runs", cocoOf(`{"size":[40,30],"counts":[1200]}`), "", "f: the file is damaged (a run-length mask is 30x40"},

	{"bare polygon with a hole", `{"type":"Polygon","coordinates":[[[0,0,9],[0,9,9],[9,9,9],[9,0,9],[0,0,9]],[[1,1],[3,1],[3,3],[1,3],[1,1]]]}`, "", "1::77:2"},
	{"QuPath's list", `[{"type":"Feature","geometry":{"type":"Polygon","coordinates":[` + square + `]},"properties":{"classification":{"name":"Tumor"},"measurements":[]}},
		{"type":"Feature","geometry":{"type":"Polygon","coordinates":[` + square + `],"plane":{"c":-1,"z":4,"t":0}},"properties":null}]`, "", "1:Tumor:100:1 using the 1 of its 2 outlines that are on slice 1"},
	{"a label", `{"type":"Feature","properties":{"label":12,"class":"x"},"geometry":{"type":"GeometryCollection","geometries":[{"type":"Point"},{"type":"Polygon","coordinates":[` + square + `]}]}}`, "", "12:x:100:1"},
	{"only a point", `{"type":"Point","coordinates":[1,2]}`, "", "f: it has only points"},
	{"far away", `{"type":"Polygon","coordinates":[[[0,0],[1e300,0],[5,5]]]}`, "", "f: the file is damaged (outline 1 has a point"},
	{"a result", `{"format":1,"objects":[],"shapes":[]}`, "", "f: this is not a labelme"},
}

func TestOtherProgramsFiles(t *testing.T) {
	for _, c := range foreign {
		d, err := Decode("f", []byte(c.file), result.Image{Path: c.picture})
		got := fmt.Sprint(err)
		if err == nil {
			must(t, d.Check())
			got = summary(d)
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range foreign {
		f.Add([]byte(c.file))
	}
	for format := range writers {
		f.Add(written(f, format, frame()))
	}
	for _, d := range []*result.Document{frame(), document([]geom.Object{{Label: 1, Rings: []geom.Ring{rectangle(1, 1, 5, 5)}}}, 9, 9)} {
		var file bytes.Buffer
		must(f, ROI(&file, d, Options{Class: "µ"}))
		f.Add(file.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if d, err := Decode("f", data, result.Image{Path: "val/a.jpg", Width: 40, Height: 30}); err == nil {
			must(t, d.Check())
		} else if strings.Contains(err.Error(), "\n") {
			t.Errorf("%q is not one line", err)
		}
	})
}
