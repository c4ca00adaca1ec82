package imagefile

import (
	"image"
	"math"

	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// Cutout returns the picture with its opacity multiplied by alpha, which has the
// picture's size. It is an *image.NRGBA for a source of 8 bits and an
// *image.NRGBA64 for a deeper one, and holds the source's own values. Where
// those do not fit (fractions, negatives, more than 16 bits), it holds the
// values as shown.
func (p *Picture) Cutout(alpha *raster.Grid) image.Image {
	w, h := p.Image.Size()
	bounds := image.Rect(0, 0, w, h)
	if p.source != nil && p.source.Type.Size > 1 {
		out := image.NewNRGBA64(bounds)
		p.fillCutout(out.Pix, sample.Word, alpha)
		return out
	}
	out := image.NewNRGBA(bounds)
	p.fillCutout(out.Pix, sample.Byte, alpha)
	return out
}

func (p *Picture) fillCutout(pix []byte, t sample.Type, alpha *raster.Grid) {
	top := float32(int(1)<<(8*t.Size) - 1)
	channels, unit := p.Image.Channels, top
	if own := p.ownValues(top); own != nil {
		channels, unit = own, 1
	}
	put := func(i, c int, v float32) { t.Put(pix[(4*i+c)*t.Size:], uint64(v+0.5)) }
	parallel.Rows(alpha.W, alpha.H, func(y0, y1 int) {
		for i := y0 * alpha.W; i < y1*alpha.W; i++ {
			for c := range 3 {
				put(i, c, channels[c%len(channels)].Pix[i]*unit)
			}
			opacity := alpha.Pix[i]
			if p.Image.Alpha != nil {
				opacity *= p.Image.Alpha.Pix[i]
			}
			if opacity > 0 {
				put(i, 3, min(opacity, 1)*top)
			}
		}
	})
}

// ownValues returns the stored values, if they are whole numbers from 0 to top.
func (p *Picture) ownValues(top float32) []*raster.Grid {
	s := p.source
	if s == nil || !s.Direct() || s.Window != nil || s.Rescale != (sample.Rescale{}) {
		return nil
	}
	channels := s.floats(s.Counting(1), nil).Channels
	// Undoing premultiplication leaves fractions, which are only rounding.
	rounded := s.Alpha == sample.Premultiplied && s.Type.Kind != sample.Float
	var greatest float32
	for _, channel := range channels {
		for _, v := range channel.Pix {
			if !(v >= 0 && v <= top) || !rounded && float64(v) != math.Floor(float64(v)) {
				return nil
			}
			greatest = max(greatest, v)
		}
	}
	if s.Type.Kind == sample.Float && greatest <= 1 { // black and white, not counts
		return nil
	}
	return channels
}
