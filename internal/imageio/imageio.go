// Package imageio reads pictures, scribbles and masks from users' files.
package imageio

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	_ "image/gif"
	_ "image/jpeg"
	_ "image/png"
	"io"

	_ "golang.org/x/image/bmp"
	_ "golang.org/x/image/tiff"
	_ "golang.org/x/image/webp"

	"github.com/finsler/finsler/internal/imageio/input"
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
}

// Read decodes the picture at path. Errors name the file.
func Read(path string, o Options) (*Picture, error) {
	return input.With(path, func(r *io.SectionReader) (*Picture, error) { return decode(r, o) })
}

// Decode is Read for content that is already in memory.
func Decode(name string, data []byte, o Options) (*Picture, error) {
	p, err := decode(input.Bytes(data), o)
	return p, input.Named(name, err)
}

// Probe returns the picture's size from its header alone.
func Probe(path string, o Options) (w, h int, err error) {
	size, err := input.With(path, func(r *io.SectionReader) (image.Config, error) { return probe(r, o) })
	return size.Width, size.Height, err
}

func probe(r *io.SectionReader, o Options) (image.Config, error) {
	c, _, err := image.DecodeConfig(io.NewSectionReader(r, 0, r.Size()))
	if err != nil {
		return c, err
	}
	return c, input.CheckSize(int64(c.Width), int64(c.Height), o.MaxPixels)
}

func decode(r *io.SectionReader, o Options) (*Picture, error) {
	if _, err := probe(r, o); err != nil {
		return nil, err
	}
	im, _, err := image.Decode(r)
	if err != nil {
		return nil, input.Damaged("%v", err)
	}
	return &Picture{Image: raster.FromImage(im)}, nil
}

// IsPicture reports whether a file that starts with head (512 bytes are enough) is a picture.
func IsPicture(head []byte) bool {
	_, _, err := image.DecodeConfig(bytes.NewReader(head))
	return !errors.Is(err, image.ErrFormat)
}

// Cutout returns the picture with this alpha.
func (p *Picture) Cutout(alpha *raster.Grid) image.Image {
	return (&raster.Image{Channels: p.Image.Channels, Alpha: alpha}).NRGBA()
}

// ReadScribbles reads marks for picture: 1 is object and 2 is background.
func ReadScribbles(path string, _ *raster.Image, o Options) (*raster.Labels, error) {
	return readLabels(path, o, func(c color.NRGBA) uint16 {
		switch {
		case c.A > 127 && int(c.G) > int(max(c.R, c.B))+100:
			return 1
		case c.A > 127 && int(c.R) > int(max(c.G, c.B))+100:
			return 2
		}
		return 0
	})
}

// ReadMask reads a mask or label image. A mask with no object is not an error.
func ReadMask(path string, o Options) (*raster.Labels, error) {
	return readLabels(path, o, func(c color.NRGBA) uint16 {
		if c.R == 255 {
			return 1
		}
		return uint16(c.R)
	})
}

func readLabels(path string, o Options, label func(color.NRGBA) uint16) (*raster.Labels, error) {
	p, err := Read(path, o)
	if err != nil {
		return nil, err
	}
	labels, im := raster.NewLabels(p.Image.Size()), p.Image.NRGBA()
	for i := range labels.Pix {
		labels.Pix[i] = label(im.NRGBAAt(i%labels.W, i/labels.W))
	}
	return labels, nil
}
