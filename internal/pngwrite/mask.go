package pngwrite

import (
	"encoding/binary"
	"image"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// Mask writes a one-channel PNG: 255 on any object and 0 elsewhere.
func Mask(w io.Writer, mask *raster.Labels, extra ...Chunk) error {
	return writePNG(w, pngHeader{width: mask.W, height: mask.H, colour: pngGrey, extra: extra}, func(y int, into []byte) {
		for x, label := range mask.Row(y)[:len(into)] {
			into[x] = byte(-int32(label) >> 31) // 255 unless the label is 0
		}
	})
}

// Labels writes a one-channel PNG of the labels, at 16 bits if any is over 255.
func Labels(w io.Writer, mask *raster.Labels, extra ...Chunk) error {
	deep := slices.Max(mask.Pix) > math.MaxUint8
	return writePNG(w, pngHeader{width: mask.W, height: mask.H, colour: pngGrey, deep: deep, extra: extra}, func(y int, into []byte) {
		for x, label := range mask.Row(y) {
			if deep {
				binary.BigEndian.PutUint16(into[2*x:], label)
			} else {
				into[x] = byte(label)
			}
		}
	})
}

// Picture writes an RGBA PNG, at 16 bits if picture has them. Wholly
// transparent pixels become black, so the file does not give away what was cut off.
func Picture(w io.Writer, picture image.Image, extra ...Chunk) error {
	bounds, model := picture.Bounds(), picture.ColorModel()
	deep := model == color.NRGBA64Model || model == color.RGBA64Model || model == color.Gray16Model
	return writePNG(w, pngHeader{width: bounds.Dx(), height: bounds.Dy(), colour: pngRGBA, deep: deep, extra: extra}, func(y int, into []byte) {
		copyRow(into, picture, bounds.Min.Y+y, deep)
		size := len(into) / bounds.Dx()
		for pixel := range slices.Chunk(into, size) {
			if pixel[size-1] == 0 && pixel[size*3/4] == 0 {
				clear(pixel)
			}
		}
	})
}

// copyRow fills into with row y of picture as straight RGBA.
func copyRow(into []byte, picture image.Image, y int, deep bool) {
	bounds := picture.Bounds()
	switch p := picture.(type) {
	case *image.NRGBA:
		copy(into, p.Pix[p.PixOffset(bounds.Min.X, y):])
	case *image.NRGBA64:
		copy(into, p.Pix[p.PixOffset(bounds.Min.X, y):])
	default:
		for x := range bounds.Dx() {
			c, _ := color.NRGBA64Model.Convert(p.At(bounds.Min.X+x, y)).(color.NRGBA64)
			for k, v := range [4]uint16{c.R, c.G, c.B, c.A} {
				if deep {
					binary.BigEndian.PutUint16(into[8*x+2*k:], v)
				} else {
					into[4*x+k] = byte(v >> 8)
				}
			}
		}
	}
}
