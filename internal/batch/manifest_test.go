package batch

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
}

func listOf(t *testing.T, manifest string, base pipeline.Request) (List, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "set/m.csv", manifest)
	return Find([]string{"set/m.csv"}, "out", base)
}

func TestEverySpellingGivesOneRequest(t *testing.T) {
	const want = "segment set/in/a.png --fg 5,6 --fg 7,8,9,10.5 --box 1,2,30,40.5 --smooth 0.5"
	for name, manifest := range map[string]string{
		"csv":         "image,box,fg,smooth\nin/a.png,\"1,2,30,40.5\",\"5,6; 7,8,9,10.5\",0.5\n",
		"spaces":      "\ufeffMy pictures\r\n\r\n Image , BOX,fg,fg,smooth,patient\r\nin\\a.png,1 2 30 40.5,5 6,7 8 9 10.5,0.5,17\r\n",
		"semicolons":  "file;x0;y0;x1;y1;fg;smooth\nin/a.png;1;2;30;40,5;\"5,6;7,8,9,10.5\";0,5\n",
		"tabs":        "\tpath\tbox\tfg\tsmooth\n0\tin/a.png\t1,2,30,40.5\t5,6;7,8,9,10.5\t.5\n",
		"json lists":  `{"image":"in/a.png","box":[1,2,30,40.5],"fg":[[5,6],[[7,8],[9,10.5]]],"smooth":0.5,"bg":null,"seed":[]}`,
		"json texts":  "\n" + `{"image":"in/a.png","box":"1,2,30,40.5","fg":["5,6", "7 8 9 10.5"],"smooth":"0.5","id":{}}` + "\n",
		"json points": `{"image":"in/a.png","box":[[1,2],[30,40.5]],"fg":"5,6;7,8,9,10.5","smooth":5e-1}`,
	} {
		list, err := listOf(t, manifest, pipeline.Request{})
		if err != nil || len(list.Items) != 1 || list.Items[0].Err != nil {
			t.Fatalf("%s: %+v, %v", name, list, err)
		}
		if item := list.Items[0]; filepath.ToSlash(cmdline.Line(item.Request)) != want || item.Name != "in/a" || item.Image != "in/a.png" {
			t.Errorf("%s: %s as %s", name, cmdline.Line(item.Request), item.Name)
		}
	}
}

func TestRowsOverrideFlags(t *testing.T) {
	list, err := listOf(t, "image,smooth,scribbles,page,wulff\na.png,2,own.png,3,randers:drift=0.5\nb.png\n", pipeline.Request{Smooth: 4, ScribblesFile: "all.png"})
	must(t, err)
	a, b := list.Items[0].Request, list.Items[1].Request
	if a.Smooth != 2 || a.ScribblesFile != filepath.Join("set", "own.png") || a.Read.Page != 3 || a.Shape.Symmetric() {
		t.Errorf("the row's values were lost: %+v", a)
	}
	if b.Smooth != 4 || b.ScribblesFile != "all.png" || !b.Shape.Symmetric() {
		t.Errorf("the flags' values were lost: %+v", b)
	}
}

func TestCountingColumnsAndTheOrderOfMarks(t *testing.T) {
	base := pipeline.Request{All: true, Diameter: pipeline.Size{Value: 9}, Read: imagefile.Options{Slice: 4}, Class: "cell"}
	const counted = "--channel 2 --project max --pixel-size 0.25um --all --diameter 9 --min-area 2.5um2 --drop-edge --class cell"
	const marked = "--bg 1,2 --fg 3,4,5,6 --bg 7,8 --slice 4 --class '1 2'"
	for manifest, want := range map[string]string{
		"image;Channel;project;pixel size;min_area;drop-edge\na.png;2;MAX;0,25 µm;2,5 µm²;Yes":                       counted,
		`{"image":"a.png","channel":2.0,"project":"max","pixel_size":"0.25um","min-area":"2.5um2","drop-edge":true}`: counted,
		"image,channel,project,pixel-size,min-area,drop-edge,box\na.png,2.0,max,0.25um,2.5um^2,TRUE,NA":              counted,
		"image,bg,fg,bg,all,class\na.png,1 2,3 4 5 6,7 8,no,1 2":                                                     marked,
		"image,marks,all,class\na.png,\"bg 1,2; FG: 3 4 5 6;--bg 7,8;\",0,1 2":                                       marked,
		`{"image":"a.png","marks":["bg 1,2","fg 3,4,5,6"],"bg":[7,8],"all":false,"class":"1 2"}`:                     marked,
	} {
		list, err := listOf(t, manifest, base)
		must(t, err)
		if item := list.Items[0]; item.Err != nil || filepath.ToSlash(cmdline.Line(item.Request)) != "segment set/a.png "+want {
			t.Errorf("%s: %s, %v", manifest, cmdline.Line(item.Request), item.Err)
		}
	}
}

func TestAccentsAreFoundHoweverTheyAreComposed(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "caf\u00e9.png", "")
	list := newList("m.csv", []row{{cells: []cell{{"image", "cafe\u0301.png"}}}}, pipeline.Request{})
	if _, err := os.Stat(list.Items[0].Request.Image); err != nil {
		t.Error(err)
	}
}

func TestABadRowFailsAlone(t *testing.T) {
	for manifest, want := range map[string]string{
		"image,box\nok.png\na.png,1,2,3,4":                      "line 3: 5 cells stand under 2 titles",
		"image;min-area\nok.png\na.png;1.200":                   "a decimal point or thousands",
		"image,all\nok.png\na.png,maybe":                        "true or false",
		"image,marks\nok.png\na.png,1 2":                        "starts with fg or bg",
		"image,box\nok.png\na.png,1 2 3":                        `line 3: box "1 2 3"`,
		"image,box\nok.png\n,1 2 3 4":                           "line 3: no picture is named",
		"image,x0,y0,x1,y1\nok.png\na.png,1,2,,4":               "x1 is missing",
		"image;x0;y0;x1;y1\nok.png\na.png;1;2;1,250;4":          "a box has 4 numbers",
		"image,name\nok.png\na.png,../a":                        "leads out of the output folder",
		"image,name\nok.png,A\na.png,a":                         "line 2 has this name too",
		"image,wulff\nok.png\na.png,randers:drift=2":            "line 3: wulff",
		"image,outline,seed\nok.png\na.png,m.png,1 2":           "--seed has no effect",
		`{"image":"ok.png"}` + "\n" + `{"image":"a.png"`:        "line 2: this is not a JSON object",
		`{"image":"ok.png"}` + "\n" + `{"fg":[[[1],[2]]]}`:      "fg cannot be",
		`{"image":"ok.png"}` + "\n" + `{"file":"a","path":"b"}`: "two keys give the image",
	} {
		list, err := listOf(t, manifest, pipeline.Request{})
		must(t, err)
		if bad := list.Items[1].Err; list.Items[0].Err != nil || bad == nil || !strings.Contains(bad.Error(), want) {
			t.Errorf("%q: got %v, want %q", manifest, bad, want)
		}
	}
}

func TestManifestsToRefuse(t *testing.T) {
	for manifest, want := range map[string]string{
		"a.png,1 2 3 4\n":    "no column named image",
		"image,box\n":        "lists no picture",
		"image,box,Box\na,,": "two columns give the box",
		`[{"image":"a"}]`:    "JSON Lines",
	} {
		if _, err := listOf(t, manifest, pipeline.Request{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", manifest, err, want)
		}
	}
}

func TestUnknownColumnsAreNoted(t *testing.T) {
	list, err := listOf(t, "image,bbox\na.png,1 2 3 4", pipeline.Request{})
	if err != nil || len(list.Notes) != 1 || !strings.Contains(list.Notes[0], "bbox") {
		t.Errorf("got %q, %v", list.Notes, err)
	}
}

func TestNamesNeverCollide(t *testing.T) {
	list, err := listOf(t, "image,name\nx/a.png\ny/a.png\nb.jpg\nb.png\nc.png\nc.png\nc-2.png\nd.png\ne.png,D\nF.png\nf.png\n...png\n", pipeline.Request{})
	must(t, err)
	got := xslices.Map(list.Items, func(item Item) string { return item.Name })
	if want := []string{"x/a", "y/a", "b.jpg", "b.png", "c", "c-2", "c-2-2", "d-2", "D", "F.png", "f.png-2", "...png"}; !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestShardsPartition(t *testing.T) {
	items := make([]Item, 10)
	var got []string
	for k := range items {
		items[k].Name = string(rune('a' + k))
	}
	for _, text := range []string{"1/3", "2/3", "3/3", "11/11"} {
		shard, err := ParseShard(text)
		must(t, err)
		got = append(got, strings.Join(xslices.Map(shard.Of(items), func(item Item) string { return item.Name }), ""))
	}
	if want := []string{"adgj", "beh", "cfi", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for _, text := range []string{"0/3", "4/3", "1", "a/b", "1/2/3"} {
		if _, err := ParseShard(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

// FuzzManifest checks that every runnable item has a name of its own inside the output folder.
func FuzzManifest(f *testing.F) {
	f.Add([]byte("image,name,box,fg\na/b.png,,1 2 3 4,\"1,2;3,4\"\n../b.png,x\na/B.jpg\n"))
	f.Add([]byte("file;x0;y0;x1;y1;smooth\na.png;1;2,5;3;4;0,5\n"))
	f.Add([]byte(`{"image":"a.png","fg":[[1,2],[[3,4],[5,6]]],"init":[[0,0],[1,0],[0,1]],"page":2}` + "\n" + `{"path":"/a.png","name":"a"}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, _, err := parseManifest(data)
		if err != nil {
			return
		}
		for i := range rows { // that column would open whatever file the fuzzer names
			rows[i].cells = slices.DeleteFunc(rows[i].cells, func(c cell) bool { return c.column == "wulff" })
		}
		seen := map[string]bool{}
		for _, item := range newList("m.csv", rows, pipeline.Request{}).Items {
			if item.Err != nil {
				continue
			}
			name := strings.ToLower(filepath.Clean(item.Name + ".png"))
			if seen[name] || !filepath.IsLocal(name) {
				t.Fatalf("%q is named %q", item.Image, item.Name)
			}
			seen[name] = true
		}
	})
}
