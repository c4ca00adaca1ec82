package export

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/pngwrite"
)

// Picture is Cutout with no plane or profile.
func Picture(w io.Writer, picture image.Image) error { return pngwrite.Picture(w, picture) }
