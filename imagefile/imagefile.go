// Package imagefile reads pictures, scribbles and masks from users' files, as a
// viewer shows them. docs/files.md states the rules; package codec holds the
// formats.
package imagefile

import (
	"fmt"
	"image"
	"io"

	"github.com/finsler/finsler/imagefile/internal/codec"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// Options choose a page and bound the size.
type Options struct {
	Page      int   // from 1; 0 means the first, with a note if there are more
	MaxPixels int64 // 0 means 200 million
}

// Picture is a decoded file.
type Picture struct {
	Image *raster.Image // as a viewer shows it: oriented, finite, from 0 to 1
	Notes []string      // what the user should know; each names the file
	// source is kept only where Image does not hold the file's own values.
	source *stored
}

// stored is a page's samples, with how they lie on screen.
type stored struct {
	*sample.Frame
	orientation sample.Orientation
}

func (s stored) size() (w, h int) { return s.orientation.Size(s.W, s.H) }

// Read decodes the picture at path. Errors name the file.
func Read(path string, o Options) (*Picture, error) {
	return input.With(path, func(file *io.SectionReader) (*Picture, error) { return decode(path, file, o) })
}

// Decode is Read for content that is already in memory.
func Decode(name string, data []byte, o Options) (*Picture, error) {
	p, err := decode(name, input.Bytes(data), o)
	return p, input.Named(name, err)
}

// Probe returns the size that Read would give, without decoding any pixels.
func Probe(path string, o Options) (w, h int, err error) {
	size, err := input.With(path, func(file *io.SectionReader) (image.Point, error) {
		page, err := codec.Open(file, o.Page, o.MaxPixels)
		if err != nil {
			return image.Point{}, err
		}
		return image.Pt(page.Orientation.Size(page.W, page.H)), nil
	})
	return size.X, size.Y, err
}

// IsPicture reports whether a file that starts with head (512 bytes are enough)
// is a picture, be it of a format that Read takes or of one that it names.
func IsPicture(head []byte) bool { return codec.IsPicture(head) }

func decode(name string, file *io.SectionReader, o Options) (*Picture, error) {
	page, err := codec.Open(file, o.Page, o.MaxPixels)
	if err != nil {
		return nil, err
	}
	frame, err := page.Decode()
	if err != nil {
		return nil, err
	}
	p := &Picture{Notes: page.Notes}
	if o.Page == 0 && page.Pages > 1 {
		p.note("using the first of its %d %ss; --page picks another", page.Pages, page.PageWord)
	}
	if err := p.show(stored{frame, page.Orientation}); err != nil {
		return nil, err
	}
	for i, note := range p.Notes {
		p.Notes[i] = name + ": " + note
	}
	return p, nil
}

func (p *Picture) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// show makes the picture's Image.
func (p *Picture) show(s stored) error {
	measured := isMeasurement(s.Frame)
	if measured || s.Type.Size > 1 {
		p.source = &s
	}
	scale := s.Nominal()
	if measured {
		scale = workingScale(s.Frame)
	}
	p.Image = s.floats(scale)
	if err := settleAlpha(p.Image, measured); err != nil {
		return err
	}
	if measured {
		if err := p.findRange(s.Frame, scale); err != nil {
			return err
		}
	} else if s.Type != sample.Byte || s.White != 255 {
		// Such samples can lie beyond the white that the file declares.
		linear(span{0, 1}).applyTo(p.Image)
	}
	hideTransparent(p.Image)
	return nil
}

// floats converts and orients the samples in one pass.
func (s stored) floats(scale sample.Scale) *raster.Image {
	w, h := s.size()
	im := raster.NewImage(w, h, s.Colours())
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

// decodeStored decodes scribbles or a mask. The page number is meant for the
// picture, so a file of one page serves any.
func decodeStored(file *io.SectionReader, o Options) (stored, error) {
	page, err := codec.Open(file, 0, o.MaxPixels)
	if err == nil && page.Pages > 1 && o.Page > 1 {
		page, err = codec.Open(file, o.Page, o.MaxPixels)
	}
	if err != nil {
		return stored{}, err
	}
	frame, err := page.Decode()
	return stored{frame, page.Orientation}, err
}

// plane maps each pixel's colour (r, g, b, under scale) and alpha to one value.
func plane[T any](s stored, scale sample.Scale, value func(r, g, b, alpha float32) T) []T {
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
func (s stored) indices() stored {
	frame := *s.Frame
	frame.Model, frame.Palette = sample.Grey, nil
	return stored{&frame, s.orientation}
}
