// Package instance finds every object in a field, with touching ones apart.
//
// A small U-Net says of each pixel whether it is inside an object, and how deep.
// It is run on a pyramid to estimate the objects' size, and then at the scale
// that suits that size. Peaks of the depth are markers, fronts from them part
// the objects that touch, and the convex contour settles each outline.
package instance

import (
	"cmp"
	"context"
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Tuned constants, chosen on the fields that the model's training held out and on drawn ones.
const (
	// Scale. Diameters are in the model's pixels.
	pyramidStep           = 3
	leastSeen, mostSeen   = 8, 64  // the model is unreliable outside this range
	minDiameter, zoomTo   = 10, 26 // a usual object is also seen at the second size, and below the first only so
	maxDiameter, shrinkTo = 56, 32 // one above the first is shrunk
	maxZoom               = 2.5
	leastGround           = 0.55 // with a smaller share of ground, the median is taken again

	// Markers and fronts. Depth runs from 0 to 1.
	minProminence      = 0.25 // how far a marker stands above the saddle to a deeper one
	unseededProminence = 0.5  // and one that takes pixels from a seed
	valleySoftness     = 0.1  // a step costs 1 / (depth + this)^2

	// Confidence.
	maxMisfit                           = 0.3    // the mean error of the depth at which it is 0
	minConfidence, speckPixels          = 0.2, 6 // an object has the first, plus the second over its area
	highConfidence                      = 0.65
	smallerConfidence, largerConfidence = 0.6, 0.75 // of objects from other levels; a larger one replaces those that it covers
	leastClarity                        = 0.2       // below this, most of what the model sees is texture or noise
	minPixels                           = 10
	largeShare, minEdge                 = 0.15, 0.3 // an object over this share of the picture needs a step of this share of its range

	// The contour.
	maxEvidence   = 4   // log odds, against a boundary that costs 1 a pixel
	matteBand     = 1.5 // in the model's pixels: how far the picture's colours may move an enlarged outline
	iterations    = 20
	maxFilledHole = 0.125 // as a share of the object
)

// Options are the settings of a search.
type Options struct {
	Shape wulff.Shape
	// Diameter is that of a usual object, in pixels, or 0 to estimate it.
	Diameter float64
	// Seeds, if there are any, are in the objects that are wanted, one in each.
	Seeds []r2.Vec
}

// A Field is the objects found in a picture.
type Field struct {
	picture *raster.Image
	grey    intensity
	objects []*object
	main    *level // the one that suits the usual object
	// Plain is whether what lies between the objects is bare ground.
	Plain bool
	Options
}

// Find looks for objects in an opaque picture. Given seeds, it keeps only
// objects that have one, and leaves out those that it may have got wrong.
func Find(ctx context.Context, picture *raster.Image, options Options) (*Field, error) {
	f := &Field{picture: picture, grey: newIntensity(picture), Options: options}
	var pyramid []*level
	diameter := options.Diameter
	if diameter == 0 {
		for scale := 1.0; scale == 1 || scale*float64(min(f.grey.W, f.grey.H)) >= 2*leastSeen; scale /= pyramidStep {
			l, err := f.levelAt(ctx, scale)
			if err != nil {
				return nil, err
			}
			pyramid = append(pyramid, l)
		}
		diameter = f.usualDiameter(pyramid)
	}
	main, err := f.mainLevel(ctx, diameter, pyramid)
	if err == nil && f.recentre(main) {
		main, err = f.mainLevel(ctx, cmp.Or(diameter, zoomTo), nil)
	}
	if err != nil {
		return nil, err
	}
	least := 0.0
	if main.clarity() < leastClarity {
		least = highConfidence
	}
	f.objects = slices.DeleteFunc(slices.Clone(main.objects), func(o *object) bool {
		pixels := o.area * min(main.scale*main.scale, 1)
		return o.seed == noSeed && (o.confidence < max(least, minConfidence+speckPixels/pixels) || pixels < minPixels)
	})
	f.main = main
	f.addOtherSizes(main, pyramid, diameter)
	f.Plain = main.clarity() >= minClarity || len(f.objects) == 0
	if len(f.Seeds) > 0 {
		f.objects = f.trusted()
	}
	return f, nil
}

// Outline returns the objects. They may overlap by a pixel.
func (f *Field) Outline(ctx context.Context, boundary *convex.Shape, smooth float64) ([]Patch, error) {
	patches := make([]Patch, len(f.objects))
	parallel.Each(len(f.objects), func(k int) {
		patches[k], _ = f.objects[k].outline(ctx, f.picture, boundary, smooth) // only cancelling fails, and the context keeps that
	})
	return patches, ctx.Err()
}

// Stages returns, to show how the objects were found, the arrival times of
// fronts from their middles and the model's probability of being inside. Both
// cover the picture.
func (f *Field) Stages(ctx context.Context) (arrival, inside *raster.Grid, err error) {
	whole := clump{depth: raster.NewGrid(f.main.w, f.main.h)}
	inside = raster.NewGrid(f.main.w, f.main.h)
	for i, odds := range f.main.inside {
		inside.Pix[i], whole.depth.Pix[i] = odds.probability(), -1
		if odds > 0 {
			whole.depth.Pix[i] = f.main.depth[i].probability()
		}
	}
	var sources []fastmarch.Source
	for _, o := range f.objects {
		if p := f.main.fromPicture(o.middle); whole.depth.At(p.X, p.Y) >= 0 {
			sources = append(sources, fastmarch.Source{At: vec(p)})
		}
	}
	if len(sources) == 0 {
		return nil, inside, nil
	}
	field, err := fastmarch.Solve(ctx, fastmarch.Metric{Shape: f.Shape, Cost: whole.cost()}, sources, fastmarch.Options{FirstOrder: true})
	if err != nil {
		return nil, nil, err
	}
	return field.Grid(), inside, nil
}

// Paint gives the label to the patch's pixels that have none, with the patch moved by offset, and counts them.
func (p Patch) Paint(mask *raster.Labels, offset image.Point, label uint16) (count int) {
	at := p.Window.Min.Add(offset)
	for y := range p.Inside.H {
		row := mask.Row(at.Y + y)[at.X:]
		for x, in := range p.Inside.In[y*p.Inside.W:][:p.Inside.W] {
			if in && row[x] == 0 {
				row[x] = label
				count++
			}
		}
	}
	return count
}
