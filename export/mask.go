package export

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/pngwrite"
	"github.com/finsler/finsler/raster"
)

// Mask writes a one-channel PNG: 255 on any object and 0 elsewhere.
func Mask(w io.Writer, mask *raster.Labels) error { return pngwrite.Mask(w, mask) }

// Labels writes a one-channel PNG of the labels, at 16 bits if any is over 255.
func Labels(w io.Writer, mask *raster.Labels) error { return pngwrite.Labels(w, mask) }

// Picture writes an RGBA PNG, at 16 bits if picture has them.
func Picture(w io.Writer, picture image.Image) error { return pngwrite.Picture(w, picture) }
