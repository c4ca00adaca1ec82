package export

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// plane is the part of a stack that an export is of. Its numbers count from 1,
// and are 0 where the picture has no such axis.
type plane struct {
	Frame      int    `json:"frame,omitempty"`
	Slice      int    `json:"slice,omitempty"`
	Page       int    `json:"page,omitempty"`
	Channel    int    `json:"channel,omitempty"`
	Projection string `json:"projection,omitempty"`
}

func planeOf(picture result.Image) plane {
	p := plane{Frame: picture.Frame, Slice: picture.Slice, Channel: picture.Channel}
	if picture.Project != "" {
		p.Projection = raster.MaxProjection.String()
	}
	if p == (plane{}) {
		p.Page = picture.Page
	}
	return p
}

// of describes a picture on this plane.
func (p plane) of(path string, w, h int) result.Image {
	return result.Image{Path: path, Width: w, Height: h, Page: p.Page, Slice: p.Slice, Frame: p.Frame, Channel: p.Channel, Project: p.Projection}
}

func (p plane) String() string {
	if p.Page > 0 {
		return fmt.Sprintf("page %d", p.Page)
	}
	known := raster.Plane{Channel: p.Channel, Slice: p.Slice, Frame: p.Frame}
	if p.Projection != "" {
		known.Projection = raster.MaxProjection
	}
	return known.String()
}

// pixelOf returns the size of a pixel and its unit, or nothing for a picture with no calibration.
func pixelOf(picture result.Image) (size r2.Vec, unit string) {
	if s := picture.PixelSize; s != nil {
		// The unit goes into columns' names, so only a known one is taken.
		if known, err := raster.ParseUnit(s.Unit); err == nil && known != raster.Pixel {
			return r2.Vec{X: s.X, Y: s.Y}, known.String()
		}
	}
	return r2.Vec{}, ""
}
