package main

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/samples"
	"github.com/finsler/finsler/wulff"
)

func TestEveryCommandHasAnExampleAndIsNoPictureName(t *testing.T) {
	root := newProgram()
	for _, cmd := range append(root.Commands(), root) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		if word := cmdline.Words(pipeline.Request{Image: cmd.Name()})[0]; cmd != root && word == cmd.Name() {
			t.Errorf("a picture named %s would be taken for the command", word)
		}
	}
}

// The page shows a command line for what it has drawn, after any change of centres.
func TestWordsReproduceAResult(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(t.TempDir())
	coins, _ := samples.Find("coins")
	const name = "it's a coin.png"
	check(os.WriteFile(name, coins.Bytes(), 0o666))
	picture, err := imagefile.Decode(name, coins.Bytes(), imagefile.Options{})
	check(err)
	drift, err := wulff.Parse("randers:drift=0.3,angle=200")
	check(err)
	kite, err := wulff.Polygon([]r2.Vec{{X: 2}, {Y: 1}, {X: -1.0 / 3}, {Y: -1}})
	check(err)

	found, err := pipeline.Run(t.Context(), pipeline.Request{
		Image: name, Shape: drift, Smooth: 0.7,
		Box:   &r2.Box{Min: r2.Vec{X: -0.25, Y: 20}, Max: r2.Vec{X: 75, Y: 85}},
		Marks: []contour.Mark{{Points: []r2.Vec{{X: 5, Y: 25}}, Background: true}, {Points: []r2.Vec{{X: 44 + 1.0/3, Y: 54}, {X: 40, Y: 60}}}},
		Class: "-coin", MinArea: pipeline.Size{Value: 3},
		Picture: picture,
	})
	check(err)
	found, err = found.WithCenters(t.Context(), pipeline.CenterOptions{Shape: &kite, Powers: []float64{1.5}})
	check(err)
	var want bytes.Buffer
	check(found.Write(t.Context(), &want, pipeline.JSON, pipeline.Options{}))

	root := newProgram()
	root.SetOut(io.Discard)
	root.SetErr(io.Discard)
	root.SetArgs(append(cmdline.Words(found.Request), "--json", "r.json"))
	check(root.ExecuteContext(t.Context()))
	got, err := os.ReadFile("r.json")
	check(err)
	if !bytes.Equal(got, want.Bytes()) {
		t.Errorf("%s gave another result", cmdline.Line(found.Request))
	}
}

func TestParseAmount(t *testing.T) {
	for text, want := range map[string]int64{"5e3": 5000, "1.5k": 1536, "2GiB": 2 << 30, "3 MB": 3 << 20, "0": 0, "-1G": 0, "NaN": 0, "1e30": 0, "G": 0, "": 0} {
		if got, err := parseAmount(text, 1024); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
