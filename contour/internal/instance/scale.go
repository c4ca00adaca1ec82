package instance

// The model knows objects of about 10 to 60 pixels across. These functions
// choose the scales at which to show it the picture.

import (
	"cmp"
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/internal/xslices"
)

// levelFor returns a level at which objects of the diameter have a size that the model knows well.
func (f *Field) levelFor(ctx context.Context, diameter float64, pyramid []*level) (*level, error) {
	scale := 1.0
	if diameter > 0 && diameter < minDiameter {
		scale = min(zoomTo/diameter, maxZoom)
	} else if diameter > maxDiameter {
		scale = shrinkTo / diameter
	}
	if scale == 1 && len(pyramid) > 0 {
		return pyramid[0], nil
	}
	return f.levelAt(ctx, scale)
}

func (f *Field) levelAt(ctx context.Context, scale float64) (*level, error) {
	grey := f.grey
	if scale < 1 {
		grey.Grid = grey.Resize(scaled(grey.W, scale), scaled(grey.H, scale))
	}
	pixel := r2.Vec{X: float64(f.grey.W) / float64(grey.W), Y: float64(f.grey.H) / float64(grey.H)}
	wanted := func(tile image.Rectangle) bool {
		reach := tile.Inset(-int(mostSeen))
		return len(f.Seeds) == 0 || slices.ContainsFunc(f.Seeds, func(p r2.Vec) bool {
			return image.Pt(int(p.X/pixel.X), int(p.Y/pixel.Y)).In(reach)
		})
	}
	m, err := grey.predict(ctx, max(scale, 1), wanted)
	if err != nil {
		return nil, err
	}
	l := &level{maps: m, grey: grey.Grid, scale: scale, pixel: pixel}
	return l, l.split(ctx, f.Shape, f.Seeds)
}

// recentred returns the level afresh if objects cover so much of it that the
// picture's median is not the ground's, which makes the gaps look like objects.
func (f *Field) recentred(ctx context.Context, l *level) (*level, error) {
	var ground []float32
	sampled := sampleIndices(len(f.grey.Pix))
	for _, i := range sampled {
		if p := l.fromPicture(vec(image.Pt(i%f.grey.W, i/f.grey.W))); l.inside[l.index(p)] < 0 {
			ground = append(ground, f.grey.Pix[i])
		}
	}
	if len(ground) == 0 || float32(len(ground)) > leastGround*float32(len(sampled)) {
		return l, nil
	}
	slices.Sort(ground)
	f.grey = centredOn(f.grey.Grid, quantile(ground, 0.5))
	return f.levelAt(ctx, l.scale)
}

// usualDiameter is the median diameter at the level that is surest of its objects, or 0 if there are none.
func (f *Field) usualDiameter(pyramid []*level) float64 {
	// A few clear objects outvote many doubtful specks, and many clear ones the clump that they form.
	vote := func(o *object) float64 {
		if len(f.Seeds) > 0 && o.seed == noSeed || o.level.scale < 1 && o.diameter()*o.level.scale < leastSeen {
			return 0
		}
		return math.Pow(o.confidence, 4) * math.Sqrt(o.diameter())
	}
	var best []*object
	highest := 0.0
	for _, l := range pyramid {
		votes := 0.0
		for _, o := range l.objects {
			votes += vote(o)
		}
		if votes > highest {
			best, highest = l.objects, votes
		}
	}
	return weightedMedian(best, (*object).diameter, vote)
}

// weightedMedian is 0 if nothing has weight.
func weightedMedian(objects []*object, value, weight func(*object) float64) float64 {
	values, weights := xslices.Map(objects, value), xslices.Map(objects, weight)
	if floats.Sum(weights) == 0 {
		return 0
	}
	stat.SortWeighted(values, weights)
	return stat.Quantile(0.5, stat.Empirical, values, weights)
}

// addOtherSizes takes from the pyramid the clear objects that are too large or
// too small for the main level. A large one replaces the fragments that it covers.
func (f *Field) addOtherSizes(main *level, pyramid []*level, usual float64) {
	known := func(o *object, l *level) bool {
		seen := o.diameter() * l.scale
		return (seen >= mostSeen/(pyramidStep+1) || l.scale >= 1) && seen <= mostSeen
	}
	var candidates []*object
	for _, l := range pyramid {
		for _, o := range l.objects {
			if l != main && known(o, l) && !known(o, main) && o.confidence >= highConfidence && o.area >= minPixels {
				candidates = append(candidates, o)
			}
		}
	}
	if len(candidates) == 0 {
		return
	}
	slices.SortStableFunc(candidates, func(a, b *object) int { return cmp.Compare(b.area, a.area) })
	index, replaced := objectIndex{side: 4 * usual, cells: map[image.Point][]*object{}}, map[*object]bool{}
	for _, o := range f.objects {
		index.add(o)
	}
	for _, o := range candidates {
		rivals := index.overlapping(o)
		if slices.ContainsFunc(rivals, func(r *object) bool {
			return !replaced[r] && (r.seed != noSeed && r.seed != o.seed || r.area > 2*o.area || known(r, r.level) && r.confidence >= highConfidence)
		}) {
			continue
		}
		for _, r := range rivals {
			replaced[r] = true
		}
		index.add(o)
		f.objects = append(f.objects, o)
	}
	f.objects = slices.DeleteFunc(f.objects, func(o *object) bool { return replaced[o] })
}

// An objectIndex lists objects by the squares of the picture that their windows meet.
type objectIndex struct {
	side  float64
	cells map[image.Point][]*object
}

func (x objectIndex) eachCell(o *object, visit func(cell image.Point)) {
	from, to := o.level.toPicture(o.window.Min), o.level.toPicture(o.window.Max)
	for row := int(from.Y / x.side); row <= int(to.Y/x.side); row++ {
		for column := int(from.X / x.side); column <= int(to.X/x.side); column++ {
			visit(image.Pt(column, row))
		}
	}
}

func (x objectIndex) add(o *object) {
	x.eachCell(o, func(cell image.Point) { x.cells[cell] = append(x.cells[cell], o) })
}

// overlapping returns the objects whose middle o holds, or that hold o's, or that have its seed.
func (x objectIndex) overlapping(o *object) (found []*object) {
	x.eachCell(o, func(cell image.Point) {
		for _, other := range x.cells[cell] {
			if o.holds(other.middle) || other.holds(o.middle) || o.seed != noSeed && o.seed == other.seed {
				found = append(found, other)
			}
		}
	})
	return found
}
