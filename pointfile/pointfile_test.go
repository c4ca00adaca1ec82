package pointfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"
)

var threePoints = []r2.Vec{{X: 10.5, Y: -2}, {X: 30, Y: 4.25}, {X: 7, Y: 8}}

// Each of these holds threePoints, and the weights 1, 0.5 and 2 if its name starts with "weighted".
var spellings = map[string]string{
	"plain":              "10.5,-2\n30,4.25\n7,8",
	"old Mac, padded":    " X , Y \r 10.5 , -2\r\r30,\t4.25\r7,8,,\r,,\r\x1a",
	"y first":            "Y,X\n-2,10.5\n4.25,30\n8,7\n",
	"row and column":     "row,col\n-2,10.5\n4.25,30\n8,7\n",
	"decimal commas":     "x;y\n10,5;-2\n30;4,25\n7;8\n",
	"no header, commas":  "10,5;-2,0\n30,0;4,25\n7,0;8,0\n",
	"tabs and commas":    "10,5\t-2\n30\t4,25\n7\t8\n",
	"spaces and commas":  "10,5 -2,0\n30,0 4,25\n7,0 8,0\n",
	"quoted commas":      "\"x\",\"y\"\n\"10,5\",\"-2\"\n\"30\",\"4,25\"\n\"7\",\"8\"\n",
	"Excel's hint":       "sep=|\nx|y\n10.5|-2\n30|4.25\n7|8\n",
	"title":              "Cell 4, day 2;;\n;;\nx (px);y (px);note\n10.5;-2;a, b\n30;4.25\n7;8;\"c\nd\"\n",
	"numbers in a title": "Plate,4,2\nx,y\n10.5,-2\n30,4.25\n7,8\n",
	"title only":         "Outline of cell 4\n10.5,-2\n30,4.25\n7,8\n",
	"units row":          "x,y\npx,px\n10.5,-2\n30,4.25\n7,8\n",
	"ImageJ":             " ,Area,X,Y,XM,YM,BX,BY\n1,5,10.5,-2,0,0,0,0\n2,5,30,4.25,0,0,0,0\n3,5,7,8,0,0,0,0\n",
	"ImageJ summarised":  " \tLabel\tX\tY\n1\ta\t10.500\t-2.000\n2\ta\t30.000\t4.250\n3\ta\t7.000\t8.000\n4\tMean\t15.833\t3.417\n5\tSD\t1\t1\n",
	"pandas, no names":   ",0,1\n0,10.5,-2\n1,30,4.25\n2,7,8\n",
	"R":                  "\"x\" \"y\"\n\"1\" 10.5 -2\n\"2\" 30 4.25\n\"3\" 7 8\n",
	"napari":             "index,axis-0,axis-1\n0,-2,10.5\n1,4.25,30\n2,8,7\n",
	"numpy.savetxt":      "# y x\n-2.0e+00 1.05e+01\n4.25e+00 3.0e+01\n8.0e+00 7.0e+00\n",
	"comments":           "# x and y of 3 points, 2 px apart\n10.5,-2\n# 1,2\n30,4.25\n7,8\n",
	"names":              "A,10.5,-2\nB,30,4.25\nC,7,8\n",
	"numbered names":     "id,x,y\n#1,10.5,-2\n#2,30,4.25\n#3,7,8\n",
	"other names":        "id,east,north\n5,10.5,-2\n9,30,4.25\n2,7,8\n",
	"long names":         "ID,Position_Y [um],Position_X [um]\n1,-2,10.5\n2,4.25,30\n3,8,7\n",
	"camel case":         "PointY,PointX\n-2,10.5\n4.25,30\n8,7\n",
	"boxes":              "x,y,w,h\n10.5,-2,3,3\n30,4.25,3,3\n7,8,3,3\n",
	"repeated header":    "x,y\n10.5,-2\nx,y\n30,4.25\n7,8\nTotal,\n",
	"fenced":             "```csv\nx,y\n10.5,-2\n30,4.25\n7,8\n```\n",
	"typography":         "x,y\n１０.５,\u22122\n+30\u00a0,=\"4.25\"\n'7,8\n",
	"weighted":           "10.5,-2,1\n30,4.25,.5\n7,8,2\n",
	"weighted, named":    "Weight;Y;X\n1;-2;10,5\n0,5;4,25;30\n2;8;7\n",
	"weighted, indexed":  "1,10.5,-2,1\n2,30,4.25,.5\n3,7,8,2\n",
}

func TestSpellings(t *testing.T) {
	for name, text := range spellings {
		var weights []float64
		if strings.HasPrefix(name, "weighted") {
			weights = []float64{1, 0.5, 2}
		}
		if got, err := Decode("p.csv", []byte(text)); err != nil || !slices.Equal(got.Points, threePoints) || !slices.Equal(got.Weights, weights) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestEncodings(t *testing.T) {
	for name, code := range map[string]encoding.Encoding{
		"UTF-8 with BOM":     unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, unmarked": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":           utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows-1252":       charmap.Windows1252,
	} {
		data, _ := code.NewEncoder().Bytes([]byte("y (µm)\tx (µm)\r\n-2\t10,5\r\n4,25\t30\r\n8\t7\r\n"))
		path := filepath.Join(t.TempDir(), "p.txt")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Read(path); err != nil || !slices.Equal(got.Points, threePoints) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                 "empty",
		"\n \n":                            "only empty lines",
		"x,y\n":                            `line 1 is "x y"`,
		"PK\x03\x04":                       "save the sheet as CSV",
		"x,y\n1,2\n\n3,abc\n":              `line 4: y is "abc"`,
		"x,y\n1O,2\n3,4\n":                 `line 2: x is "1O"`,
		"1O,2\n3,4\n5,6\n":                 "line 1",
		"NaN,NaN\n3,4\n5,6\n":              "line 1",
		"x,y\n1,2\nNaN,4\n":                `line 3: x is "NaN"`,
		"x,y\n1,2\n#N/A,#N/A\n":            `line 3: x is "#N/A"`,
		"x,y\n1,2\n3,\n":                   "line 3: y is missing",
		"x,y\n1,2\n1e999,4\n":              "line 3",
		"x,y\n1,2\n1e99,4\n":               "beyond the limit",
		"5,2,1\n3,4\n":                     "line 2 has 2 cells",
		"5,2,1\n3,4,-1\n":                  "line 2: the weight is -1",
		"5,2,0\n3,4,0\n":                   "every weight is 0",
		"x,y\n1,5,2,5\n":                   "line 2 has 4 cells",
		"7,5,2,5\n3,5,4,5\n":               "line 1 has 4 numbers",
		"1,10,20\n2,30,40\n3,50,60\n":      "index,x,y or x,y,weight",
		"a,b,c\n5,2,3\n":                   "line 1: the header",
		"x,weight\n5,2\n":                  "line 1: the header",
		"x,y,X\n1,2,3\n":                   "could mean the same",
		"x;y\n1,5;2\n3.5;4\n":              "line 2 has a decimal comma",
		"x;y\n980;2\n1.234;4\n":            `line 3: "1.234" may have`,
		"x,y\n\"1,234\",2\n":               `line 2: "1,234" may have`,
		"x,y\n1,2\n\"3,4\n":                "line 3: a quotation mark",
		strings.Repeat("5,2\n", 1_000_001): "over the limit of 1000000",
	} {
		if got, err := Decode("p.csv", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), "p.csv: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.40q: want %q, got %v, %v", text, cause, got.Points, err)
		}
	}
}

func TestThousandsMarksAreReadWhereTheFileShowsThem(t *testing.T) {
	for _, text := range []string{"x;y\n1.234,5;2.000\n", "x,y\n\"1,234.5\",\"2,000\"\n", "x;y\n1 234,5;2'000\n"} {
		if got, err := Decode("p.csv", []byte(text)); err != nil || got.Points[0] != (r2.Vec{X: 1234.5, Y: 2000}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestWhatIsLeftOutIsNoted(t *testing.T) {
	got, _ := Decode("p.csv", []byte("x,y,score\n1,2,3\n"))
	if len(got.Notes) != 1 || !strings.Contains(got.Notes[0], `not used: "score"`) || got.Weights != nil {
		t.Errorf("got %v", got)
	}
}

func TestAnySpreadsheetIsReadRightOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", " "}).Draw(t, "separator")
		decimalComma := separator != "," && rapid.Bool().Draw(t, "decimal comma")
		named := rapid.Bool().Draw(t, "header")
		number := func(v float64) string {
			if text := strconv.FormatFloat(v, 'f', -1, 64); !decimalComma {
				return text
			}
			return strings.ReplaceAll(strconv.FormatFloat(v, 'f', -1, 64), ".", ",")
		}
		var text string
		if named {
			text = "X" + separator + "Y\n"
		}
		var want []r2.Vec
		for range rapid.IntRange(1, 6).Draw(t, "rows") {
			coordinate := func() float64 { return float64(rapid.IntRange(-20000, 20000).Draw(t, "eighths")) / 8 }
			p := r2.Vec{X: coordinate(), Y: coordinate()}
			want, text = append(want, p), text+number(p.X)+separator+number(p.Y)+"\n"
		}
		got, err := Decode("p.csv", []byte(text))
		// Only 1,125 and its like can be read in two ways.
		if err != nil && !strings.Contains(err.Error(), "thousands mark") || err == nil && !slices.Equal(got.Points, want) {
			t.Fatalf("%q: got %v, %v", text, got, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	f.Add([]byte(" ,X (µm),Y (µm),Slice,Frame,weight\n1,2,3,1,0,1\n2,4,5,2,1,0\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := Decode("p.csv", data)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Fatalf("more than one line: %q", err)
			}
			return
		}
		if len(got.Points) == 0 || got.Weights != nil && (len(got.Weights) != len(got.Points) || slices.Min(got.Weights) < 0) {
			t.Fatalf("got %v", got)
		}
		if placed, err := got.OnPicture(9, 9, quarterByHalf, got.FirstPlane(9, 9)); err == nil && len(placed.Points) == 0 {
			t.Fatalf("the first plane of %v is empty", got)
		}
		text := "x,y\n"
		for _, p := range got.Points {
			if math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) {
				t.Fatalf("got %v", p)
			}
			text += fmt.Sprintf("%v,%v\n", p.X, p.Y)
		}
		if again, err := Decode("p.csv", []byte(text)); err != nil || !slices.Equal(again.Points, got.Points) {
			t.Fatalf("%q is read back as %v, %v", text, again.Points, err)
		}
	})
}
