// Package imagecenter finds geodesic centres under a picture's metric.
//
// The cost is imagecost.Barriers, confined to the object if its outline is known.
// The work is done on a small copy of the samples' surroundings; results are in
// the picture's own pixels.
package imagecenter

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

const (
	// workingPixels is the most that the small copy has.
	workingPixels = 144 * 144
	// The room about the samples, relative to their extent, with and without an outline.
	outlineMargin, pointsMargin = 0.03, 0.4
)

// Request is what center.FindAll takes, with a picture in place of a cost.
type Request struct {
	Picture *raster.Image
	Shape   wulff.Shape
	Samples []center.Sample
	Powers  []float64
	// Inside is the object that the samples outline, or nil.
	Inside  *geom.Object
	Options center.Options
}

// Find returns the forward and then the backward centre for each power. inside may be nil.
func Find(ctx context.Context, picture *raster.Image, shape wulff.Shape, samples []center.Sample, powers []float64, inside *geom.Object) ([]center.Result, error) {
	return Request{Picture: picture, Shape: shape, Samples: samples, Powers: powers, Inside: inside}.FindAll(ctx)
}

// FindAll is center.FindAll.
func (r Request) FindAll(ctx context.Context) ([]center.Result, error) {
	w, err := r.shrink()
	if err != nil {
		return nil, err
	}
	results, err := center.FindAll(ctx, w.geometry, w.samples, r.Powers, w.options)
	w.restore(results, r.Samples)
	return results, err
}

// Explore is center.Explore.
func (r Request) Explore(ctx context.Context) (*center.Landscape, error) {
	w, err := r.shrink()
	if err != nil {
		return nil, err
	}
	l, err := center.Explore(ctx, w.geometry, w.samples, r.Powers, w.options)
	if err != nil {
		return nil, err
	}
	w.restore(l.Results, r.Samples)
	l.View = r2.Box{Min: w.outward(l.View.Min), Max: w.outward(l.View.Max)}
	for d, curve := range l.Curves {
		l.Curves[d] = mapped(curve, w.outward)
	}
	return l, nil
}

// working is a request on the small copy, whose pixels are scale wide and start at corner.
type working struct {
	corner   r2.Vec
	scale    float64
	geometry center.Geometry
	samples  []center.Sample
	options  center.Options
}

var halfPixel = r2.Vec{X: 0.5, Y: 0.5}

func (w *working) inward(p r2.Vec) r2.Vec {
	return r2.Sub(r2.Scale(1/w.scale, r2.Sub(p, w.corner)), halfPixel)
}

func (w *working) outward(p r2.Vec) r2.Vec {
	return r2.Add(w.corner, r2.Scale(w.scale, r2.Add(p, halfPixel)))
}

// surroundings returns the pixels that the work needs.
func (r Request) surroundings() (image.Rectangle, error) {
	width, height := r.Picture.Size()
	var box image.Rectangle
	for k, s := range r.Samples {
		if !(s.At.X >= -0.5 && s.At.Y >= -0.5 && s.At.X <= float64(width)-0.5 && s.At.Y <= float64(height)-0.5) {
			return box, fmt.Errorf("sample %d at %g,%g lies outside the %dx%d picture: move it or leave it out", k+1, s.At.X, s.At.Y, width, height)
		}
		x, y := int(s.At.X+0.5), int(s.At.Y+0.5)
		box = box.Union(image.Rect(x, y, x+1, y+1))
	}
	margin := pointsMargin
	if r.Inside != nil {
		margin = outlineMargin
	}
	const leastMargin = 4
	return box.Inset(-leastMargin - int(margin*float64(max(box.Dx(), box.Dy())))).Intersect(image.Rect(0, 0, width, height)), nil
}

func (r Request) shrink() (*working, error) {
	region, err := r.surroundings()
	if err != nil {
		return nil, err
	}
	w := &working{
		corner:  r2.Vec{X: float64(region.Min.X) - 0.5, Y: float64(region.Min.Y) - 0.5},
		scale:   max(1, math.Sqrt(float64(region.Dx())*float64(region.Dy())/workingPixels)),
		options: r.Options,
	}
	columns, rows := int(math.Ceil(float64(region.Dx())/w.scale)), int(math.Ceil(float64(region.Dy())/w.scale))
	for _, s := range r.Samples {
		at := w.inward(s.At) // rounding may put one on the rim just beyond it
		at = r2.Vec{X: min(at.X, float64(columns)-0.5), Y: min(at.Y, float64(rows)-0.5)}
		w.samples = append(w.samples, center.Sample{At: at, Weight: s.Weight})
	}
	cost := imagecost.Barriers(r.Picture.Window(region, columns, rows))
	if r.Inside != nil {
		inward := func(ring geom.Ring) geom.Ring {
			return geom.Ring{Points: mapped(ring.Points, w.inward), Hole: ring.Hole}
		}
		if inside := imagecost.Confine(cost, mapped(r.Inside.Rings, inward)); inside != nil {
			w.options.Within = inside
		}
	}
	for k := range cost.Pix {
		cost.Pix[k] *= float32(w.scale)
	}
	w.geometry = center.Geometry{Shape: r.Shape, Cost: cost}
	return w, nil
}

// restore takes results to the picture's coordinates. Their distances already are in its pixels.
func (w *working) restore(results []center.Result, samples []center.Sample) {
	for k := range results {
		r := &results[k]
		on := slices.IndexFunc(w.samples, func(s center.Sample) bool { return s.At == r.At })
		if r.At = w.outward(r.At); on >= 0 {
			r.At = samples[on].At
		}
		r.Guarantee.Origin, r.Ties = w.outward(r.Guarantee.Origin), mapped(r.Ties, w.outward)
		r.Path = mapped(r.Path, func(s center.Step) center.Step { return center.Step{At: w.outward(s.At), Energy: s.Energy} })
	}
}

// mapped makes a new list, since mirrored results share theirs.
func mapped[T any](list []T, convert func(T) T) []T {
	list = slices.Clone(list)
	for k, item := range list {
		list[k] = convert(item)
	}
	return list
}
