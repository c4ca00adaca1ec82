package result

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/wulff"
)

func TestRoundTripKeepsInfinitiesAndTies(t *testing.T) {
	shape, err := wulff.Parse("polygon:sides=4")
	if err != nil {
		t.Fatal(err)
	}
	results, err := center.FindAll(t.Context(), center.Geometry{Shape: shape}, center.Evenly([]r2.Vec{{}, {X: 6e9, Y: 2e9}}), []float64{1, 50}, center.Options{})
	if err != nil {
		t.Fatal(err)
	}
	type document struct {
		Wulff   Wulff
		Centers []Center
	}
	text, err := json.Marshal(document{NewWulff(shape), NewCentersWithPaths(results)})
	if err != nil || !strings.Contains(string(text), `"C":null`) || !strings.Contains(string(text), `"direction":"backward"`) {
		t.Fatalf("%s, %v", text, err)
	}
	var back document
	if err := json.Unmarshal(text, &back); err != nil {
		t.Fatal(err)
	}
	if again, err := back.Wulff.Shape(); err != nil || again.String() != shape.String() || !math.IsInf(float64(back.Wulff.D), 1) {
		t.Errorf("the shape came back as %+v, %v", back.Wulff, err)
	}
	for k, want := range results {
		if got := back.Centers[k]; got.X != want.At.X || got.Y != want.At.Y || float64(got.Energy) != want.Energy || got.Direction != want.Direction || len(got.Ties) != 2 || got.Unique {
			t.Errorf("centre %d came back as %+v, want %+v", k, got, want)
		}
	}
}
