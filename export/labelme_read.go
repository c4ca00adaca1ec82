package export

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

type labelmeInput struct {
	Label   scalar     `json:"label"`
	Points  []position `json:"points"`
	GroupID scalar     `json:"group_id"`
	Type    string     `json:"shape_type"`
	Mask    []byte     `json:"mask"`
}

// readLabelme joins the shapes that have one label and one group.
func readLabelme(data []byte, _ result.Image) (a annotations, err error) {
	file, err := unmarshal[struct {
		Shapes                  []labelmeInput
		ImagePath               string
		ImageWidth, ImageHeight int
		Plane                   plane
	}]("a labelme file", data)
	if err != nil {
		return a, err
	}
	a.picture = file.Plane.of(strings.ReplaceAll(file.ImagePath, `\`, "/"), file.ImageWidth, file.ImageHeight)
	groups := map[[2]scalar]int{}
	for _, shape := range file.Shapes {
		rings, isArea, err := shape.rings()
		if err != nil {
			return a, err
		}
		if !isArea {
			a.unused++
			continue
		}
		key := [2]scalar{shape.Label, shape.GroupID}
		k, known := groups[key]
		if !known || shape.GroupID.text == "" {
			k, groups[key] = len(a.regions), len(a.regions)
			a.regions = append(a.regions, region{label: shape.GroupID.label(), class: shape.Label.text, plane: file.Plane})
		}
		a.regions[k].parts = append(a.regions[k].parts, rings)
	}
	return a, nil
}

func (s labelmeInput) rings() (rings [][]r2.Vec, isArea bool, err error) {
	points := vecs(s.Points)
	switch s.Type {
	case "", "polygon", "oriented_rectangle", "rotation":
		return [][]r2.Vec{points}, true, nil
	case "point", "points", "line", "linestrip":
		return nil, false, nil
	case "rectangle", "circle", "mask":
	default:
		return nil, false, input.Errorf(input.ErrUnsupported, "a labelme shape of the type %.40q is not supported; redraw it as a polygon", s.Type)
	}
	if len(points) < 2 {
		return nil, false, input.Damaged("a %s has fewer than 2 points", s.Type)
	}
	box, radii := planar.BoundsOf(points...), r2.Vec{}
	switch s.Type {
	case "mask":
		mask, err := decodeLabelmeMask(s.Mask)
		if err != nil {
			return nil, false, err
		}
		// The mask gets a margin, so that its own corners are not taken for the picture's.
		return maskRings(mask, r2.Vec{X: math.Trunc(box.Min.X) - 1, Y: math.Trunc(box.Min.Y) - 1}), true, nil
	case "circle":
		radius := r2.Norm(r2.Sub(points[1], points[0]))
		radii = r2.Vec{X: radius, Y: radius}
		box = r2.Box{Min: r2.Sub(points[0], radii), Max: r2.Add(points[0], radii)}
	}
	return [][]r2.Vec{rounded(box, radii)}, true, nil
}

// decodeLabelmeMask returns the mask with a margin of one pixel.
func decodeLabelmeMask(data []byte) (*raster.Labels, error) {
	// Deflate packs at most about 1032 bytes into one, and a byte holds up to 8 pixels.
	const mostPixelsPerByte = 8 * 1032
	size, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil || input.CheckSize(int64(size.Width), int64(size.Height), min(mostPixelsPerByte*int64(len(data)), input.DefaultMaxPixels)) != nil {
		return nil, input.Damaged("a mask shape holds no PNG picture of a usable size")
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, input.Damaged("in a mask shape: %v", err)
	}
	mask := raster.NewLabels(size.Width+2, size.Height+2)
	for y := range size.Height {
		for x := range size.Width {
			if color.Gray16Model.Convert(picture.At(x, y)) != (color.Gray16{}) {
				mask.Row(y + 1)[x+1] = 1
			}
		}
	}
	return mask, nil
}
