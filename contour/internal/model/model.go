// Package model is the learned evidence for one object: a small network that
// looks at a window of the picture and at the prompt. docs/models.md describes it.
package model

import (
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/raster"
)

// Prediction is the network's answer to a query.
type Prediction struct {
	frame.Frame
	// Object and Edge are the log odds that a pixel is in the object, and on a boundary.
	Object, Edge *raster.Grid
}

// Predictor answers queries about one picture.
type Predictor func(Query) (Prediction, error)
