package raster

import (
	"encoding/json"
	"testing"
)

func TestParseCalibration(t *testing.T) {
	for text, want := range map[string]Calibration{
		"0.25um":           {X: 0.25, Y: 0.25, Unit: Micrometre},
		" 0.25 µm/px":      {X: 0.25, Y: 0.25, Unit: Micrometre},
		"2 Microns":        {X: 2, Y: 2, Unit: Micrometre},
		"0.5x2mm":          {X: 0.5, Y: 2, Unit: Millimetre},
		"1e2 × 2.5e-1 nm":  {X: 100, Y: 0.25, Unit: Nanometre},
		"0.5umx2um":        {X: 0.5, Y: 2, Unit: Micrometre},
		"0.5 mm x 2000 um": {X: 0.5, Y: 2, Unit: Millimetre},
	} {
		got, err := ParseCalibration(text)
		if again, _ := ParseCalibration(got.String()); err != nil || got != want || again != want {
			t.Errorf("%q is %#v, then %#v, %v", text, got, again, err)
		}
	}
	for _, text := range []string{"", "0.25", "um", "0um", "-1um", "1x0um", "0,25um", "1px", "1ms", "1e999um", "1..2um", "NaNum", "300dpi", "1x2x3um"} {
		if got, err := ParseCalibration(text); err == nil {
			t.Errorf("%q is %v", text, got)
		}
	}
}

func TestCalibrationInAnotherUnit(t *testing.T) {
	if got := (Calibration{X: 1, Y: 2, Z: 10, Unit: Inch}).In(Millimetre); got != (Calibration{X: 25.4, Y: 50.8, Z: 254, Unit: Millimetre}) {
		t.Errorf("got %#v", got)
	}
	if got := (Calibration{X: 1, Y: 1}).In(Metre); got.Known() {
		t.Errorf("pixels became %v", got)
	}
}

func TestUnitsAndProjectionsAreTextInJSON(t *testing.T) {
	type both struct {
		U Unit
		P Projection
	}
	want := both{Micrometre, MaxProjection}
	data, _ := json.Marshal(want)
	var got both
	if err := json.Unmarshal(data, &got); err != nil || got != want || string(data) != `{"U":"um","P":"max"}` {
		t.Errorf("%s gives %v, %v", data, got, err)
	}
}
