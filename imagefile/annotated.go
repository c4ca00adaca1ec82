package imagefile

// Strokes painted on the picture itself, which may have greens and reds of its
// own. The copy that was painted on may have been decoded by another program,
// shown with another tone curve, and compressed again; so a mark is not any
// change, but one that no such step explains.

import (
	"math"
	"slices"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

const (
	comparedPixels = 1 << 12
	// sameColour is the most by which two decoders disagree on flat background.
	sameColour = 10
	// alignedCosine is how nearly two changes of colour must agree in direction.
	alignedCosine = 0.85
	// minCopyContrast is the least contrast, against the picture's, at which it shows through.
	minCopyContrast = 0.15
	// A tone curve bends at most this far from its straight line.
	toneBend = 64
	// A copy is exact if its usual error is within exactError. If not, a mark
	// differs from the picture by at least errorsToMark such errors.
	exactError   = 3
	errorsToMark = 4
	// A see-through stroke has at least this opacity.
	faintestOpacity = 0.2
	// vividBrush is the chroma that tells a brush from background of the same hue.
	vividBrush = 90
)

// tolerance is how much a copy may differ from the picture without any stroke.
type tolerance struct {
	radius int // how far colour bleeds
	excess int // how much greener or redder than all within that radius
	flat   int // how uneven an opaque stroke is
	shift  int // how far the mean colour of 3x3 pixels moves
}

var (
	losslessCopy = tolerance{radius: 1, excess: 30, flat: 2, shift: 12}
	lossyCopy    = tolerance{radius: 2, excess: 45, flat: 16, shift: 28}
)

// usualError is the upper quartile of the copy's errors where the picture has colour.
func (a *annotatedCopy) usualError(pairs []pair) int {
	misses := []int{0}
	for _, s := range pairs {
		if d := s.before.through(&a.curve).distance(s.after); d <= toneBend && s.before.chroma() >= faintestStroke {
			misses = append(misses, d)
		}
	}
	slices.Sort(misses)
	return misses[len(misses)*3/4]
}

// newAnnotatedCopy goes by the copy's errors as well as its format, since a lossless
// file may hold a copy that was compressed or dithered before.
func newAnnotatedCopy(p *strokeImage, picture *raster.Image, curve [256]uint8, pairs []pair) *annotatedCopy {
	a := &annotatedCopy{p, lossyCopy, picture, curve}
	usual := a.usualError(pairs)
	if !p.lossy && usual <= exactError && (!p.paletted || usual == 0) {
		a.tolerance = losslessCopy
		return a
	}
	if !p.lossy && usual > sameColour {
		a.strokeImage = p.smoothed()
		return a
	}
	a.excess, a.shift = max(a.excess, errorsToMark*usual), max(a.shift, errorsToMark*usual)
	return a
}

// smoothed averages dithering away.
func (p *strokeImage) smoothed() *strokeImage {
	out := *p
	out.pix = make([]rgb, len(p.pix))
	for i := range out.pix {
		var sum vector
		n := 0
		eachNeighbour(p.w, p.h, i, 1, func(j int) { sum, n = sum.plus(rgb{}.to(p.pix[j])), n+1 })
		out.pix[i] = rgb{uint8(sum[0] / n), uint8(sum[1] / n), uint8(sum[2] / n)}
	}
	return &out
}

func (p *strokeImage) flatAt(i, within int) bool {
	flat := true
	eachNeighbour(p.w, p.h, i, 1, func(j int) { flat = flat && p.pix[j].distance(p.pix[i]) <= within })
	return flat
}

func (p *strokeImage) pairsWith(picture *raster.Image) (pairs []pair) {
	samplePixels(p.w, p.h, comparedPixels, func(x, y int) {
		i := y*p.w + x
		pairs = append(pairs, pair{colourAt(picture, i), p.pix[i], p.pix[i].mark() != unmarked && p.flatAt(i, sameColour)})
	})
	return pairs
}

// annotatedCopy is a copy of the picture with strokes on it.
type annotatedCopy struct {
	*strokeImage
	tolerance
	picture *raster.Image
	curve   [256]uint8
}

func colourAt(im *raster.Image, i int) rgb {
	alpha, last := float32(1), len(im.Channels)-1
	if im.Alpha != nil {
		alpha = im.Alpha.Pix[i]
	}
	return overBlack(im.Channels[0].Pix[i], im.Channels[last/2].Pix[i], im.Channels[last].Pix[i], alpha)
}

// pair is one pixel in the picture and in the scribble file.
type pair struct {
	before, after rgb
	flat          bool // the scribble file is an even green or red there
}

// annotatedCopyOf returns nil if none of the picture's colours show in the scribble file.
func annotatedCopyOf(p *strokeImage, picture *raster.Image) (*annotatedCopy, error) {
	if p.layer && picture.Alpha == nil {
		return nil, nil
	}
	pairs := p.pairsWith(picture)
	sampled := len(pairs)
	pairs = withoutFills(pairs)
	plainColour, _ := commonestAfter(pairs, func(s pair) bool { return s.after.mark() == unmarked })
	isBackground := func(c rgb) bool { return c.chroma() < faintestStroke/2 || c.distance(plainColour) <= sameColour }
	plain, shows, hides := sampled-len(pairs), 0, 0
	for _, s := range pairs {
		if isBackground(s.after) || s.after.chroma() < faintestStroke || s.after.mark() != unmarked {
			plain++
		}
		switch colourful := s.before.chroma() >= faintestStroke; {
		case colourful && s.after.chroma() >= faintestStroke/4 && cosine(s.before.excess(), s.after.excess()) >= alignedCosine:
			shows++
		case colourful && isBackground(s.after):
			hides++
		}
	}
	if len(picture.Channels) > 1 && len(pairs) > 0 && shows >= hides {
		line, fitting := fitLine(pairs)
		// Dithering leaves few pixels near their own colour.
		if p.paletted && shows > len(pairs)/3 && fitting < len(pairs)/2 {
			line, fitting = toneLine{gain: 1}, shows
		}
		if line.gain >= minCopyContrast && fitting >= len(pairs)/5 {
			return newAnnotatedCopy(p, picture, line.bentTo(pairs), pairs), nil
		}
	}
	if plain < sampled*2/3 {
		return nil, errOtherPicture
	}
	return nil, nil
}

// commonestAfter is the scribble file's commonest colour among the chosen pairs.
func commonestAfter(pairs []pair, chosen func(pair) bool) (best rgb, count int) {
	counts := map[rgb]int{}
	for _, s := range pairs {
		if chosen(s) {
			if counts[s.after]++; counts[s.after] > count {
				best, count = s.after, counts[s.after]
			}
		}
	}
	return best, count
}

// withoutFills drops the pairs under wide areas of one brush, which could
// otherwise pass for the picture under a steep tone curve.
func withoutFills(pairs []pair) []pair {
	wide := len(pairs) / 50
	for _, mark := range [...]uint16{object, background} {
		changed := func(s pair) bool { return s.before.distance(s.after) > 2*sameColour }
		if brush, count := commonestAfter(pairs, func(s pair) bool { return s.flat && s.after.mark() == mark && changed(s) }); count > wide {
			pairs = slices.DeleteFunc(pairs, func(s pair) bool { return changed(s) && s.after.distance(brush) <= 3*sameColour })
		}
	}
	return pairs
}

func (a *annotatedCopy) expected(i int) rgb { return colourAt(a.picture, i).through(&a.curve) }

// channelOf is the channel of each mark's pure colour.
var channelOf = [...]int{object: 1, background: 0}

func (a *annotatedCopy) findMarks(marks *raster.Labels) {
	parallel.Rows(a.w, a.h, func(y0, y1 int) {
		for i := y0 * a.w; i < y1*a.w; i++ {
			if a.unchanged(i) {
				continue
			}
			if expected := a.expected(i); expected.distance(a.pix[i]) > sameColour {
				marks.Pix[i] = a.markAt(i, expected)
			}
		}
	})
	if a.tolerance == losslessCopy {
		a.spread(marks)
	} else {
		a.dropSpecks(marks)
	}
}

// unchanged settles most pixels quickly. It may miss a transparent one.
func (a *annotatedCopy) unchanged(i int) bool {
	for c, channel := range a.picture.Channels {
		if d := int(a.curve[uint8(channel.Pix[i]*255+0.5)]) - int(a.pix[i][c]); d > sameColour || d < -sameColour {
			return false
		}
	}
	return a.picture.Alpha == nil || a.picture.Alpha.Pix[i] == 1
}

func (a *annotatedCopy) markAt(i int, expected rgb) uint16 {
	c := a.pix[i]
	own := c.mark()
	for _, mark := range [...]uint16{object, background} {
		var pure rgb
		pure[channelOf[mark]] = 255
		if c.excess()[channelOf[mark]]-expected.excess()[channelOf[mark]] <= a.excess {
			continue
		}
		change, way := expected.to(c), expected.to(pure)
		seeThrough := cosine(change, way) >= alignedCosine && change.dot(way) >= faintestOpacity*way.dot(way)
		if (own == mark || seeThrough) && a.hasExcess(i, channelOf[mark]) {
			return mark
		}
	}
	if own != unmarked && c.chroma() >= vividBrush && a.overpainted(i) {
		return own
	}
	return unmarked
}

// hasExcess reports whether pixel i has more of a channel's excess than can have
// bled from the picture near it.
func (a *annotatedCopy) hasExcess(i, channel int) bool {
	most := math.MinInt
	eachNeighbour(a.w, a.h, i, a.radius, func(j int) { most = max(most, a.expected(j).excess()[channel]) })
	return a.pix[i].excess()[channel] > most+a.excess
}

// overpainted finds an opaque stroke on background of its own hue: a flat patch whose
// colour is not the picture's.
func (a *annotatedCopy) overpainted(i int) bool {
	if !a.flatAt(i, a.flat) {
		return false
	}
	n := 0
	var sum vector
	eachNeighbour(a.w, a.h, i, 1, func(j int) { sum, n = sum.plus(a.expected(j).to(a.pix[j])), n+1 })
	return max(slices.Max(sum[:]), -slices.Min(sum[:])) > n*a.shift
}

// spread carries marks on to the pixels beside them that have the very same
// colour and are not the picture's.
func (a *annotatedCopy) spread(marks *raster.Labels) {
	var stack []int
	for start, mark := range marks.Pix {
		if mark == unmarked {
			continue
		}
		for stack = append(stack, start); len(stack) > 0; {
			i := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			eachNeighbour(a.w, a.h, i, 1, func(j int) {
				if marks.Pix[j] == unmarked && a.pix[j] == a.pix[i] && a.expected(j).distance(a.pix[j]) > a.flat {
					marks.Pix[j], stack = mark, append(stack, j)
				}
			})
		}
	}
}

// dropSpecks removes the lone marks that compression leaves.
func (a *annotatedCopy) dropSpecks(marks *raster.Labels) {
	const radius, minNeighbours = 2, 4
	var specks []int
	for i, mark := range marks.Pix {
		if mark == unmarked {
			continue
		}
		alike := 0
		eachNeighbour(a.w, a.h, i, radius, func(j int) {
			if marks.Pix[j] == mark {
				alike++
			}
		})
		if alike <= minNeighbours {
			specks = append(specks, i)
		}
	}
	for _, i := range specks {
		marks.Pix[i] = unmarked
	}
}
