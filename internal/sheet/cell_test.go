package sheet

import "testing"

func TestTextCell(t *testing.T) {
	for _, c := range [][2]string{{"a=1", "a=1"}, {"", ""}, {"-1.png", "'-1.png"}, {" @x", "' @x"}, {"\t+", "'\t+"}, {"'q", "''q"}} {
		text, want := c[0], c[1]
		if got := TextCell(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
