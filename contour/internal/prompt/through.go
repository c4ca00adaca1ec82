package prompt

// A closed geodesic through boundary points. It travels clockwise on screen, with
// the object on its right, and a step is cheap where the picture agrees: the
// drift is the gradient of the object's probability, turned a quarter turn.

import (
	"cmp"
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
)

// clockwise gives the same list wherever the points start and whichever way they run.
func clockwise(points []r2.Vec) []r2.Vec {
	points = planar.WithoutRepeats(slices.Clone(points))
	if planar.SignedArea(points) < 0 {
		slices.Reverse(points)
	}
	first := slices.Index(points, slices.MinFunc(points, func(a, b r2.Vec) int {
		return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X))
	}))
	return slices.Concat(points[first:], points[:first])
}

// boundaryMetric is cheap along edges that have the likelier ground on their right.
func (o *Outliner) boundaryMetric(e refine.Evidence) fastmarch.Metric {
	// The drift fades where the gradient is this faint.
	const faintest = 5e-4
	likely := plane.Logistic(e.Odds.Blur(1), 1)
	dx, dy := likely.Gradient()
	o.addPictureEdge(e.Frame, likely, dx, dy)
	cost := e.Grid()
	for i := range cost.Pix {
		along := r2.Vec{X: float64(dy.Pix[i]), Y: -float64(dx.Pix[i])}
		change := float64(plane.Sqrt(dx.Pix[i]*dx.Pix[i] + dy.Pix[i]*dy.Pix[i]))
		cost.Pix[i] = float32(1 / (1 + o.Geodesic*change))
		if change > faintest/100 {
			along = r2.Scale(o.Drift*change/(change+faintest)/o.Shape.Dual(along), along)
		}
		dx.Pix[i], dy.Pix[i] = float32(along.X), float32(along.Y)
	}
	return fastmarch.Metric{Shape: o.Shape, Cost: cost, DriftX: dx, DriftY: dy}
}

// addPictureEdge treats what lies beyond the picture as background, so that an
// object that the edge cuts off has a boundary there.
func (o *Outliner) addPictureEdge(f frame.Frame, likely, dx, dy *raster.Grid) {
	bounds := o.Picture.Bounds
	step := func(i int) float32 { return max(likely.Pix[i]-0.5, 0) }
	for y := range f.H {
		if i := y * f.W; f.Rect.Min.X == 0 {
			dx.Pix[i] = step(i)
		}
		if i := (y+1)*f.W - 1; f.Rect.Max.X == bounds.Max.X {
			dx.Pix[i] = -step(i)
		}
	}
	for x := range f.W {
		if f.Rect.Min.Y == 0 {
			dy.Pix[x] = step(x)
		}
		if i := (f.H-1)*f.W + x; f.Rect.Max.Y == bounds.Max.Y {
			dy.Pix[i] = -step(i)
		}
	}
}

// closedGeodesic returns the pixels that the geodesics between the points enclose.
func (o *Outliner) closedGeodesic(ctx context.Context, e refine.Evidence, points []r2.Vec) (region.Set, error) {
	metric, stops := o.boundaryMetric(e), xslices.Map(points, e.FromPicture)
	legs, errs := make([][]r2.Vec, len(stops)), make([]error, len(stops))
	parallel.Each(len(stops), func(k int) {
		legs[k], errs[k] = leg(ctx, metric, stops[k], stops[(k+1)%len(stops)])
	})
	// A path on the outermost pixels is taken to follow the picture's edge, and includes them.
	outwards := func(v float64, n int) float64 { return v + min(v-1, 0) + max(v-float64(n-2), 0) }
	path := xslices.Map(slices.Concat(legs...), func(p r2.Vec) r2.Vec { return r2.Vec{X: outwards(p.X, e.W), Y: outwards(p.Y, e.H)} })
	inside := frame.Full(e.All()).Fill(geom.Object{Rings: []geom.Ring{{Points: path}}})
	if o.OnContour != nil {
		o.OnContour(e.Frame, inside.Indicator())
	}
	return inside, cmp.Or(errs...)
}

// leg returns the geodesic between two stops, sought in a window round them.
func leg(ctx context.Context, metric fastmarch.Metric, from, to r2.Vec) ([]r2.Vec, error) {
	all := image.Rect(0, 0, metric.Cost.W, metric.Cost.H)
	detour := 8 + int(r2.Norm(r2.Sub(to, from))/2+frame.Size(all)/8)
	window := frame.PixelsIn(planar.BoundsOf(from, to)).Inset(-detour).Intersect(all)
	metric.Cost, metric.DriftX, metric.DriftY = metric.Cost.Crop(window), metric.DriftX.Crop(window), metric.DriftY.Crop(window)
	f := frame.Full(window)
	from, to = f.Clamp(f.FromPicture(from)), f.Clamp(f.FromPicture(to))
	field, err := fastmarch.Solve(ctx, metric, []fastmarch.Source{{At: from}}, fastmarch.Options{FirstOrder: true, Targets: []r2.Vec{to}})
	if err != nil {
		return nil, err
	}
	path, err := field.Geodesic(to)
	return xslices.Map(path, f.ToPicture), err
}

// WireMetric is the metric for a leg that follows the points so far. The object
// is not known yet, so the evidence is only the colours within the points and without.
func (o *Outliner) WireMetric(f frame.Frame, points []r2.Vec) fastmarch.Metric {
	colour := appearance.Opponent(o.Picture.Window(f))
	e := refine.Evidence{Frame: f, Odds: f.Grid()}
	if inside := f.Fill(geom.Object{Rings: []geom.Ring{{Points: points}}}); inside.Count() > 0 {
		refine.AddLikelihood(e.Odds, colour, plane.Clamped(inside.Depth(), 1/math.Sqrt(float64(inside.Count())), 1), 1, 8)
	}
	metric := o.boundaryMetric(e)
	for i, z := range appearance.Contrast(colour).Pix {
		metric.Cost.Pix[i] /= 1 + z*z
	}
	return metric
}
