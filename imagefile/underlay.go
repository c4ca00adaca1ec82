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
	underlaySamples = 1 << 12
	// sameColour is the most by which two decoders disagree on flat ground.
	sameColour = 10
	// alignedCosine is how nearly two changes of colour must agree in direction.
	alignedCosine = 0.85
	// faintestUnderlay is the least contrast, against the picture's, at which it shows through.
	faintestUnderlay = 0.15
	// A tone curve bends at most this far from its straight line.
	toneBend = 64
	// A copy is exact if its usual error is within exactError. If not, a mark
	// differs from the picture by at least errorsToMark such errors.
	exactError   = 3
	errorsToMark = 4
	// A see-through stroke has at least this opacity.
	faintestOpacity = 0.2
	// vividBrush is the chroma that tells a brush from ground of the same hue.
	vividBrush = 90
)

// tolerance is how much a copy may differ from the picture without any stroke.
type tolerance struct {
	radius int // how far colour bleeds
	tint   int // how much greener or redder than all within that radius
	flat   int // how uneven an opaque stroke is
	shift  int // how far the mean colour of 3x3 pixels moves
}

var (
	losslessCopy = tolerance{radius: 1, tint: 30, flat: 2, shift: 12}
	lossyCopy    = tolerance{radius: 2, tint: 45, flat: 16, shift: 28}
)

// usualError is the upper quartile of the copy's errors where the picture has colour.
func (u *underlay) usualError(pairs []pair) int {
	misses := []int{0}
	for _, s := range pairs {
		if d := s.before.through(&u.curve).distance(s.after); d <= toneBend && s.before.chroma() >= faintestStroke {
			misses = append(misses, d)
		}
	}
	slices.Sort(misses)
	return misses[len(misses)*3/4]
}

// newUnderlay goes by the copy's errors as well as its format, since a lossless
// file may hold a copy that was compressed or dithered before.
func newUnderlay(p *painting, picture *raster.Image, curve [256]uint8, pairs []pair) *underlay {
	u := &underlay{p, lossyCopy, picture, curve}
	usual := u.usualError(pairs)
	if !p.lossy && usual <= exactError && (!p.paletted || usual == 0) {
		u.tolerance = losslessCopy
		return u
	}
	if !p.lossy && usual > sameColour {
		u.painting = p.smoothed()
		return u
	}
	u.tint, u.shift = max(u.tint, errorsToMark*usual), max(u.shift, errorsToMark*usual)
	return u
}

// smoothed averages dithering away.
func (p *painting) smoothed() *painting {
	out := *p
	out.pix = make([]rgb, len(p.pix))
	for i := range out.pix {
		var sum vector
		n := 0
		around(p.w, p.h, i, 1, func(j int) { sum, n = sum.plus(rgb{}.to(p.pix[j])), n+1 })
		out.pix[i] = rgb{uint8(sum[0] / n), uint8(sum[1] / n), uint8(sum[2] / n)}
	}
	return &out
}

func (p *painting) flatAt(i, within int) bool {
	flat := true
	around(p.w, p.h, i, 1, func(j int) { flat = flat && p.pix[j].distance(p.pix[i]) <= within })
	return flat
}

func (p *painting) pairsWith(picture *raster.Image) (pairs []pair) {
	scatter(p.w, p.h, underlaySamples, func(x, y int) {
		i := y*p.w + x
		pairs = append(pairs, pair{colourAt(picture, i), p.pix[i], p.pix[i].mark() != unmarked && p.flatAt(i, sameColour)})
	})
	return pairs
}

// underlay is the picture as it shows in a painting.
type underlay struct {
	*painting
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

// pair is one pixel in the picture and in the painting.
type pair struct {
	before, after rgb
	flat          bool // the painting is an even green or red there
}

// underlayOf returns nil if none of the picture's colours show in the painting.
func underlayOf(p *painting, picture *raster.Image) (*underlay, error) {
	if p.layer && picture.Alpha == nil {
		return nil, nil
	}
	pairs := p.pairsWith(picture)
	sampled := len(pairs)
	pairs = withoutFills(pairs)
	ground, _ := commonestAfter(pairs, func(s pair) bool { return s.after.mark() == unmarked })
	isGround := func(c rgb) bool { return c.chroma() < faintestStroke/2 || c.distance(ground) <= sameColour }
	plain, shows, hides := sampled-len(pairs), 0, 0
	for _, s := range pairs {
		if isGround(s.after) || s.after.chroma() < faintestStroke || s.after.mark() != unmarked {
			plain++
		}
		switch colourful := s.before.chroma() >= faintestStroke; {
		case colourful && s.after.chroma() >= faintestStroke/4 && cosine(s.before.tints(), s.after.tints()) >= alignedCosine:
			shows++
		case colourful && isGround(s.after):
			hides++
		}
	}
	if len(picture.Channels) > 1 && len(pairs) > 0 && shows >= hides {
		line, fitting := fitLine(pairs)
		// Dithering leaves few pixels near their own colour.
		if p.paletted && shows > len(pairs)/3 && fitting < len(pairs)/2 {
			line, fitting = toneLine{gain: 1}, shows
		}
		if line.gain >= faintestUnderlay && fitting >= len(pairs)/5 {
			return newUnderlay(p, picture, line.bentTo(pairs), pairs), nil
		}
	}
	if plain < sampled*2/3 {
		return nil, errOtherPicture
	}
	return nil, nil
}

// commonestAfter is the painting's commonest colour among the chosen pairs.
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

func (u *underlay) expected(i int) rgb { return colourAt(u.picture, i).through(&u.curve) }

// channelOf is the channel of each mark's pure colour.
var channelOf = [...]int{object: 1, background: 0}

func (u *underlay) findMarks(marks *raster.Labels) {
	parallel.Rows(u.w, u.h, func(y0, y1 int) {
		for i := y0 * u.w; i < y1*u.w; i++ {
			if u.unchanged(i) {
				continue
			}
			if expected := u.expected(i); expected.distance(u.pix[i]) > sameColour {
				marks.Pix[i] = u.markAt(i, expected)
			}
		}
	})
	if u.tolerance == losslessCopy {
		u.spread(marks)
	} else {
		u.dropSpecks(marks)
	}
}

// unchanged settles most pixels quickly. It may miss a transparent one.
func (u *underlay) unchanged(i int) bool {
	for c, channel := range u.picture.Channels {
		if d := int(u.curve[uint8(channel.Pix[i]*255+0.5)]) - int(u.pix[i][c]); d > sameColour || d < -sameColour {
			return false
		}
	}
	return u.picture.Alpha == nil || u.picture.Alpha.Pix[i] == 1
}

func (u *underlay) markAt(i int, expected rgb) uint16 {
	c := u.pix[i]
	own := c.mark()
	for _, mark := range [...]uint16{object, background} {
		var pure rgb
		pure[channelOf[mark]] = 255
		if c.tints()[channelOf[mark]]-expected.tints()[channelOf[mark]] <= u.tint {
			continue
		}
		change, way := expected.to(c), expected.to(pure)
		seeThrough := cosine(change, way) >= alignedCosine && change.dot(way) >= faintestOpacity*way.dot(way)
		if (own == mark || seeThrough) && u.tinted(i, channelOf[mark]) {
			return mark
		}
	}
	if own != unmarked && c.chroma() >= vividBrush && u.repainted(i) {
		return own
	}
	return unmarked
}

// tinted reports whether pixel i has more of a channel's tint than can have
// bled from the picture near it.
func (u *underlay) tinted(i, channel int) bool {
	most := math.MinInt
	around(u.w, u.h, i, u.radius, func(j int) { most = max(most, u.expected(j).tints()[channel]) })
	return u.pix[i].tints()[channel] > most+u.tint
}

// repainted finds an opaque stroke on ground of its own hue: a flat patch whose
// colour is not the picture's.
func (u *underlay) repainted(i int) bool {
	if !u.flatAt(i, u.flat) {
		return false
	}
	n := 0
	var sum vector
	around(u.w, u.h, i, 1, func(j int) { sum, n = sum.plus(u.expected(j).to(u.pix[j])), n+1 })
	return max(slices.Max(sum[:]), -slices.Min(sum[:])) > n*u.shift
}

// spread carries marks on to the pixels beside them that have the very same
// colour and are not the picture's.
func (u *underlay) spread(marks *raster.Labels) {
	var stack []int
	for start, mark := range marks.Pix {
		if mark == unmarked {
			continue
		}
		for stack = append(stack, start); len(stack) > 0; {
			i := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			around(u.w, u.h, i, 1, func(j int) {
				if marks.Pix[j] == unmarked && u.pix[j] == u.pix[i] && u.expected(j).distance(u.pix[j]) > u.flat {
					marks.Pix[j], stack = mark, append(stack, j)
				}
			})
		}
	}
}

// dropSpecks removes the lone marks that compression leaves.
func (u *underlay) dropSpecks(marks *raster.Labels) {
	const radius, company = 2, 4
	var specks []int
	for i, mark := range marks.Pix {
		if mark == unmarked {
			continue
		}
		alike := 0
		around(u.w, u.h, i, radius, func(j int) {
			if marks.Pix[j] == mark {
				alike++
			}
		})
		if alike <= company {
			specks = append(specks, i)
		}
	}
	for _, i := range specks {
		marks.Pix[i] = unmarked
	}
}
