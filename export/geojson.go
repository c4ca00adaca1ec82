package export

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

type featureCollection struct {
	Type      string            `json:"type"`
	Size      imageSize         `json:"image_size,omitzero"`
	Plane     plane             `json:"plane,omitzero"`
	PixelSize *result.PixelSize `json:"pixel_size,omitempty"`
	Features  []feature         `json:"features"`
}

type imageSize struct {
	Width  int `json:"width"`
	Height int `json:"height"`
}

type feature struct {
	Type       string     `json:"type"`
	Geometry   geometry   `json:"geometry"`
	Properties properties `json:"properties"`
}

// polygon is a closed shell, then its closed holes.
type polygon [][]result.Point

type geometry struct {
	Type        string       `json:"type"`
	Coordinates coordinates  `json:"coordinates"`
	Plane       *qupathPlane `json:"plane,omitempty"`
}

// qupathPlane counts from 0. A channel of -1 is all of them.
type qupathPlane struct {
	C int `json:"c"`
	Z int `json:"z"`
	T int `json:"t"`
}

// coordinates is a lineString, a polygon or a multiPolygon.
type coordinates interface{ geometryType() string }

type multiPolygon []polygon

type lineString []result.Point

func (lineString) geometryType() string   { return "LineString" }
func (polygon) geometryType() string      { return "Polygon" }
func (multiPolygon) geometryType() string { return "MultiPolygon" }

type properties struct {
	ObjectType     string             `json:"objectType"`
	Name           string             `json:"name"`
	Classification *classification    `json:"classification,omitempty"`
	Color          *[3]int            `json:"color,omitempty"`
	Measurements   map[string]float64 `json:"measurements"`
}

type classification struct {
	Name  string `json:"name"`
	Color [3]int `json:"color"` // QuPath refuses a name without one
}

var classColor = [3]int{255, 200, 0}

// GeoJSON writes d's objects and paths as a FeatureCollection of annotations, as QuPath reads them.
func GeoJSON(w io.Writer, d *result.Document, opt Options) error {
	var columns Columns
	columns.Include(d)
	file := featureCollection{Type: "FeatureCollection", Size: imageSize{d.Image.Width, d.Image.Height}, Plane: planeOf(d.Image), PixelSize: d.Image.PixelSize, Features: []feature{}}
	var on *qupathPlane
	if at := file.Plane; max(at.Slice, at.Frame, at.Page) > 0 {
		on = &qupathPlane{C: -1, Z: max(at.Slice, at.Page, 1) - 1, T: max(at.Frame, 1) - 1}
	}
	add := func(shape coordinates, about properties) {
		file.Features = append(file.Features, feature{"Feature", geometry{shape.geometryType(), shape, on}, about})
	}
	for _, o := range d.Objects {
		add(newPolygons(opt.polygons(o.Outline())), newProperties(DefaultClass, o.Label, opt.named(o.Class), o.Color, columns.measurements(o, d, cornerOrigin)))
	}
	for _, path := range tracedPaths(d) {
		numbers := append(pathMeasurements(path, d.Image), columns.planeNumbers(d.Image)...)
		add(lineString(linePoints(path)), newProperties("path", path.Label, opt.named(path.Class), path.Color, numbers))
	}
	return result.Encode(w, file)
}

func linePoints(path result.Path) []result.Point {
	return result.NewPoints(xslices.Map(result.Vecs(path.Points), fromCorner))
}

func newProperties(kind string, label int, class, color string, numbers []measurement) properties {
	about := properties{ObjectType: "annotation", Name: fmt.Sprintf("%s %d", cmp.Or(class, kind), label), Measurements: map[string]float64{"label": float64(label)}}
	if class != "" {
		about.Classification = &classification{class, classColor}
	}
	if rgb, ok := parseColor(color); ok {
		about.Color = &rgb
	}
	for _, m := range numbers {
		if !math.IsNaN(m.value) {
			about.Measurements[m.name] = m.value
		}
	}
	return about
}

func newPolygons(o geom.Object) coordinates {
	all := multiPolygon(xslices.Map(parts(o), func(part geom.Object) polygon {
		return xslices.Map(part.Rings, func(r geom.Ring) []result.Point {
			points := result.NewPoints(r.Points)
			return append(points, points[0])
		})
	}))
	if len(all) == 1 {
		return all[0]
	}
	return all
}
