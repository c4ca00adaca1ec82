package instance

// The model knows objects of about 10 to 60 pixels across. These functions
// choose the scales at which to show it the picture.

import (
	"cmp"
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/internal/xslices"
)

// mainLevel returns the level for objects of the diameter. Its maps are the mean
// of two views, whose errors differ: one at the level's own scale, and one turned
// round and zoomed to the size that the model knows best.
func (f *Field) mainLevel(ctx context.Context, diameter float64, pyramid []*level) (*level, error) {
	if diameter == 0 && len(pyramid) > 0 {
		return pyramid[0], nil
	}
	scale := 1.0
	if diameter > maxDiameter {
		scale = shrinkTo / diameter
	}
	l, grey := f.emptyLevel(scale)
	zoom := min(zoomTo/(diameter*scale), maxZoom)
	l.scale *= max(zoom, 1)
	var err error
	if l.maps, err = grey.predict(ctx, view{zoom, true}, l.near(f.Seeds)); err != nil {
		return nil, err
	}
	if diameter >= minDiameter {
		var plain maps
		if scale == 1 && len(pyramid) > 0 {
			plain = pyramid[0].maps
		} else if plain, err = grey.predict(ctx, view{zoom: 1}, l.near(f.Seeds)); err != nil {
			return nil, err
		}
		l.average(plain)
	}
	return l, l.split(ctx, f.Shape, f.Seeds)
}

// levelAt returns what the model sees at a scale of 1 or less.
func (f *Field) levelAt(ctx context.Context, scale float64) (l *level, err error) {
	l, grey := f.emptyLevel(scale)
	if l.maps, err = grey.predict(ctx, view{zoom: 1}, l.near(f.Seeds)); err != nil {
		return nil, err
	}
	return l, l.split(ctx, f.Shape, f.Seeds)
}

func (f *Field) emptyLevel(scale float64) (*level, intensity) {
	grey := f.grey
	if scale < 1 {
		grey.Grid = grey.Resize(scaled(grey.W, scale), scaled(grey.H, scale))
	}
	return &level{grey: grey.Grid, scale: scale, pixel: r2.Vec{X: float64(f.grey.W) / float64(grey.W), Y: float64(f.grey.H) / float64(grey.H)}}, grey
}

// near returns a test of whether a tile can hold part of a seed's object. With no seeds, all can.
func (l *level) near(seeds []r2.Vec) func(tile image.Rectangle) bool {
	return func(tile image.Rectangle) bool {
		return len(seeds) == 0 || slices.ContainsFunc(seeds, func(p r2.Vec) bool {
			return image.Pt(int(p.X/l.pixel.X), int(p.Y/l.pixel.Y)).In(tile.Inset(-mostSeen))
		})
	}
}

// recentre centres the intensity on the ground, and reports that it did, if objects cover so much
// of the level that the picture's median is not the ground's. That makes the gaps look like objects.
func (f *Field) recentre(l *level) bool {
	var ground []float32
	sampled := sampleIndices(len(f.grey.Pix))
	for _, i := range sampled {
		if p := l.fromPicture(vec(image.Pt(i%f.grey.W, i/f.grey.W))); l.inside[l.index(p)] < 0 {
			ground = append(ground, f.grey.Pix[i])
		}
	}
	if len(ground) == 0 || float32(len(ground)) > leastGround*float32(len(sampled)) {
		return false
	}
	slices.Sort(ground)
	f.grey = centredOn(f.grey.Grid, quantile(ground, 0.5))
	return true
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
	if best == nil {
		return 0
	}
	diameters, votes := xslices.Map(best, (*object).diameter), xslices.Map(best, vote)
	stat.SortWeighted(diameters, votes)
	return stat.Quantile(0.5, stat.Empirical, diameters, votes)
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
			sure := o.confidence >= largerConfidence || o.confidence >= smallerConfidence && l.scale > main.scale
			if l != main && known(o, l) && !known(o, main) && sure && o.area >= minPixels {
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
