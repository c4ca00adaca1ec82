package result

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
)

const (
	triangle = `{"hole":false,"points":[[0,0],[9,0],[0,7.125]]}`
	valid    = `{"format":1,"image":{"path":"a \"{[,:\\.png","width":10,"height":8},"prompts":{"fg":[[[1,2]]],"box":[0,0,9,7]},"objects":[{"label":1,"rings":[` + triangle + `]}]}`
)

func TestEncodeLayout(t *testing.T) {
	var out strings.Builder
	if err := Encode(&out, json.RawMessage(`{"a":[[1,2],[3,4]],"b":[{"c":"<{,\"\\"},{}],"d":[]}`)); err != nil {
		t.Fatal(err)
	}
	want := `{
  "a": [[1,2],[3,4]],
  "b": [
    {
      "c": "<{,\"\\"
    },
    {}
  ],
  "d": []
}
`
	if out.String() != want {
		t.Errorf("got\n%s", &out)
	}
}

func TestDecodeTakesWindowsEncodings(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(valid)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{valid, "\ufeff\r\n" + valid, wide} {
		d, err := Decode("r.json", []byte(text))
		if err != nil || !Is([]byte(text)) || d.Outlines()[0].Area() != 9*7.125/2 {
			t.Errorf("%q: %v", text[:8], err)
		}
	}
}

func TestPromptsKeepTheirOrder(t *testing.T) {
	at := func(x float64) []r2.Vec { return []r2.Vec{{X: x}} }
	marks := []contour.Mark{{Points: at(2), Background: true}, {Points: at(3)}}
	record := NewPrompts(contour.Prompt{Foreground: [][]r2.Vec{at(1)}, Marks: marks})
	want := contour.Prompt{Marks: append([]contour.Mark{{Points: at(1)}}, marks...)}
	if got := record.Prompt(); !reflect.DeepEqual(got, want) || len(record.Foreground) != 2 || len(record.Background) != 1 {
		t.Errorf("%+v came back as %+v", record, got)
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"format":1`, `"format":2`, "update segment"},
		{`"format":1`, `"version":"5"`, "not a result"},
		{`]}]}`, "\n]}", "line 2: damaged JSON"},
		{`"width":10`, `"width":"10"`, "image.width cannot be a string"},
		{`[9,0]`, `[9]`, "[9] is not a point"},
		{`[9,0]`, `[9,0,1]`, "is not a point"},
		{`[9,0]`, `[[9,0]]`, "is not a point"},
		{`[9,0]`, `"9,0"`, "is not a point"},
		{`"fg"`, `"marks":[{}],"fg"`, "has no points"},
		{`"width"`, `"pixel_size":{"x":1},"width"`, "pixel size"},
		{`[9,0]`, `[9,null]`, "is not a point"},
		{`[9,0]`, `[9,1e300]`, "is not a point"},
		{`[9,0],`, ``, "at least 3"},
		{`[9,0],`, `[9,5],[9,0],`, "cross or touch"},
		{`"hole":false`, `"hole":true`, "no outer ring"},
		{triangle, triangle + `,{"hole":true,"points":[[20,0],[29,0],[20,7]]}`, "a hole lies outside"},
		{`"label":1`, `"label":70000`, "out of range"},
		{`"objects"`, `"centers"`, "no objects"},
		{`[0,0,9,7]`, `[0,0]`, "box has 2 numbers"},
	} {
		_, err := Decode("r.json", []byte(strings.Replace(valid, c.old, c.new, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), "r.json: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s -> %s: got %v, want %q", c.old, c.new, err, c.want)
		}
	}
}

// FuzzDecode checks that whatever is accepted can be simplified, and that writing and reading it again changes nothing.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(valid))
	f.Add([]byte(strings.Replace(valid, triangle, triangle+`,{"hole":true,"points":[[1,1],[1,2],[2,1.5],[2,1]]}`, 1)))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Decode("r.json", data)
		if err != nil {
			return
		}
		d.Simplified(1)
		var first, second bytes.Buffer
		if err := Encode(&first, d); err != nil {
			t.Fatal(err)
		}
		again, err := Decode("r.json", first.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		if err := Encode(&second, again); err != nil || first.String() != second.String() || !reflect.DeepEqual(d.Outlines(), again.Outlines()) {
			t.Fatalf("%s became %s (%v)", &first, &second, err)
		}
	})
}
