package fastmarch

// The stencil and the queue.
const (
	// The least cosine of a sector's angle, in the metric, for each scheme.
	secondOrderMargin = 0.2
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
	// cachedNodes is the most that stay in the cache without being prefetched.
	cachedNodes = 1 << 16
	// sagTolerance is the relative error of a tabulated shape.
	sagTolerance = 5e-7
)

// Bands.
const (
	// A grid of bandedNodes or more is cut into bands, if its costs are within a
	// factor of bandedContrast. Otherwise a bucket holds too few nodes to share.
	bandedNodes    = 1 << 19
	bandedContrast = 20
	// There are at most maxBands, each at least bandSteps of the longest step high.
	maxBands  = 8
	bandSteps = 48
)

// The full update.
const (
	// smoothBend is the greatest second difference of the cost from pixel to
	// pixel, as a share of the cost, at which the second order applies.
	smoothBend = 0.015
	// jumpShare is the change of cost, as a share, that counts as a jump.
	jumpShare = 0.25
	// excessBound caps the excess of the step before, as a multiple of the most
	// that a front in the same sector can have.
	excessBound = 1.5
	// creaseSlack is how much the excess may fall from one step to the next, as a
	// share of a step's cost, if the shape has flat sides.
	creaseSlack = 0.005
	// floorSlack is how far a converging front may fall below its extrapolation,
	// as a share of a step's cost, before it counts as two fronts that meet.
	floorSlack = 0.02
	// leastRise is the share of its best offer's step by which a node's distance
	// must exceed that of the node that made the offer.
	leastRise = 0.01
)

// The plain update.
const (
	// A block of blockSide pixels square is even if its costs are within a
	// factor of plainRatio.
	blockSide  = 8
	plainRatio = 1.5
	// straightness is how much a front's excesses may change in one step, as a
	// share of the step's cost, for the plain update to apply.
	straightness = 0.08
	// narrowAnisotropy is the greatest ratio of speeds at which a node may offer
	// along two steps only. Beyond it, a front can turn by a sector between pixels.
	narrowAnisotropy = 4.5
	// offerSlack is the share of a step's cost by which a predicted offer must
	// beat the best so far.
	offerSlack = 0.03
	// fewFaces is the most sides for which a polygon's are all compared at each node.
	fewFaces = 16
	// cornerMargin is how clearly a front must head for one corner of a polygon, as a
	// share of half a step's cost, to offer along two steps only.
	cornerMargin = 0.04
)

// Sources.
const (
	// A node within raySteps steps of its source tries a straight ray, and so does
	// one within fallbackRaySteps that lacks the parents for the second order.
	raySteps         = 3.5
	fallbackRaySteps = 12
	// rayTrust, over the square of the steps, is the share by which the ray may
	// be longer than the update and still be preferred: so near, it is the truer.
	rayTrust = 0.03
	// The cone is factored out within coneShare of the grid's longer side, which
	// keeps the second order as the grid is refined, and within leastConeRadius
	// pixels.
	coneShare       = 0.2
	leastConeRadius = 24
	// coneOvershoot bounds the cost that scales a smooth cone, as a multiple of
	// the cost at the node.
	coneOvershoot = 1.25
	// fewSources is the most whose cones are all compared at each node, where one
	// may be lowest in a sliver that is thinner than a pixel.
	fewSources = 64
	// rayBudget is how many pixels, for each pixel of the grid, may be visited
	// to see whether a far source is in view.
	rayBudget = 16
)

// Geodesics. Lengths are in pixels.
const (
	// stride is the spacing of a geodesic's points.
	stride = 0.5
	// widestGap is the most that tightening may leave between them.
	widestGap = 0.99
	// clearance keeps a geodesic off walls.
	clearance = 0.02
	// avoidRatio is how much costlier a neighbouring pixel must be to be avoided.
	avoidRatio = 4
	// agreement is the least cosine between headings that may be blended.
	agreement = 0.5
	// detourShare is how much costlier than its distance a path may be before
	// another way of tracing it is tried.
	detourShare = 0.02
	// longestShortcut is the most points that one straight line may replace.
	longestShortcut = 64
	// easingPasses is how often a geodesic's corners are rounded.
	easingPasses = 8
)
