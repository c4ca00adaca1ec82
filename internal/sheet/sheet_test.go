package sheet

import (
	"reflect"
	"testing"
)

func TestTablesOfNames(t *testing.T) {
	want := []Row{{1, []string{"image", "box"}}, {3, []string{`a "b"; c.png`, "1,2,3,4"}}, {4, []string{"d.png"}}}
	for _, text := range []string{
		"image,box\n\n\"a \"\"b\"\"; c.png\", \"1,2,3,4\"\nd.png,\n",
		"\ufeffimage;box\r\n;\r\n\"a \"\"b\"\"; c.png\";1,2,3,4\r\nd.png\r\n",
		"image\tbox\r\ra \"b\"; c.png\t1,2,3,4\rd.png",
	} {
		if got, err := Parse([]byte(text), "\t;,"); err != nil || !reflect.DeepEqual(got.Rows, want) || got.Guessed {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestALegacyCodePageIsFlagged(t *testing.T) {
	if text, guessed, err := Text([]byte("Gr\xf6\xdfe")); text != "Größe" || !guessed || err != nil {
		t.Errorf("got %q, %v, %v", text, guessed, err)
	}
}

func TestWhatIsNoNumber(t *testing.T) {
	for _, cell := range []string{"", "-", "inf", "NaN", "0x10", "1_000", "1,23,4", "1.2.3", "12%", "1 2", "2024-01-02"} {
		if IsNumber(cell) {
			t.Errorf("%q is taken for a number", cell)
		}
	}
}
