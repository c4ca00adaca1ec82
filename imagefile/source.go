package imagefile

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile/internal/codec"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// source is an open file or folder, whose planes are found by their numbers.
type source struct {
	name string
	*codec.File
}

// codec says what the pages of a file without named axes are: what is asked for.
func (o Options) codec() codec.Options {
	c := codec.Options{MaxPixels: o.MaxPixels}
	switch {
	case o.Slice > 0 || o.Projection != raster.NoProjection:
		c.Unnamed = codec.SliceAxis
	case o.Frame > 0:
		c.Unnamed = codec.FrameAxis
	case o.Page > 0:
		c.Unnamed, c.ByPage = codec.SliceAxis, true
	case o.Channel > 0:
		c.Unnamed = codec.ChannelAxis
	}
	return c
}

func newSource(name string, content *io.SectionReader, o codec.Options) (*source, error) {
	file, err := codec.Open(content, o)
	return &source{name, file}, err
}

// openSource returns a source that stays open until release is called.
func openSource(path string, o codec.Options, folders bool) (s *source, release func(), err error) {
	if info, err := os.Stat(path); folders && err == nil && info.IsDir() {
		file, err := codec.OpenFolder(path, o)
		return &source{path, file}, func() {}, err
	}
	content, release, err := input.Open(path)
	if err != nil {
		return nil, nil, err
	}
	if s, err = newSource(path, content, o); err != nil {
		release()
	}
	return s, release, err
}

// with calls read on the file or folder at path, and names it in any error.
func with[T any](path string, o Options, read func(*source) (T, error)) (result T, err error) {
	s, release, err := openSource(path, o.codec(), o.Slice > 0 || o.Frame > 0 || o.Projection != raster.NoProjection)
	if err == nil {
		defer release()
		result, err = read(s)
	}
	return result, input.Named(path, err)
}

// position is a place on a file's axes, from 0.
type position struct {
	slice, frame int
	channelPage  int // which of the pages there is shown, unless a channel is asked for
	// strayPage, from 1, is a page on no axis, such as one of a second series.
	strayPage int
	projected bool
}

// locate checks all that o asks for but the channel, whose number only the
// decoded pages tell.
func (s *source) locate(o Options) (position, error) {
	at := position{slice: max(o.Slice-1, 0), frame: max(o.Frame-1, 0), projected: o.Projection != raster.NoProjection}
	switch {
	case o.Slice < 0 || o.Slice > s.Axes.Slices:
		return at, s.lacks("slice", o.Slice, s.Axes.Slices, s.Axes.Channels)
	case o.Frame < 0 || o.Frame > s.Axes.Frames:
		return at, s.lacks("frame", o.Frame, s.Axes.Frames, s.Axes.Channels)
	case at.projected && (o.Slice > 0 || o.Page > 0):
		return at, input.Errorf(ErrNoPlane, "a projection merges all the slices; leave out --slice and --page, or --project")
	case at.projected && s.Axes.Slices == 1 && s.Axes.Frames > 1:
		return at, input.Errorf(ErrNoPlane, "there are no slices to project: the file has %s; leave out --project", describe(s.Axes))
	case o.Page == 0 || s.Pages == 1 && o.Page > 0: // there a page may be a channel
		return at, nil
	case o.Page < 0 || o.Page > s.Pages:
		return at, noPage(o.Page, s.Pages)
	}
	channel, slice, frame, ok := s.Place(o.Page - 1)
	if o.Slice > 0 && slice != at.slice || o.Frame > 0 && frame != at.frame {
		return at, input.Errorf(ErrNoPlane, "page %d is not that slice and frame; give --page, or --slice and --frame", o.Page)
	}
	if !ok {
		return position{strayPage: o.Page}, nil
	}
	return position{slice: slice, frame: frame, channelPage: channel}, nil
}

func noPage(page, pages int) error {
	if pages == 1 {
		return input.Errorf(ErrNoPlane, "there is no page %d: the file has only one; leave out --page", page)
	}
	return input.Errorf(ErrNoPlane, "there is no page %d; give --page from 1 to %d", page, pages)
}

// lacks says what the file has in place of a channel, slice or frame.
func (s *source) lacks(axis string, asked, length, channels int) error {
	has := s.Axes
	has.Channels = channels
	advice := fmt.Sprintf("give --%s from 1 to %d", axis, length)
	if length == 1 {
		advice = "leave out --" + axis
	}
	return input.Errorf(ErrNoPlane, "there is no %s %d: the file has %s; %s", axis, asked, describe(has), advice)
}

// describe lists the axes that are longer than 1.
func describe(d raster.Dimensions) string {
	var parts []string
	for i, n := range []int{d.Channels, d.Slices, d.Frames} {
		if n > 1 {
			parts = append(parts, fmt.Sprintf("%d %s", n, [...]string{"channels", "slices", "frames"}[i]))
		}
	}
	return cmp.Or(listed(parts), "only one")
}

// listed joins words as "a, b and c".
func listed(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// pageAt reads the headers of one of the pages at a position.
func (s *source) pageAt(at position, channelPage int) (*codec.Page, error) {
	if at.strayPage > 0 {
		return s.Page(at.strayPage - 1)
	}
	index := s.Index(channelPage, at.slice, at.frame)
	if index < 0 {
		return nil, input.Errorf(ErrNoPlane, "the page for channel %d, slice %d, frame %d is missing from the file", channelPage+1, at.slice+1, at.frame+1)
	}
	return s.Page(index)
}

func (s *source) info(at position, o Options) (Info, error) {
	page, err := s.pageAt(at, at.channelPage)
	if err != nil {
		return Info{}, err
	}
	info := Info{Slices: s.Axes.Slices, Frames: s.Axes.Frames, Calibration: calibrationOf(page, o)}
	info.Width, info.Height = page.Orientation.Size(page.W, page.H)
	return info, nil
}

// calibrationOf returns the pixel's size on screen.
func calibrationOf(page *codec.Page, o Options) raster.Calibration {
	c := page.Calibration
	if given := o.PixelSize; given.Known() {
		given.Z = cmp.Or(given.Z, c.In(given.Unit).Z)
		return given
	}
	if turned, _ := page.Orientation.Size(0, 1); turned == 1 {
		c.X, c.Y = c.Y, c.X
	}
	return c
}

// decodeAt decodes one of the pages at a position, or projects its slices.
func (s *source) decodeAt(at position, channelPage int) (stored, error) {
	if at.projected && s.Axes.Slices > 1 {
		return s.project(at, channelPage)
	}
	page, err := s.pageAt(at, channelPage)
	if err != nil {
		return stored{}, err
	}
	frame, err := page.Decode()
	return stored{frame, page.Orientation}, err
}

func (s *source) project(at position, channelPage int) (merged stored, err error) {
	for at.projected, at.slice = false, 0; at.slice < s.Axes.Slices; at.slice++ {
		next, err := s.decodeAt(at, channelPage)
		if err != nil {
			return stored{}, err
		}
		next.Frame = next.Flat()
		switch {
		case at.slice == 0:
			merged = next
		case next.W != merged.W || next.H != merged.H || next.orientation != merged.orientation || next.Bands() != merged.Bands():
			return stored{}, input.Errorf(ErrNoPlane, "slice %d differs from the first in size or channels, so they cannot be projected; pick one with --slice", at.slice+1)
		default:
			merged.Frame = sample.Max(merged.Frame, next.Frame)
		}
	}
	return merged, nil
}

func (s *source) picture(o Options) (*Picture, error) {
	at, err := s.locate(o)
	if err != nil {
		return nil, err
	}
	p, err := s.pictureAt(at, o)
	if err != nil {
		return nil, err
	}
	p.Notes = s.named(slices.Concat(s.Notes, s.assumed(p.Plane, p.Dimensions, o), p.Notes))
	return p, nil
}

func (s *source) named(notes []string) []string {
	for i, note := range notes {
		notes[i] = s.name + ": " + note
	}
	return notes
}

// assumed notes the axes along which the first plane was taken unasked.
func (s *source) assumed(plane raster.Plane, d raster.Dimensions, o Options) []string {
	var firsts, flags []string
	for _, axis := range []struct {
		name                 string
		asked, taken, length int
	}{{"channel", o.Channel, plane.Channel, d.Channels}, {"slice", o.Slice, plane.Slice, d.Slices}, {"frame", o.Frame, plane.Frame, d.Frames}} {
		if o.Page == 0 && axis.asked == 0 && axis.taken > 0 {
			firsts, flags = append(firsts, fmt.Sprintf("%d %ss", axis.length, axis.name)), append(flags, "--"+axis.name)
		}
	}
	switch {
	case firsts == nil:
		return nil
	case s.Unnamed && plane.Channel == 0:
		return []string{fmt.Sprintf("using the first of its %d pages; --page picks another", s.Pages)}
	case len(flags) == 1:
		return []string{fmt.Sprintf("using the first of its %s; %s picks another", firsts[0], flags[0])}
	}
	return []string{fmt.Sprintf("using the first of its %s; %s pick others", listed(firsts), listed(flags))}
}
