// Package outline reads any file that can hold an outline: a point file, a result,
// a mask, or another program's annotations. The kind is told from the content.
package outline

import (
	"errors"
	"fmt"
	"io"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/result"
)

// SampleCount is how many points of an outline its centres are those of.
const SampleCount = 256

const (
	sniffBytes = 512
	maxBytes   = 512 << 20
)

// File is what one file holds: either a Table of points, or Objects.
type File struct {
	Path          string
	Table         *pointfile.Table // of a point file
	Objects       []geom.Object    // of the other kinds
	Width, Height int              // of the picture, if the file tells
	// Result is a result, or another program's outlines in that form, with their classes.
	Result *result.Document
	Notes  []string // each names the file
}

// Open reads the file at path. Errors name it.
func Open(path string, opt imagefile.Options) (*File, error) {
	return OpenFor(path, opt, result.Image{})
}

// OpenFor is Open for a known picture. Its name and plane pick from a file that has several.
func OpenFor(path string, opt imagefile.Options, want result.Image) (*File, error) {
	// One reading serves every kind, since a pipe allows no second.
	data, err := input.With(path, func(r *io.SectionReader) ([]byte, error) {
		if r.Size() > maxBytes {
			return nil, fmt.Errorf("an outline's file may have at most %d MiB; thin out its points, or save the mask as PNG", maxBytes>>20)
		}
		return input.Slice(r, 0, r.Size())
	})
	if err != nil {
		return nil, err
	}
	return Decode(path, data, opt, want)
}

// Decode is OpenFor for content that is already in memory.
func Decode(name string, data []byte, opt imagefile.Options, want result.Image) (*File, error) {
	switch {
	case export.CanDecode(data):
		d, err := export.Decode(name, data, want)
		if err != nil {
			return nil, err
		}
		file := fromResult(name, d)
		file.Notes = xslices.Map(d.Notes, func(note string) string { return name + ": " + note })
		d.Notes, d.Prompts.Outline = nil, name
		return file, nil
	case imagefile.IsPicture(data[:min(len(data), sniffBytes)]):
		mask, err := imagefile.DecodeMask(name, data, imagefile.Options{MaxPixels: opt.MaxPixels, Slice: want.Slice, Frame: want.Frame})
		if err != nil {
			return nil, err
		}
		return &File{Path: name, Objects: geom.Trace(mask), Width: mask.W, Height: mask.H}, nil
	case result.Is(data):
		d, err := result.Decode(name, data)
		if err != nil {
			return nil, err
		}
		return fromResult(name, d), nil
	}
	table, err := pointfile.Decode(name, data)
	if err != nil {
		return nil, err
	}
	return &File{Path: name, Table: &table, Notes: table.Notes}, nil
}

func fromResult(name string, d *result.Document) *File {
	return &File{Path: name, Objects: d.Outlines(), Width: d.Image.Width, Height: d.Image.Height, Result: d}
}

// Outlines returns the file's objects. Points are joined in order into one.
func (f *File) Outlines() ([]geom.Object, error) {
	if f.Table == nil {
		return f.Objects, nil
	}
	ring, err := Join(f.Table.Points)
	if err != nil {
		return nil, input.Named(f.Path, err)
	}
	return []geom.Object{{Label: 1, Rings: []geom.Ring{ring}}}, nil
}

// Join returns the simple ring round a polygon, which may run either way and cross itself.
func Join(points []r2.Vec) (geom.Ring, error) {
	if len(points) < 3 {
		return geom.Ring{}, fmt.Errorf("an outline needs 3 points or more, and this has %d; list them in order round the object", len(points))
	}
	ring := geom.Untangle(points)
	// Rounding may tangle it again, so it is untangled last.
	ring = geom.Untangle(xslices.Map(ring.Points, func(p r2.Vec) r2.Vec { return r2.Vec{X: result.Round(p.X), Y: result.Round(p.Y)} }))
	if len(ring.Points) < 3 || ring.Area() == 0 {
		return ring, errors.New("these points enclose no area; list points in order round the object")
	}
	return ring, nil
}

// CheckObjects refuses a file with no outline, such as the result of a blank field.
func (f *File) CheckObjects() error {
	if f.Table == nil && len(f.Objects) == 0 {
		return input.Named(f.Path, errors.New("it holds no objects; give a file that has an outline"))
	}
	return nil
}

// CheckSize refuses a mask or result that was made for a picture of another size.
func (f *File) CheckSize(w, h int) error {
	if f.Width == 0 && f.Height == 0 || f.Width == w && f.Height == h {
		return nil
	}
	return input.Named(f.Path, fmt.Errorf("it is for a %dx%d picture, but this one is %dx%d; give one made for this picture", f.Width, f.Height, w, h))
}
