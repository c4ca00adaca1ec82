package render

import (
	"image/color"
	"math"
)

// The hues are Okabe and Ito's, which stay apart in each kind of colour
// blindness; some are lightened to stand out from their dark casing.
var (
	white    = rgb(0xffffff)
	ink      = rgb(0x1b1f24)
	mutedInk = rgb(0x59616b)
	rule     = rgb(0xc9ced4) // frames and axes
	faint    = rgb(0xeef0f2) // grid lines and quiet fills

	forwardColor    = rgb(0xf28e1c)
	backwardColor   = rgb(0x3d9fe0)
	outlineColor    = rgb(0xf9e94e)
	objectColor     = rgb(0x1fd19b)
	backgroundColor = rgb(0xe884b8)

	casingColor = color.NRGBA{R: 0x10, G: 0x12, B: 0x16, A: 0xd0}
)

const casingWidth = 0.9

var (
	outlinePen  = pen{color: outlineColor, width: 2, cased: true}
	forwardPen  = pen{color: forwardColor, width: 2}
	backwardPen = pen{color: backwardColor, width: 2, dash: []float64{5, 4}}
	rulePen     = pen{color: rule, width: 0.8}
)

// onPicture returns p with a casing.
func (p pen) onPicture() pen {
	p.cased = true
	return p
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func withOpacity(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

// mixed returns the colour a fraction t of the way from a to b.
func mixed(a, b color.NRGBA, t float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + t*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: mix(a.A, b.A)}
}

// series leaves out orange and blue, since they mean forward and backward.
var series = [...]color.NRGBA{outlineColor, objectColor, backgroundColor, white, rgb(0xb4a5ff)}

// denseSeries is for lines a pixel wide, where white or a pale colour would pass for the object's own edge.
var denseSeries = [...]color.NRGBA{rgb(0xffe600), rgb(0x00e09a), rgb(0xff5fb8), rgb(0x9d7bff), rgb(0x2ee6ff)}

// seriesColor tells the k-th of several things from its neighbours.
func seriesColor(k int) color.NRGBA { return series[k%len(series)] }

// rampColor maps 0..1 to viridis (van der Walt and Smith, CC0), whose lightness
// rises evenly from dark violet to yellow.
func rampColor(t float64) color.NRGBA {
	stops := [...]uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	if !(t > 0) {
		return rgb(stops[0])
	}
	t = min(t, 1) * float64(len(stops)-1)
	k := min(int(t), len(stops)-2)
	return mixed(rgb(stops[k]), rgb(stops[k+1]), t-float64(k))
}
