package pipeline

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io/fs"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/wulff"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// circleRequest takes, as it is, a circle of radius 50 about 200,100.
func circleRequest(t *testing.T) Request {
	t.Chdir(t.TempDir())
	var points strings.Builder
	for k := range 360 {
		sin, cos := math.Sincos(float64(k) * math.Pi / 180)
		points.WriteString(syntax.FormatNumbers(200+50*cos, 100+50*sin) + "\n")
	}
	must(t, os.WriteFile("circle.csv", []byte(points.String()), 0o666))
	return Request{Image: SamplePrefix + "coins", OutlineFile: "circle.csv"}
}

func TestWithCentersLeavesTheOriginal(t *testing.T) {
	plain, err := Run(t.Context(), circleRequest(t))
	must(t, err)
	drift, err := wulff.Parse("randers:drift=0.5")
	must(t, err)
	moved, err := plain.WithCenters(t.Context(), CenterOptions{Shape: &drift})
	must(t, err)
	// The forward and backward median and mean of the unit circle under this drift.
	for k, x := range []float64{-0.87352, 0.87352, -0.72244, 0.72244} {
		if got := moved.Centers[0][k].At; r2.Norm(r2.Sub(got, r2.Vec{X: 200 + 50*x, Y: 100})) > 0.02 {
			t.Errorf("centre %d is at %v", k, got)
		}
	}
	if plain.Centers != nil || !plain.CenterOptions().Shape.Symmetric() || moved.Mask() != plain.Mask() {
		t.Error("the original changed, or the outline was made again")
	}
}

func TestCutoutKeepsSixteenBits(t *testing.T) {
	req := circleRequest(t)
	deep := image.NewGray16(image.Rect(0, 0, 260, 160))
	for i := range 260 * 160 {
		deep.SetGray16(i%260, i/260, color.Gray16{Y: uint16(1000 + i%260)})
	}
	var file bytes.Buffer
	must(t, png.Encode(&file, deep))
	req.Image = "deep.png"
	must(t, os.WriteFile(req.Image, file.Bytes(), 0o666))
	found, err := Run(t.Context(), req)
	must(t, err)
	file.Reset()
	must(t, found.Write(t.Context(), &file, Cutout, Options{}))
	cutout, err := png.Decode(&file)
	must(t, err)
	if got := cutout.At(201, 100); got != (color.NRGBA64{R: 1201, G: 1201, B: 1201, A: 65535}) {
		t.Errorf("inside: %v", got)
	}
	if _, _, _, a := cutout.At(250, 100).RGBA(); math.Abs(float64(a)/65535-0.5) > 0.01 {
		t.Errorf("a pixel that the outline halves has alpha %d", a)
	}
}

func TestRunIsCancellable(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, Request{Image: SamplePrefix + "coins"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOutlinesToRefuse(t *testing.T) {
	req := circleRequest(t)
	for points, want := range map[string]string{
		"1,1\n5,5\n":                  "needs 3 points",
		"1,1\n2,2\n3,3\n":             "enclose no area",
		"0.1,0.1\n0.9,0.1\n0.5,0.8\n": "holds no pixel",
		"1,1\n500,1\n1,50\n":          "beyond the 384x303 picture",
		`{"type": "Feature"}`:         "not a result",
	} {
		must(t, os.WriteFile(req.OutlineFile, []byte(points), 0o666))
		if _, err := Run(t.Context(), req); err == nil || !strings.HasPrefix(err.Error(), "circle.csv: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", points, err, want)
		}
	}
}

func TestErrorsCanBeToldApart(t *testing.T) {
	circle := circleRequest(t)
	must(t, os.WriteFile("line.csv", []byte("1,1\n5,5\n"), 0o666))
	for _, c := range []struct {
		req  Request
		is   error
		file string
	}{
		{Request{Image: "none.png"}, fs.ErrNotExist, "none.png"},
		{Request{Image: circle.Image, InitFile: "line.csv"}, nil, "line.csv"},
		{Request{Image: circle.Image, OutlineFile: circle.OutlineFile, Smooth: 2}, ErrRequest, ""},
		{Request{Image: circle.Image, Centers: CenterOptions{Powers: []float64{0.5}}}, ErrRequest, ""},
		{Request{Image: circle.Image, Centers: CenterOptions{Metric: "round"}}, ErrRequest, ""},
	} {
		_, err := Run(t.Context(), c.req)
		file, isFile := errors.AsType[*FileError](err)
		if err == nil || c.is != nil && !errors.Is(err, c.is) || isFile != (c.file != "") || isFile && file.Path != c.file {
			t.Errorf("%+v: got %v", c.req, err)
		}
	}
}

func TestSaveWritesAllOrNothingAndSparesInputs(t *testing.T) {
	req := circleRequest(t)
	found, err := Run(t.Context(), req)
	must(t, err)
	for _, bad := range []string{req.OutlineFile, "missing/t.csv", "mask.png", ""} {
		if err := found.Save(t.Context(), Files{Mask: "mask.png", CSV: bad}, Options{}); err == nil {
			t.Errorf("a table was saved as %q", bad)
		}
	}
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("failed saves left %v", left)
	}
}
