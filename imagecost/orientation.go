package imagecost

// An orientation score says how well a line of one direction fits at a pixel
// (Bekkers, Duits, Berendschot and ter Haar Romeny, 2014). Here it is the tone
// averaged along that direction, less the same on the nearer in tone of its two
// sides, at the best of several widths. Where two lines cross, each keeps its own
// score. The cost saturates a little above the picture's texture, so that a faint
// line is nearly as cheap as a bold one. A line that is bolder than both ends of a
// path is likely another one, and costs more. The work is O(pixels * orientations).

import (
	"encoding/binary"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// The constants were chosen on the scenes of testdata/lines.py. Lengths are in
// pixels of the copy that a width is sought in.
const (
	// The tone is blurred by lineSigma, and averaged along the line at alongSpacing
	// and twice that. The line's sides are lineSide away.
	lineSigma, alongSpacing, lineSide = 0.7, 2.5, 2.0
	// coarserGain weighs the score of each copy against that of the next finer one.
	coarserGain = 0.8
	// A gap is bridged from up to gapReach full-size pixels on both sides, at a loss of gapLoss steps.
	gapReach, gapLoss = 8, 8
	// The cost is about leastCost + (1 + (score/unit)²)^-saturation. The unit is textureRatio
	// times the median score, but within these shares of the greatest.
	leastCost, saturation, textureRatio = 0.025, 3, 2.5
	leastUnit, greatestUnit             = 0.02, 0.25
	// Saturating widens a line, so leastCost is multiplied by this power of how far the score
	// is below that at centreReach to either side, but by at most mostOffCentre.
	centring, centreReach, mostOffCentre = 2.0, 2.0, 6.0
	// Likewise by this power of how much bolder the line is than at the boldest end.
	likeness, mostUnlike = 3.0, 6.0
)

const (
	// orientations is how many are scored, over half a turn.
	orientations = 16
	// Scores and factors are kept as logarithms in a byte, with so many steps to a doubling.
	scoreSteps, factorSteps = 16, 32
)

// Oriented is a cost that depends on the direction of travel, in the form that
// elastica.Metric takes.
type Oriented struct {
	// Least is each pixel's cost in its cheapest direction.
	Least *raster.Grid
	// planes holds a byte for each orientation and pixel.
	planes [orientations][]uint8
}

var factorOf = powersOfTwo(factorSteps, 0)

func powersOfTwo(steps, zero float64) (table [256]float32) {
	for k := range table {
		table[k] = float32(math.Exp2((float64(k) - zero) / steps))
	}
	return table
}

// Factor returns the cost at a pixel over its least, for travel at an angle in
// radians from +x towards +y, between -pi and pi.
func (o *Oriented) Factor(x, y int, angle float64) float64 {
	at := angle*(orientations/math.Pi) + 2*orientations
	k, i := uint(at), y*o.Least.W+x
	a, b := float64(factorOf[o.planes[k%orientations][i]]), float64(factorOf[o.planes[(k+1)%orientations][i]])
	return a + (at-float64(k))*(b-a)
}

// Lines returns a cost that is low along the bright lines of a picture, or its dark
// ones. If the ends of paths are given, lines bolder than any of them cost more.
func Lines(im *raster.Image, dark bool, ends ...r2.Vec) *Oriented {
	mode := Bright
	if dark {
		mode = Dark
	}
	tone := toneOf(im, mode)
	var pyramid []padded
	for g := tone; ; g = g.Resize(g.W/2, g.H/2) {
		pyramid = append(pyramid, pad(g.Blur(lineSigma)))
		if side := min(g.W, g.H) / 2; side < coarsestSide && (len(pyramid) >= lineScales || side < 4) {
			break
		}
	}
	o := &Oriented{Least: raster.NewGrid(tone.W, tone.H)}
	parallel.Each(orientations, func(k int) {
		o.planes[k] = make([]uint8, len(tone.Pix))
		for i, score := range scores(pyramid, directionOf(k)).Pix {
			o.planes[k][i] = logByte(score, scoreSteps, math.MaxUint8)
		}
	})
	costs := newCostTable(o.unitScore(), o.boldest(ends))
	o.sharpen()
	parallel.Each(orientations, func(k int) {
		o.planes[k] = costs.of(bridged(o.planes[k], tone.W, directionOf(k)), tone.W, directionOf(k))
	})
	o.factorOutLeast()
	return o
}

// boldest returns the highest score near any of the points, or the highest there can be.
func (o *Oriented) boldest(points []r2.Vec) (top uint8) {
	if len(points) == 0 {
		return math.MaxUint8
	}
	for _, p := range points {
		near := image.Rect(int(p.X), int(p.Y), int(p.X)+2, int(p.Y)+2).Inset(-2).Intersect(image.Rect(0, 0, o.Least.W, o.Least.H))
		for y := near.Min.Y; y < near.Max.Y; y++ {
			for _, plane := range o.planes {
				top = max(top, slices.Max(plane[y*o.Least.W:][near.Min.X:near.Max.X]))
			}
		}
	}
	return top
}

// logByte returns about zero + steps * log2(v), within the range of a byte.
func logByte(v float32, steps, zero int) uint8 {
	const mantissa = 23
	bits := int(math.Float32bits(v))
	if bits >= 1<<31 {
		return 0
	}
	return uint8(min(max((bits>>mantissa-127)*steps+zero+(int(logOfMantissa[bits>>(mantissa-8)&255])*steps+128)>>8, 0), math.MaxUint8))
}

// logOfMantissa holds 256 log2(1 + k/256).
var logOfMantissa = func() (table [256]uint8) {
	for k := range table {
		table[k] = uint8(math.Round(256 * math.Log2(1+float64(k)/256)))
	}
	return table
}()

// scores returns each pixel's best score for one direction, over a pyramid.
func scores(pyramid []padded, along r2.Vec) *raster.Grid {
	g := pyramid[0]
	best := raster.NewGrid(g.w, g.h)
	if len(pyramid) > 1 {
		best = scores(pyramid[1:], along).Resize(g.w, g.h)
	}
	g = g.averaged(r2.Scale(alongSpacing, along)).averaged(r2.Scale(2*alongSpacing, along))
	across := r2.Scale(lineSide, r2.Vec{X: -along.Y, Y: along.X})
	left, right := make([]float32, g.w), make([]float32, g.w)
	for y := range g.h {
		first := (y+padding)*g.stride() + padding
		g.shifted(left, first, across)
		g.shifted(right, first, r2.Scale(-1, across))
		row := best.Row(y)
		for x, v := range g.pix[first:][:len(row)] {
			row[x] = max(row[x]*coarserGain, v-max(left[x], right[x]))
		}
	}
	return best
}

func directionOf(orientation int) r2.Vec {
	sin, cos := math.Sincos(math.Pi * float64(orientation) / orientations)
	return r2.Vec{X: cos, Y: sin}
}

var scoreOf = powersOfTwo(scoreSteps, math.MaxUint8)

// unitScore returns the score at which the cost has begun to saturate.
func (o *Oriented) unitScore() float32 {
	var tops []float32
	for i := 0; i < len(o.Least.Pix); i += len(o.Least.Pix)>>16 | 1 {
		var top uint8
		for k := range o.planes {
			top = max(top, o.planes[k][i])
		}
		tops = append(tops, scoreOf[top])
	}
	slices.Sort(tops)
	strongest := tops[len(tops)-1]
	// Blank areas, such as the surround of a fundus, say nothing of the texture.
	tops = slices.DeleteFunc(tops, func(v float32) bool { return v < 1e-3*strongest })
	unit := max(textureRatio*tops[len(tops)/2], 1e-5)
	return max(min(unit, greatestUnit*strongest), leastUnit*strongest, 1e-5)
}

// sharpen lowers each score by as much again as it is below those of nearby
// orientations, so that a bold line does not saturate in all of them.
func (o *Oriented) sharpen() {
	w := o.Least.W
	parallel.Each(o.Least.H, func(y int) {
		near := make([]uint8, orientations*w)
		for k := range orientations {
			for d := -2; d <= 2; d++ {
				raise(near[k*w:][:w], o.planes[(k+d+orientations)%orientations][y*w:])
			}
		}
		for k, plane := range o.planes {
			row := plane[y*w:][:w]
			for x, top := range near[k*w:][:w] {
				v := 2*int(row[x]) - int(top)
				row[x] = uint8(v &^ (v >> 8))
			}
		}
	})
}

// raise sets each byte of row to the greater of it and the same byte of other, eight at a time.
func raise(row, other []uint8) {
	const high = 0x8080808080808080
	for ; len(row) >= 8 && len(other) >= 8; row, other = row[8:], other[8:] {
		a, b := binary.LittleEndian.Uint64(row), binary.LittleEndian.Uint64(other)
		notLess := (a&^b | ((a|high)-(b&^high))&^(a^b)) & high >> 7 * 0xff
		binary.LittleEndian.PutUint64(row, a&notLess|b&^notLess)
	}
	for x := range row {
		row[x] = max(row[x], other[x])
	}
}

// raiseFrom raises a row by the plane's pixels at an offset from its row y, where there are any.
func raiseFrom(row, plane []uint8, y int, offset r2.Vec) {
	w, dx, from := len(row), int(math.Round(offset.X)), y+int(math.Round(offset.Y))
	if from >= 0 && from < len(plane)/w && -w < dx && dx < w {
		raise(row[max(-dx, 0):min(w-dx, w)], plane[from*w+max(dx, 0):])
	}
}

// bridged fills the short gaps in lines of one direction: where a bolder line
// crosses, or the line itself fades.
func bridged(plane []uint8, w int, along r2.Vec) []uint8 {
	out, ahead := make([]uint8, len(plane)), make([]uint8, w)
	for y := range len(plane) / w {
		row := out[y*w:][:w]
		clear(ahead)
		for _, reach := range [...]float64{gapReach / 2, gapReach} {
			raiseFrom(ahead, plane, y, r2.Scale(reach, along))
			raiseFrom(row, plane, y, r2.Scale(-reach, along))
		}
		for x, a := range ahead {
			row[x] = uint8(max(min(int(a), int(row[x]))-gapLoss, 0))
		}
		raise(row, plane[y*w:])
	}
	return out
}

// A costTable gives the logarithm of the cost, by the greatest score across the line and a pixel's own.
type costTable [256][256]uint8

func newCostTable(unit float32, boldest uint8) *costTable {
	var ground, offCentre [256]float32
	for k, score := range scoreOf {
		ground[k] = float32(math.Pow(float64(1+score*score/(unit*unit)), -saturation))
		offCentre[k] = float32(min(math.Exp2(centring*float64(k)/scoreSteps), mostOffCentre))
	}
	table := new(costTable)
	for top := range table {
		unlike := float32(min(max(math.Pow(float64(scoreOf[top]/max(scoreOf[boldest], unit)), likeness), 1), mostUnlike))
		for own := range top + 1 {
			cost := leastCost * unlike * offCentre[top-own]
			table[top][own] = logByte(cost+(1-cost)*ground[own], factorSteps, math.MaxUint8)
		}
	}
	return table
}

// of returns the logarithms of the costs for the scores of one direction.
func (t *costTable) of(scores []uint8, w int, along r2.Vec) []uint8 {
	costs, across := slices.Clone(scores), r2.Scale(centreReach, r2.Vec{X: -along.Y, Y: along.X})
	for y := range len(scores) / w {
		row := costs[y*w:][:w]
		raiseFrom(row, scores, y, across)
		raiseFrom(row, scores, y, r2.Scale(-1, across))
		for x, own := range scores[y*w:][:w] {
			row[x] = t[row[x]][own]
		}
	}
	return costs
}

// factorOutLeast turns the planes from costs into factors, and fills in the least cost.
func (o *Oriented) factorOutLeast() {
	costOf := powersOfTwo(factorSteps, math.MaxUint8)
	eachPixel(o.Least, func(i int) {
		least := math.MaxUint8
		for k := range o.planes {
			least = min(least, int(o.planes[k][i]))
		}
		for k := range o.planes {
			o.planes[k][i] -= uint8(least)
		}
		o.Least.Pix[i] = costOf[least]
	})
}

// padding is how far beyond a grid the scores look, in pixels.
const padding = 20

// padded is a grid with its edge pixels repeated outwards, so that a shift of it
// is a shift of its storage.
type padded struct {
	w, h int
	pix  []float32
}

func (g padded) stride() int { return g.w + 2*padding }

func pad(g *raster.Grid) padded {
	return padded{g.W, g.H, raster.GridOf(g.W+2*padding, g.H+2*padding, func(x, y int) float64 {
		return float64(g.At(min(max(x-padding, 0), g.W-1), min(max(y-padding, 0), g.H-1)))
	}).Pix}
}

// shifted fills out with the values at an offset from the pixels from first on.
func (g padded) shifted(out []float32, first int, offset r2.Vec) {
	x, y := math.Floor(offset.X), math.Floor(offset.Y)
	s, t := float32(offset.X-x), float32(offset.Y-y)
	first += int(y)*g.stride() + int(x)
	up, down := g.pix[first+1:][:len(out)], g.pix[first+1+g.stride():][:len(out)]
	before := (1-t)*g.pix[first] + t*g.pix[first+g.stride()]
	for i := range out {
		next := up[i] + t*(down[i]-up[i])
		out[i], before = before+s*(next-before), next
	}
}

// averaged is g filtered by 1 2 1 at this spacing. It is wrong that far into the padding.
func (g padded) averaged(spacing r2.Vec) padded {
	out := padded{g.w, g.h, make([]float32, len(g.pix))}
	ahead, margin := make([]float32, g.stride()), int(math.Abs(spacing.Y))+2
	for y := margin; y < g.h+2*padding-margin; y++ {
		first := y * g.stride()
		row := out.pix[first:][:len(ahead)]
		g.shifted(ahead, first, spacing)
		g.shifted(row, first, r2.Scale(-1, spacing))
		for x, v := range g.pix[first:][:len(row)] {
			row[x] = 0.5*v + 0.25*(row[x]+ahead[x])
		}
	}
	return out
}
