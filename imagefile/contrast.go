package imagefile

// The display range of deep data. Percentiles would clip small bright objects
// flat, and the extremes would follow a hot pixel; so the range is that of the
// values that their neighbours support. If a few of those still leave little range for the
// rest of the scene, they are compressed, not clipped. It costs one scan of the
// pixels and a sort of a sample.

import (
	"errors"
	"math"
	"slices"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

const (
	// dimByte is the level that 8-bit data must reach to be shown as it is.
	dimByte = 32
	// nominalCover is the share of the format's range from which that range is kept.
	nominalCover = 0.5
	// A value is supported if two neighbours rise by supportShare of its own rise.
	supportShare = 1.0 / 3
	// A scene with under minSceneShare of the range is given shareBesideDefects of
	// it, or less if what takes the rest is a blurred object, whose edge would move.
	minSceneShare      = 1.0 / 8
	shareBesideDefects = 0.5
	shareBesideObject  = 0.2
	// The bulk leaves out bulkTail of the pixels at each end. It holds a scene,
	// not just noise, if it spans structureRatio steps between neighbours.
	bulkTail       = 0.01
	structureRatio = 4
	toneSamples    = 1 << 14
)

// isMeasurement reports whether the samples need their range found. Ordinary
// 8-bit pictures are told by their first few pixels.
func isMeasurement(f *sample.Frame) bool {
	if f.Model != sample.Grey && f.Model != sample.RGB {
		return f.Type.Kind == sample.Float
	}
	if f.Type != sample.Byte {
		return true
	}
	if f.White < 255 || f.Inverted {
		return false
	}
	for y := range f.H {
		for c := range f.Model.Channels() {
			row := f.From(0, y, c)
			for x := range f.W {
				if row[x*f.PixelStride] >= dimByte {
					return false
				}
			}
		}
	}
	return true
}

// samplePixels calls visit for about n pixels that are spread evenly and follow no
// row or column, or for all if there are fewer.
func samplePixels(w, h, n int, visit func(x, y int)) {
	if w*h <= n {
		for i := range w * h {
			visit(i%w, i/w)
		}
		return
	}
	for i := range n {
		_, across := math.Modf(float64(i) * math.Phi)
		visit(int(across*float64(w)), i*h/n)
	}
}

// workingScale centres wide samples, so that a narrow band far from zero
// survives rounding to float32.
func workingScale(f *sample.Frame) sample.Scale {
	scale := f.Nominal()
	if f.Type.Size < 4 || f.Model == sample.CMYK {
		return scale
	}
	var values []float64
	samplePixels(f.W, f.H, toneSamples/16, func(x, y int) {
		if v := f.Type.Value(f.From(x, y, 0)); !f.Missing(v) {
			values = append(values, v)
		}
	})
	if len(values) == 0 {
		return scale
	}
	slices.Sort(values)
	// Repeats count once, or a padding of zeros would be the middle.
	values = slices.Compact(values)
	n := len(values)
	scale.Origin = values[n/2]
	spread := values[n-1-n/4]/2 - values[n/4]/2
	if spread == 0 {
		spread = math.Abs(scale.Origin)
	}
	if spread == 0 {
		spread = 1
	}
	scale.Unit = math.Copysign(spread, scale.Unit)
	return scale
}

// span is a range of values. The empty one has lo > hi.
type span struct{ lo, hi float32 }

var noSpan = span{float32(math.Inf(1)), float32(math.Inf(-1))}

func (s span) width() float32 { return max(s.hi-s.lo, 0) }

func (s span) union(t span) span { return span{min(s.lo, t.lo), max(s.hi, t.hi)} }

func (s span) within(t span) span { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }

func (s span) widened(by float32) span { return span{s.lo - by, s.hi + by} }

// tone maps outer to 0..1, linearly but for corners at the ends of inner, which
// is mapped to shown.
type tone struct{ outer, inner, shown span }

func linear(s span) tone { return tone{s, s, span{0, 1}} }

func (t *tone) apply(v float32) float32 {
	switch {
	case v <= t.outer.lo:
		return 0
	case v >= t.outer.hi:
		return 1
	case v < t.inner.lo:
		return t.shown.lo * ((v - t.outer.lo) / (t.inner.lo - t.outer.lo))
	case v > t.inner.hi:
		return 1 - (1-t.shown.hi)*((t.outer.hi-v)/(t.outer.hi-t.inner.hi))
	}
	return t.shown.lo + (v-t.inner.lo)/(t.inner.hi-t.inner.lo)*(t.shown.hi-t.shown.lo) // NaN stays NaN
}

func (t tone) applyTo(im *raster.Image) {
	w, h := im.Size()
	parallel.Rows(w, h, func(y0, y1 int) {
		for _, channel := range im.Channels {
			part := channel.Pix[y0*w : y1*w]
			for i, v := range part {
				part[i] = t.apply(v)
			}
		}
	})
}

// withKnees gives inner its share, and the tails the rest by their lengths.
func withKnees(outer, inner span, channels []*raster.Grid) tone {
	// A blurred object has more pixels on its lower slopes than above half height.
	var slope, peak int
	reach := max(outer.hi-inner.hi, inner.lo-outer.lo)
	for _, channel := range channels {
		for _, v := range channel.Pix {
			switch height := max(v-inner.hi, inner.lo-v); {
			case !(height > reach/10 && height <= reach):
			case height > reach/2:
				peak++
			default:
				slope++
			}
		}
	}
	share := float32(shareBesideDefects)
	if slope > peak {
		share = shareBesideObject
	}
	perUnit := (1 - share) / (outer.width() - inner.width())
	return tone{outer, inner, span{(inner.lo - outer.lo) * perUnit, min(1-(outer.hi-inner.hi)*perUnit, 1)}}
}

// findRange maps the picture to 0..1 and fills in what is missing.
func (p *Picture) findRange(f *sample.Frame, scale sample.Scale) error {
	im := p.Image
	markHidden(im)
	l := measure(im.Channels)
	if l.all.lo > l.all.hi {
		return errors.New("no pixel has a finite value; check the step that made the file")
	}
	nominal := f.Nominal()
	at := func(level float64) float32 {
		return float32(min(max((nominal.Origin+level*nominal.Unit-scale.Origin)/scale.Unit, -1e30), 1e30))
	}
	format := span{at(0), at(1)}
	t := l.tone(format, im.Channels)
	stored := func(v float32) float64 { return f.Rescale.Apply(float64(v)*scale.Unit + scale.Origin) }
	p.Black, p.White = stored(t.outer.lo), stored(t.outer.hi)
	switch {
	case t.inner != t.outer:
		p.note("showing values from %.6g (black) to %.6g (white), with more contrast from %.6g to %.6g, where most of them lie",
			stored(t.outer.lo), stored(t.outer.hi), stored(t.inner.lo), stored(t.inner.hi))
	case t.outer != format && l.all.width() > 0:
		p.note("showing values from %.6g (black) to %.6g (white)", stored(t.outer.lo), stored(t.outer.hi))
	}
	t.applyTo(im)
	if missing := fillMissing(im); missing > 0 {
		p.note("%d pixels have no value (NaN, infinite or no-data): holes are filled in, and wide areas at the border are background", missing)
	}
	return nil
}

// levels are nested ranges of a picture's values.
type levels struct {
	all       span
	supported span    // without lone outliers
	solid     span    // what some 3x3 block reaches throughout
	bulk      span    // of local medians, without their tails or a flat extreme
	noise     float32 // the median step between neighbours
}

func (l levels) tone(format span, channels []*raster.Grid) tone {
	outer := l.supported
	if outer.width() == 0 { // lone pixels on a constant ground are the scene
		outer = l.all
	}
	if outer.width() == 0 {
		if outer.within(format) == outer && format.width() > 0 {
			return linear(format)
		}
		return linear(outer.widened(max(1, outer.hi, -outer.lo)))
	}
	scenes := []span{l.solid}
	if l.bulk.width() > structureRatio*l.noise {
		scenes = []span{l.bulk, l.solid}
	}
	for _, scene := range scenes {
		if scene.width() == 0 {
			continue
		}
		if scene = scene.widened(2 * l.noise).within(outer); scene.width() > 0 && scene.width() < minSceneShare*outer.width() {
			return withKnees(outer, scene, channels)
		}
	}
	if outer.within(format) == outer && outer.width() >= nominalCover*format.width() {
		return linear(format)
	}
	return linear(outer)
}

func measure(channels []*raster.Grid) levels {
	each := make([]levels, len(channels))
	parallel.Each(len(channels), func(c int) { each[c] = measureChannel(channels[c]) })
	l := each[0]
	for _, m := range each[1:] {
		l = levels{l.all.union(m.all), l.supported.union(m.supported), l.solid.union(m.solid), l.bulk.union(m.bulk), max(l.noise, m.noise)}
	}
	return l
}

func measureChannel(g *raster.Grid) levels {
	l := levels{all: noSpan}
	for _, v := range g.Pix {
		if v < l.all.lo {
			l.all.lo = v
		}
		if v > l.all.hi {
			l.all.hi = v
		}
	}
	l.bulk, l.noise = bulk(g, l.all)
	top, bottom := solidExtreme(g, 1), solidExtreme(g, -1)
	if math.IsInf(float64(top), 0) { // no block is whole
		l.solid, l.supported = l.all, l.all
		return l
	}
	// In plain noise the two cross.
	l.solid = span{min(top, bottom), max(top, bottom)}
	l.supported = span{supportedExtreme(g, -1, l.solid.hi, l.solid.lo), supportedExtreme(g, 1, l.solid.lo, l.solid.hi)}
	return l
}

// solidExtreme is the highest level that a 3x3 block reaches throughout, or with
// a sign of -1 the lowest.
func solidExtreme(g *raster.Grid, sign float32) float32 {
	best := noSpan.hi
	for y := 1; y < g.H-1; y++ {
		above, row, below := g.Row(y-1), g.Row(y), g.Row(y+1)
		for x := 1; x < g.W-1; x++ {
			if sign*row[x] > best && sign*row[x+1] > best && sign*below[x] > best && sign*above[x-1] > best {
				least := sign * row[x]
				for i := x - 1; i <= x+1; i++ {
					least = min(least, sign*above[i], sign*row[i], sign*below[i])
				}
				if least > best { // not if the block has a NaN
					best = least
				}
			}
		}
	}
	return sign * best
}

// supportedExtreme extends best, in the direction of sign, to the farthest value
// that is supported. Rises are measured from base.
func supportedExtreme(g *raster.Grid, sign, base, best float32) float32 {
	base, best = sign*base, sign*best
	var block []float32
	for i, v := range g.Pix {
		if v *= sign; v > best {
			risen := 0
			block = neighbourhood(block[:0], g, i%g.W, i/g.W)
			for _, near := range block {
				if sign*near-base >= supportShare*(v-base) {
					risen++
				}
			}
			if risen > 2 { // the pixel itself is one
				best = v
			}
		}
	}
	return sign * best
}

// neighbourhood appends the values of the 3x3 block round (x,y), without NaN.
func neighbourhood(to []float32, g *raster.Grid, x, y int) []float32 {
	for j := max(y-1, 0); j < min(y+2, g.H); j++ {
		for _, v := range g.Row(j)[max(x-1, 0):min(x+2, g.W)] {
			if !isNaN(v) {
				to = append(to, v)
			}
		}
	}
	return to
}

// bulk leaves out the two extremes, which are often padding or saturation.
func bulk(g *raster.Grid, all span) (_ span, noise float32) {
	var medians, steps, block []float32
	samplePixels(g.W, g.H, min(toneSamples, max(g.W*g.H/16, 1024)), func(x, y int) {
		v, right := g.At(x, y), g.At(min(x+1, g.W-1), y)
		if isNaN(v) || isNaN(right) {
			return
		}
		block = neighbourhood(block[:0], g, x, y)
		slices.Sort(block)
		if median := block[len(block)/2]; median > all.lo && median < all.hi {
			medians, steps = append(medians, median), append(steps, max(v-right, right-v))
		}
	})
	if len(medians) == 0 {
		return noSpan, 0
	}
	slices.Sort(medians)
	slices.Sort(steps)
	tail := int(bulkTail * float64(len(medians)))
	return span{medians[tail], medians[len(medians)-1-tail]}, steps[len(steps)/2]
}
