package imagefile

import (
	"io"
	"math"
	"slices"

	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// stored is a page's samples, with how they lie on screen.
type stored struct {
	*sample.Frame
	orientation sample.Orientation
}

func (s stored) size() (w, h int) { return s.orientation.Size(s.W, s.H) }

// shownAsBytes reports whether its nominal range shows each value v as v/255.
func (s stored) shownAsBytes() bool {
	return !s.LUT && !s.Inverted && s.Rescale == sample.Rescale{} && (!s.Direct() || s.White == math.MaxUint8)
}

// show makes the picture's Image, in the one that it has if that is not nil.
func (p *Picture) show(s stored) error {
	measured := s.Window == nil && isMeasurement(s.Frame)
	if measured || s.Window != nil || s.Type.Size > 1 {
		p.source = &s
	}
	scale := s.Nominal()
	if s.Window != nil {
		scale = *s.Window
	} else if measured {
		scale = workingScale(s.Frame)
	}
	p.Image, p.Black, p.White = s.floats(scale, p.Image), 0, math.MaxUint8
	if s.Direct() {
		p.Black, p.White = s.Rescale.Apply(scale.Origin), s.Rescale.Apply(scale.Origin+scale.Unit)
	}
	if err := normaliseAlpha(p.Image, measured); err != nil {
		return err
	}
	switch {
	case measured:
		if err := p.findRange(s.Frame, scale); err != nil {
			return err
		}
	case s.Window != nil:
		linear(span{0, 1}).applyTo(p.Image)
		if pix := p.Image.Channels[0].Pix; slices.ContainsFunc(pix, isNaN) || slices.Min(pix) == slices.Max(pix) {
			// The window shows nothing, or holes need filling.
			plain := *s.Frame
			plain.Window = nil
			return p.show(stored{&plain, s.orientation})
		}
		p.note("showing values from %.6g (black) to %.6g (white), the file's window", p.Black, p.White)
	case s.Type != sample.Byte || s.White != math.MaxUint8:
		// Such samples can lie beyond the white that the file declares.
		linear(span{0, 1}).applyTo(p.Image)
	}
	hideTransparent(p.Image)
	return nil
}

// floats converts and orients the samples in one pass, into im or a new image.
func (s stored) floats(scale sample.Scale, im *raster.Image) *raster.Image {
	w, h := s.size()
	if im == nil || len(im.Channels) != s.Colours() {
		im = raster.NewImage(w, h, s.Colours())
	}
	var planes [][]float32
	for _, channel := range im.Channels {
		planes = append(planes, channel.Pix)
	}
	if s.HasAlpha() {
		im.Alpha = raster.NewGrid(w, h)
		planes = append(planes, im.Alpha.Pix)
	}
	sample.Spread(planes, s.W, s.H, s.orientation, func() func(int, [][]float32) { return s.Reader(scale).Row })
	return im
}

// decodeStored decodes scribbles or a mask. The plane is meant for the picture,
// so an axis that the file lacks serves any, and the channel does not count.
func decodeStored(file *io.SectionReader, o Options) (stored, error) {
	o.Channel, o.Projection = 0, raster.NoProjection
	s, err := newSource("", file, o.codec())
	if err != nil {
		return stored{}, err
	}
	if s.Pages == 1 {
		o.Page = 0
	}
	if s.Axes.Slices == 1 {
		o.Slice = 0
	}
	if s.Axes.Frames == 1 {
		o.Frame = 0
	}
	at, err := s.locate(o)
	if err != nil {
		return stored{}, err
	}
	return s.decodeAt(at, at.channelPage)
}

// mapPixels maps each pixel's colour (r, g, b, under scale) and alpha to one value.
func mapPixels[T any](s stored, scale sample.Scale, value func(r, g, b, alpha float32) T) []T {
	out := make([]T, s.W*s.H)
	sample.Spread([][]T{out}, s.W, s.H, s.orientation, func() func(int, [][]T) {
		reader := s.Reader(scale)
		rows := reader.Planes()
		red, green, blue, alphas := sample.RGBA(rows)
		return func(y int, into [][]T) {
			reader.Row(y, rows)
			alpha := float32(1)
			for x := range into[0] {
				if alphas != nil {
					alpha = alphas[x]
				}
				into[0][x] = value(red[x], green[x], blue[x], alpha)
			}
		}
	})
	return out
}

// indices presents a palette's indices as grey values.
func (s stored) indices() stored { return stored{s.Indices(), s.orientation} }
