package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/raster"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"segment": main})
}

// TestScripts runs testdata/script/*.txtar, which drive the binary as a user would.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"fails": scriptFails, "scene": scriptScene, "pnginfo": scriptPNGInfo, "hyperstack": scriptHyperstack},
	})
}

// scriptFails is "fails STATUS ARGS...": segment must exit with that status and
// end on one line of error.
func scriptFails(ts *testscript.TestScript, _ bool, args []string) {
	exit, ok := errors.AsType[*exec.ExitError](ts.Exec("segment", args[1:]...))
	if !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", exit, args[0])
	}
	lines := strings.Split(strings.TrimSuffix(ts.ReadFile("stderr"), "\n"), "\n")
	for i, line := range lines {
		if !strings.HasPrefix(line, "segment: ") && (i == len(lines)-1 || !strings.HasPrefix(line, "note: ")) {
			ts.Fatalf("%q is not a line of error", line)
		}
	}
}

// scriptScene is "scene PICTURE [TRUTH]". It draws, 96x64 on blue, an orange
// disc of radius 18 at 30,36 and a yellow one of radius 10 at 74,20. TRUTH is
// the mask of the first.
func scriptScene(ts *testscript.TestScript, _ bool, args []string) {
	picture, truth := image.NewNRGBA(image.Rect(0, 0, 96, 64)), image.NewGray(image.Rect(0, 0, 96, 64))
	for i := range truth.Pix {
		x, y, grain := i%96, i/96, uint8(i*i%13)
		c := color.NRGBA{R: 20 + grain, G: 40, B: 110, A: 255}
		if math.Hypot(float64(x-30), float64(y-36)) <= 18 {
			c, truth.Pix[i] = color.NRGBA{R: 240, G: 140 + grain, B: 40, A: 255}, 255
		} else if math.Hypot(float64(x-74), float64(y-20)) <= 10 {
			c = color.NRGBA{R: 230, G: 220, B: 70 + grain, A: 255}
		}
		picture.SetNRGBA(x, y, c)
	}
	for i, path := range args {
		var file bytes.Buffer
		ts.Check(png.Encode(&file, []image.Image{picture, truth}[i]))
		ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(path)), 0o777))
		ts.Check(os.WriteFile(ts.MkAbs(path), file.Bytes(), 0o666))
	}
}

// scriptPNGInfo is "pnginfo FILE [X Y]...". It prints the size, the type and those pixels.
func scriptPNGInfo(ts *testscript.TestScript, _ bool, args []string) {
	picture, err := png.Decode(strings.NewReader(ts.ReadFile(args[0])))
	ts.Check(err)
	fmt.Fprintf(ts.Stdout(), "%dx%d %T", picture.Bounds().Dx(), picture.Bounds().Dy(), picture)
	for i := 1; i+1 < len(args); i += 2 {
		x, errX := strconv.Atoi(args[i])
		y, errY := strconv.Atoi(args[i+1])
		ts.Check(errors.Join(errX, errY))
		fmt.Fprint(ts.Stdout(), " ", picture.At(x, y))
	}
	fmt.Fprintln(ts.Stdout())
}

// scriptHyperstack is "hyperstack FILE". It writes 2 slices by 3 frames of 96x64
// pixels of 0.5 µm. Each has the value 100, with a disc of radius 12 at
// 20*frame,16+16*slice whose value is 1000*frame + 100*slice.
func scriptHyperstack(ts *testscript.TestScript, _ bool, args []string) {
	var file bytes.Buffer
	stack := export.NewLabelStack(&file, export.Stack{Width: 96, Height: 64, Slices: 2, Frames: 3, Calibration: raster.Calibration{X: 0.5, Y: 0.5, Unit: raster.Micrometre}})
	for k := range 6 {
		slice, frame, plane := 1+k%2, 1+k/2, raster.NewLabels(96, 64)
		for i := range plane.Pix {
			if plane.Pix[i] = 100; math.Hypot(float64(i%96-20*frame), float64(i/96-16-16*slice)) < 12 {
				plane.Pix[i] = uint16(1000*frame + 100*slice)
			}
		}
		ts.Check(stack.Add(plane))
	}
	ts.Check(stack.Close())
	ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(args[0])), 0o777))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o666))
}
