package center

// A landmark model gives the distance from any point to every sample on a grid, for the
// price of a few solves. Some samples are landmarks, each with its own distance
// field, kept as the factor by which it exceeds the flat distance. That factor
// is the mean cost along the way, and is much the same for the samples nearby,
// so they share it. Near one point, the anchor, solves from the point itself
// correct each sample's factor to first order.
//
// Landmarks are chosen farthest first (Gonzalez, 1985) by geodesic distance.

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/raster"
)

const (
	// Up to allLandmarks distinct samples are all landmarks; of more, someLandmarks are.
	allLandmarks, someLandmarks = 16, 12
	// maxNodes is the most values kept of each landmark's field.
	maxNodes = 1 << 20
	// smoothContrast is the greatest ratio of costs that is interpolated by
	// cubics. Beside a larger step they would dig a false minimum.
	smoothContrast = 1.5
)

type landmarkModel struct {
	*cloud
	metric fastmarch.Metric
	within func(r2.Vec) bool
	solver fastmarch.Solver
	solves int

	stride, columns, rows int // of the nodes, which are pixel centres
	landmarks             []landmark
	landmarkOf            []int // each sample's landmark
	// exact says that every sample has a field of its own, at full size.
	exact bool

	anchor *correction // nil: no correction
	at     r2.Vec      // set by moveTo
}

type landmark struct {
	at      r2.Vec
	weight  float64 // of the samples that share its factor
	factors []float32
	// The factor and its differential at the model's current point.
	value float64
	rate  r2.Vec
}

// correction is the outcome of one solve from a point.
type correction struct {
	at r2.Vec
	// excess is the log of each sample's true factor over its landmark's, and
	// rates its differential, or nil.
	excess []float64
	rates  []r2.Vec
}

func newLandmarkModel(ctx context.Context, c *cloud, metric fastmarch.Metric, within func(r2.Vec) bool) (*landmarkModel, error) {
	a := &landmarkModel{cloud: c, metric: metric, within: within, landmarkOf: make([]int, len(c.points))}
	a.stride = strideFor(metric.Cost.W*metric.Cost.H, maxNodes)
	a.columns, a.rows = (metric.Cost.W-1)/a.stride+1, (metric.Cost.H-1)/a.stride+1
	count := someLandmarks
	if distinct := c.distinct(allLandmarks + 1); distinct <= allLandmarks {
		count, a.exact = distinct, a.stride == 1
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(c.points)) // to each sample's landmark
	for next := slices.Index(c.weights, slices.Max(c.weights)); len(a.landmarks) < count; {
		field, err := a.solve(ctx, c.points[next], fastmarch.Options{Backward: true})
		if err != nil {
			return nil, err
		}
		from, neediest := c.points[next], 0.0
		for k, z := range c.points {
			gap := field.At(z)
			if math.IsInf(gap, 1) {
				return nil, fmt.Errorf("walls part the samples at %g,%g and %g,%g, so no point reaches both: open a way or leave one out", from.X, from.Y, z.X, z.Y)
			}
			if z == from {
				gap = 0
			}
			if gap < gaps[k] {
				gaps[k], a.landmarkOf[k] = gap, len(a.landmarks)
			}
			if need := gaps[k] * math.Sqrt(c.weights[k]); need > neediest {
				next, neediest = k, need
			}
		}
		a.landmarks = append(a.landmarks, landmark{at: from, factors: a.factorsOf(field, from)})
	}
	for k, w := range c.weights {
		a.landmarks[a.landmarkOf[k]].weight += w
	}
	return a, nil
}

// strideFor returns the spacing at which a grid has about the given number of nodes, or fewer.
func strideFor(pixels, nodes int) int {
	return int(math.Ceil(math.Sqrt(float64(pixels) / float64(nodes))))
}

// distinct counts the different points, up to limit.
func (c *cloud) distinct(limit int) int {
	seen := map[r2.Vec]bool{}
	for k := 0; k < len(c.points) && len(seen) < limit; k++ {
		seen[c.points[k]] = true
	}
	return len(seen)
}

func (a *landmarkModel) solve(ctx context.Context, from r2.Vec, opt fastmarch.Options) (*fastmarch.Field, error) {
	a.solves++
	return a.solver.Solve(ctx, a.metric, []fastmarch.Source{{At: from}}, opt)
}

func (a *landmarkModel) node(i, j int) r2.Vec {
	return r2.Vec{X: float64(i * a.stride), Y: float64(j * a.stride)}
}

// factorBetween is the distance rho from x to z over the flat one.
func (a *landmarkModel) factorBetween(x, z r2.Vec, rho float64) float64 {
	if distance(x, z) < 1e-6 {
		return a.cost(x)
	}
	return rho / a.metric.Shape.F(r2.Sub(z, x))
}

func (a *landmarkModel) factorsOf(field *fastmarch.Field, z r2.Vec) []float32 {
	return raster.GridOf(a.columns, a.rows, func(i, j int) float64 {
		return a.factorBetween(a.node(i, j), z, field.Pixel(i*a.stride, j*a.stride))
	}).Pix
}

func (a *landmarkModel) cost(x r2.Vec) float64 { return costAt(a.metric.Cost, x) }

func (a *landmarkModel) clip(x, u r2.Vec, length float64) float64 {
	bounds := r2.NewBox(0, 0, float64(a.metric.Cost.W-1), float64(a.metric.Cost.H-1))
	return min(length, polygon(bounds.Vertices()).room(x, u))
}

func (a *landmarkModel) moveTo(x r2.Vec) bool { return a.locate(x) && (a.within == nil || a.within(x)) }

// locate interpolates every landmark's factor at x, and reports whether x reaches them.
func (a *landmarkModel) locate(x r2.Vec) bool {
	if math.IsInf(a.cost(x), 1) {
		return false
	}
	a.at = x
	across, down := a.kernels(x)
	for k := range a.landmarks {
		l := &a.landmarks[k]
		if l.value, l.rate = interpolate(l.factors, a.columns, across, down); !(l.value > 0) {
			return false
		}
		l.rate = r2.Scale(1/float64(a.stride), l.rate)
	}
	return true
}

// kernels returns cubic weights where the cost about x is smooth, and linear ones elsewhere.
func (a *landmarkModel) kernels(x r2.Vec) (across, down kernel) {
	x = r2.Scale(1/float64(a.stride), x)
	across, down = cubicKernel(x.X, a.columns), cubicKernel(x.Y, a.rows)
	least, most := float32(math.Inf(1)), float32(0)
	for j := down.first; j < down.first+down.count; j++ {
		for i := across.first; i < across.first+across.count; i++ {
			cost := a.metric.Cost.At(i*a.stride, j*a.stride)
			least, most = min(least, cost), max(most, cost)
		}
	}
	if most/least <= smoothContrast {
		return across, down
	}
	return linearKernel(x.X, a.columns), linearKernel(x.Y, a.rows)
}

func (a *landmarkModel) factor(k int) (float64, r2.Vec) {
	l := &a.landmarks[a.landmarkOf[k]]
	if a.anchor == nil {
		return l.value, l.rate
	}
	var rate r2.Vec
	if a.anchor.rates != nil {
		rate = a.anchor.rates[k]
	}
	gain := math.Exp(a.anchor.excess[k] + r2.Dot(rate, r2.Sub(a.at, a.anchor.at)))
	return gain * l.value, r2.Scale(gain, step(l.rate, l.value, rate))
}

// correctionAt solves from x. It returns nil if x does not reach the samples.
func (a *landmarkModel) correctionAt(ctx context.Context, x r2.Vec) (*correction, error) {
	if !a.locate(x) {
		return nil, nil
	}
	field, err := a.solve(ctx, x, fastmarch.Options{Targets: a.points})
	if err != nil {
		return nil, err
	}
	s := &correction{at: x, excess: make([]float64, len(a.points))}
	for k, z := range a.points {
		l := &a.landmarks[a.landmarkOf[k]]
		if z == l.at && a.stride == 1 {
			continue // its own field is as true, and smoother
		}
		s.excess[k] = math.Log(a.factorBetween(x, z, field.At(z)) / l.value)
		if math.IsInf(s.excess[k], 0) {
			return nil, nil
		}
	}
	return s, nil
}

// differentiate fills in the rates by two more solves. They start a whole pixel
// away, so that the solver's error, which depends on the place within a pixel, cancels.
func (a *landmarkModel) differentiate(ctx context.Context, s *correction) error {
	rates := make([]r2.Vec, len(a.points))
	for _, axis := range []r2.Vec{{X: 1}, {Y: 1}} {
		for _, move := range []r2.Vec{axis, opposite(axis)} {
			beside, err := a.correctionAt(ctx, r2.Add(s.at, move))
			if err != nil {
				return err
			}
			if beside == nil {
				continue
			}
			for k := range rates {
				rates[k] = step(rates[k], beside.excess[k]-s.excess[k], move)
			}
			break
		}
	}
	s.rates = rates
	return nil
}
