// Package codec tells a picture's format from its content and decodes its pages
// to samples as they are stored.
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
)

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
