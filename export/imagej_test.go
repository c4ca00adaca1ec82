package export

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// imageJ is where Debian's libij-java puts it.
const imageJ = "/usr/share/java/ij.jar"

var calibration = raster.Calibration{X: 0.125, Y: 0.3, Z: 2, Unit: raster.Micrometre}

// discs has a disc, a disc with a hole, an object of two parts, and one traced from a mask.
func discs(random *rand.Rand) []geom.Object {
	disc := func(x, y, radius float64) geom.Ring {
		var points []r2.Vec
		middle := r2.Vec{X: x + random.Float64(), Y: y + random.Float64()}
		for k := range 60 {
			points = append(points, r2.Rotate(r2.Add(middle, r2.Vec{X: radius}), float64(k)*math.Pi/30, middle))
		}
		return geom.Rounded(points)
	}
	holed := func(x, y float64) []geom.Ring {
		hole := disc(x+2, y, 6)
		slices.Reverse(hole.Points)
		return []geom.Ring{disc(x, y, 15), {Points: hole.Points, Hole: true}}
	}
	return append([]geom.Object{
		{Label: 1, Rings: []geom.Ring{disc(20, 20, 12)}},
		{Label: 2, Rings: holed(60, 20)},
		{Label: 3, Rings: []geom.Ring{disc(15, 55, 9), disc(35, 60, 4)}},
	}, geom.Trace(geom.Fill([]geom.Object{{Label: 300, Rings: holed(65, 55)}, {Label: 301, Rings: []geom.Ring{disc(90, 70, 7)}}}, 96, 75))...)
}

// writeStack returns the objects of each of six planes.
func writeStack(t *testing.T, folder string) (planes [][]geom.Object) {
	var tiff, zip bytes.Buffer
	stack, set := NewLabelStack(&tiff, Stack{Width: 96, Height: 75, Slices: 2, Frames: 3, Calibration: calibration}), NewROISet(&zip)
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 6 {
		planes = append(planes, discs(random))
		d := document(planes[k], 96, 75)
		d.Image.Slice, d.Image.Frame = 1+k%2, 1+k/2
		if stack.Close() == nil {
			t.Errorf("a stack of 6 planes is complete with %d", k)
		}
		must(t, stack.Add(geom.Fill(planes[k], 96, 75)))
		must(t, set.Add(d, Options{Class: "µ cell"}))
	}
	path := result.Path{Label: 1, Points: []result.Point{{1.5, 2}, {4.5, 6}, {4.5, 8.5}}}
	must(t, set.Add(&result.Document{Image: result.Image{Frame: 3}, Paths: []result.Path{path}}, Options{}))
	must(t, stack.Close())
	must(t, set.Close())
	must(t, os.WriteFile(filepath.Join(folder, "labels.tif"), tiff.Bytes(), 0o600))
	must(t, os.WriteFile(filepath.Join(folder, "RoiSet.zip"), zip.Bytes(), 0o600))
	return planes
}

func TestStackAndROIsAreReadBackByPlane(t *testing.T) {
	folder := t.TempDir()
	planes := writeStack(t, folder)
	rois, err := os.ReadFile(filepath.Join(folder, "RoiSet.zip"))
	must(t, err)
	for k, objects := range planes {
		at := imagefile.Options{Slice: 1 + k%2, Frame: 1 + k/2}
		mask, err := imagefile.ReadMask(filepath.Join(folder, "labels.tif"), at)
		must(t, err)
		d, err := Decode("f", rois, result.Image{Slice: at.Slice, Frame: at.Frame})
		must(t, err)
		if want := geom.Fill(objects, 96, 75).Pix; !slices.Equal(mask.Pix, want) || !slices.Equal(geom.Fill(d.Outlines(), 96, 75).Pix, want) {
			t.Errorf("plane %d differs", k+1)
		}
	}
	if info, err := imagefile.Stat(filepath.Join(folder, "labels.tif"), imagefile.Options{}); err != nil || info.Calibration != calibration {
		t.Errorf("got %+v, %v", info, err)
	}
}

func TestRealImageJ(t *testing.T) {
	_, noJava := exec.LookPath("javac")
	if _, err := os.Stat(imageJ); (err != nil || noJava != nil) && os.Getenv("CI") == "" {
		t.Skip("needs a JDK and " + imageJ)
	}
	folder := t.TempDir()
	objects := slices.Concat(writeStack(t, folder)...)
	out, err := exec.CommandContext(t.Context(), "java", "-Djava.awt.headless=true", "-XX:TieredStopAtLevel=1", "-cp", imageJ, "testdata/ImageJ.java", folder).CombinedOutput()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(lines) != 1+len(objects)+1+10 {
		t.Fatalf("%v\n%s", err, out)
	}
	if lines[0] != "stack 2 3 0.125 0.3 2.0 micron" || lines[1+len(objects)] != "line t003-path-0001 7.5 3" {
		t.Errorf("%s\n%s", lines[0], lines[1+len(objects)])
	}
	for k, o := range objects {
		var inside, right int
		var area float64
		var class bool
		_, err := fmt.Sscanf(lines[1+k], "area %d %d %g %t", &inside, &right, &area, &class)
		ours := measure.ShapeOf(o, r2.Vec{X: calibration.X, Y: calibration.Y})
		if err != nil || !class || inside != ours.Pixels || right != inside || math.Abs(area/ours.Area-1) > 0.02 {
			t.Errorf("ImageJ says %q, and we have %+v", lines[1+k], ours)
		}
	}
	for k, line := range lines[2+len(objects):] {
		var pixels float64
		_, err := fmt.Sscanf(line, "drawn %d %g", new(int), &pixels)
		must(t, err)
		data, err := os.ReadFile(filepath.Join(folder, fmt.Sprint(k, ".roi")))
		must(t, err)
		d, err := Decode("f", data, result.Image{})
		must(t, err)
		got := float64(measure.ShapeOf(d.Objects[0].Outline(), r2.Vec{}).Pixels)
		if t.Logf("%s: we read %g", line, got); math.Abs(got/pixels-1) > 0.01 {
			t.Errorf("ImageJ's ROI %d has %g pixels, and we read %g", k, pixels, got)
		}
	}
}
