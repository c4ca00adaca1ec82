package elastica

// A path is found a leg at a time. The distance to the leg's end without
// curvature is a lower bound that guides the march. If the march outgrows
// MaxNodes, it starts again in a corridor: the pixels through which the way without
// curvature is cheapest.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/xslices"
)

// corridorShare is how much of MaxNodes a corridor is meant to take. Its size is
// estimated from corridorSamples pixels.
const corridorShare, corridorSamples = 0.9, 1 << 18

// route is a way from a source to an end, as a chain of legs.
type route struct {
	end
	source   int
	distance float64
	points   []r2.Vec // of the last leg, ends included
	before   *route   // nil at the source
	confined bool
}

func (r *route) legs() [][]r2.Vec {
	if r.before == nil {
		return nil
	}
	return append(r.before.legs(), r.points)
}

// throughWaypoints returns the best route to the last waypoint for each heading
// that is worth going on from, or the sources if there is no waypoint.
func (s *solver) throughWaypoints(ctx context.Context, sources []Source) (routes []*route, err error) {
	for k, source := range sources {
		routes = append(routes, &route{end: s.endAt(source.At, source.Heading), source: k, distance: source.Start - s.base})
	}
	for _, at := range s.Via {
		ends := make([]end, len(s.headings))
		for k, heading := range s.headings {
			ends[k] = end{at, heading}
		}
		if routes, err = s.leg(ctx, routes, ends, s.turnCost(at)); err != nil {
			return nil, err
		}
	}
	return routes, nil
}

// leg extends the best of the starts to each of the ends, which differ only in
// heading. It leaves out those that cost more than leeway above the best.
func (s *solver) leg(ctx context.Context, starts []*route, ends []end, leeway float64) (routes []*route, err error) {
	at := ends[0].at
	plain, err := s.plain.Solve(ctx, s.Metric.Metric, []fastmarch.Source{{At: at}}, fastmarch.Options{Backward: !s.Backward, FirstOrder: true})
	if err != nil {
		return nil, err
	}
	attempt := func(rest func(x, y int) float64, confined bool) error {
		m := s.newMarch(rest)
		m.leeway = leeway
		m.aimAt(ends)
		m.seed(starts)
		if err := m.run(ctx); err != nil {
			return err
		}
		for k, found := range m.arrivals {
			if found.distance <= m.enough {
				routes = append(routes, m.routeTo(ends[k], found, starts, confined))
			}
		}
		return nil
	}
	if err := attempt(plain.Pixel, false); !errors.Is(err, errFull) {
		return routes, err
	}
	rest, err := s.corridor(ctx, starts, plain)
	if err == nil {
		err = attempt(rest, true)
	}
	if errors.Is(err, errFull) || err == nil && len(routes) == 0 && s.MaxDistance == 0 {
		err = fmt.Errorf("the way to %g,%g is %w: no corridor of %d pixels holds it; give waypoints, or shrink the grid", at.X, at.Y, ErrTooLarge, s.MaxNodes/s.Headings)
	}
	return routes, err
}

// corridor returns the distances of to, but +Inf outside the corridor.
func (s *solver) corridor(ctx context.Context, starts []*route, to *fastmarch.Field) (func(x, y int) float64, error) {
	sources := xslices.Map(starts, func(r *route) fastmarch.Source { return fastmarch.Source{At: r.at, Start: r.distance} })
	from, err := fastmarch.Solve(ctx, s.Metric.Metric, sources, fastmarch.Options{Backward: s.Backward, FirstOrder: true})
	if err != nil {
		return nil, err
	}
	through := func(x, y int) float64 { return from.Pixel(x, y) + to.Pixel(x, y) }
	var some []float64
	for i := 0; i < s.w*s.h; i += s.w*s.h/corridorSamples | 1 {
		some = append(some, through(i%s.w, i/s.w))
	}
	slices.Sort(some)
	most := some[int(corridorShare*float64(len(some))*float64(s.MaxNodes/s.Headings)/float64(s.w*s.h))]
	return func(x, y int) float64 {
		if through(x, y) > most {
			return inf
		}
		return to.Pixel(x, y)
	}, nil
}

// turnCost is about what it costs to turn round at a point, along the cheapest arc.
func (s *solver) turnCost(at r2.Vec) float64 {
	x, y := s.pixelOf(at)
	norm := (s.Shape.F(r2.Vec{X: 1}) + s.Shape.F(r2.Vec{Y: 1}) + s.Shape.F(r2.Vec{X: -1}) + s.Shape.F(r2.Vec{Y: -1})) / 4
	return 2 * math.Pi * max(s.Stiffness, shortestArc) * norm * float64(s.Cost.At(x, y))
}

func (m *march) routeTo(e end, found arrival, starts []*route, confined bool) *route {
	points, k := m.backtrack(found.from)
	start := starts[k]
	// A node in an end's own pixel may lie behind it.
	for _, at := range []r2.Vec{start.at, e.at} {
		x, y := m.pixelOf(at)
		if len(points) > 1 && points[0] == vec(x, y) && m.clear(at, points[1]) || len(points) == 1 && m.clear(start.at, e.at) {
			points = points[1:]
		}
		slices.Reverse(points)
	}
	points = slices.Compact(slices.Concat([]r2.Vec{start.at}, points, []r2.Vec{e.at}))
	return &route{end: e, source: start.source, distance: found.distance, points: points, before: start, confined: confined || start.confined}
}
