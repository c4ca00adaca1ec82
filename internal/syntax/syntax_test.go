package syntax

import (
	"os/exec"
	"reflect"
	"testing"
)

func TestQuoteSurvivesAShell(t *testing.T) {
	shell, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("no sh")
	}
	t.Chdir(t.TempDir())
	for _, word := range []string{"", "plain.png", "a b", "it's", "$HOME", "`echo x`", "$(echo x)", "*", "~", "a;b", "a\nb", `\'"`, "#x", "{a,b}", "=ls", "naïve", "\xff!"} {
		out, err := exec.Command(shell, "-c", "printf '[%s]' "+Quote(word)).Output()
		if err != nil || string(out) != "["+word+"]" {
			t.Errorf("%q, quoted as %s, arrived as %q (%v)", word, Quote(word), out, err)
		}
	}
}

func TestParsersRefuse(t *testing.T) {
	for _, text := range []string{"", "1", "1,", "1;2", "1 2", "1,2,3", "inf,1", "nan,1", "1e99,0", "0x10,1", "1_0,1"} {
		if points, err := ParseStroke(text); err == nil {
			t.Errorf("%q was read as %v", text, points)
		}
	}
	if p, err := ParsePoint("1,2,3,4"); err == nil {
		t.Errorf("two points were read as %v", p)
	}
	if got, err := ParsePowers("2, 1.5,2"); err != nil || !reflect.DeepEqual(got, []float64{2, 1.5}) {
		t.Errorf("got %v, %v", got, err)
	}
}
