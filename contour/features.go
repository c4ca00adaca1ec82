package contour

import (
	"github.com/finsler/finsler/raster"
)

// Tuned constants of the features.
const (
	lightWeight, blueWeight = 0.52, 0.8 // against red-green's 1
	lightCurve              = 0.52      // stretches the dark end
	shadeOffset             = 0.85      // the larger, the less shadows are made up for
	edgeLocal, edgeReach    = 0.27, 5.6 // the share of the usual step that is taken from within this many pixels
	busyBlur, textureBlur   = 1.9, 1.5  // pixels
	busyWeight              = 0.41
)

// opponentColours turns a picture, in place, into lightness and two colour
// differences. Lightness counts for less, since shading changes it within an object.
func opponentColours(picture *raster.Image) []*raster.Grid {
	if len(picture.Channels) == 1 {
		return picture.Channels
	}
	red, green, blue := picture.Channels[0].Pix, picture.Channels[1].Pix, picture.Channels[2].Pix
	for i, r := range red {
		g, b := green[i], blue[i]
		light := 0.3*r + 0.55*g + 0.15*b
		// Shadow dims a colour difference as it dims the light.
		vivid := (0.5 + shadeOffset) / (max(light, 0) + shadeOffset)
		red[i], green[i], blue[i] = lightWeight*light*(1+lightCurve*(0.5-light/2)), (r-g)*vivid, ((r+g)/2-b)*vivid*blueWeight
	}
	return picture.Channels
}

// squaredSteps returns the squared change of colour from each pixel to the next
// across plus that to the next down, as the convex contour measures its gradient.
func squaredSteps(colour []*raster.Grid) *raster.Grid {
	w, h := colour[0].W, colour[0].H
	sum := raster.NewGrid(w, h)
	for _, plane := range colour {
		for y := range h {
			row, below, out := plane.Row(y), plane.Row(min(y+1, h-1)), sum.Row(y)
			for x, v := range row {
				across, down := row[min(x+1, w-1)]-v, below[x]-v
				out[x] += across*across + down*down
			}
		}
	}
	return sum
}

// boundaryEase falls from 1 to floor as the step in colour outgrows the usual
// one. Part of "usual" is taken from nearby, so that texture offers no free
// boundaries and a faint edge on smooth ground is one. spread adds that share of
// the colours' variance to it.
func boundaryEase(colour []*raster.Grid, fall, floor, spread float64) *raster.Grid {
	ease := squaredSteps(colour)
	usual := mean(ease) + quietest
	nearby := broadBlur(ease, edgeReach)
	least := float32(spread) * variance(colour)
	for i, step := range ease.Pix {
		z := float32(fall) * step / ((1-edgeLocal)*usual + edgeLocal*nearby.Pix[i] + least)
		ease.Pix[i] = float32(floor) + 1/((1+z/2)*(1+z/2))
	}
	return ease
}

// quietest is a squared step far below one level of a 16-bit picture.
const quietest = 1e-14

// contrastOf returns the length of the colour gradient, in units of its mean.
func contrastOf(colour []*raster.Grid) *raster.Grid {
	contrast := raster.NewGrid(colour[0].W, colour[0].H)
	for _, plane := range colour {
		dx, dy := plane.Gradient()
		for i := range contrast.Pix {
			contrast.Pix[i] += dx.Pix[i]*dx.Pix[i] + dy.Pix[i]*dy.Pix[i]
		}
	}
	nearby := broadBlur(contrast, edgeReach)
	usual := mean(contrast) + quietest
	for i, v := range contrast.Pix {
		contrast.Pix[i] = sqrt32(v / ((1-edgeLocal)*usual + edgeLocal*nearby.Pix[i]))
	}
	return contrast
}

// textureFeatures returns each pixel's surroundings: their colour, and how busy they are.
func textureFeatures(colour []*raster.Grid) []*raster.Grid {
	busy := squaredSteps(colour)
	for i, v := range busy.Pix {
		busy.Pix[i] = sqrt32(sqrt32(v))
	}
	features := []*raster.Grid{scaled(busy.Blur(busyBlur), busyWeight)}
	for _, plane := range colour {
		features = append(features, plane.Blur(textureBlur))
	}
	return features
}

// variance is the mean squared distance of the colours from their mean.
func variance(colour []*raster.Grid) float32 {
	total := 0.0
	for _, plane := range colour {
		middle := mean(plane)
		for _, v := range plane.Pix {
			total += float64((v - middle) * (v - middle))
		}
	}
	return float32(total / float64(len(colour[0].Pix)))
}
