// Package model is the learned evidence for one object: a small network that
// looks at a window of the picture and at the prompt. docs/models.md describes it.
package model

import (
	_ "embed" // the weights

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/internal/neural"
	"github.com/finsler/finsler/raster"
)

//go:embed clicks.weights
var weights string

var network = neural.Embedded(weights)

// Prediction is the network's answer to a query.
type Prediction struct {
	frame.Frame
	// Object is the log odds that a pixel is in the object.
	Object *raster.Grid
}

// Predictor answers queries about one picture.
type Predictor func(Query) (Prediction, error)

// Predict runs the network on the planes of a query on f.
func (in *Inputs) Predict(f frame.Frame) Prediction {
	tensor := neural.NewTensor(Side, Side, Planes)
	for c, g := range in.Planes {
		if g != nil {
			for i, v := range g.Pix {
				tensor.Data[i*Planes+c] = v
			}
		}
	}
	out, p := network().Run(tensor), Prediction{Frame: f, Object: f.Grid()}
	for i := range p.Object.Pix {
		p.Object.Pix[i] = out.Data[2*i] // the other output, of boundaries, only helps the training
	}
	return p
}
