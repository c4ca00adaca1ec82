// Package imagecost turns a picture into a cost that is low along its edges, its
// bright lines or its dark lines, so that geodesics trace them.
//
// Lines are sought at widths that double, each on a copy of the picture shrunk
// to suit it. The Hessian gives the direction across a line, and its strength
// is how far it stands out from the nearer in tone of its two sides, so that the
// flank of an edge does not count.
// The cost is O(pixels).
package imagecost

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

const (
	// finestSigma is the blur, in pixels, at which the thinnest features are sought.
	finestSigma = 1.2
	// lineScales is the least number of doubling widths. A large picture gets
	// more, while the shorter side of its copy has coarsestSide pixels.
	lineScales   = 3
	coarsestSide = 200
	// sideDistance is how far from a line its sides are looked at, in pixels of a copy.
	sideDistance = 2.5
	// strongShare of the pixels set the strength that counts as a clear feature.
	strongShare = 0.03
	// leastStrong keeps that strength from zero in a drawing with few features,
	// as a share of the greatest.
	leastStrong = 0.05
	// contrast is how much cheaper a clear feature is than blank ground.
	contrast = 25
	// strongest caps the strength, so that a faint line is not left for a
	// detour along a bold one.
	strongest = 1.25
	// toneWeight is the logarithm of how much dearer the wrong extreme of
	// brightness is than the right one.
	toneWeight = 1
)

// Mode is what a path is to follow.
type Mode int

// The modes.
const (
	Edges Mode = iota
	Bright
	Dark
)

var modeNames = []string{Edges: "edges", Bright: "bright", Dark: "dark"}

func (m Mode) String() string { return modeNames[m] }

// ParseMode returns the mode of this name.
func ParseMode(name string) (Mode, error) {
	k := slices.Index(modeNames, name)
	if k < 0 {
		return 0, fmt.Errorf("%q is nothing to follow: use edges, bright or dark", name)
	}
	return Mode(k), nil
}

// Cost returns the cost of crossing each pixel: at most 1, and down to about a
// hundredth of that on what is followed. It does not depend on the picture's
// contrast, and is 1 all over a blank picture.
func Cost(im *raster.Image, mode Mode) *raster.Grid {
	if mode == Edges {
		return costOf(edgeStrength(im))
	}
	tone := toneOf(im, mode)
	cost := costOf(ridges(tone, 1))
	eachPixel(cost, func(i int) { cost.Pix[i] *= float32(math.Exp(-toneWeight * float64(tone.Pix[i]))) })
	return cost
}

func eachPixel(g *raster.Grid, visit func(i int)) {
	parallel.Rows(g.W, g.H, func(y0, y1 int) {
		for i := y0 * g.W; i < y1*g.W; i++ {
			visit(i)
		}
	})
}

// costOf turns a strength into a cost, in place.
func costOf(strength *raster.Grid) *raster.Grid {
	const samples, noise = 1 << 16, 1e-6
	var some []float32
	// An odd stride keeps the samples from lining up in columns of an even width.
	for i := 0; i < len(strength.Pix); i += len(strength.Pix)/samples | 1 {
		some = append(some, strength.Pix[i])
	}
	slices.Sort(some)
	strong := max(some[int(float64(len(some))*(1-strongShare))], leastStrong*slices.Max(strength.Pix), noise)
	eachPixel(strength, func(i int) {
		s := strength.Pix[i] / strong
		// The cap is soft, so that a bold feature is still cheapest along its middle.
		s = strongest * s / (strongest - 1 + s)
		strength.Pix[i] = 1 / (1 + (contrast-1)*s*s*s)
	})
	return strength
}

// edgeStrength is the length of the gradient over all channels.
func edgeStrength(im *raster.Image) *raster.Grid {
	strength := raster.NewGrid(im.Size())
	for _, channel := range im.Channels {
		eachDerivative(channel.Blur(finestSigma), func(i int, d derivatives) { strength.Pix[i] += d.x*d.x + d.y*d.y })
	}
	eachPixel(strength, func(i int) { strength.Pix[i] = sqrt(strength.Pix[i]) })
	return strength
}

// toneOf stretches the grey so that 1 is the extreme to follow and 0 the other.
func toneOf(im *raster.Image, mode Mode) *raster.Grid {
	tone := im.Grey()
	if tone == im.Channels[0] {
		tone = tone.Clone()
	}
	zero, one := slices.Min(tone.Pix), slices.Max(tone.Pix)
	if mode == Dark {
		zero, one = one, zero
	}
	if zero == one {
		one++
	}
	eachPixel(tone, func(i int) { tone.Pix[i] = (tone.Pix[i] - zero) / (one - zero) })
	return tone
}

// ridges is the best response to a bright line in g, which is at this place
// among the widths, and in its smaller copies.
func ridges(g *raster.Grid, scale int) *raster.Grid {
	var strength *raster.Grid
	if side := min(g.W, g.H) / 2; side >= coarsestSide || scale < lineScales && side >= 4 {
		strength = ridges(g.Resize(g.W/2, g.H/2), scale+1).Resize(g.W, g.H)
	} else {
		strength = raster.NewGrid(g.W, g.H)
	}
	smooth := g.Blur(finestSigma)
	eachDerivative(smooth, func(i int, d derivatives) {
		half := (d.xx - d.yy) / 2
		spread := sqrt(half*half + d.xy*d.xy)
		if spread == 0 || d.xx+d.yy >= 0 {
			return
		}
		// The eigenvector of the lower eigenvalue, in whichever form is not near zero.
		across := r2.Vec{X: float64(d.xy), Y: float64(-half - spread)}
		if half < 0 {
			across = r2.Vec{X: float64(half - spread), Y: float64(d.xy)}
		}
		across = r2.Scale(sideDistance/math.Sqrt(r2.Norm2(across)), across)
		p := r2.Vec{X: float64(i % g.W), Y: float64(i / g.W)}
		side := max(smooth.Sample(r2.Add(p, across)), smooth.Sample(r2.Sub(p, across)))
		strength.Pix[i] = max(strength.Pix[i], smooth.Pix[i]-float32(side))
	})
	return strength
}

type derivatives struct{ x, y, xx, xy, yy float32 }

// eachDerivative visits every pixel with its central differences.
func eachDerivative(g *raster.Grid, visit func(i int, d derivatives)) {
	parallel.Rows(g.W, g.H, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			up, row, down := g.Row(max(y-1, 0)), g.Row(y), g.Row(min(y+1, g.H-1))
			for x, v := range row {
				l, r := max(x-1, 0), min(x+1, g.W-1)
				visit(y*g.W+x, derivatives{
					x: (row[r] - row[l]) / 2, y: (down[x] - up[x]) / 2,
					xx: row[r] + row[l] - 2*v, yy: down[x] + up[x] - 2*v,
					xy: (down[r] - down[l] - up[r] + up[l]) / 4,
				})
			}
		}
	})
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
