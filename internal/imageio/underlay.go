package imageio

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
	underlaySamples = 1 << 13
	// sameColour is the most by which two decoders disagree on flat ground.
	sameColour = 10
	// alignedCosine is how nearly two changes of colour must agree in direction.
	alignedCosine = 0.85
	// faintestUnderlay is the least contrast, against the picture's, at which it shows through.
	faintestUnderlay = 0.15
	// A tone curve bends at most this far from its straight line.
	toneBend = 64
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
type pair struct{ before, after rgb }

// underlayOf returns nil if none of the picture's colours show in the painting.
func underlayOf(p *painting, picture *raster.Image) (*underlay, error) {
	var pairs []pair
	scatter(p.w, p.h, underlaySamples, func(x, y int) {
		pairs = append(pairs, pair{colourAt(picture, y*p.w+x), p.pix[y*p.w+x]})
	})
	ground := plainGround(pairs)
	isGround := func(c rgb) bool { return c.chroma() < faintestStroke/2 || c.distance(ground) <= sameColour }
	var plain, shows, hides int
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
	line, fitting := fitLine(pairs)
	if len(picture.Channels) > 1 && shows >= hides && line.gain >= faintestUnderlay && fitting >= len(pairs)/5 {
		u := &underlay{p, losslessCopy, picture, line.bentTo(pairs)}
		if p.lossy {
			u.tolerance = lossyCopy
		}
		return u, nil
	}
	if plain < len(pairs)*2/3 {
		return nil, errOtherPicture
	}
	return nil, nil
}

// plainGround is the commonest colour that is no mark.
func plainGround(pairs []pair) rgb {
	counts := map[rgb]int{{}: 0}
	for _, s := range pairs {
		if s.after.mark() == unmarked {
			counts[s.after]++
		}
	}
	var best rgb
	for c, n := range counts {
		if n > counts[best] || n == counts[best] && slices.Compare(c[:], best[:]) < 0 {
			best = c
		}
	}
	return best
}

type vector [3]int

func (c rgb) to(d rgb) vector {
	return vector{int(d[0]) - int(c[0]), int(d[1]) - int(c[1]), int(d[2]) - int(c[2])}
}

// tints says by how much each channel exceeds the mean of the other two.
func (c rgb) tints() vector {
	r, g, b := int(c[0]), int(c[1]), int(c[2])
	return vector{r - (g+b)/2, g - (r+b)/2, b - (r+g)/2}
}

func (v vector) dot(w vector) float64 { return float64(v[0]*w[0] + v[1]*w[1] + v[2]*w[2]) }

func cosine(v, w vector) float64 { return v.dot(w) / math.Sqrt(v.dot(v)*w.dot(w)) }

// toneLine maps the picture's levels to the painting's.
type toneLine struct{ gain, offset float64 }

func (l toneLine) curve() (curve [256]uint8) {
	for v := range curve {
		curve[v] = uint8(min(max(l.gain*float64(v)+l.offset+0.5, 0), 255))
	}
	return curve
}

func (c rgb) through(curve *[256]uint8) rgb { return rgb{curve[c[0]], curve[c[1]], curve[c[2]]} }

func (l toneLine) fitting(pairs []pair) (n int) {
	curve := l.curve()
	for _, s := range pairs {
		if s.before.through(&curve).distance(s.after) <= 2*sameColour {
			n++
		}
	}
	return n
}

// fitLine tries lines through two samples each, and returns the one that fits
// the most. No change is tried first, and kept unless another is clearly better.
func fitLine(pairs []pair) (best toneLine, fitting int) {
	const trials = 48
	best = toneLine{gain: 1}
	fitting = best.fitting(pairs)
	if fitting >= len(pairs)*9/10 {
		return best, fitting
	}
	toBeat := fitting + fitting/20
	for k := range trials {
		a, b := pairs[k*len(pairs)/trials], pairs[(k*29+17)%trials*len(pairs)/trials]
		// The darkest level of one and the brightest of the other lie far apart.
		i, j := slices.Index(a.before[:], slices.Min(a.before[:])), slices.Index(b.before[:], slices.Max(b.before[:]))
		if a.before[i] == b.before[j] {
			continue
		}
		gain := (float64(b.after[j]) - float64(a.after[i])) / (float64(b.before[j]) - float64(a.before[i]))
		line := toneLine{gain, float64(a.after[i]) - gain*float64(a.before[i])}
		if n := line.fitting(pairs); n > toBeat {
			best, fitting, toBeat = line, n, n
		}
	}
	return best, fitting
}

// bentTo corrects the line by the median residual in each band of levels.
func (l toneLine) bentTo(pairs []pair) [256]uint8 {
	const band, enough = 8, 16
	curve := l.curve()
	if l == (toneLine{gain: 1}) && l.fitting(pairs) >= len(pairs)/2 {
		return curve
	}
	var residuals [256 / band][]int
	for _, s := range pairs {
		if expected := s.before.through(&curve); expected.distance(s.after) <= toneBend {
			for c, residual := range expected.to(s.after) {
				residuals[s.before[c]/band] = append(residuals[s.before[c]/band], residual)
			}
		}
	}
	for k, some := range residuals {
		slices.Sort(some)
		for v := k * band; len(some) >= enough && v < (k+1)*band; v++ {
			curve[v] = uint8(min(max(int(curve[v])+some[len(some)/2], 0), 255))
		}
	}
	return curve
}

func (u *underlay) expected(i int) rgb { return colourAt(u.picture, i).through(&u.curve) }

// channelOf is the channel of each mark's pure colour.
var channelOf = [...]int{object: 1, background: 0}

func (u *underlay) findMarks(marks *raster.Labels) {
	parallel.Rows(u.w, u.h, func(y0, y1 int) {
		for i := y0 * u.w; i < y1*u.w; i++ {
			if expected := u.expected(i); expected.distance(u.pix[i]) > sameColour {
				marks.Pix[i] = u.markAt(i, expected)
			}
		}
	})
	if u.lossy {
		u.dropSpecks(marks)
	} else {
		u.spread(marks)
	}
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
	flat, n := true, 0
	around(u.w, u.h, i, 1, func(j int) { flat = flat && u.pix[j].distance(u.pix[i]) <= u.flat })
	if !flat {
		return false
	}
	var sum vector
	around(u.w, u.h, i, 1, func(j int) {
		change := u.expected(j).to(u.pix[j])
		sum, n = vector{sum[0] + change[0], sum[1] + change[1], sum[2] + change[2]}, n+1
	})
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
