package instance

// The model's input and output. train/nuclei.py computes the same features.

import (
	"context"
	_ "embed"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/internal/neural"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

//go:embed nuclei.weights
var weights string

var model = neural.Embedded(weights)

const (
	contrastRadius = 12    // of the box that local contrast is taken in
	rangeQuantile  = 0.998 // of the distances from the median; it becomes 1
	rangeSamples   = 1 << 14

	tileSide, tileMargin = 448, 32 // in the model's pixels
)

// An intensity is a picture in one channel, with the range that the model expects.
type intensity struct {
	*raster.Grid
	median, gain float32
}

func newIntensity(picture *raster.Image) intensity {
	g := principalComponent(picture)
	values := sortedSample(g)
	median := quantile(values, 0.5)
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

// sample returns pixels from all over g. The golden ratio keeps them from falling in step with a pattern.
func sample(g *raster.Grid) []float32 {
	if len(g.Pix) <= rangeSamples {
		return slices.Clone(g.Pix)
	}
	values := make([]float32, rangeSamples)
	for k := range values {
		_, jitter := math.Modf(float64(k) * math.Phi)
		values[k] = g.Pix[int((float64(k)+jitter)/rangeSamples*float64(len(g.Pix)))]
	}
	return values
}

func sortedSample(g *raster.Grid) []float32 {
	values := sample(g)
	slices.Sort(values)
	return values
}

func quantile(sorted []float32, share float64) float32 {
	return sorted[int(share*float64(len(sorted)-1))]
}

// principalComponent is the mix of the colours that varies most, so that
// objects show even if they are as bright as the ground.
func principalComponent(picture *raster.Image) *raster.Grid {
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

// maps are the model's output, as log odds.
type maps struct {
	inside *raster.Grid
	depth  *raster.Grid // of a share: 0 on an object's outline, 1 in its middle
}

// predict runs the model in tiles, on the picture enlarged by zoom (1 or
// more). The maps have the picture's size, and are empty in tiles that are not wanted.
func (in intensity) predict(ctx context.Context, zoom float64, wanted func(tile image.Rectangle) bool) (maps, error) {
	m := maps{raster.NewGrid(in.W, in.H), raster.NewGrid(in.W, in.H)}
	side, margin := int(tileSide/zoom), int(tileMargin/zoom)
	count := func(length int) int { return max(1, (length-2*margin+side-1)/side) }
	columns, rows := count(in.W), count(in.H)
	parallel.Each(columns*rows, func(k int) {
		if ctx.Err() != nil {
			return
		}
		x, y := k%columns, k/columns
		core := image.Rect(x*in.W/columns, y*in.H/rows, (x+1)*in.W/columns, (y+1)*in.H/rows)
		if !wanted(core) {
			plane.EachPixel(core, in.W, in.H, func(i int) { m.inside.Pix[i] = -8 })
			return
		}
		tile := core.Inset(-margin).Intersect(bounds(in.Grid))
		w, h := scaled(tile.Dx(), zoom), scaled(tile.Dy(), zoom)
		out := model().Run(in.features(in.Window(tile, w, h)))
		for c, whole := range []*raster.Grid{m.inside, m.depth} {
			part := raster.NewGrid(w, h)
			for y := range h {
				from := out.Data[y*out.W*out.C+c:]
				for x, row := 0, part.Row(y); x < w; x++ {
					row[x] = from[x*out.C]
				}
			}
			if zoom != 1 {
				part = part.Resize(tile.Dx(), tile.Dy())
			}
			for y := core.Min.Y; y < core.Max.Y; y++ {
				copy(whole.Row(y)[core.Min.X:core.Max.X], part.Row(y - tile.Min.Y)[core.Min.X-tile.Min.X:])
			}
		}
	})
	return m, ctx.Err()
}

// features returns the value, the value with dim objects lifted, and the local
// contrast of a tile, which is mirrored out to a size that the model takes.
func (in intensity) features(tile *raster.Grid) neural.Tensor {
	stride := model().Stride()
	v := raster.NewGrid((tile.W+stride-1)/stride*stride, (tile.H+stride-1)/stride*stride)
	for y := range v.H {
		from, to := tile.Row(mirrored(y, tile.H)), v.Row(y)
		for x := range to {
			to[x] = (from[mirrored(x, tile.W)] - in.median) * in.gain
		}
	}
	detail, size := boxMean(v), raster.NewGrid(v.W, v.H)
	for i, mean := range detail.Pix {
		detail.Pix[i] = v.Pix[i] - mean
		size.Pix[i] = plane.Abs(detail.Pix[i])
	}
	t := neural.NewTensor(v.W, v.H, 3)
	for i, usual := range boxMean(size).Pix {
		value, to := v.Pix[i], t.Data[3*i:][:3]
		to[0] = plane.Clamp(value, -3, 3)
		to[1] = value / (plane.Abs(value) + 0.1)
		to[2] = plane.Clamp(detail.Pix[i]/(usual+usual+0.02), -3, 3)
	}
	return t
}

// boxMean averages over squares of contrastRadius, with the grid mirrored at its edges.
func boxMean(g *raster.Grid) *raster.Grid {
	const r, side = contrastRadius, 2*contrastRadius + 1
	out, line := raster.NewGrid(g.W, g.H), make([]float64, g.W+side)
	columns := line[r:][:g.W]
	for y := -r - 1; y < r; y++ {
		for x, v := range g.Row(mirrored(y, g.H)) {
			columns[x] += float64(v)
		}
	}
	for y := range g.H {
		leaving := g.Row(mirrored(y-r-1, g.H))
		for x, v := range g.Row(mirrored(y+r, g.H)) {
			columns[x] += float64(v) - float64(leaving[x])
		}
		for x := range r {
			line[r-1-x], line[r+g.W+x] = columns[mirrored(x, g.W)], columns[mirrored(g.W+x, g.W)]
		}
		sum := 0.0
		for _, v := range line[:side] {
			sum += v
		}
		for x, row := 0, out.Row(y); x < g.W; x++ {
			row[x] = float32(sum * (1.0 / (side * side)))
			sum += line[x+side] - line[x]
		}
	}
	return out
}

func mirrored(i, n int) int {
	for uint(i) >= uint(n) {
		if i < 0 {
			i = -1 - i
		} else {
			i = 2*n - 1 - i
		}
	}
	return i
}

func scaled(length int, scale float64) int { return max(1, int(math.Round(float64(length)*scale))) }

func bounds(g *raster.Grid) image.Rectangle { return image.Rect(0, 0, g.W, g.H) }

// probability turns log odds into a probability, by a table: it is within 0.002.
func probability(logOdds float32) float32 {
	return logistic[int(plane.Clamp(logOdds, -8, 8)*64+512.5)]
}

var logistic = func() (table [1025]float32) {
	for k := range table {
		table[k] = float32(1 / (1 + math.Exp(8-float64(k)/64)))
	}
	return table
}()
