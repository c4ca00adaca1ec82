package instance

// The model sees one channel, centred on the ground and scaled to the objects.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
)

const (
	rangeQuantile = 0.998 // of the distances from the median; it becomes 1
	rangeSamples  = 1 << 13
	manyHues      = 0.1 // the colours' second variance, as a share of the first
)

// An intensity is a picture in one channel, with the range that the model expects.
type intensity struct {
	*raster.Grid
	median, gain float32
}

func newIntensity(picture *raster.Image) intensity {
	g := oneChannel(picture)
	return centredOn(g, quantile(sortedSample(g), 0.5))
}

func centredOn(g *raster.Grid, median float32) intensity {
	values := sample(g)
	for i, v := range values {
		values[i] = plane.Abs(v - median)
	}
	slices.Sort(values)
	spread := quantile(values, rangeQuantile)
	if spread == 0 { // a few objects on a ground without noise
		spread = max(slices.Max(g.Pix)-median, median-slices.Min(g.Pix), 1e-9)
	}
	return intensity{g, median, 1 / spread}
}

// sampleIndices picks from all over n pixels. The golden ratio keeps them from falling in step with a pattern.
func sampleIndices(n int) []int {
	indices := make([]int, min(n, rangeSamples))
	for k := range indices {
		_, jitter := math.Modf(float64(k) * math.Phi)
		indices[k] = int((float64(k) + jitter) * float64(n) / float64(len(indices)))
	}
	return indices
}

func sample(g *raster.Grid) []float32 {
	return xslices.Map(sampleIndices(len(g.Pix)), func(i int) float32 { return g.Pix[i] })
}

func sortedSample(g *raster.Grid) []float32 {
	values := sample(g)
	slices.Sort(values)
	return values
}

func quantile(sorted []float32, share float64) float32 {
	return sorted[int(share*float64(len(sorted)-1))]
}

// oneChannel is the mix of the colours that varies most, so that objects show
// even if they are as bright as the ground. If no one mix would show them all,
// it is the distance from the ground's colour.
func oneChannel(picture *raster.Image) *raster.Grid {
	first := picture.Channels[0]
	if len(picture.Channels) == 1 {
		return first
	}
	colours := mat.NewDense(min(len(first.Pix), rangeSamples), len(picture.Channels), nil)
	for c, channel := range picture.Channels {
		for k, v := range sample(channel) {
			colours.Set(k, c, float64(v))
		}
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, colours, nil)
	var eigen mat.EigenSym
	if !(mat.Trace(&covariance) > 0) || !eigen.Factorize(&covariance, true) {
		return picture.Grey()
	}
	if variances := eigen.Values(nil); variances[1] > manyHues*variances[2] {
		return distanceFromGround(picture)
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	axis := axes.ColView(len(picture.Channels) - 1)
	mixed := raster.NewGrid(first.W, first.H)
	for c, channel := range picture.Channels {
		// Rounding keeps the last bits of the factorisation, which vary with the processor, out of the result.
		plane.AddScaled(mixed, channel, math.Round(256*axis.AtVec(c))/math.Copysign(256, mat.Sum(axis)))
	}
	return mixed
}

func distanceFromGround(picture *raster.Image) *raster.Grid {
	distance := raster.NewGrid(picture.Size())
	for _, channel := range picture.Channels {
		ground := quantile(sortedSample(channel), 0.5)
		for i, v := range channel.Pix {
			distance.Pix[i] += float32((v - ground) * (v - ground))
		}
	}
	for i, v := range distance.Pix {
		distance.Pix[i] = plane.Sqrt(v)
	}
	return distance
}
