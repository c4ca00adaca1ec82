package render

// A GIF's palette by Heckbert's median cut ("Color image quantization for frame
// buffer display", 1982), splitting at the mean of the box with the most
// variance. It costs a few passes over a sample of the pixels.

import (
	"image"
	"image/color"
	"slices"
)

const (
	// paletteSample is about how many pixels of each frame choose the palette.
	paletteSample = 12000
	// lookupBits is the precision, for each channel, at which colours are matched.
	lookupBits = 6
)

// A colorBox is a set of colours that one palette entry will stand for.
type colorBox struct {
	colors [][3]uint8
	mean   [3]float64
	axis   int     // the channel that varies most
	spread float64 // its sum of squared deviations
}

func newColorBox(colors [][3]uint8) colorBox {
	box := colorBox{colors: colors}
	for axis := range 3 {
		var sum, squares int64
		for _, c := range colors {
			sum, squares = sum+int64(c[axis]), squares+int64(c[axis])*int64(c[axis])
		}
		n := int64(len(colors))
		box.mean[axis] = float64(sum) / float64(n)
		if spread := float64(n*squares-sum*sum) / float64(n); spread > box.spread {
			box.axis, box.spread = axis, spread
		}
	}
	return box
}

func (b colorBox) split() (low, high colorBox) {
	count := 0
	for k, c := range b.colors {
		if float64(c[b.axis]) < b.mean[b.axis] {
			b.colors[k], b.colors[count] = b.colors[count], c
			count++
		}
	}
	return newColorBox(b.colors[:count]), newColorBox(b.colors[count:])
}

// A quantizer maps opaque frames to one palette, whose entry 0 is transparent.
type quantizer struct {
	palette color.Palette
	lookup  []uint8 // 0 until a colour is first met
}

// newQuantizer fits a palette to the frames. The exact colours are always in it.
func newQuantizer(frames []*image.RGBA, exact ...color.NRGBA) *quantizer {
	var colors [][3]uint8
	for _, frame := range frames {
		step := 4 * (len(frame.Pix)/4/paletteSample | 1)
		for i := 0; i < len(frame.Pix); i += step {
			colors = append(colors, [3]uint8(frame.Pix[i:i+3]))
		}
	}
	q := &quantizer{palette: color.Palette{color.RGBA{}}, lookup: make([]uint8, 1<<(3*lookupBits))}
	for _, c := range exact {
		q.palette = append(q.palette, color.RGBA(c))
	}
	boxes := []colorBox{newColorBox(colors)}
	for len(q.palette)+len(boxes) < 256 {
		widest := 0
		for k, box := range boxes {
			if box.spread > boxes[widest].spread {
				widest = k
			}
		}
		if boxes[widest].spread == 0 {
			break
		}
		low, high := boxes[widest].split()
		boxes = slices.Replace(boxes, widest, widest+1, low, high)
	}
	for _, box := range boxes {
		q.palette = append(q.palette, color.RGBA{R: uint8(box.mean[0] + 0.5), G: uint8(box.mean[1] + 0.5), B: uint8(box.mean[2] + 0.5), A: 0xff})
	}
	return q
}

// paletted maps frame without dithering, which would make still parts flicker.
func (q *quantizer) paletted(frame *image.RGBA) *image.Paletted {
	const drop = 8 - lookupBits
	out := image.NewPaletted(frame.Rect, q.palette)
	for i := range out.Pix {
		r, g, b := frame.Pix[4*i]>>drop, frame.Pix[4*i+1]>>drop, frame.Pix[4*i+2]>>drop
		index := &q.lookup[int(r)<<(2*lookupBits)|int(g)<<lookupBits|int(b)]
		if *index == 0 {
			widen := func(v uint8) uint8 { return v<<drop | v>>(lookupBits-drop) }
			*index = uint8(1 + q.palette[1:].Index(color.RGBA{R: widen(r), G: widen(g), B: widen(b), A: 0xff}))
		}
		out.Pix[i] = *index
	}
	return out
}

// changes returns the least part of frame that differs from the one before,
// transparent where it does not.
func changes(before, frame *image.Paletted) *image.Paletted {
	out := image.NewPaletted(frame.Rect, frame.Palette)
	var changed image.Rectangle
	for i, index := range frame.Pix {
		if index != before.Pix[i] {
			out.Pix[i] = index
			x, y := i%frame.Stride, i/frame.Stride
			changed = changed.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	if changed.Empty() {
		changed = image.Rect(0, 0, 1, 1)
	}
	out.Pix, out.Rect = out.Pix[out.PixOffset(changed.Min.X, changed.Min.Y):], changed
	return out
}
