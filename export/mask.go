package export

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/pngwrite"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// MaskPNG writes a one-channel PNG: 255 on any object and 0 elsewhere. If of is
// a plane of a stack, the file's description says which, as in all PNG exports.
func MaskPNG(w io.Writer, mask *raster.Labels, of result.Image) error {
	return pngwrite.Mask(w, mask, pngwrite.Description(planeOf(of).String()))
}

// LabelsPNG writes a one-channel PNG of the labels, at 16 bits if any is over 255.
func LabelsPNG(w io.Writer, mask *raster.Labels, of result.Image) error {
	return pngwrite.Labels(w, mask, pngwrite.Description(planeOf(of).String()))
}

// Cutout writes an RGBA PNG, at 16 bits if picture has them. profile is the ICC
// profile of its colours, or nil.
func Cutout(w io.Writer, picture image.Image, profile []byte, of result.Image) error {
	return pngwrite.Picture(w, picture, pngwrite.Profile(profile), pngwrite.Description(planeOf(of).String()))
}
