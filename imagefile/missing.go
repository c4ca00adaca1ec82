package imagefile

import (
	"errors"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

const (
	// hiddenAlpha is the opacity below which a pixel's colour means nothing.
	hiddenAlpha = 1.0 / 32
	// darkLevel is the mean level below which hidden pixels are white, not black.
	darkLevel = 0.25
	// A hole at the border is a masked background where it holds a square of this radius.
	maskedRadius = 2
)

func isNaN(v float32) bool { return math.Float32bits(v)<<1 > 0xff<<24 }

// normaliseAlpha holds alpha to 0..1, and drops it if all is opaque. The alpha of
// measurements has no known range either, so its greatest value is opaque.
func normaliseAlpha(im *raster.Image, measured bool) error {
	if im.Alpha == nil {
		return nil
	}
	alphas, opaque := im.Alpha.Pix, true
	var top float32
	for _, a := range alphas {
		if a > top {
			top = a
		}
	}
	if top == 0 || !measured && top < hiddenAlpha {
		return errors.New("every pixel is transparent; save it without its alpha channel")
	}
	if !measured || top > math.MaxFloat32 {
		top = 1
	}
	for i, a := range alphas {
		switch {
		case a >= top:
			alphas[i] = 1
		case a > 0:
			alphas[i], opaque = a/top, false
		default:
			alphas[i], opaque = 0, false
		}
	}
	if opaque {
		im.Alpha = nil
	}
	return nil
}

func isHidden(im *raster.Image, i int) bool { return im.Alpha != nil && im.Alpha.Pix[i] < hiddenAlpha }

// setHidden gives every hidden pixel this value.
func setHidden(im *raster.Image, value float32) {
	for _, channel := range im.Channels {
		for i, a := range im.Alpha.Pix {
			if a < hiddenAlpha {
				channel.Pix[i] = value
			}
		}
	}
}

// markHidden keeps hidden colours from taking part in the range.
func markHidden(im *raster.Image) {
	if im.Alpha != nil {
		setHidden(im, float32(math.NaN()))
	}
}

// hideTransparent replaces hidden colours with one that stands out from what is
// visible, so that no filter finds edges in them.
func hideTransparent(im *raster.Image) {
	if im.Alpha == nil {
		return
	}
	var sum, count float64
	samplePixels(im.Alpha.W, im.Alpha.H, toneSamples, func(x, y int) {
		if !isHidden(im, y*im.Alpha.W+x) {
			for _, channel := range im.Channels {
				sum, count = sum+float64(channel.At(x, y)), count+1
			}
		}
	})
	if sum < darkLevel*count {
		setHidden(im, 1)
	} else {
		setHidden(im, 0)
	}
}

// fillMissing replaces NaN in visible pixels, and returns how many had one.
func fillMissing(im *raster.Image) (count int) {
	if !slices.ContainsFunc(im.Channels, func(g *raster.Grid) bool { return slices.ContainsFunc(g.Pix, isNaN) }) {
		return 0
	}
	w, h := im.Size()
	holes := missingPixels{w, h, make([]bool, w*h)}
	for _, channel := range im.Channels {
		for i, v := range channel.Pix {
			if isNaN(v) && !holes.missing[i] && !isHidden(im, i) {
				holes.missing[i] = true
				count++
			}
		}
	}
	holes.maskBorderHoles(im)
	holes.inpaint(im)
	return count
}

// missingPixels marks the pixels that still need a value.
type missingPixels struct {
	w, h    int
	missing []bool
}

// eachNeighbour calls visit for the pixels within radius of pixel i, and i itself.
func eachNeighbour(w, h, i, radius int, visit func(j int)) {
	x, y := i%w, i/w
	for row := max(y-radius, 0); row <= min(y+radius, h-1); row++ {
		for column := max(x-radius, 0); column <= min(x+radius, w-1); column++ {
			visit(row*w + column)
		}
	}
}

// maskBorderHoles makes wide holes that reach the border transparent: they are a masked
// background or the corners of a rotated scene, and not to be guessed.
func (g missingPixels) maskBorderHoles(im *raster.Image) {
	seen, masked := make([]bool, len(g.missing)), make([]bool, len(g.missing))
	var queue []int
	try := func(i int) {
		if seen[i] || !g.missing[i] {
			return
		}
		wide := true
		eachNeighbour(g.w, g.h, i, maskedRadius, func(j int) { wide = wide && g.missing[j] })
		if seen[i] = true; wide {
			queue = append(queue, i)
		}
	}
	for x := range g.w {
		try(x)
		try((g.h-1)*g.w + x)
	}
	for y := range g.h {
		try(y * g.w)
		try((y+1)*g.w - 1)
	}
	if len(queue) == 0 {
		return
	}
	for ; len(queue) > 0; queue = queue[1:] {
		eachNeighbour(g.w, g.h, queue[0], maskedRadius, func(j int) { masked[j] = true })
		eachNeighbour(g.w, g.h, queue[0], 1, try)
	}
	if im.Alpha == nil {
		im.Alpha = raster.GridOf(g.w, g.h, func(int, int) float64 { return 1 })
	}
	for i, isMasked := range masked {
		if isMasked {
			im.Alpha.Pix[i], g.missing[i] = 0, false
		}
	}
	markHidden(im)
}

// inpaint fills the holes from their edges inwards, with the mean of what is known.
func (g missingPixels) inpaint(im *raster.Image) {
	var queue []int
	var block []float32
	queued := make([]bool, len(g.missing))
	enqueue := func(i int) {
		if g.missing[i] && !queued[i] {
			queued[i], queue = true, append(queue, i)
		}
	}
	for i, missing := range g.missing {
		if missing {
			eachNeighbour(g.w, g.h, i, 1, func(j int) {
				if !g.missing[j] && !isHidden(im, j) {
					enqueue(i)
				}
			})
		}
	}
	fill := func(i int) {
		for _, channel := range im.Channels {
			if !isNaN(channel.Pix[i]) {
				continue
			}
			var sum float32
			block = neighbourhood(block[:0], channel, i%g.w, i/g.w)
			for _, v := range block {
				sum += v
			}
			channel.Pix[i] = sum / float32(max(len(block), 1))
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		fill(queue[0])
		eachNeighbour(g.w, g.h, queue[0], 1, enqueue)
	}
	for i, missing := range g.missing {
		if missing && !queued[i] { // an island among hidden pixels, or a channel with no value at all
			fill(i)
		}
	}
}
