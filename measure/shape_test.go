package measure

import (
	"encoding/json"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// valuesOf has three channels.
type valuesOf func(channel, x, y int) float64

func (valuesOf) Channels() int { return 3 }

func (v valuesOf) Row(dst []float64, channel, x, y int) {
	for i := range dst {
		dst[i] = v(channel, x+i, y)
	}
}

func readPNG(t *testing.T, path string) image.Image {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	im, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	return im
}

// The fixture is made by testdata/regionprops.py.
func TestAgreesWithRegionprops(t *testing.T) {
	var fixture struct {
		Regions []struct {
			Label                               int
			Area                                float64
			Centroid                            [2]float64
			Orientation, Eccentricity, Solidity float64
			Major                               float64    `json:"axis_major_length"`
			Minor                               float64    `json:"axis_minor_length"`
			Feret                               float64    `json:"feret_diameter_max"`
			Diameter                            float64    `json:"equivalent_diameter_area"`
			Crofton                             float64    `json:"perimeter_crofton"`
			Mean                                [3]float64 `json:"intensity_mean"`
			Min                                 [3]float64 `json:"intensity_min"`
			Max                                 [3]float64 `json:"intensity_max"`
			Std                                 [3]float64 `json:"intensity_std"`
		}
	}
	text, err := os.ReadFile("testdata/regionprops.json")
	if err != nil || json.Unmarshal(text, &fixture) != nil {
		t.Fatal("the fixture cannot be read:", err)
	}
	grey, colour := readPNG(t, "testdata/labels.png").(*image.Gray), readPNG(t, "testdata/values.png").(*image.RGBA)
	mask := raster.NewLabels(grey.Rect.Dx(), grey.Rect.Dy())
	for i, v := range grey.Pix {
		mask.Pix[i] = uint16(v)
	}
	values := valuesOf(func(channel, x, y int) float64 { return float64(colour.Pix[colour.PixOffset(x, y)+channel]) })
	objects := geom.Trace(mask)
	if len(objects) != len(fixture.Regions) || len(objects) < 25 {
		t.Fatalf("%d objects, %d regions", len(objects), len(fixture.Regions))
	}
	for k, want := range fixture.Regions {
		check := func(name string, got, right, tolerance float64) {
			if !(math.Abs(got-right) <= tolerance) {
				t.Errorf("label %d of %g pixels: %s is %g, want %g", want.Label, want.Area, name, got, right)
			}
		}
		const exact = 1e-6
		o := objects[k]
		s := ShapeOf(o, r2.Vec{})
		check("pixels", float64(s.Pixels), want.Area, 0)
		check("major axis", s.MajorAxis, want.Major, exact)
		check("minor axis", s.MinorAxis, want.Minor, exact)
		check("eccentricity", s.Eccentricity, want.Eccentricity, exact)
		check("solidity", s.Solidity, want.Solidity, exact)
		// On the diagonals, regionprops 0.19 has the sign wrong.
		if s.Eccentricity > 0 && math.Abs(math.Abs(s.Angle)-45) > exact {
			check("angle", math.Remainder(s.Angle-(90-want.Orientation*180/math.Pi), 180), 0, exact)
		}
		for c, in := range Intensities(o, values, mask.W, mask.H) {
			check("mean", in.Mean, want.Mean[c], exact)
			check("min", in.Min, want.Min[c], 0)
			check("max", in.Max, want.Max[c], 0)
			check("std", in.Std, want.Std[c], exact)
			check("sum", in.Sum, want.Mean[c]*want.Area, exact)
		}
		// The outline cuts an eighth of a pixel from each corner.
		check("area", s.Area, want.Area, 0.5*float64(len(o.Rings)))
		check("Feret diameter", s.Feret, want.Feret, 0.6) // regionprops digitises the hull first
		if want.Area >= 50 {
			check("centroid", r2.Norm(r2.Sub(o.Centroid(), r2.Vec{X: want.Centroid[1], Y: want.Centroid[0]})), 0, 0.1)
			check("diameter", s.EquivalentDiameter, want.Diameter, 0.05)
			check("perimeter", s.Perimeter, want.Crofton, 0.1*want.Crofton)
		}
	}
}

// regular returns a turned polygon in the middle of a picture of side 2*radius+8.
func regular(random *rand.Rand, sides int, radius float64) geom.Object {
	var ring geom.Ring
	turn, middle := 7*random.Float64(), r2.Vec{X: radius + 3 + random.Float64(), Y: radius + 3 + random.Float64()}
	for k := range sides {
		ring.Points = append(ring.Points, r2.Rotate(r2.Add(middle, r2.Vec{X: radius}), turn+2*math.Pi*float64(k)/float64(sides), middle))
	}
	return geom.Object{Label: 1, Rings: []geom.Ring{ring}}
}

func digitised(o geom.Object, w, h int) geom.Object {
	return geom.Trace(geom.Fill([]geom.Object{o}, w, h))[0]
}

func TestPerimeterOfAMask(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	// A mask places an upright side only to within half a pixel, which is 1.7% of a triangle of radius 20.
	for sides, leastRadius := range map[int]float64{360: 10, 3: 25, 4: 20, 5: 20, 6: 20, 8: 20, 12: 20} {
		random := rand.New(rand.NewPCG(uint64(sides), 4))
		worst := 0.0
		for range 100 {
			radius := leastRadius * math.Pow(3, random.Float64())
			o := regular(random, sides, radius)
			side := 2*int(radius) + 9
			worst = max(worst, math.Abs(Perimeter(digitised(o, side, side), r2.Vec{})/o.Perimeter()-1))
		}
		if t.Logf("%d sides: off by at most %.2f%%", sides, 100*worst); worst > 0.015 {
			t.Fail()
		}
	}
	// An outline that does not come from a mask is measured as it is.
	if o := regular(random, 7, 30); Perimeter(o, r2.Vec{}) != o.Perimeter() {
		t.Error("a polygon's perimeter changed")
	}
}

func TestPerimeterOfUprightRectanglesIsExact(t *testing.T) {
	for _, r := range []image.Rectangle{image.Rect(3, 3, 8, 8), image.Rect(2, 9, 37, 14), image.Rect(0, 0, 12, 20), image.Rect(0, 0, 40, 30)} {
		s := ShapeOf(geom.Trace(paint(blank(), r, 1))[0], r2.Vec{X: 2, Y: 3})
		if want := float64(4*r.Dx() + 6*r.Dy()); math.Abs(s.Perimeter-want) > 1e-9 {
			t.Errorf("%v: %g, want %g", r, s.Perimeter, want)
		}
	}
}

// ImageJ's wand and QuPath trace along the sides of the pixels.
func TestPerimeterOfAnOutlineAlongPixelSides(t *testing.T) {
	var right, left []r2.Vec
	for _, run := range regular(rand.New(rand.NewPCG(1, 1)), 360, 30).Runs(70, 70) {
		y := float64(run.Y)
		right = append(right, r2.Vec{X: float64(run.X1) - 0.5, Y: y - 0.5}, r2.Vec{X: float64(run.X1) - 0.5, Y: y + 0.5})
		left = append([]r2.Vec{{X: float64(run.X0) - 0.5, Y: y + 0.5}, {X: float64(run.X0) - 0.5, Y: y - 0.5}}, left...)
	}
	o := geom.Object{Rings: []geom.Ring{geom.Untangle(append(right, left...))}}
	if got := Perimeter(o, r2.Vec{}); math.Abs(got/(60*math.Pi)-1) > 0.01 {
		t.Errorf("got %g for a disc of radius 30", got)
	}
}

func TestADiscOnOblongPixelsIsRound(t *testing.T) {
	o := regular(rand.New(rand.NewPCG(2, 2)), 360, 60)
	o.Rings[0].Points = scaled(o.Rings[0].Points, r2.Vec{X: 1, Y: 0.5})
	for _, o := range []geom.Object{o, digitised(o, 130, 65)} {
		s := ShapeOf(o, r2.Vec{X: 0.25, Y: 0.5})
		for name, ratio := range map[string]float64{
			"area": s.Area / (225 * math.Pi), "perimeter": s.Perimeter / (30 * math.Pi), "circularity": s.Circularity,
			"major": s.MajorAxis / 30, "minor": s.MinorAxis / 30, "diameter": s.EquivalentDiameter / 30, "feret": s.Feret / 30.2,
		} {
			if math.Abs(ratio-1) > 0.01 {
				t.Errorf("%s is %g of what it should be", name, ratio)
			}
		}
	}
}

func TestMeasuresOfNoiseAreSane(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		mask, share := raster.NewLabels(1+random.IntN(20), 1+random.IntN(20)), random.Float64()
		for i := range mask.Pix {
			if random.Float64() < share {
				mask.Pix[i] = 1
			}
		}
		for _, o := range geom.Trace(mask) {
			s, longest := ShapeOf(o, r2.Vec{}), 0.0
			for _, a := range o.Rings {
				for _, b := range o.Rings {
					for i := range len(a.Points) * len(b.Points) {
						longest = max(longest, r2.Norm(r2.Sub(a.Points[i/len(b.Points)], b.Points[i%len(b.Points)])))
					}
				}
			}
			if ratio := s.Perimeter / o.Perimeter(); !(ratio > 0.6 && ratio < 1.3 && s.Solidity > 0 && s.Solidity <= 1 && math.Abs(s.Feret-longest) < 1e-9) {
				t.Fatalf("%+v for %v, of length %g and diameter %g", s, o, o.Perimeter(), longest)
			}
		}
	}
}

func TestMissingValuesAreLeftOut(t *testing.T) {
	o := geom.Trace(paint(blank(), image.Rect(4, 4, 7, 5), 1))[0]
	got := Intensities(o, valuesOf(func(channel, x, _ int) float64 {
		return [3][3]float64{{1e9 + 1, math.NaN(), 1e9 + 3}, {math.NaN(), math.Inf(1), math.NaN()}, {-1, -2, -3}}[channel][x-4]
	}), 40, 30)
	if got[0] != (Intensity{2, 1e9 + 2, 1e9 + 1, 1e9 + 3, 1, 2e9 + 4}) || got[1] != (Intensity{}) || got[2].Min != -3 || got[2].Max != -1 {
		t.Errorf("got %+v", got)
	}
}

func TestPath(t *testing.T) {
	if length, tortuosity := Path([]r2.Vec{{}, {X: 3}, {X: 3, Y: 2}}, r2.Vec{X: 1, Y: 2}); length != 7 || tortuosity != 1.4 {
		t.Errorf("length %g, tortuosity %g", length, tortuosity)
	}
}

// BenchmarkShapeOf measures a nucleus from a mask, and one with a sub-pixel outline.
func BenchmarkShapeOf(b *testing.B) {
	o := regular(rand.New(rand.NewPCG(1, 1)), 90, 12)
	for name, o := range map[string]geom.Object{"mask": digitised(o, 33, 33), "outline": o} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ShapeOf(o, r2.Vec{})
			}
		})
	}
}
