package prompt

import "github.com/finsler/finsler/contour/internal/refine"

// Constants are all the tuned numbers of outlining one object.
type Constants struct {
	Windows Windows
	Refine  refine.Constants
	// Parts and holes under these shares of the object's area are dropped.
	Part, Hole float64
	// Lobe is the evidence against a lobe that a background click is in the middle of.
	Lobe float64
	// Parts is the share of the evidence that close-ups give. StrokeColour weighs the strokes'
	// colours, and RoughPrior a rough outline. Boundary points shift the odds by up to Even.
	Parts, StrokeColour, RoughPrior, Even float64
	// A geodesic's cost falls with the evidence's gradient at the rate Geodesic, and has a Drift along its levels.
	Geodesic, Drift float64
}

// Fitted are the values that contour/internal/simulate/fit found.
var Fitted = Constants{
	Windows: Windows{Margin: 0.14, Zoom: 11, CloseUp: 0.8},
	Refine: refine.Constants{
		Pixels: 50_000, Colour: 0.3, Boundary: 2,
		Band: 1.8, Prior: 1.3, SharpColour: 1, SharpBoundary: 4, SharpEdgeFall: 0.4,
	},
	Part: 0.04, Hole: 0.005, Lobe: 4,
	Parts: 0.75, StrokeColour: 0.53, RoughPrior: 3, Even: 4, Geodesic: 15, Drift: 0.92,
}
