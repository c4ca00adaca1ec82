package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/raster"
)

const sceneW, sceneH = 160, 120

func fromMiddle(x, y int) float64 { return math.Hypot(float64(x-80), float64(y-60)) }

// disc is 300 within 30 pixels of the middle and 200 elsewhere, with noise.
func disc(x, y int) float64 {
	if fromMiddle(x, y) < 30 {
		return 300 + noise(x, y)
	}
	return 200 + noise(x, y)
}

func chance(x, y int) *rand.Rand { return rand.New(rand.NewPCG(uint64(x), uint64(y)*7919+1)) }

func noise(x, y int) float64 { return 2 * chance(y, x).NormFloat64() }

func discWith(value float64, where func(x, y int) bool) func(x, y int) float64 {
	return func(x, y int) float64 {
		if where(x, y) {
			return value
		}
		return disc(x, y)
	}
}

func asNPY(t testing.TB, value func(x, y int) float64) []byte {
	var out bytes.Buffer
	if err := npy.Write(&out, sceneW, sceneH, func(y int, row []float64) {
		for x := range row {
			row[x] = value(x, y)
		}
	}); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func asPNG16(t testing.TB, value func(x, y int) float64) []byte {
	im := image.NewGray16(image.Rect(0, 0, sceneW, sceneH))
	for i := range sceneW * sceneH {
		im.SetGray16(i%sceneW, i/sceneW, color.Gray16{Y: uint16(value(i%sceneW, i/sceneW) + 0.5)})
	}
	return encodePNG(t, im)
}

func shown(t *testing.T, data []byte) *raster.Grid {
	t.Helper()
	im := mustDecode(t, data, Options{}).Image
	checkSound(t, im)
	return im.Channels[0]
}

func medianOf(g *raster.Grid, x0, y0 int) float32 {
	block := neighbourhood(nil, g, x0, y0)
	slices.Sort(block)
	return block[len(block)/2]
}

func TestTheSceneKeepsItsContrast(t *testing.T) {
	rarely := func(share float64) func(x, y int) bool {
		return func(x, y int) bool { return chance(x, y).Float64() < share }
	}
	for name, c := range map[string]struct {
		data  []byte
		least float32
	}{
		"few bits in 16":   {asPNG16(t, disc), 0.75},
		"a narrow band":    {asPNG16(t, func(x, y int) float64 { return 60000 + disc(x, y) }), 0.75},
		"hot pixels":       {asPNG16(t, discWith(65535, rarely(0.001))), 0.75},
		"many hot pixels":  {asPNG16(t, discWith(65535, rarely(0.05))), 0.35},
		"a hot cluster":    {asPNG16(t, discWith(65535, func(x, y int) bool { return x/2 == 5 && y/2 == 5 })), 0.35},
		"a saturated blot": {asPNG16(t, discWith(65535, func(x, y int) bool { return x/6 == 2 && y/6 == 2 })), 0.35},
		"padding":          {asNPY(t, discWith(-9999, func(x, _ int) bool { return x < 30 })), 0.35},
		"far from zero":    {asNPY(t, func(x, y int) float64 { return 1e12 + disc(x, y) }), 0.75},
		"tiny":             {asNPY(t, func(x, y int) float64 { return 1e-200 * disc(x, y) }), 0.75},
		"huge":             {asNPY(t, func(x, y int) float64 { return 1e300 * disc(x, y) }), 0.75},
		"NaN":              {asNPY(t, discWith(math.NaN(), rarely(0.3))), 0.75},
		"infinity":         {asNPY(t, discWith(math.Inf(1), rarely(0.01))), 0.75},
		"a hole of NaN":    {asNPY(t, discWith(math.NaN(), func(x, y int) bool { return fromMiddle(x, y) < 12 })), 0.75},
	} {
		g := shown(t, c.data)
		if contrast := medianOf(g, 80, 60) - medianOf(g, 140, 100); contrast < c.least {
			t.Errorf("%s: contrast %.2f, want at least %.2f", name, contrast, c.least)
		}
	}
}

func TestSmallBrightObjectsAreNotClipped(t *testing.T) {
	for _, sigma := range []float64{1, 2, 5} {
		for _, slope := range []float64{0, 1} {
			g := shown(t, asPNG16(t, func(x, y int) float64 {
				return 100 + slope*float64(x) + noise(x, y) + 9000*math.Exp(-math.Pow(fromMiddle(x, y)/sigma, 2)/2)
			}))
			ground := medianOf(g, 80, 10)
			got, want := (g.At(81, 60)-ground)/(g.At(80, 60)-ground), math.Exp(-0.5/sigma/sigma)
			if g.At(80, 60) != 1 || g.At(81, 60) == 1 || math.Abs(float64(got)-want) > 0.06 {
				t.Errorf("sigma %g, slope %g: the peak is %g and its neighbour has %.2f of it, want %.2f", sigma, slope, g.At(80, 60), got, want)
			}
		}
	}
}

func TestMostlyConstantPicturesDoNotCollapse(t *testing.T) {
	for _, radius := range []float64{0.5, 1.1, 4} {
		g := shown(t, asPNG16(t, func(x, y int) float64 { return 500 + 2*math.Floor(min(radius/fromMiddle(x, y), 1)) }))
		if g.At(80, 60) != 1 || g.At(0, 0) != 0 {
			t.Errorf("radius %g: the spot is %g on %g", radius, g.At(80, 60), g.At(0, 0))
		}
	}
	for _, level := range []float64{0, 0.25, -3, 1e20} {
		if g := shown(t, asNPY(t, func(int, int) float64 { return level })); slices.Min(g.Pix) != slices.Max(g.Pix) {
			t.Errorf("a constant %g is not constant", level)
		}
	}
	_, err := Decode("void.npy", asNPY(t, func(int, int) float64 { return math.NaN() }), Options{})
	wantError(t, err, "no pixel has a finite value")
}

func TestDeepLevelsStayDistinctAndInOrder(t *testing.T) {
	g := shown(t, asPNG16(t, func(x, y int) float64 { return float64(1000 + y*sceneW + x) }))
	if !slices.IsSorted(g.Pix) || len(slices.Compact(g.Pix)) != sceneW*sceneH {
		t.Error("levels were merged or reordered")
	}
}

func TestAMaskedBackgroundIsTransparent(t *testing.T) {
	im := mustDecode(t, asNPY(t, discWith(math.NaN(), func(x, y int) bool { return fromMiddle(x, y) >= 30 })), Options{}).Image
	for i, alpha := range im.Alpha.Pix {
		if (alpha == 1) != (fromMiddle(i%sceneW, i/sceneW) < 30) {
			t.Fatalf("alpha is %g at %d,%d", alpha, i%sceneW, i/sceneW)
		}
	}
}

func TestHiddenColoursMakeNoDifference(t *testing.T) {
	hiding := func(level uint16) *raster.Image {
		im := image.NewNRGBA64(image.Rect(0, 0, sceneW, sceneH))
		for i := range sceneW * sceneH {
			x, y := i%sceneW, i/sceneW
			c := color.NRGBA64{R: level, G: level / uint16(x+1)}
			if x > 40 {
				c = color.NRGBA64{R: uint16(disc(x, y)), G: 200, B: 200, A: 65535}
			}
			im.SetNRGBA64(x, y, c)
		}
		return mustDecode(t, encodePNG(t, im), Options{}).Image
	}
	if worst, _ := difference(t, hiding(0), hiding(60000)); worst != 0 {
		t.Errorf("hidden colours change the picture by %g", worst)
	}
}

func TestCutoutHoldsTheSourcesValues(t *testing.T) {
	half := raster.GridOf(sceneW, sceneH, func(x, _ int) float64 { return float64(x%3) / 2 })
	whole := func(x, y int) float64 { return math.Round(disc(x, y)) }
	for _, data := range [][]byte{asPNG16(t, whole), asNPY(t, whole)} {
		cutout, _ := mustDecode(t, data, Options{}).Cutout(half).(*image.NRGBA64)
		for i := range sceneW * sceneH {
			x, y := i%sceneW, i/sceneW
			v := uint16(whole(x, y))
			if got, want := cutout.NRGBA64At(x, y), (color.NRGBA64{R: v, G: v, B: v, A: [...]uint16{0, 32768, 65535}[x%3]}); got != want {
				t.Fatalf("at %d,%d: got %v, want %v", x, y, got, want)
			}
		}
	}
	p := mustDecode(t, asNPY(t, func(x, y int) float64 { return -disc(x, y) }), Options{})
	if got, _ := p.Cutout(half).(*image.NRGBA64); math.Abs(float64(got.NRGBA64At(2, 2).R)-65535*float64(p.Image.Channels[0].At(2, 2))) > 1 {
		t.Errorf("negative values are not as shown: %v", got.At(2, 2))
	}
	source := photograph(sceneH, sceneW)
	source.Pix[3] = 100
	turned, _ := mustDecode(t, pngWithOrientation(encodePNG(t, source), 8), Options{}).Cutout(raster.GridOf(sceneW, sceneH, func(int, int) float64 { return 1 })).(*image.NRGBA)
	if got := turned.NRGBAAt(0, sceneH-1); got != source.NRGBAAt(0, 0) {
		t.Errorf("got %v, want %v", got, source.At(0, 0))
	}
}
