package prompt

import "github.com/finsler/finsler/contour/internal/refine"

// Constants are all the tuned numbers of outlining one object.
type Constants struct {
	Windows Windows
	Refine  refine.Constants
	// Parts and holes under these shares of the object's area are dropped.
	Part, Hole       float64
	Cone, ConeRadius float64
	Geodesic, Drift  float64
}

// Fitted are the values that contour/internal/simulate/fit found.
var Fitted = Constants{
	Windows: Windows{Margin: 0.14, Zoom: 11, CloseUp: 0.8},
	Refine: refine.Constants{
		Pixels: 50_000, Bias: 0, Colour: 0.3, Boundary: 3, LearnedEdge: 0.5, EdgeFall: 1,
		Band: 1.8, Prior: 1.3, SharpColour: 1, SharpBoundary: 4, SharpEdgeFall: 0.4,
	},
	Part: 0.04, Hole: 0.005, Cone: 1, ConeRadius: 0.5, Geodesic: 20, Drift: 0.92,
}
