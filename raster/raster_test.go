package raster

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func noise(w, h int) *Grid {
	rng := rand.New(rand.NewPCG(uint64(w), uint64(h)))
	return GridOf(w, h, func(_, _ int) float64 { return rng.Float64() })
}

func ramp(x, y float64) float64 { return 0.25*x - 0.5*y + 3 }

func rampGrid(w, h int) *Grid {
	return GridOf(w, h, func(x, y int) float64 { return ramp(float64(x), float64(y)) })
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func TestBlurMatchesADirectConvolution(t *testing.T) {
	for _, size := range []image.Point{{13, 7}, {1, 5}, {2, 2}, {300, 120}} {
		const sigma, radius = 1.3, 4
		g := noise(size.X, size.Y)
		got := g.Blur(sigma)
		for i := range g.Pix {
			var sum, total float64
			for dy := -radius; dy <= radius; dy++ {
				for dx := -radius; dx <= radius; dx++ {
					weight := math.Exp(-float64(dx*dx+dy*dy) / (2 * sigma * sigma))
					sum += weight * float64(g.At(min(max(i%g.W+dx, 0), g.W-1), min(max(i/g.W+dy, 0), g.H-1)))
					total += weight
				}
			}
			near(t, "a blurred pixel", float64(got.Pix[i]), sum/total, 1e-5)
		}
	}
}

func TestGradientAndSampleAreExactOnARamp(t *testing.T) {
	g := rampGrid(9, 5)
	dx, dy := g.Gradient()
	for i := range g.Pix {
		near(t, "d/dx", float64(dx.Pix[i]), 0.25, 1e-6)
		near(t, "d/dy", float64(dy.Pix[i]), -0.5, 1e-6)
	}
	near(t, "a sample", g.Sample(r2.Vec{X: 6.3, Y: 1.9}), ramp(6.3, 1.9), 1e-6)
	near(t, "a sample beyond the edge", g.Sample(r2.Vec{X: -4, Y: 40}), ramp(0, 4), 1e-6)
}

func TestResamplingKeepsPixelCentresInPlace(t *testing.T) {
	g := rampGrid(40, 24)
	small := g.Window(image.Rect(4, 6, 28, 18), 6, 4)
	for i, v := range small.Pix {
		near(t, "a shrunk pixel", float64(v), ramp(4+4*float64(i%6)+1.5, 6+3*float64(i/6)+1), 1e-5)
	}
	large := g.Resize(100, 72)
	near(t, "an enlarged pixel", float64(large.At(31, 20)), ramp(31.5*0.4-0.5, 20.5/3-0.5), 1e-5)
}

func TestFromImageKeepsSixteenBitsAndHiddenColour(t *testing.T) {
	grey := image.NewGray16(image.Rect(3, 5, 6, 7))
	grey.SetGray16(5, 6, color.Gray16{Y: 257*9 + 1})
	im := FromImage(grey)
	if len(im.Channels) != 1 || im.Alpha != nil {
		t.Fatalf("%d channels, alpha %v", len(im.Channels), im.Alpha)
	}
	near(t, "a deep pixel", float64(im.Channels[0].At(2, 1))*0xffff, 257*9+1, 0.01)

	faint := image.NewNRGBA(image.Rect(0, 0, 1, 1))
	faint.SetNRGBA(0, 0, color.NRGBA{R: 200, G: 7, B: 90, A: 1})
	if got := FromImage(faint).NRGBA().NRGBAAt(0, 0); got != faint.NRGBAAt(0, 0) {
		t.Errorf("a faint pixel came back as %v", got)
	}
}

func TestFromImageReadsYCbCrAsTheStandardLibraryDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for ratio := image.YCbCrSubsampleRatio444; ratio <= image.YCbCrSubsampleRatio410; ratio++ {
		whole := image.NewYCbCr(image.Rect(0, 0, 19, 11), ratio)
		for _, plane := range [][]uint8{whole.Y, whole.Cb, whole.Cr} {
			for i := range plane {
				plane[i] = uint8(rng.IntN(256))
			}
		}
		for _, src := range []image.Image{whole, whole.SubImage(image.Rect(3, 1, 18, 10))} {
			im, origin := FromImage(src), src.Bounds().Min
			for i := range im.Channels[0].Pix {
				w, _ := im.Size()
				at := whole.YCbCrAt(origin.X+i%w, origin.Y+i/w)
				r, g, b := color.YCbCrToRGB(at.Y, at.Cb, at.Cr)
				for c, want := range []uint8{r, g, b} {
					near(t, ratio.String(), math.Round(255*float64(im.Channels[c].Pix[i])), float64(want), 1)
				}
			}
		}
	}
}
