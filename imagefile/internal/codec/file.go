package codec

import (
	"cmp"
	"io"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// Axis is one of a stack's axes beside x and y.
type Axis uint8

// The axes.
const (
	NoAxis Axis = iota
	ChannelAxis
	SliceAxis
	FrameAxis
)

// Options guide the reading of a file.
type Options struct {
	MaxPixels int64
	// Unnamed is what pages are taken for where the file does not say.
	Unnamed Axis
	ByPage  bool // a page is asked for by its number, so Unnamed is no choice of the user's
}

// File is what a file's headers say of all its pages.
type File struct {
	Pages   int
	Unnamed bool // the file does not say what its pages are
	// Axes arrange the pages. Channels counts pages, each of which may hold
	// several channels of its own.
	Axes  raster.Dimensions
	Notes []string
	// index is the page at a place on the axes, all from 0, or -1 if it is
	// absent. If it is nil, pages run by channel, then slice, then frame.
	index func(channel, slice, frame int) int
	page  func(index int) (*Page, error)
}

// Page is one picture of a file, known from headers alone.
type Page struct {
	W, H        int // as stored
	Orientation sample.Orientation
	Calibration raster.Calibration // as stored
	Profile     []byte             // ICC
	// Colours is 1 or 3 where the page is sure to show as so many channels, and
	// decoding it takes long but little memory. Otherwise it is 0.
	Colours int
	decode  func() (*sample.Frame, error)
}

// request is what a format's reader is given.
type request struct {
	file *io.SectionReader
	Options
}

// Open reads a file's headers.
func Open(file *io.SectionReader, o Options) (f *File, err error) {
	defer catch(&err)
	if file.Size() == 0 {
		return nil, input.ErrEmpty
	}
	head := input.Head(file, headSize)
	open := readerFor(head)
	if open == nil {
		return nil, refusal(head)
	}
	return open(request{file, o})
}

// Page reads the headers of a page, from 0, and refuses one that is too large.
func (f *File) Page(index int) (p *Page, err error) {
	defer catch(&err)
	return f.page(index)
}

// Index returns the page at a place on the axes, all from 0, or -1 if the file
// lacks it.
func (f *File) Index(channel, slice, frame int) int {
	i := (frame*f.Axes.Slices+slice)*f.Axes.Channels + channel
	if f.index != nil {
		i = f.index(channel, slice, frame)
	}
	if i >= f.Pages {
		return -1
	}
	return i
}

// Place is the inverse of Index. A page may lie on no axis.
func (f *File) Place(index int) (channel, slice, frame int, ok bool) {
	a := f.Axes
	for i := range a.Channels * a.Slices * a.Frames {
		channel, slice, frame = i%a.Channels, i/a.Channels%a.Slices, i/a.Channels/a.Slices
		if f.Index(channel, slice, frame) == index {
			return channel, slice, frame, true
		}
	}
	return 0, 0, 0, false
}

// newFile lays n pages along one axis.
func newFile(n int, along Axis, page func(index int) (*Page, error)) *File {
	f := &File{Pages: n, Unnamed: true, Axes: raster.Dimensions{Channels: 1, Slices: 1, Frames: 1}, page: page}
	switch along {
	case ChannelAxis:
		f.Axes.Channels = n
	case FrameAxis:
		f.Axes.Frames = n
	default:
		f.Axes.Slices = n
	}
	return f
}

// unnamed is the axis of pages that the file does not describe. Only pages of
// one channel can be the channels.
func (o Options) unnamed(oneChannel bool) Axis {
	if o.Unnamed == ChannelAxis && !oneChannel {
		return SliceAxis
	}
	return cmp.Or(o.Unnamed, SliceAxis)
}

// still is a file of one page.
func still(page *Page) *File {
	return newFile(1, NoAxis, func(int) (*Page, error) { return page, nil })
}

// single adapts the reader of a format that holds one picture.
func single(open func(request) (*Page, error)) func(request) (*File, error) {
	return func(q request) (*File, error) {
		page, err := open(q)
		if err != nil {
			return nil, err
		}
		return still(page), nil
	}
}

// newPage is the one way to make a page, so that no size goes unchecked.
func (o Options) newPage(w, h int64) (*Page, error) {
	if err := input.CheckSize(w, h, o.MaxPixels); err != nil {
		return nil, err
	}
	return &Page{W: int(w), H: int(h)}, nil
}

// Decode reads the page's pixels.
func (p *Page) Decode() (frame *sample.Frame, err error) {
	defer catch(&err)
	if frame, err = p.decode(); err == nil && (frame.W != p.W || frame.H != p.H) {
		return nil, input.Damaged("its headers disagree on its size")
	}
	return frame, err
}
