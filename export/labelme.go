package export

import (
	"bytes"
	"cmp"
	"io"
	"math"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/pngwrite"
	"github.com/finsler/finsler/result"
)

const (
	labelmeVersion = "5.4.1" // of the layout: one that has mask shapes
	// Unless told otherwise, a polygon is simplified to this share of the root
	// of its area, up to a limit in pixels, so small objects keep their form.
	editableShare = 0.005
	editableLimit = 1.4
)

type labelmeFile struct {
	Version     string         `json:"version"`
	Flags       struct{}       `json:"flags"`
	Shapes      []labelmeShape `json:"shapes"`
	ImagePath   string         `json:"imagePath"`
	ImageData   []byte         `json:"imageData"`
	ImageHeight int            `json:"imageHeight"`
	ImageWidth  int            `json:"imageWidth"`
	Plane       plane          `json:"plane,omitzero"`
}

type labelmeShape struct {
	Label       string         `json:"label"`
	Points      []result.Point `json:"points"`
	GroupID     *int           `json:"group_id"`
	Description string         `json:"description"`
	ShapeType   string         `json:"shape_type"`
	Flags       struct{}       `json:"flags"`
	Mask        []byte         `json:"mask"`
}

// Labelme writes a labelme file. imagePath leads from that file to the picture;
// imageData, if not nil, is a picture file to embed. A part that has holes,
// which a polygon cannot, becomes a mask shape.
func Labelme(w io.Writer, d *result.Document, imagePath string, imageData []byte, opt Options) error {
	file := labelmeFile{Version: labelmeVersion, ImagePath: imagePath, ImageData: imageData, ImageHeight: d.Image.Height, ImageWidth: d.Image.Width}
	file.Plane, file.Shapes = planeOf(d.Image), []labelmeShape{}
	for _, o := range d.Objects {
		for _, part := range parts(o.Outline()) {
			shape := labelmeShape{Label: opt.class(o.Class), GroupID: &o.Label, ShapeType: "polygon"}
			if len(part.Rings) == 1 {
				shape.Points = editablePolygon(part, opt)
			} else if err := shape.setMask(part, d.Image); err != nil {
				return err
			}
			file.Shapes = append(file.Shapes, shape)
		}
	}
	for _, path := range tracedPaths(d) {
		file.Shapes = append(file.Shapes, labelmeShape{Label: cmp.Or(opt.named(path.Class), "path"), ShapeType: "linestrip", Points: linePoints(path)})
	}
	return result.Encode(w, file)
}

func editablePolygon(part geom.Object, opt Options) []result.Point {
	if opt.Simplify == nil {
		opt.Simplify = new(min(editableShare*math.Sqrt(part.Area()), editableLimit))
	}
	return result.NewPoints(opt.polygons(part).Rings[0].Points)
}

func (s *labelmeShape) setMask(part geom.Object, picture result.Image) error {
	pixels, r := patch(part, picture)
	var png bytes.Buffer
	err := pngwrite.Mask(&png, pixels)
	s.ShapeType, s.Mask = "mask", png.Bytes()
	s.Points = []result.Point{{float64(r.Min.X), float64(r.Min.Y)}, {float64(r.Max.X - 1), float64(r.Max.Y - 1)}}
	return err
}
