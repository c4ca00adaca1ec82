package cmdline

import (
	"slices"

	"github.com/finsler/finsler/pipeline"
)

// Styled reports whether --scale and --plain change the output.
func Styled(f pipeline.Format) bool {
	return slices.Contains([]pipeline.Format{pipeline.Overlay, pipeline.OverlaySVG, pipeline.Histogram, pipeline.HistogramSVG}, f)
}

// Simplified reports whether --simplify changes the output.
func Simplified(f pipeline.Format) bool {
	return slices.Contains([]pipeline.Format{pipeline.JSON, pipeline.GeoJSON, pipeline.COCO, pipeline.Labelme, pipeline.ROISet, pipeline.ROI}, f)
}

// Classed reports whether --class changes the output.
func Classed(f pipeline.Format) bool {
	return Simplified(f) || f == pipeline.CSV
}

// Binary reports whether the output is unfit for a terminal.
func Binary(f pipeline.Format) bool {
	return slices.Contains([]pipeline.Format{pipeline.Overlay, pipeline.Histogram, pipeline.Mask, pipeline.MaskTIFF, pipeline.Cutout, pipeline.ROISet, pipeline.ROI}, f)
}
