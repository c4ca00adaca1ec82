package appearance

import (
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of the features.
const (
	lightWeight, blueWeight = 0.52, 0.8 // against red-green's 1
	lightCurve              = 0.52      // stretches the dark end
	shadeOffset             = 0.85      // the larger, the less shadows are made up for
	edgeLocal, edgeReach    = 0.27, 5.6 // the share of the usual step that is taken from within this many pixels
	edgeFloor               = 0.1       // the least cost of a boundary
)

// Opponent turns a picture, in place, into lightness and two colour
// differences. Lightness counts for less, since shading changes it within an object.
func Opponent(picture *raster.Image) []*raster.Grid {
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
	for _, channel := range colour {
		for y := range h {
			row, below, out := channel.Row(y), channel.Row(min(y+1, h-1)), sum.Row(y)
			for x, v := range row {
				across, down := row[min(x+1, w-1)]-v, below[x]-v
				out[x] += across*across + down*down
			}
		}
	}
	return sum
}

// EdgeWeight falls from about 1 to near 0 as the step in colour outgrows the usual
// one. Part of "usual" is taken from nearby, so that texture offers no free
// boundaries and a faint edge on smooth ground is one. spread adds that share of
// the colours' variance to it.
func EdgeWeight(colour []*raster.Grid, fall, spread float64) *raster.Grid {
	weight := squaredSteps(colour)
	usual := plane.Mean(weight) + Quietest
	nearby := plane.BroadBlur(weight, edgeReach)
	least := float32(spread) * Variance(colour)
	for i, step := range weight.Pix {
		z := float32(fall) * step / ((1-edgeLocal)*usual + edgeLocal*nearby.Pix[i] + least)
		weight.Pix[i] = edgeFloor + 1/((1+z/2)*(1+z/2))
	}
	return weight
}

// Quietest is a squared step far below one level of a 16-bit picture.
const Quietest = 1e-14

// Contrast returns the length of the colour gradient, in units of its mean.
func Contrast(colour []*raster.Grid) *raster.Grid {
	contrast := raster.NewGrid(colour[0].W, colour[0].H)
	for _, channel := range colour {
		dx, dy := channel.Gradient()
		for i := range contrast.Pix {
			contrast.Pix[i] += dx.Pix[i]*dx.Pix[i] + dy.Pix[i]*dy.Pix[i]
		}
	}
	nearby := plane.BroadBlur(contrast, edgeReach)
	usual := plane.Mean(contrast) + Quietest
	for i, v := range contrast.Pix {
		contrast.Pix[i] = plane.Sqrt(v / ((1-edgeLocal)*usual + edgeLocal*nearby.Pix[i]))
	}
	return contrast
}

// Variance is the mean squared distance of the colours from their mean.
func Variance(colour []*raster.Grid) float32 {
	total := 0.0
	for _, channel := range colour {
		middle := plane.Mean(channel)
		for _, v := range channel.Pix {
			total += float64((v - middle) * (v - middle))
		}
	}
	return float32(total / float64(len(colour[0].Pix)))
}
