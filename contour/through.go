package contour

// A closed geodesic through boundary clicks. It travels clockwise on screen,
// with the object on its right, and a step is cheap where the picture agrees:
// the drift is the gradient of the object's probability, turned a quarter turn.

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Tuned constants for boundary clicks.
const (
	throughPixels, throughMargin = 55_000, 0.2
	throughCells                 = 5.2  // as in learning
	throughHold                  = 0.6  // as in pulling
	clickCone                    = 0.22 // how the trusted depth grows with the distance from a click

	// A click's level is read from evidence blurred by levelBlur pixels. It holds
	// within levelReach of the object's size, against a level of 0 that weighs levelNone.
	levelBlur, levelReach, levelNone = 2, 0.25, 0.2

	throughBlur, throughSharp = 1, 0.69 // turn evidence into a probability
	// A step's speed gains these times that probability's gradient, the contrast, and their product.
	throughChange, throughEdge, throughBoth = 6.9, 1.3, 5
	throughDrift, faintestChange            = 0.92, 5e-4 // the drift's strength, which fades where the gradient is this faint
	throughRim                              = 0.4        // the gradient at the picture's edge

	// A leg may stray by these shares of its length and of the canvas's size.
	throughDetour, throughDetourSize = 0.5, 0.1
)

func (t *task) fromBoundaryClicks(clicks []r2.Vec) (*draft, error) {
	clicks = clockwise(clicks)
	c, err := t.newCorrectedCanvas(t.steadyWindow(pixelsIn(geom.BoundsOf(clicks...)).Inset(-1)), throughPixels)
	if err != nil {
		return nil, err
	}
	stops := mapped(clicks, c.fromPicture)
	inside, err := c.followBoundary(c.enclosed(spline(stops)), stops)
	if err != nil {
		return nil, err
	}
	// A shortest path cuts corners and limbs. The region's evidence gives them
	// back, and so teaches the second path better looks.
	if inside, err = c.pull(inside, pulling{cells: overallCells, hold: throughHold, rounds: 1}); err != nil {
		return nil, err
	}
	if inside, err = c.followBoundary(inside, stops); err != nil {
		return nil, err
	}
	if c.sway != nil {
		if inside, err = c.pull(inside, pulling{cells: localCells, hold: polishHold, rounds: 1}); err != nil {
			return nil, err
		}
	}
	return c.draftOf(inside), nil
}

// followBoundary learns the looks of a region, and returns what the closed
// geodesic through the stops encloses.
func (c *canvas) followBoundary(guess region.Set, stops []r2.Vec) (region.Set, error) {
	path, err := c.closedGeodesic(c.boundaryMetric(c.looksOfSides(guess, stops)), stops)
	if err != nil {
		return region.Set{}, err
	}
	inside := c.enclosed(path)
	c.report(State{Stage: StageContour, Region: c.extent(), Inside: inside.Indicator()})
	return inside, nil
}

// looksOfSides returns the evidence learnt from the two sides of an outline. The
// farther from a stop, the less sure the outline, and the deeper an example must lie.
func (c *canvas) looksOfSides(inside region.Set, stops []r2.Vec) *raster.Grid {
	examples, size := inside.Depth(), rootArea(inside)
	for i, d := range c.distanceFrom(stops).Pix {
		examples.Pix[i] = plane.Clamp(examples.Pix[i]/(float32(trustedDepth*size)+clickCone*d), -1, 1)
	}
	looks := c.evidence(examples, learning{cells: throughCells, texture: textureShare})
	levelAt(looks, stops, levelReach*size)
	return looks
}

// distanceFrom returns each pixel's distance from the nearest of some points on the canvas.
func (c *canvas) distanceFrom(points []r2.Vec) *raster.Grid {
	at := region.New(c.w, c.h)
	for _, point := range points {
		p := nearestPixel(point, c.w, c.h)
		at.In[p.Y*c.w+p.X] = true
	}
	distance := at.Depth()
	for i, d := range distance.Pix {
		distance.Pix[i] = plane.Abs(d)
	}
	return distance
}

// levelAt shifts the evidence so that it is near even at the stops, which lie on
// the boundary. On a soft edge they thus choose the level that the path follows.
func levelAt(looks *raster.Grid, stops []r2.Vec, reach float64) {
	soft, levels := looks.Blur(levelBlur), make([]float64, len(stops))
	for k, stop := range stops {
		levels[k] = soft.Sample(stop)
	}
	const shrink = 4 // the shift is smooth, so a coarse grid holds it
	w, h := (looks.W+shrink-1)/shrink, (looks.H+shrink-1)/shrink
	coarse := frame{rect: image.Rect(0, 0, looks.W, looks.H), w: w, h: h}
	shift := raster.GridOf(w, h, func(x, y int) float64 {
		p, sum, total := coarse.toPicture(vec(image.Pt(x, y))), 0.0, levelNone
		for k, stop := range stops {
			z := 1 + r2.Norm2(r2.Sub(stop, p))/(reach*reach)
			sum, total = sum+levels[k]/(z*z), total+1/(z*z)
		}
		return sum / total
	})
	plane.AddScaled(looks, shift.Resize(looks.W, looks.H), -1)
}

// spline rounds a polygon through its own corners (Dyn, Levin and Gregory's four-point scheme).
func spline(points []r2.Vec) []r2.Vec {
	const halvings = 3
	for range halvings {
		n := len(points)
		finer := make([]r2.Vec, 0, 2*n)
		for i, p := range points {
			ends, beyond := r2.Add(p, points[(i+1)%n]), r2.Add(points[(i+n-1)%n], points[(i+2)%n])
			finer = append(finer, p, r2.Sub(r2.Scale(9.0/16, ends), r2.Scale(1.0/16, beyond)))
		}
		points = finer
	}
	return points
}

// clockwise gives the same list wherever the clicks start and whichever way they run.
func clockwise(clicks []r2.Vec) []r2.Vec {
	clicks = geom.WithoutRepeats(slices.Clone(clicks))
	if geom.SignedArea(clicks) < 0 {
		slices.Reverse(clicks)
	}
	first := slices.Index(clicks, slices.MinFunc(clicks, func(a, b r2.Vec) int {
		return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X))
	}))
	return slices.Concat(clicks[first:], clicks[:first])
}

// steadyWindow is a window round r that seldom changes when r changes a little,
// so that moving one click leaves the working picture as it was.
func (t *task) steadyWindow(r image.Rectangle) image.Rectangle {
	size := math.Exp2(math.Round(2*math.Log2(float64(max(r.Dx(), r.Dy())))) / 2)
	step, margin := max(int(size/8), 4), max(int(size*throughMargin), minMargin)
	r = r.Inset(-margin).Intersect(t.bounds)
	r = image.Rect(r.Min.X/step, r.Min.Y/step, (r.Max.X+step-1)/step, (r.Max.Y+step-1)/step)
	return image.Rectangle{Min: r.Min.Mul(step), Max: r.Max.Mul(step)}.Intersect(t.bounds)
}

// enclosed returns the pixels inside a closed path on the canvas. A path on the
// outermost pixels is taken to follow the picture's edge, and includes them.
func (c *canvas) enclosed(path []r2.Vec) region.Set {
	outwards := func(v float64, n int) float64 {
		switch {
		case v < 1:
			return 2*v - 1
		case v > float64(n-2):
			return 2*v - float64(n-2)
		}
		return v
	}
	path = mapped(path, func(p r2.Vec) r2.Vec { return r2.Vec{X: outwards(p.X, c.w), Y: outwards(p.Y, c.h)} })
	return labelled(Fill([]Object{{Label: 1, Rings: []Ring{{Points: path}}}}, c.w, c.h))
}

// boundaryMetric is cheap along edges that have object-like ground on their right.
func (c *canvas) boundaryMetric(looks *raster.Grid) fastmarch.Metric {
	likely := plane.Logistic(looks.Blur(throughBlur), throughSharp)
	dx, dy := likely.Gradient()
	if plane.Mean(c.contrast) > 0 { // with no edge at all to follow, the rim would draw every path
		c.addPictureEdge(likely, dx, dy)
	}
	cost, share := c.grid(), c.grid()
	for i, contrast := range c.contrast.Pix {
		dx.Pix[i], dy.Pix[i] = dy.Pix[i], -dx.Pix[i]
		change := plane.Sqrt(dx.Pix[i]*dx.Pix[i] + dy.Pix[i]*dy.Pix[i])
		z := 1 + throughChange*change + throughEdge*contrast + throughBoth*change*contrast
		cost.Pix[i], share.Pix[i] = 1/z, throughDrift*change/(change+faintestChange)
	}
	return c.drifting(cost, dx, dy, share)
}

// addPictureEdge treats what lies beyond the picture as background, so that an
// object that the edge cuts off has a boundary there.
func (c *canvas) addPictureEdge(likely, dx, dy *raster.Grid) {
	step := func(i int) float32 { return throughRim * likely.Pix[i] }
	for y := range c.h {
		if i := y * c.w; c.rect.Min.X == 0 {
			dx.Pix[i] = step(i)
		}
		if i := (y+1)*c.w - 1; c.rect.Max.X == c.bounds.Max.X {
			dx.Pix[i] = -step(i)
		}
	}
	for x := range c.w {
		if c.rect.Min.Y == 0 {
			dy.Pix[x] = step(x)
		}
		if i := (c.h-1)*c.w + x; c.rect.Max.Y == c.bounds.Max.Y {
			dy.Pix[i] = -step(i)
		}
	}
}

func (c *canvas) closedGeodesic(metric fastmarch.Metric, stops []r2.Vec) ([]r2.Vec, error) {
	legs, errs := make([][]r2.Vec, len(stops)), make([]error, len(stops))
	parallel.Each(len(stops), func(k int) {
		legs[k], errs[k] = c.leg(metric, stops[k], stops[(k+1)%len(stops)])
	})
	return slices.Concat(legs...), cmp.Or(errs...)
}

// leg returns the geodesic between two stops, sought in a window round them.
func (c *canvas) leg(metric fastmarch.Metric, from, to r2.Vec) ([]r2.Vec, error) {
	detour := minMargin + int(throughDetour*r2.Norm(r2.Sub(to, from))+throughDetourSize*c.size())
	window := pixelsIn(geom.BoundsOf(from, to)).Inset(-detour).Intersect(c.all())
	metric.Cost, metric.DriftX, metric.DriftY = metric.Cost.Crop(window), metric.DriftX.Crop(window), metric.DriftY.Crop(window)
	local := func(p r2.Vec) r2.Vec { return onGrid(r2.Sub(p, vec(window.Min)), window.Dx(), window.Dy()) }
	field, err := fastmarch.Solve(c.ctx, metric, []fastmarch.Source{{At: local(from)}}, fastmarch.Options{FirstOrder: true, Targets: []r2.Vec{local(to)}})
	if err != nil {
		return nil, err
	}
	path, err := field.Geodesic(local(to))
	return mapped(path, func(p r2.Vec) r2.Vec { return r2.Add(p, vec(window.Min)) }), err
}

// onGrid holds p among the pixel centres of a w by h grid.
func onGrid(p r2.Vec, w, h int) r2.Vec {
	return r2.Vec{X: min(max(p.X, 0), float64(w-1)), Y: min(max(p.Y, 0), float64(h-1))}
}
