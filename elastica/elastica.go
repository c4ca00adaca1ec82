// Package elastica finds minimal paths that pay for their curvature: the Finsler
// elastica of Chen, Mirebeau and Cohen (2017). A path x(t) of curvature kappa costs
//
//	integral of cost(x, heading) F(x') (1 + R² kappa²) dt,
//
// where R is the stiffness. Fast marching on (x, y, heading) finds the cheapest
// route, which may cross itself, and the curve is then refined off the grid.
//
// Coordinates and walls are those of package fastmarch.
package elastica

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
)

const (
	defaultHeadings, mostHeadings = 32, 256
	// A corridor of corridorNodes takes some seconds, and a field of fieldNodes 1.3 GB.
	corridorNodes, fieldNodes = 1 << 24, 1 << 27
)

// MaxStiffness is the greatest stiffness, in pixels.
const MaxStiffness = 10000

// Metric says what travel costs.
type Metric struct {
	// Metric gives the cost at each pixel, the walls, the Wulff shape and any drift.
	fastmarch.Metric
	// Factor, if set, multiplies the cost at a pixel for travel at an angle, in
	// radians from +x towards +y, between -pi and pi. It must be finite and at
	// least 1, so Cost is the least over all headings. It is asked only about the
	// pixels that the march comes near.
	Factor func(x, y int, angle float64) float64
	// Stiffness is the radius, in pixels, at which bending doubles the cost.
	Stiffness float64
}

// Source is a point that paths leave from.
type Source struct {
	At r2.Vec
	// Heading is the direction of travel there. Zero leaves it free.
	Heading r2.Vec
	// Start is the distance at the source.
	Start float64
}

// Target is a point that a path leads to.
type Target struct {
	At r2.Vec
	// Heading is the direction of travel there. Zero leaves it free.
	Heading r2.Vec
}

// Options adjust a solve. The zero value suits most uses.
type Options struct {
	// Via lists waypoints, in order from the sources. A path keeps its heading through them.
	Via []r2.Vec
	// Backward travels from the targets to the sources.
	Backward bool
	// MaxDistance leaves what is beyond it unreached. 0 is no limit.
	MaxDistance float64
	// Headings is how many the grid has: a multiple of 8, from 16 to 256. 0 means 32.
	Headings int
	// MaxNodes bounds the pixels held times the headings. 0 means 2^24 for Paths
	// and 2^27 for Distances.
	MaxNodes int
}

// Path is the cheapest way between the sources and one target.
type Path struct {
	// Points run in the direction of travel, at most a pixel apart. There are none
	// if the target cannot be reached, and Distance is then +Inf.
	Points []r2.Vec
	// Source is the index of the source, and Distance its start plus the cost of Points.
	Source   int
	Distance float64
	// Confined says that MaxNodes kept the search to a corridor about the path
	// without curvature, so a cheaper path may run outside it.
	Confined bool
}

// ErrTooLarge is wrapped by the error for a problem that needs more than MaxNodes.
var ErrTooLarge = errors.New("too large to solve with curvature")

// Paths returns a path for each target.
func Paths(ctx context.Context, m Metric, sources []Source, targets []Target, opt Options) ([]Path, error) {
	opt.MaxNodes = cmp.Or(opt.MaxNodes, corridorNodes)
	s, err := newSolver(m, sources, targets, opt)
	if err != nil || len(targets) == 0 {
		return nil, err
	}
	starts, err := s.throughWaypoints(ctx, sources)
	if err != nil {
		return nil, err
	}
	paths := make([]Path, len(targets))
	for k, t := range targets {
		routes, err := s.leg(ctx, starts, []end{s.endAt(t.At, t.Heading)}, 0)
		if err != nil {
			return nil, err
		}
		if paths[k].Distance = inf; len(routes) == 0 {
			continue
		}
		r := routes[0]
		source := sources[r.source]
		points, cost := s.refine(ctx, r.legs(), s.endAt(source.At, source.Heading), r.end)
		if opt.Backward {
			slices.Reverse(points)
		}
		paths[k] = Path{Points: points, Source: r.source, Distance: source.Start + cost, Confined: r.confined}
	}
	return paths, ctx.Err()
}

var inf = math.Inf(1)

// solver is one problem, as the march sees it: away from the sources.
type solver struct {
	Metric
	Options
	*stencil
	w, h int
	// Distances in the march are above base, the lowest start, and at most limit.
	base, limit float64
	// plain and storage keep their memory from one leg to the next.
	plain   fastmarch.Solver
	storage *lattice
}

func newSolver(m Metric, sources []Source, targets []Target, opt Options) (*solver, error) {
	opt.Headings = cmp.Or(opt.Headings, defaultHeadings)
	if err := check(m, sources, targets, opt); err != nil {
		return nil, err
	}
	s := &solver{Metric: m, Options: opt, w: m.Cost.W, h: m.Cost.H, base: inf, limit: math.MaxFloat32}
	s.stencil = newStencil(opt.Headings, m.Stiffness)
	for _, source := range sources {
		s.base = min(s.base, source.Start)
	}
	if opt.MaxDistance > 0 {
		s.limit = min(s.limit, opt.MaxDistance-s.base)
	}
	return s, nil
}

func check(m Metric, sources []Source, targets []Target, opt Options) error {
	switch {
	case !(m.Stiffness >= 0 && m.Stiffness <= MaxStiffness):
		return fmt.Errorf("the stiffness is %g: it must be from 0 to %d pixels", m.Stiffness, MaxStiffness)
	case opt.Headings%8 != 0 || opt.Headings < 16 || opt.Headings > mostHeadings:
		return fmt.Errorf("there are %d headings: give a multiple of 8, from 16 to %d", opt.Headings, mostHeadings)
	case opt.MaxNodes < 0 || opt.MaxNodes > math.MaxInt32-mostHeadings:
		return fmt.Errorf("MaxNodes is %d: it must be positive and below 2^31, or 0 for the default", opt.MaxNodes)
	}
	var plain []fastmarch.Source
	var headings, points []r2.Vec
	for _, s := range sources {
		plain, headings = append(plain, fastmarch.Source{At: s.At, Start: s.Start}), append(headings, s.Heading)
	}
	for _, t := range targets {
		points, headings = append(points, t.At), append(headings, t.Heading)
	}
	for _, v := range headings {
		if !(r2.Norm(v) < inf) {
			return fmt.Errorf("the heading %g,%g is not finite", v.X, v.Y)
		}
	}
	if err := m.Check(plain, fastmarch.Options{Targets: points, MaxDistance: opt.MaxDistance}); err != nil || len(opt.Via) == 0 {
		return err
	}
	if err := m.Check(plain, fastmarch.Options{Targets: opt.Via}); err != nil {
		return errors.New(strings.Replace(err.Error(), "target", "waypoint", 1))
	}
	return nil
}

// direction is a heading of the march, with what the metric needs of it.
type direction struct {
	travel r2.Vec  // a unit vector, opposite to the march if that is backward
	angle  float64 // of travel
	norm   float64 // F(travel)
}

func (s *solver) directionOf(v r2.Vec) direction {
	if v = r2.Unit(v); s.Backward {
		v = r2.Scale(-1, v)
	}
	return direction{v, angleOf(v), s.Shape.F(v)}
}

// costAt is the cost of a unit of length at a pixel of the grid, with no bending.
// It is NaN if the factor is out of range.
func (s *solver) costAt(x, y int, d direction) float64 {
	i, norm := y*s.w+x, d.norm
	if s.DriftX != nil {
		norm -= float64(s.DriftX.Pix[i])*d.travel.X + float64(s.DriftY.Pix[i])*d.travel.Y
	}
	if s.Factor != nil {
		factor := s.Factor(x, y, d.angle)
		if !(factor >= 1 && factor < inf) {
			return math.NaN()
		}
		norm *= factor
	}
	return float64(s.Cost.Pix[i]) * norm
}

// open reports whether a pixel is in the grid and no wall.
func (s *solver) open(x, y int) bool {
	return uint(x) < uint(s.w) && uint(y) < uint(s.h) && s.Cost.Pix[y*s.w+x] <= math.MaxFloat32
}

func (s *solver) pixelOf(p r2.Vec) (x, y int) {
	return min(max(int(math.Floor(p.X+0.5)), 0), s.w-1), min(max(int(math.Floor(p.Y+0.5)), 0), s.h-1)
}

func vec(x, y int) r2.Vec { return r2.Vec{X: float64(x), Y: float64(y)} }

func angleOf(v r2.Vec) float64 { return math.Atan2(v.Y, v.X) }

// turn returns the signed angle from a to b.
func turn(a, b r2.Vec) float64 { return math.Atan2(r2.Cross(a, b), r2.Dot(a, b)) }

func mix(a, b r2.Vec, t float64) r2.Vec { return r2.Add(a, r2.Scale(t, r2.Sub(b, a))) }
