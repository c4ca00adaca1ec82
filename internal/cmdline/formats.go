package cmdline

import "github.com/finsler/finsler/pipeline"

// Styled reports whether --scale and --plain change the output.
func Styled(f pipeline.Format) bool { return f == pipeline.Overlay || f == pipeline.OverlaySVG }

// Classed reports whether --class changes the output.
func Classed(f pipeline.Format) bool {
	return f == pipeline.JSON || f == pipeline.CSV || f == pipeline.GeoJSON || f == pipeline.COCO || f == pipeline.Labelme
}

// Simplified reports whether --simplify changes the output.
func Simplified(f pipeline.Format) bool { return Classed(f) && f != pipeline.CSV }

// Binary reports whether the output is unfit for a terminal.
func Binary(f pipeline.Format) bool {
	return f == pipeline.Overlay || f == pipeline.Mask || f == pipeline.Cutout
}
