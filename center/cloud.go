package center

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

// maxCoordinate keeps distances finite under every shape.
const maxCoordinate = 1e150

// cloud holds the samples of positive weight in the solvers' own coordinates,
// in which a point x stands for origin + scale*x.
type cloud struct {
	points  []r2.Vec
	weights []float64 // they sum to 1
	mean    r2.Vec
	bounds  r2.Box
	origin  r2.Vec
	scale   float64
}

func checkSamples(samples []Sample, cost *raster.Grid) error {
	if len(samples) == 0 {
		return errors.New("there are no samples: give at least one point")
	}
	if cost != nil {
		if err := checkGrid(cost); err != nil {
			return err
		}
	}
	weighty := false
	for k, s := range samples {
		problem := ""
		switch {
		case !(math.Abs(s.At.X) <= maxCoordinate && math.Abs(s.At.Y) <= maxCoordinate):
			problem = fmt.Sprintf("is out of range: coordinates must be numbers within ±%g", maxCoordinate)
		case !(s.Weight >= 0) || math.IsInf(s.Weight, 1):
			problem = fmt.Sprintf("has weight %g: weights must be finite and not negative", s.Weight)
		case cost == nil || s.Weight == 0:
		case !onGrid(cost, s.At):
			problem = fmt.Sprintf("lies outside the %dx%d grid: move it or leave it out", cost.W, cost.H)
		case math.IsInf(costAt(cost, s.At), 1):
			problem = "lies in a wall: move it or leave it out"
		}
		if problem != "" {
			return fmt.Errorf("sample %d at %g,%g %s", k+1, s.At.X, s.At.Y, problem)
		}
		weighty = weighty || s.Weight > 0
	}
	if !weighty {
		return errors.New("every weight is zero: give at least one sample a positive weight")
	}
	return nil
}

func checkGrid(cost *raster.Grid) error {
	if cost.W < 1 || cost.H < 1 || len(cost.Pix) != cost.W*cost.H {
		return fmt.Errorf("the cost grid is %dx%d with %d values: give one for each pixel", cost.W, cost.H, len(cost.Pix))
	}
	if k := slices.IndexFunc(cost.Pix, func(c float32) bool { return !(c > 0) }); k >= 0 {
		return fmt.Errorf("the cost at %d,%d is %g: it must be positive, or inf for a wall", k%cost.W, k/cost.W, cost.Pix[k])
	}
	return nil
}

func onGrid(g *raster.Grid, p r2.Vec) bool {
	return p.X >= -0.5 && p.Y >= -0.5 && p.X <= float64(g.W)-0.5 && p.Y <= float64(g.H)-0.5
}

// costAt is the cost of the pixel that holds p, and +Inf off the grid.
func costAt(g *raster.Grid, p r2.Vec) float64 {
	if !onGrid(g, p) {
		return math.Inf(1)
	}
	return float64(g.At(min(int(p.X+0.5), g.W-1), min(int(p.Y+0.5), g.H-1)))
}

func newCloud(samples []Sample) *cloud {
	heaviest := 0.0
	for _, s := range samples {
		heaviest = max(heaviest, s.Weight)
	}
	c := &cloud{points: make([]r2.Vec, 0, len(samples)), weights: make([]float64, 0, len(samples)), scale: 1}
	total := 0.0
	for _, s := range samples {
		if w := s.Weight / heaviest; w > 1e-300 {
			c.points, c.weights, total = append(c.points, s.At), append(c.weights, w), total+w
		}
	}
	for k := range c.weights {
		c.weights[k] /= total
	}
	c.measure()
	return c
}

func (c *cloud) measure() {
	first, offset := c.points[0], r2.Vec{}
	c.bounds = planar.BoundsOf(c.points...)
	for k, p := range c.points {
		offset = step(offset, c.weights[k], r2.Sub(p, first))
	}
	c.mean = r2.Add(first, offset)
}

// normalise brings the samples to a size near 1 without rounding any of them:
// a difference is exact if its terms are within a factor of two, and so is a
// product with a power of two.
func (c *cloud) normalise() {
	exactShift := func(lo, hi float64) float64 {
		if hi-lo <= min(math.Abs(lo), math.Abs(hi)) {
			return lo
		}
		return 0
	}
	c.origin = r2.Vec{X: exactShift(c.bounds.Min.X, c.bounds.Max.X), Y: exactShift(c.bounds.Min.Y, c.bounds.Max.Y)}
	_, exponent := math.Frexp(c.extent())
	c.scale = math.Ldexp(1, max(exponent, -1000))
	for k, p := range c.points {
		c.points[k] = c.inward(p)
	}
	c.measure()
}

func (c *cloud) extent() float64 {
	size := c.bounds.Size()
	return max(size.X, size.Y)
}

func (c *cloud) inward(p r2.Vec) r2.Vec  { return r2.Scale(1/c.scale, r2.Sub(p, c.origin)) }
func (c *cloud) outward(x r2.Vec) r2.Vec { return step(c.origin, c.scale, x) }

// line returns a unit vector along the line that all samples lie on, if there is one.
func (c *cloud) line() (along r2.Vec, ok bool) {
	const straightness = 1e-6
	size := c.bounds.Size()
	if c.extent() == 0 {
		return r2.Vec{X: 1}, true
	}
	// Such a line is a diagonal of the bounding box.
	for _, along := range []r2.Vec{r2.Unit(size), r2.Unit(r2.Vec{X: size.X, Y: -size.Y})} {
		ok := true
		for k := 1; k < len(c.points) && ok; k++ {
			ok = math.Abs(r2.Cross(along, r2.Sub(c.points[k], c.points[0]))) <= straightness*c.extent()
		}
		if ok {
			return along, true
		}
	}
	return r2.Vec{}, false
}

// step returns x + t*v.
func step(x r2.Vec, t float64, v r2.Vec) r2.Vec { return r2.Vec{X: x.X + t*v.X, Y: x.Y + t*v.Y} }

func opposite(v r2.Vec) r2.Vec { return r2.Vec{X: -v.X, Y: -v.Y} }

func distance(a, b r2.Vec) float64 { return math.Sqrt(r2.Norm2(r2.Sub(a, b))) }

// compass returns the k-th of n evenly spaced unit vectors.
func compass(k, n int) r2.Vec {
	sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(n))
	return r2.Vec{X: cos, Y: sin}
}
