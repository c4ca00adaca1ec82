package contour

const (
	referencePixels = 40_000
	minCell         = 6
	maxSharpenStep  = 3
	tileSide        = 48
	tileHalo        = 10
	pixelsPerSeed   = 2500
	seedPixels      = 200_000
	maxSeedPixels   = 4e6
)
const wirePixels = 160_000
const iterationsPerState = 10
