package export

import (
	"fmt"
	"io"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

type featureCollection struct {
	Type     string    `json:"type"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string     `json:"type"`
	Geometry   geometry   `json:"geometry"`
	Properties properties `json:"properties"`
}

// polygon is a closed shell, then its closed holes.
type polygon [][]result.Point

type geometry struct {
	Type        string      `json:"type"`
	Coordinates coordinates `json:"coordinates"`
}

// coordinates is a polygon or a multiPolygon.
type coordinates interface{ geometryType() string }

type multiPolygon []polygon

func (polygon) geometryType() string      { return "Polygon" }
func (multiPolygon) geometryType() string { return "MultiPolygon" }

type properties struct {
	ObjectType     string             `json:"objectType"`
	Name           string             `json:"name"`
	Classification *classification    `json:"classification,omitempty"`
	Measurements   map[string]float64 `json:"measurements"`
}

type classification struct {
	Name  string `json:"name"`
	Color [3]int `json:"color"` // QuPath refuses a name without one
}

var classColour = [3]int{255, 200, 0}

// GeoJSON writes a FeatureCollection of annotations, as QuPath reads them.
func GeoJSON(w io.Writer, d *result.Document, opt Options) error {
	names := columns(d.Settings.Powers)
	features := xslices.Map(d.Objects, func(o result.Object) feature {
		about := properties{ObjectType: "annotation", Name: fmt.Sprintf("%s %d", opt.class(), o.Label), Measurements: map[string]float64{"label": float64(o.Label)}}
		if opt.Class != "" {
			about.Classification = &classification{opt.Class, classColour}
		}
		for i, v := range measure(o, cornerOrigin) {
			about.Measurements[names[i]] = v
		}
		return feature{Type: "Feature", Geometry: newGeometry(opt.polygons(o.Outline())), Properties: about}
	})
	return result.Encode(w, featureCollection{Type: "FeatureCollection", Features: features})
}

func newGeometry(o geom.Object) geometry {
	all := multiPolygon(xslices.Map(parts(o), func(part geom.Object) polygon {
		return xslices.Map(part.Rings, func(r geom.Ring) []result.Point {
			points := result.NewPoints(r.Points)
			return append(points, points[0])
		})
	}))
	var shape coordinates = all
	if len(all) == 1 {
		shape = all[0]
	}
	return geometry{Type: shape.geometryType(), Coordinates: shape}
}
