// Package instance finds every object in a field, with touching ones apart.
//
// A small U-Net says of each pixel whether it is inside an object, and how deep.
// It is run on a pyramid to estimate the objects' size, and then at the scale
// that suits that size. Peaks of the depth are markers, fronts from them part
// the objects that touch, and the convex contour settles each outline.
package instance

import (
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

// Tuned constants, chosen on the fields that the model's training held out.
// Diameters are in the model's pixels.
const (
	pyramidStep        float32 = 3
	minDiameter        float32 = 16 // smaller objects are enlarged to this,
	maxDiameter        float32 = 56 // and larger ones shrunk to this
	maxZoom            float32 = 2.5
	leastSeen          float32 = 8 // the model is unreliable outside this range
	mostSeen           float32 = 64
	minProminence      float32 = 0.22 // a marker's depth above the saddle to a deeper one
	unseededProminence float32 = 0.35 // and that of one that takes pixels from a seed
	minPeak            float32 = 0.4
	coreRise           float32 = 0
	valleySoftness     float32 = 0.1
	maxMisfit          float32 = 0.3 // the mean error of the depth at which confidence is 0
	minConfidence      float32 = 0.3
	highConfidence     float32 = 0.65
	minPixels          float32 = 10
	insideLevel        float32 = 0
	maxEvidence        float32 = 4
	boundaryWeight     float32 = 1
	matteBand          float32 = 1.5
	leastClarity       float32 = 0.2
	leastGround        float32 = 0.55
	vignetteShare      float32 = 0.15
	minEdge            float32 = 0.3
	relative           float32 = 0.5
	votePower          float32 = 4
	zoomTo             float32 = 20
	shrinkTo           float32 = 32
	areaPower          float32 = 0.5
)

const (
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
	Options
}

// Find looks for objects in an opaque picture.
func Find(ctx context.Context, picture *raster.Image, options Options) (*Field, error) {
	f := &Field{picture: picture, grey: newIntensity(picture), Options: options}
	var pyramid []*level
	diameter := options.Diameter
	if diameter == 0 {
		for scale := 1.0; scale == 1 || scale*float64(min(f.grey.W, f.grey.H)) >= 2*float64(leastSeen); scale /= float64(pyramidStep) {
			l, err := f.levelAt(ctx, scale)
			if err != nil {
				return nil, err
			}
			pyramid = append(pyramid, l)
		}
		diameter = f.usualDiameter(pyramid)
	}
	main, err := f.levelFor(ctx, diameter, pyramid)
	if err != nil {
		return nil, err
	}
	if main, err = f.recentred(ctx, main); err != nil {
		return nil, err
	}
	least := max(float64(minConfidence), float64(relative)*main.usualConfidence())
	if main.clarity() < float64(leastClarity) {
		least = float64(highConfidence) // most of what the model sees is texture or noise
	}
	f.objects = slices.DeleteFunc(slices.Clone(main.objects), func(o *object) bool {
		return o.seed == noSeed && (o.confidence < least || o.area*min(main.scale*main.scale, 1) < float64(minPixels))
	})
	f.main = main
	f.addOtherSizes(main, pyramid, diameter)
	return f, nil
}

func (f *Field) wanted() []*object {
	return slices.DeleteFunc(slices.Clone(f.objects), func(o *object) bool { return len(f.Seeds) > 0 && o.seed == noSeed })
}

// Outline returns the objects, or with seeds those that have one. They may overlap by a pixel.
func (f *Field) Outline(ctx context.Context, boundary *convex.Shape, smooth float64) ([]Patch, error) {
	wanted := f.wanted()
	patches := make([]Patch, len(wanted))
	parallel.Each(len(wanted), func(k int) {
		patches[k], _ = wanted[k].outline(ctx, f.picture, boundary, smooth) // only cancelling fails, and the context keeps that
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
	for _, o := range f.wanted() {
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
