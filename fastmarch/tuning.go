package fastmarch

// The stencil.
const (
	// The least cosine of a sector's angle, in the metric, for each scheme.
	secondOrderMargin = 0.3
	firstOrderMargin  = 0.0
	// maxReach and maxSteps bound the stencil of an extreme shape or drift.
	// Sectors that are left too wide lose accuracy, not causality.
	maxReach = 128
	maxSteps = 2048
	// leastLead, times a sector's shorter step, stands for a smaller lead. A
	// parent that leads by so little has almost no weight.
	leastLead = 0.3
	// bucketShare is the width of the queue's buckets, over the least lead.
	bucketShare = 0.7
	// sagTolerance is the relative error of a tabulated shape.
	sagTolerance = 2e-6
)

// The scheme.
const (
	// smoothBend is the most that the price of a step may differ from that of
	// the step before it, as a share, for the second order to apply.
	smoothBend = 0.25
	// plainBend is the second difference of the cost, as a share, above which
	// a pixel counts as rough, for a stencil of reach 1.
	plainBend = 0.02
	// raySteps is how many steps from its source a node tries a straight ray.
	raySteps = 2.5
	// coneSteps is how many steps from its source the cone is factored out.
	// Beyond, a smooth cone's truncation error is below 1e-5 of the distance.
	coneSteps = 256
	// rayBudget is how many pixels, for each pixel of the grid, may be visited
	// to see whether a far source is in view.
	rayBudget = 16
)

// Geodesics.
const (
	// stride is the spacing of a geodesic's points, in pixels.
	stride = 0.5
	// clearance keeps a geodesic off the corners of walls, in pixels.
	clearance = 0.02
	// smoothingPasses is how often a geodesic's corners are eased.
	smoothingPasses = 24
)

const (
	leastRise   = 0.05
	excessBound = 0.5
)

const (
	dearRatio = 4
	agreement = 0.5
)
