package raster

import (
	"image"
	"image/color"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/sample"
)

// Image is a picture at full depth. It has one channel (grey) or three (sRGB)
// of one size, with finite values from 0 (black) to 1 (white).
type Image struct {
	Channels []*Grid
	// Alpha is the opacity, from 0 to 1, or nil for an opaque picture. The
	// channels are not multiplied by it.
	Alpha *Grid
}

// NewImage returns a black, opaque w by h picture.
func NewImage(w, h, channels int) *Image {
	im := &Image{Channels: make([]*Grid, channels)}
	for c := range im.Channels {
		im.Channels[c] = NewGrid(w, h)
	}
	return im
}

// Size returns the width and height in pixels.
func (im *Image) Size() (w, h int) { return im.Channels[0].W, im.Channels[0].H }

// Grey returns the luma (Rec. 601). For a grey picture that is its own
// channel, not a copy.
func (im *Image) Grey() *Grid {
	if len(im.Channels) == 1 {
		return im.Channels[0]
	}
	grey := NewGrid(im.Size())
	r, g, b := im.Channels[0].Pix, im.Channels[1].Pix, im.Channels[2].Pix
	for i := range grey.Pix {
		grey.Pix[i] = 0.299*r[i] + 0.587*g[i] + 0.114*b[i]
	}
	return grey
}

// FromImage converts src at its full depth, mapping the range of its colour
// model to 0..1.
func FromImage(src image.Image) *Image {
	bounds := src.Bounds()
	w, h := bounds.Dx(), bounds.Dy()
	channels := 3
	if model := src.ColorModel(); model == color.GrayModel || model == color.Gray16Model {
		channels = 1
	}
	im := NewImage(w, h, channels)
	if o, ok := src.(interface{ Opaque() bool }); !ok || !o.Opaque() {
		im.Alpha = NewGrid(w, h)
	}
	parallel.Rows(w, h, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			im.copyRow(src, y)
		}
	})
	return im
}

func (im *Image) copyRow(src image.Image, y int) {
	origin := src.Bounds().Min
	w, _ := im.Size()
	if ycc, ok := src.(*image.YCbCr); ok {
		sample.YCbCrRow(ycc, y, im.Channels[0].Row(y), im.Channels[1].Row(y), im.Channels[2].Row(y))
		return
	}
	for x := range w {
		c := straightColor(src, origin.X+x, origin.Y+y)
		values := [3]uint16{c.R, c.G, c.B}
		for k, channel := range im.Channels {
			channel.Pix[y*w+x] = float32(values[k]) / 0xffff
		}
		if im.Alpha != nil {
			im.Alpha.Pix[y*w+x] = float32(c.A) / 0xffff
		}
	}
}

// straightColor avoids premultiplying, which would lose faint pixels' colour.
func straightColor(src image.Image, x, y int) color.NRGBA64 {
	switch s := src.(type) {
	case *image.NRGBA:
		c := s.NRGBAAt(x, y)
		return color.NRGBA64{R: uint16(c.R) * 0x101, G: uint16(c.G) * 0x101, B: uint16(c.B) * 0x101, A: uint16(c.A) * 0x101}
	case *image.NRGBA64:
		return s.NRGBA64At(x, y)
	case image.RGBA64Image:
		if c := s.RGBA64At(x, y); c.A == 0xffff {
			return color.NRGBA64(c)
		}
	}
	c, _ := color.NRGBA64Model.Convert(src.At(x, y)).(color.NRGBA64)
	return c
}

// NRGBA returns the picture at 8 bits, for display.
func (im *Image) NRGBA() *image.NRGBA {
	w, h := im.Size()
	out := image.NewNRGBA(image.Rect(0, 0, w, h))
	last := len(im.Channels) - 1
	r, g, b := im.Channels[0].Pix, im.Channels[min(1, last)].Pix, im.Channels[last].Pix
	parallel.Rows(w, h, func(y0, y1 int) {
		for i := y0 * w; i < y1*w; i++ {
			p := out.Pix[4*i : 4*i+4]
			p[0], p[1], p[2], p[3] = sample.ToByte(r[i]), sample.ToByte(g[i]), sample.ToByte(b[i]), 255
			if im.Alpha != nil {
				p[3] = sample.ToByte(im.Alpha.Pix[i])
			}
		}
	})
	return out
}
