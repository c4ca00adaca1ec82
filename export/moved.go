package export

import (
	"image"
	"io"

	"github.com/finsler/finsler/internal/pngwrite"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/raster"
)

// Mask is MaskPNG with no plane.
func Mask(w io.Writer, mask *raster.Labels) error { return pngwrite.Mask(w, mask) }

// Labels is LabelsPNG with no plane.
func Labels(w io.Writer, mask *raster.Labels) error { return pngwrite.Labels(w, mask) }

// Picture is Cutout with no plane or profile.
func Picture(w io.Writer, picture image.Image) error { return pngwrite.Picture(w, picture) }

// NewTable is Columns.Table for a picture with no measures.
func NewTable(w io.Writer, powers []float64) *Table { return Columns{powers: powers}.Table(w) }

// TextCell is sheet.TextCell.
func TextCell(text string) string { return sheet.TextCell(text) }
