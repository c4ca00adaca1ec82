package render

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

func svgText(t *testing.T, f *Figure) string {
	t.Helper()
	var text strings.Builder
	if err := f.SVG(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// field has bright discs on a jittered grid, each with a seed and centres.
func field(side, perRow int) Scene {
	random, step := rand.New(rand.NewPCG(1, 2)), float64(side)/float64(perRow)
	var scene Scene
	for k := range perRow * perRow {
		at := r2.Scale(step, r2.Vec{X: float64(k%perRow) + 0.35 + 0.3*random.Float64(), Y: float64(k/perRow) + 0.35 + 0.3*random.Float64()})
		scene.Objects = append(scene.Objects, discObject(k+1, at, step*(0.22+0.13*random.Float64())))
		scene.Centers, scene.Prompt.Seeds = append(scene.Centers, spreadCenters(at, 0)), append(scene.Prompt.Seeds, at)
	}
	scene.Picture = &raster.Image{Channels: []*raster.Grid{geom.Coverage(scene.Objects, side, side)}}
	for i, v := range scene.Picture.Channels[0].Pix {
		scene.Picture.Channels[0].Pix[i] = 0.6 * v
	}
	return scene
}

func TestTwoThousandObjectsStayVisible(t *testing.T) {
	scene := field(1024, 45)
	im := overlayOf(t, scene, Style{Plain: true}).Image()
	inside, untouched := 0, 0
	for i, v := range scene.Picture.Channels[0].Pix {
		if v == 0.6 {
			if inside++; im.Pix[4*i] == 153 && im.Pix[4*i+2] == 153 {
				untouched++
			}
		}
	}
	if 10*untouched < 7*inside {
		t.Errorf("%d of the objects' %d pixels still show", untouched, inside)
	}
	svg := svgText(t, overlayOf(t, scene, Style{}))
	if numbers := len(regexp.MustCompile(`>\d+</text>`).FindAllString(svg, -1)); numbers < 5 || numbers > 50 || !strings.Contains(svg, ">2025 outlines<") {
		t.Errorf("%d objects are numbered", numbers)
	}
}

func TestScaleBarHasTheLengthThatItStates(t *testing.T) {
	scene := Scene{Picture: evenPicture(1000, 500, 0.5), Calibration: raster.Calibration{X: 0.25, Y: 0.5, Unit: raster.Micrometre}, Plane: raster.Plane{Channel: 2, Frame: 7}}
	svg := svgText(t, overlayOf(t, scene, Style{}))
	bar := regexp.MustCompile(`(?s)class="scale".*?fill="#ffffff" fill-rule="evenodd" d="M([\d.]+),[\d.]+ ([\d.]+),.*?>(\d+) µm<`).FindStringSubmatch(svg)
	if bar == nil || !strings.Contains(svg, "Channel 2, frame 7.") || !strings.Contains(svg, ">no objects<") {
		t.Fatal("the scale bar, the plane or the count is missing")
	}
	var numbers [3]float64
	for k := range numbers {
		numbers[k], _ = strconv.ParseFloat(bar[k+1], 64)
	}
	if math.Abs((numbers[1]-numbers[0])*0.25-numbers[2]) > 0.01 {
		t.Errorf("a bar from %g to %g px says %g µm", numbers[0], numbers[1], numbers[2])
	}
}

func TestLegendNamesClassesAndOrderedMarks(t *testing.T) {
	scene := field(200, 2)
	scene.Classes = []string{"<cat>", "dog", "<cat>"}
	scene.Prompt = contour.Prompt{Marks: []contour.Mark{{Points: []r2.Vec{{X: 5, Y: 5}}, Background: true}}}
	svg := svgText(t, overlayOf(t, scene, Style{}))
	for _, want := range []string{">&lt;cat&gt; (2)<", ">dog (1)<", ">no class (1)<", ">background mark<"} {
		if !strings.Contains(svg, want) {
			t.Errorf("%s is missing", want)
		}
	}
}

func TestBinsHoldEveryValue(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		offset, scale := []float64{0, -1000, 1e9}[random.IntN(3)], []float64{0, 1e-9, 1, 1e7}[random.IntN(4)]
		values := make([]float64, random.IntN(200))
		for i := range values {
			values[i] = offset + scale*math.Exp(2*random.NormFloat64())
		}
		slices.Sort(values)
		b := binned(values)
		if int(floats.Sum(b.counts))+b.beyond != len(values) || len(b.counts) > mostBins+3 || b.beyond > len(values)/50 {
			t.Fatalf("%v fell into %+v", values, b)
		}
		first := slices.IndexFunc(b.counts, func(n float64) bool { return n > 0 })
		if at := b.first + float64(first)*b.width; len(values) > 0 && math.Abs(values[0]-at-b.width/2) > 0.501*b.width {
			t.Fatalf("%g fell into the bin from %g, of width %g", values[0], at, b.width)
		}
	}
}

func TestHistogramsNameWhatTheyShow(t *testing.T) {
	for want, scene := range map[string]HistogramScene{
		">no objects<":                   {Means: [][]float64{nil}},
		">Area (µm²)<":                   {Areas: []float64{3}, Unit: raster.Micrometre},
		"median 2.5 (dashed), from 1 to": {Areas: []float64{4, 1, 2, 3}},
		">Mean intensity, channel 2<":    {Areas: []float64{4, 1}, Means: [][]float64{{0, 0}, {math.NaN(), -7}}},
	} {
		f, err := Histograms(scene, Style{})
		if err != nil || !strings.Contains(svgText(t, f), want) || strings.Contains(svgText(t, f), "NaN\"") {
			t.Errorf("%s is missing: %v", want, err)
		}
	}
}
