package refine

// A pixel on a soft edge mixes the colours of its two sides, and a histogram
// cannot say how much of each. Where both sides are plain, the mixture can: the
// outline belongs where it is half and half.

import (
	"image"
	"math"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of mixtures.
const (
	clearEdge       = 25 // the squared contrast, over the sides' variance, that earns half trust
	matteGain       = 16 // the evidence that a whole share is worth
	thirdColourFall = 50 // how fast trust falls for a colour off the line
)

// colourMoments sums colours of up to three channels.
type colourMoments struct {
	sum            [3]float64
	squares, count float64
	// The sums of depth, its square, and its product with each channel.
	depth, depthSquares float64
	trend               [3]float64
}

func (m *colourMoments) add(colour []*raster.Grid, i int, depth float64) {
	m.count, m.depth, m.depthSquares = m.count+1, m.depth+depth, m.depthSquares+depth*depth
	for k, channel := range colour {
		v := float64(channel.Pix[i])
		m.sum[k] += v
		m.squares += v * v
		m.trend[k] += v * depth
	}
}

func (m *colourMoments) merge(other *colourMoments) {
	m.count, m.squares = m.count+other.count, m.squares+other.squares
	for k, sum := range other.sum {
		m.sum[k] += sum
		m.trend[k] += other.trend[k]
	}
	m.depth, m.depthSquares = m.depth+other.depth, m.depthSquares+other.depthSquares
}

// variance leaves out what a steady change with depth explains.
func (m *colourMoments) variance() float64 {
	scatter, spread := m.squares, m.depthSquares-m.depth*m.depth/m.count
	for k, sum := range m.sum {
		trend := m.trend[k] - sum*m.depth/m.count
		scatter -= sum*sum/m.count + trend*trend/(spread+1)
	}
	return max(0, scatter) / m.count
}

// mixture is the line from the background's colour to the object's.
type mixture struct {
	base, direction [3]float64
	// trust is near 1 where the two colours differ by far more than either varies.
	trust float64
	// contrast is the squared distance between them.
	contrast float64
}

func newMixture(inner, outer *colourMoments) mixture {
	var m mixture
	if inner.count == 0 || outer.count == 0 {
		return m
	}
	contrast := 0.0
	for k := range m.base {
		m.base[k] = outer.sum[k] / outer.count
		m.direction[k] = inner.sum[k]/inner.count - m.base[k]
		contrast += m.direction[k] * m.direction[k]
	}
	if !(contrast > appearance.Quietest) {
		return mixture{}
	}
	for k := range m.direction {
		m.direction[k] /= contrast
	}
	m.contrast = contrast
	m.trust = contrast / (contrast + clearEdge*(inner.variance()+outer.variance()))
	return m
}

// share is how much of pixel i's colour is the object's.
func (m *mixture) share(colour []*raster.Grid, i int) float64 {
	share := 0.0
	for k, channel := range colour {
		share += m.direction[k] * (float64(channel.Pix[i]) - m.base[k])
	}
	return share
}

// residue is the squared distance of pixel i's colour from the nearest mixture,
// in units of the squared contrast.
func (m *mixture) residue(colour []*raster.Grid, i int, share float64) float64 {
	share, residue := min(max(share, 0), 1), 0.0
	for k, channel := range colour {
		d := float64(channel.Pix[i]) - m.base[k] - share*m.direction[k]*m.contrast
		residue += d * d
	}
	return residue / m.contrast
}

// Matting says how a mixture is measured.
type Matting struct {
	// Cell is the side of the squares that share one mixture, which is taken from
	// the square and its eight neighbours, leaving out what is within clear of the outline.
	Cell  int
	Clear float32
	// Strictness is the power that the trust is raised to.
	Strictness float64
	// Ramp is 1 if a steady change with depth is the edge's own blur, and 0 if it counts as variation.
	Ramp float32
}

// minTrust is the trust below which a mixture is not worth applying.
const minTrust = 0.02

// BlendMatte replaces the evidence within band of an outline by that of the
// mixture, as far as the mixture can be trusted.
func BlendMatte(evidence *raster.Grid, colour []*raster.Grid, depth *raster.Grid, band float32, how Matting) {
	columns, rows := (depth.W+how.Cell-1)/how.Cell, (depth.H+how.Cell-1)/how.Cell
	sides, inBand := make([][2]colourMoments, columns*rows), make([]bool, columns*rows)
	for y := range depth.H {
		for x, d := range depth.Row(y) {
			cell, away := y/how.Cell*columns+x/how.Cell, plane.Abs(d)
			inBand[cell] = inBand[cell] || away <= band
			if side := &sides[cell]; away > how.Clear && away < float32(2*how.Cell) && d > 0 {
				side[0].add(colour, y*depth.W+x, float64(how.Ramp*d))
			} else if away > how.Clear && away < float32(2*how.Cell) {
				side[1].add(colour, y*depth.W+x, float64(how.Ramp*d))
			}
		}
	}
	for cell, wanted := range inBand {
		if !wanted {
			continue
		}
		square := image.Rect(0, 0, 1, 1).Add(image.Pt(cell%columns, cell/columns))
		var inner, outer colourMoments
		plane.EachPixel(square.Inset(-1), columns, rows, func(i int) {
			inner.merge(&sides[i][0])
			outer.merge(&sides[i][1])
		})
		mix := newMixture(&inner, &outer)
		trust := float32(math.Pow(mix.trust, how.Strictness))
		if trust < minTrust {
			continue
		}
		plane.EachPixel(image.Rectangle{Min: square.Min.Mul(how.Cell), Max: square.Max.Mul(how.Cell)}, depth.W, depth.H, func(i int) {
			if plane.Abs(depth.Pix[i]) > band {
				return
			}
			share := mix.share(colour, i)
			own := matteGain * plane.Clamp(float32(share)-0.5, -0.5, 0.5)
			// A colour that no mixture gives belongs to some third thing.
			weight := trust / float32(1+thirdColourFall*mix.residue(colour, i, share))
			evidence.Pix[i] += weight * (own - evidence.Pix[i])
		})
	}
}
