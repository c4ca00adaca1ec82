// Package codec tells a picture's format from its content and decodes one page
// of it to samples as they are stored.
//
// JPEG, PNG, GIF and WebP pixels come from the standard and x/image decoders;
// their containers are read here, for orientation and animation. TIFF and BMP
// are read here whole, because x/image refuses much of what users have.
package codec

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// Page is one page of a file, known from headers alone.
type Page struct {
	W, H        int // as stored
	Orientation sample.Orientation
	Pages       int    // how many the file has
	PageWord    string // what the format calls them: page, frame or channel
	Notes       []string
	decode      func() (*sample.Frame, error)
}

// request is the page that a format's reader is asked for.
type request struct {
	file      *io.SectionReader
	page      int
	maxPixels int64
}

// Open reads the headers of a page (from 1; 0 means the first), and refuses one
// of more than maxPixels.
func Open(file *io.SectionReader, page int, maxPixels int64) (*Page, error) {
	if file.Size() == 0 {
		return nil, input.ErrEmpty
	}
	head := input.Head(file, headSize)
	open := readerFor(head)
	if open == nil {
		return nil, refusal(head)
	}
	p, err := open(request{file, page, maxPixels})
	if err != nil {
		return nil, err
	}
	if _, err := input.PageIndex(page, p.Pages); err != nil {
		return nil, err
	}
	return p, nil
}

// newPage is the one way to make a page, so that no size goes unchecked.
func (q request) newPage(w, h int64) (*Page, error) {
	if err := input.CheckSize(w, h, q.maxPixels); err != nil {
		return nil, err
	}
	return &Page{W: int(w), H: int(h), Pages: 1, PageWord: "page"}, nil
}

// Decode reads the page's pixels.
func (p *Page) Decode() (frame *sample.Frame, err error) {
	defer catch(&err)
	if frame, err = p.decode(); err == nil && (frame.W != p.W || frame.H != p.H) {
		return nil, input.Damaged("its headers disagree on its size")
	}
	return frame, err
}

// catch turns a decoder's panic on hostile data into an error, so that one bad
// file cannot end a batch or a server. The fuzz targets treat it as a failure.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = input.Damaged("%s: %v", panicked, cause)
	}
}

const panicked = "the decoder stopped"

var errCutShort = input.Damaged("it is cut short")

// libraryError words what another package's decoder reported.
func libraryError(err error) error {
	switch text := err.Error(); {
	case errors.Is(err, input.ErrDamaged), errors.Is(err, input.ErrUnsupported):
		return err
	case strings.HasSuffix(text, "EOF"), strings.Contains(text, "not enough"), strings.Contains(text, "short "):
		return errCutShort
	}
	return input.Damaged("%v", err)
}

func unsupported(format string, args ...any) error {
	return input.Unsupported(fmt.Sprintf(format, args...), input.Magick)
}

// stream reads the file from offset to its end.
func stream(file *io.SectionReader, offset int64) *bufio.Reader {
	return buffered(io.NewSectionReader(file, offset, file.Size()-offset))
}

func buffered(part *io.SectionReader) *bufio.Reader {
	return bufio.NewReaderSize(part, int(min(part.Size(), 1<<16)))
}
