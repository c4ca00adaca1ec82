package export

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

const geoFormat = "a GeoJSON file"

// geoNode is any GeoJSON object: a collection, a feature or a geometry.
type geoNode struct {
	Type                 string
	Features, Geometries []geoNode
	Geometry             *geoNode
	Coordinates          json.RawMessage
	Plane                struct{ Z, T *int }
	Size                 imageSize `json:"image_size"`
	// Programs put what they like here, so it is read leniently.
	Properties json.RawMessage
}

// readGeoJSON also takes a bare list of features, as QuPath can write.
func readGeoJSON(data []byte, _ result.Image) (a annotations, err error) {
	var root geoNode
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) {
		root.Features, err = unmarshal[[]geoNode](geoFormat, data)
	} else if root, err = unmarshal[geoNode](geoFormat, data); root.Type != "FeatureCollection" {
		root.Features = []geoNode{root}
	}
	if err != nil {
		return a, err
	}
	a.picture = result.Image{Width: root.Size.Width, Height: root.Size.Height}
	for _, f := range root.Features {
		r := described(f.Properties)
		if err := r.add(f); err != nil {
			return a, err
		}
		if r.parts == nil {
			a.unused++
		} else {
			a.regions = append(a.regions, r)
		}
	}
	// QuPath names no plane for the first one.
	if slices.ContainsFunc(a.regions, func(r region) bool { return r.plane != plane{} }) {
		for k, r := range a.regions {
			a.regions[k].plane = cmp.Or(r.plane, plane{Slice: 1, Frame: 1})
		}
	}
	return a, nil
}

// add takes the polygons of a feature or a geometry.
func (r *region) add(node geoNode) (err error) {
	if z, t := node.Plane.Z, node.Plane.T; z != nil || t != nil {
		r.plane = plane{Slice: *cmp.Or(z, new(0)) + 1, Frame: *cmp.Or(t, new(0)) + 1}
	}
	var polygons [][][]position
	switch node.Type {
	case "Polygon":
		polygons = make([][][]position, 1)
		polygons[0], err = unmarshal[[][]position](geoFormat+"'s polygon", node.Coordinates)
	case "MultiPolygon":
		polygons, err = unmarshal[[][][]position](geoFormat+"'s polygon", node.Coordinates)
	case "Feature", "":
		if node.Geometry != nil {
			err = r.add(*node.Geometry)
		}
	case "GeometryCollection":
		for _, geometry := range node.Geometries {
			err = cmp.Or(err, r.add(geometry))
		}
	case "Point", "MultiPoint", "LineString", "MultiLineString":
	default:
		err = input.Damaged("GeoJSON has no geometry of the type %.40q", node.Type)
	}
	for _, rings := range polygons {
		r.parts = append(r.parts, xslices.Map(rings, vecs))
	}
	return err
}

// described returns a region with the label, class and colour that properties give.
func described(properties json.RawMessage) (r region) {
	var about struct {
		Classification struct{ Name scalar }
		Measurements   struct{ Label scalar }
		Class, Label   scalar
		Color          []uint8
	}
	var plain struct{ Classification scalar }
	// A field of another type is passed over, and the rest are still filled.
	_, _ = json.Unmarshal(properties, &about), json.Unmarshal(properties, &plain)
	r.label = cmp.Or(about.Measurements.Label.label(), about.Label.label())
	if r.class = cmp.Or(about.Classification.Name.text, plain.Classification.text, about.Class.text); !about.Label.isNumber {
		r.class = cmp.Or(r.class, about.Label.text)
	}
	if len(about.Color) == 3 {
		r.color = fmt.Sprintf("#%x", about.Color)
	}
	return r
}
