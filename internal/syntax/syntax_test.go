package syntax

import (
	"os/exec"
	"reflect"
	"testing"

	"github.com/finsler/finsler/raster"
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

func TestSizesWithUnits(t *testing.T) {
	type size struct {
		value float64
		unit  raster.Unit
	}
	for text, want := range map[string]size{"12": {12, raster.Pixel}, "1e2": {100, raster.Pixel}, "12 px": {12, raster.Pixel}, "2.5um2": {2.5, raster.Micrometre}, "3 mm^2": {3, raster.Millimetre}, "2 µm²": {2, raster.Micrometre}, "4 micrometre2": {4, raster.Micrometre}} {
		if value, unit, err := ParseArea(text); err != nil || (size{value, unit}) != want {
			t.Errorf("%q: got %g %v, %v", text, value, unit, err)
		}
	}
	for _, text := range []string{"", "20um", "-1", "um2", "1,2", "3 acres2", "inf", "nan"} {
		if value, unit, err := ParseArea(text); err == nil {
			t.Errorf("the area %q was read as %g %v", text, value, unit)
		}
	}
	for _, text := range []string{"0", "8um2", "um"} {
		if value, unit, err := ParseLength(text); err == nil {
			t.Errorf("the length %q was read as %g %v", text, value, unit)
		}
	}
}
