// Package imagefile reads pictures, stacks, scribbles and masks from users'
// files, as a viewer shows them. A file's format is told from its content.
// docs/files.md states the rules.
package imagefile

import (
	"fmt"
	"io"

	"github.com/finsler/finsler/imagefile/internal/codec"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

// The kinds of error, for errors.Is. A file that is absent or may not be read
// gives those of package io/fs.
var (
	ErrDamaged     = input.ErrDamaged     // the file breaks its format's rules, or is cut short
	ErrUnsupported = input.ErrUnsupported // it is of a kind that is not read, or no picture
	ErrTooLarge    = input.ErrTooLarge    // it is over Options.MaxPixels
	ErrNoPlane     = input.ErrNoPlane     // it lacks the page, channel, slice or frame asked for
)

// Options choose a plane and bound its size. Numbers count from 1, and 0 means
// the first, with a note if there are more.
type Options struct {
	Page       int // a picture by its place in the file, whatever the file's axes
	Channel    int // 0 shows a colour picture in colour
	Slice      int
	Frame      int
	Projection raster.Projection  // merges the slices
	PixelSize  raster.Calibration // if known, it replaces the file's
	MaxPixels  int64              // 0 means 200 million
}

// Picture is a decoded plane.
type Picture struct {
	Image *raster.Image // as a viewer shows it: oriented, finite, from 0 to 1
	// Black and White are the file's own values that Image shows as 0 and 1.
	Black, White float64
	Calibration  raster.Calibration
	Plane        raster.Plane      // which part of the file this is
	Dimensions   raster.Dimensions // of the whole file
	Profile      []byte            // the file's ICC profile, if it is for RGB and Image is in colour
	Notes        []string          // what the user should know; each names the file

	// These are kept only where Image does not hold the file's own values.
	source *stored
	values *storedValues
}

// Info is what a file's headers tell.
type Info struct {
	Width, Height  int // as a viewer shows it
	Slices, Frames int // 1 where there is no such axis
	Calibration    raster.Calibration
}

// Read decodes one plane of the file at path, which may be a pipe. It may be a
// folder, as for OpenStack, if o picks a slice, a frame or a projection. Errors
// name the file.
func Read(path string, o Options) (*Picture, error) {
	return with(path, o, func(s *source) (*Picture, error) { return s.picture(o) })
}

// Decode is Read for content that is already in memory.
func Decode(name string, data []byte, o Options) (*Picture, error) {
	return DecodeSection(name, input.Bytes(data), o)
}

// DecodeSection is Read for a file that is already open. Of a stack it reads
// only the plane that is asked for.
func DecodeSection(name string, file *io.SectionReader, o Options) (*Picture, error) {
	s, err := newSource(name, file, o.codec())
	if err != nil {
		return nil, input.Named(name, err)
	}
	p, err := s.picture(o)
	return p, input.Named(name, err)
}

// Stat describes the plane that Read would give, without decoding any pixels.
func Stat(path string, o Options) (Info, error) {
	return with(path, o, func(s *source) (Info, error) {
		at, err := s.locate(o)
		if err != nil {
			return Info{}, err
		}
		return s.info(at, o)
	})
}

// IsPicture reports whether a file that starts with head (512 bytes are enough)
// is a picture, be it of a format that Read takes or of one that it names.
func IsPicture(head []byte) bool { return codec.IsPicture(head) }

func (p *Picture) note(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}
