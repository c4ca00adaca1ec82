package export

import (
	"bytes"
	"encoding/json"
	"image/color"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

func document(objects []geom.Object, w, h int) *result.Document {
	return &result.Document{Image: result.Image{Width: w, Height: h}, Objects: xslices.Map(objects, result.NewObject)}
}

func decodeJSON[T any](t *testing.T, write func(io.Writer) error) (value T) {
	t.Helper()
	var file bytes.Buffer
	must(t, write(&file))
	must(t, json.Unmarshal(file.Bytes(), &value))
	return value
}

// stamp gives label to the pixels in a polygon whose origin is the picture's corner.
func stamp(mask *raster.Labels, label int, rings ...[]result.Point) {
	for i := range mask.Pix {
		inside := false
		for _, ring := range rings {
			inside = inside != geom.Ring{Points: result.Vecs(ring)}.Contains(r2.Vec{X: float64(i%mask.W) + 0.5, Y: float64(i/mask.W) + 0.5})
		}
		if inside {
			mask.Pix[i] = uint16(label)
		}
	}
}

type geoFile struct {
	Features []struct {
		Geometry struct {
			Type        string
			Coordinates json.RawMessage
		}
		Properties struct{ Measurements map[string]float64 }
	}
}

func (f geoFile) polygons(t *testing.T, feature int) (all [][][]result.Point) {
	t.Helper()
	g := f.Features[feature].Geometry
	if g.Type == "Polygon" {
		g.Coordinates = []byte("[" + string(g.Coordinates) + "]")
	}
	must(t, json.Unmarshal(g.Coordinates, &all))
	return all
}

func throughGeoJSON(t *testing.T, d *result.Document, mask *raster.Labels) {
	file := decodeJSON[geoFile](t, func(w io.Writer) error { return GeoJSON(w, d, Options{}) })
	for k, f := range file.Features {
		for _, rings := range file.polygons(t, k) {
			for _, ring := range rings {
				if len(ring) < 4 || ring[0] != ring[len(ring)-1] {
					t.Fatalf("the ring %v is not closed", ring)
				}
			}
			stamp(mask, int(f.Properties.Measurements["label"]), rings...)
		}
	}
}

type cocoFile struct {
	Images      []cocoImage
	Categories  []cocoCategory
	Annotations []struct {
		cocoIDs
		BBox         [4]float64
		Area         float64
		Segmentation json.RawMessage
	}
}

func writeCOCO(t *testing.T, d *result.Document) cocoFile {
	return decodeJSON[cocoFile](t, func(w io.Writer) error {
		set := NewCOCO(w)
		must(t, set.Add("a.png", d, Options{}))
		return set.Close()
	})
}

func throughCOCO(t *testing.T, d *result.Document, mask *raster.Labels) {
	for k, a := range writeCOCO(t, d).Annotations {
		var flat [][]float64
		if json.Unmarshal(a.Segmentation, &flat) == nil {
			for _, numbers := range flat {
				var ring []result.Point
				for xy := range slices.Chunk(numbers, 2) {
					ring = append(ring, result.Point(xy))
				}
				stamp(mask, d.Objects[k].Label, ring)
			}
			continue
		}
		var rle cocoRLE
		must(t, json.Unmarshal(a.Segmentation, &rle))
		at := 0
		for run, count := range rle.Counts {
			for end := at + count; at < end; at++ {
				if run%2 == 1 {
					mask.Pix[at%mask.H*mask.W+at/mask.H] = uint16(d.Objects[k].Label)
				}
			}
		}
		if at != len(mask.Pix) || rle.Size != [2]int{mask.H, mask.W} {
			t.Fatalf("the runs cover %d pixels of %v", at, rle.Size)
		}
	}
}

func throughLabelme(t *testing.T, d *result.Document, mask *raster.Labels) {
	file := decodeJSON[labelmeFile](t, func(w io.Writer) error { return Labelme(w, d, "a.png", nil, Options{}) })
	for _, s := range file.Shapes {
		if s.ShapeType == "polygon" {
			stamp(mask, *s.GroupID, s.Points)
			continue
		}
		pixels := decodePNG(t, func(w io.Writer) error { _, err := w.Write(s.Mask); return err })
		x0, y0, x1, y1 := int(s.Points[0][0]), int(s.Points[0][1]), int(s.Points[1][0]), int(s.Points[1][1])
		if size := pixels.Bounds().Size(); size.X != x1-x0+1 || size.Y != y1-y0+1 {
			t.Fatalf("a %v mask lies between the inclusive corners %v", size, s.Points)
		}
		for i := range mask.Pix {
			if pixels.At(i%mask.W-x0, i/mask.W-y0) != (color.Gray{}) {
				mask.Pix[i] = uint16(*s.GroupID)
			}
		}
	}
}

// noise has holes, islands in holes, corner contacts and objects on the rim.
func noise(random *rand.Rand) *raster.Labels {
	mask, share := raster.NewLabels(3+random.IntN(15), 3+random.IntN(11)), random.Float64()
	for i := range mask.Pix {
		if mask.Pix[i] = 1; i > 0 && random.Float64() > share {
			mask.Pix[i] = uint16(3 * random.IntN(2))
		}
	}
	return mask
}

func TestMasksRoundTrip(t *testing.T) {
	for name, through := range map[string]func(*testing.T, *result.Document, *raster.Labels){"geojson": throughGeoJSON, "coco": throughCOCO, "labelme": throughLabelme} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(5, 6))
			for range 150 {
				want := noise(random)
				got := raster.NewLabels(want.W, want.H)
				through(t, document(geom.Trace(want), want.W, want.H), got)
				if !slices.Equal(got.Pix, want.Pix) {
					t.Fatalf("%dx%d\n got %v\nwant %v", want.W, want.H, got.Pix, want.Pix)
				}
			}
		})
	}
}

func TestSimplifiedRingsStayValidAndKeepHoles(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 100 {
		mask := noise(random)
		objects := geom.Trace(mask)
		file := decodeJSON[geoFile](t, func(w io.Writer) error {
			return GeoJSON(w, document(objects, mask.W, mask.H), Options{Simplify: new(3 * random.Float64())})
		})
		for k, original := range objects {
			var o geom.Object
			for _, rings := range file.polygons(t, k) {
				for i, ring := range rings {
					o.Rings = append(o.Rings, geom.Ring{Hole: i > 0, Points: result.Vecs(ring[:len(ring)-1])})
				}
			}
			if !o.Valid() || len(o.Rings) != len(original.Rings) {
				t.Fatalf("%v became %v", original, o)
			}
		}
	}
}

func TestRunsGoDownColumns(t *testing.T) {
	mask := &raster.Labels{W: 3, H: 2, Pix: []uint16{0, 1, 1, 0, 1, 0}}
	a := rleAnnotation(cocoIDs{}, geom.Trace(mask)[0], result.Image{Width: 3, Height: 2})
	if !slices.Equal(a.Shape.Counts, []int{2, 3, 1}) || a.BBox != [4]float64{1, 0, 2, 2} || a.Area != 3 {
		t.Errorf("got %+v", a)
	}
}

func rectangle(x0, y0, x1, y1 float64) geom.Ring {
	return geom.Ring{Points: []r2.Vec{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}}
}

func TestCOCONumbersImagesAndClassesOnce(t *testing.T) {
	d := document([]geom.Object{{Label: 1, Rings: []geom.Ring{rectangle(-0.5, 1.5, 3.5, 4.5)}}}, 9, 7)
	file := decodeJSON[cocoFile](t, func(w io.Writer) error {
		set := NewCOCO(w)
		for _, c := range [][2]string{{"a.png", "cat"}, {"b.png", "dog"}, {"a.png", "dog"}} {
			must(t, set.Add(c[0], d, Options{Class: c[1]}))
		}
		return set.Close()
	})
	last := file.Annotations[2]
	if len(file.Images) != 2 || file.Categories[1].Name != "dog" || last.cocoIDs != (cocoIDs{3, 1, 2, 1}) || last.BBox != [4]float64{0, 2, 4, 3} || last.Area != 12 {
		t.Errorf("got %+v", file)
	}
}
