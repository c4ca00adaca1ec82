package pipeline

import (
	"fmt"

	"github.com/finsler/finsler/internal/syntax"
)

// Format is a kind of output.
type Format int

// The outputs of a result.
const (
	Overlay Format = iota
	OverlaySVG
	Mask
	JSON
	Cutout
	GeoJSON
	COCO
	Labelme
	CSV
	MaskTIFF
	ROISet    // ImageJ's RoiSet.zip
	ROI       // one ImageJ ROI
	Histogram // of areas and mean intensities
	HistogramSVG
)

var formatNames = [...]string{
	Overlay: "overlay", OverlaySVG: "SVG overlay", Mask: "mask", JSON: "JSON", Cutout: "cut-out",
	GeoJSON: "GeoJSON", COCO: "COCO", Labelme: "labelme", CSV: "CSV",
	MaskTIFF: "TIFF mask", ROISet: "ROI set", ROI: "ROI", Histogram: "histogram", HistogramSVG: "SVG histogram",
}

func (f Format) String() string {
	if f < 0 || int(f) >= len(formatNames) {
		return fmt.Sprintf("Format(%d)", int(f))
	}
	return formatNames[f]
}

// Named returns the variant of f that a file's extension asks for: SVG for a
// figure, TIFF for a mask, or a single ROI.
func (f Format) Named(path string) Format {
	switch extension := syntax.Extension(path); {
	case f == Overlay && extension == ".svg":
		return OverlaySVG
	case f == Histogram && extension == ".svg":
		return HistogramSVG
	case f == Mask && (extension == ".tif" || extension == ".tiff"):
		return MaskTIFF
	case f == ROISet && extension == ".roi":
		return ROI
	}
	return f
}

func (f Format) needsMeasures() bool {
	return f == JSON || f == GeoJSON || f == CSV || f == Histogram || f == HistogramSVG
}

func (f Format) needsCenters() bool {
	return f == Overlay || f == OverlaySVG || f == JSON || f == GeoJSON || f == CSV
}
