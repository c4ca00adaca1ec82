// Package input opens users' files and words what can be wrong with them, so
// that every reader says it the same way.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode"
)

// DefaultMaxPixels is the pixel limit when none is given.
const DefaultMaxPixels = 200_000_000

// maxStream bounds what is buffered from a pipe, which has no size to check.
const maxStream = 1 << 30

// ErrEmpty reports a file of no bytes.
var ErrEmpty = errors.New("the file is empty (0 bytes); save or copy it again")

// With calls read on the content of the file at path, and names the file in
// any error. A pipe is buffered; a regular file is read only where asked.
func With[T any](path string, read func(*io.SectionReader) (T, error)) (T, error) {
	var result T
	file, err := os.Open(path)
	if err != nil {
		return result, Named(path, err)
	}
	defer func() { _ = file.Close() }() // nothing was written
	content, err := contentOf(file)
	if err == nil {
		result, err = read(content)
	}
	return result, Named(path, err)
}

func contentOf(file *os.File) (*io.SectionReader, error) {
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder; name a file in it")
	case info.Mode().IsRegular():
		return io.NewSectionReader(file, 0, info.Size()), nil
	}
	data, err := io.ReadAll(io.LimitReader(file, maxStream+1))
	if len(data) > maxStream {
		return nil, errors.New("more than 1 GiB came through the pipe; save it as a file first")
	}
	return Bytes(data), err
}

// Bytes presents data as a file's content.
func Bytes(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// Head returns the first n bytes of r, or as many as can be read.
func Head(r *io.SectionReader, n int) []byte {
	head := make([]byte, min(int64(n), r.Size()))
	n, _ = r.ReadAt(head, 0) // a failure shows again when the content is read
	return head[:n]
}

// Slice returns n bytes of r from offset. It checks that they exist before it
// allocates, so n may come straight from a header.
func Slice(r *io.SectionReader, offset, n int64) ([]byte, error) {
	if offset < 0 || n < 0 || n > r.Size()-offset {
		return nil, Damaged("it is cut short")
	}
	data := make([]byte, n)
	if got, err := r.ReadAt(data, offset); got < len(data) {
		return nil, err
	}
	return data, nil
}

// Named puts the file's name before err, which may be nil.
func Named(name string, err error) error {
	if err == nil {
		return nil
	}
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		name = strconv.Quote(name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w; check the name and the folder", name, fs.ErrNotExist)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// ErrDamaged and ErrUnsupported tell a broken file from a sound one of a kind
// that is not read.
var (
	ErrDamaged     = errors.New("the file is damaged")
	ErrUnsupported = errors.New("is not supported")
)

// Damaged reports a file that breaks its format's rules.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w (%s); save or copy it again", ErrDamaged, fmt.Sprintf(format, args...))
}

// Unsupported reports a sound file that is not read, and the way out.
func Unsupported(what, advice string) error {
	return fmt.Errorf("%s %w; %s", what, ErrUnsupported, advice)
}

// Magick is the way out for whatever ImageMagick reads.
const Magick = "convert it first, for example with ImageMagick: magick FILE out.png"

// CheckSize refuses a size from a header that is empty or past the limit.
// A limit of 0 means DefaultMaxPixels.
func CheckSize(w, h, limit int64) error {
	if limit <= 0 {
		limit = DefaultMaxPixels
	}
	// No machine holds more, and sizes in bytes must not overflow.
	limit = min(limit, 1<<40)
	if w <= 0 || h <= 0 {
		return Damaged("its size is given as %dx%d", w, h)
	}
	if w > limit/h {
		return fmt.Errorf("%dx%d is %s, over the limit of %s; shrink or crop it, or raise --max-pixels",
			w, h, pixels(float64(w)*float64(h)), pixels(float64(limit)))
	}
	return nil
}

func pixels(n float64) string {
	if n < 1e6 {
		return fmt.Sprintf("%.0f pixels", n)
	}
	return fmt.Sprintf("%.5g megapixels", n/1e6)
}

// PageIndex turns a page number (from 1; 0 means the first) into an index.
func PageIndex(page, pages int) (int, error) {
	switch {
	case page >= 0 && page <= pages:
		return max(page-1, 0), nil
	case pages == 1:
		return 0, fmt.Errorf("there is no page %d: the file has only one; leave out --page", page)
	}
	return 0, fmt.Errorf("there is no page %d; give --page from 1 to %d", page, pages)
}
