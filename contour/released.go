package contour

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Ring is [geom.Ring].
type Ring = geom.Ring

// Object is [geom.Object].
type Object = geom.Object

// Fill is [geom.Fill].
func Fill(objects []Object, w, h int) *raster.Labels { return geom.Fill(objects, w, h) }

// Trace is [geom.Trace].
func Trace(mask *raster.Labels) []Object { return geom.Trace(mask) }

// Untangle is [geom.Untangle].
func Untangle(points []r2.Vec) Ring { return geom.Untangle(points) }
