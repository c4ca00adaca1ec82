package center

// The average of outlines, after Petitjean, Ketterlin and Gançarski's barycentre
// averaging under time warping (2011). The most central outline is the first
// reference. Each point of the reference is matched to one point of every
// outline, and moves to their Finsler centre; the result is the next reference.
// The cost is O(outlines * points²) for the matching.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/wulff"
)

const (
	// Outlines are sampled twice a pixel, within these bounds.
	samplesPerPixel, leastSamples, mostSamples = 2, 512, 2048
	// averageRounds is how often the outlines are matched to a reference.
	averageRounds = 2
	// medoidSamples is how many points of each outline choose the first reference.
	medoidSamples = 64
	// evenMedianPower stands for 1 with an even number of outlines. Their matched
	// points lie nearly on a line, where all between the middle two are as good,
	// and the exact median would zigzag between those two outlines.
	evenMedianPower = 1.05
	// averageTolerance is how far the ring returned may be from the centres, in sample steps.
	averageTolerance = 0.02
)

// Average returns the p-mean of several outlines of one object, or their median
// if p is 1, as a simple clockwise ring. The outlines may start anywhere, run
// either way and have any number of vertices.
func Average(ctx context.Context, shape wulff.Shape, outlines []geom.Ring, p float64, d Direction) (geom.Ring, error) {
	if err := cmp.Or(checkPowers(p), d.check()); err != nil {
		return geom.Ring{}, err
	}
	loops, err := sampleOutlines(outlines)
	if err != nil {
		return geom.Ring{}, err
	}
	if p == 1 && len(loops)%2 == 0 {
		p = evenMedianPower
	}
	reference, n := medoid(loops), len(loops[0])
	var ring geom.Ring
	for range averageRounds {
		matched := make([][]r2.Vec, len(loops))
		parallel.Each(len(loops), func(k int) {
			if ctx.Err() == nil {
				matched[k] = match(reference, loops[k])
			}
		})
		centres, err := centresOfMatches(ctx, d.orient(shape), matched, p)
		if err != nil {
			return geom.Ring{}, err
		}
		if ring = geom.Untangle(centres); len(ring.Points) < 3 {
			return geom.Ring{}, errors.New("the average has no area: give outlines of one and the same object")
		}
		reference = ring.Resample(n)
	}
	return geom.Object{Rings: []geom.Ring{ring}}.Simplify(averageTolerance * ring.Perimeter() / float64(n)).Rings[0], nil
}

// sampleOutlines returns equally many points on each, clockwise from its leftmost vertex.
func sampleOutlines(outlines []geom.Ring) ([]loop, error) {
	if len(outlines) == 0 {
		return nil, errors.New("there are no outlines: give at least one")
	}
	rings, longest := make([]geom.Ring, len(outlines)), 0.0
	for k, outline := range outlines {
		if err := checkSamples(Evenly(outline.Points), nil); err != nil {
			return nil, fmt.Errorf("outline %d: %w", k+1, err)
		}
		points := geom.Untangle(outline.Points).Points
		if len(points) < 3 {
			return nil, fmt.Errorf("outline %d has no area: it needs three points that are not on one line", k+1)
		}
		first := slices.Index(points, slices.MinFunc(points, func(a, b r2.Vec) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) }))
		rings[k].Points = slices.Concat(points[first:], points[:first])
		longest = max(longest, rings[k].Perimeter())
	}
	loops := make([]loop, len(rings))
	for k, ring := range rings {
		loops[k] = ring.Resample(int(min(max(samplesPerPixel*longest, leastSamples), mostSamples)))
	}
	return loops, nil
}

// medoid returns the loop that is nearest to the others.
func medoid(loops []loop) loop {
	coarse := make([]loop, len(loops))
	for k, l := range loops {
		coarse[k] = geom.Ring{Points: l}.Resample(medoidSamples)
	}
	best, least := 0, math.Inf(1)
	for k, a := range coarse {
		total := 0.0
		for _, b := range coarse {
			_, gap := a.bestShift(b)
			total += gap
		}
		if total < least {
			best, least = k, total
		}
	}
	return loops[best]
}

func centresOfMatches(ctx context.Context, shape wulff.Shape, matched [][]r2.Vec, p float64) ([]r2.Vec, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	centres, set := make([]r2.Vec, len(matched[0])), make([]Sample, len(matched))
	for i := range centres {
		for k, points := range matched {
			set[k] = Sample{At: points[i], Weight: 1}
		}
		e := &energy{cloud: newCloud(set), shape: shape, p: p}
		e.normalise()
		t, err := e.newton(ctx, newtonLimit)
		if err != nil {
			return nil, err
		}
		centres[i] = e.outward(t.last.at)
	}
	return centres, nil
}
