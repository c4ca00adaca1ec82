package refine

import (
	"image"

	"github.com/finsler/finsler/raster"
)

// edgeRadius is how far round a crack its two colours are gathered.
const edgeRadius = 3

// SubpixelEdge places each vertex where the colour is half way between its two
// sides. Where they differ too little for that, it follows the smoothed mask.
func SubpixelEdge(picture *raster.Image, mask *raster.Labels) func(in, out image.Point) float64 {
	return func(in, out image.Point) float64 { return subpixelEdge(picture, mask, image.Point{}, in, out) }
}

// subpixelEdge places one vertex, in a mask whose first pixel is at origin in the picture.
func subpixelEdge(picture *raster.Image, mask *raster.Labels, origin, in, out image.Point) float64 {
	w, _ := picture.Size()
	index := func(p image.Point) int { return (p.Y+origin.Y)*w + p.X + origin.X }
	label := mask.At(in.X, in.Y)
	smooth := smoothEdge(smoothShare(mask, in, label), smoothShare(mask, out, label))
	if mask.At(out.X, out.Y) != 0 {
		return 0.5 // both objects must give the same answer
	}
	inner, outer := sideColours(picture, mask, origin, in, label)
	mix := newMixture(&inner, &outer)
	shareIn, shareOut := mix.share(picture.Channels, index(in)), mix.share(picture.Channels, index(out))
	if !(shareIn > shareOut) {
		return smooth
	}
	// A sharp edge lies where the two pixels' coverage adds up to; a soft one, where it passes a half.
	sharpness := min(max(2*(shareIn-shareOut), 0), 1)
	sharpness *= sharpness * sharpness
	byColour := sharpness*min(max(shareIn+shareOut-0.5, 0), 1) + (1-sharpness)*halfWay(shareIn, shareOut)
	return mix.trust*byColour + (1-mix.trust)*smooth
}

// smoothEdge is halfWay, except on a line or gap one pixel wide, which smoothing would erase.
func smoothEdge(in, out float64) float64 {
	const thin = 0.4 // such a line has a share of 3/8, and a square's corner one of 0.47
	if in < thin || out > 1-thin {
		return 0.5
	}
	return halfWay(in, out)
}

// halfWay is where a line from a at 0 to b at 1 falls through 0.5.
func halfWay(a, b float64) float64 {
	if !(a > b) {
		return 0.5
	}
	return min(max((a-0.5)/(a-b), 0), 1)
}

// smoothShare is the binomially weighted share of the pixels round p that have the label.
func smoothShare(mask *raster.Labels, p image.Point, label uint16) float64 {
	binomial := [...]int{1, 4, 6, 4, 1}
	sum := 0
	for j, down := range binomial {
		row := mask.Row(min(max(p.Y+j-2, 0), mask.H-1))
		for i, across := range binomial {
			if row[min(max(p.X+i-2, 0), mask.W-1)] == label {
				sum += down * across
			}
		}
	}
	return float64(sum) / 256
}

// sideColours gathers the colours near p of the labelled object and of the
// background, leaving out the mixed pixels on their border.
func sideColours(picture *raster.Image, mask *raster.Labels, origin, p image.Point, label uint16) (inner, outer colourMoments) {
	near := image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}.Inset(-edgeRadius).Intersect(image.Rect(0, 0, mask.W, mask.H))
	for y := near.Min.Y; y < near.Max.Y; y++ {
		above, row, below := mask.Row(max(y-1, 0)), mask.Row(y), mask.Row(min(y+1, mask.H-1))
		for x := near.Min.X; x < near.Max.X; x++ {
			l := row[x]
			if l != 0 && l != label || above[x] != l || below[x] != l || row[max(x-1, 0)] != l || row[min(x+1, mask.W-1)] != l {
				continue
			}
			side := &outer
			if l == label {
				side = &inner
			}
			side.add(picture.Channels, (y+origin.Y)*picture.Channels[0].W+x+origin.X, 0)
		}
	}
	return inner, outer
}
