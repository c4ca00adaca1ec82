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
var ErrEmpty = Errorf(ErrDamaged, "the file is empty (0 bytes); save or copy it again")

// Open returns the content of the file at path, which can be read until release
// is called. A pipe is buffered; a regular file is read only where asked.
func Open(path string) (content *io.SectionReader, release func(), err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	release = func() { _ = file.Close() } // nothing was written
	if content, err = contentOf(file); err != nil {
		release()
	}
	return content, release, err
}

// With calls read on the content of the file at path, and names the file in
// any error.
func With[T any](path string, read func(*io.SectionReader) (T, error)) (result T, err error) {
	content, release, err := Open(path)
	if err == nil {
		defer release()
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
		return nil, Errorf(ErrTooLarge, "more than 1 GiB came through the pipe; save it as a file first")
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

// The kinds of error that a program may want to tell apart.
var (
	ErrDamaged     = errors.New("the file is damaged")
	ErrUnsupported = errors.New("is not supported")
	ErrTooLarge    = errors.New("over a limit of size")
	ErrNoPlane     = errors.New("no such plane")
)

// Errorf returns an error of one of those kinds, in words of its own.
func Errorf(kind error, format string, args ...any) error {
	return &worded{kind, fmt.Sprintf(format, args...)}
}

type worded struct {
	kind error
	text string
}

func (e *worded) Error() string { return e.text }

func (e *worded) Unwrap() error { return e.kind }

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
	limit = pixelLimit(limit)
	if w <= 0 || h <= 0 {
		return Damaged("its size is given as %dx%d", w, h)
	}
	if w > limit/h {
		return Errorf(ErrTooLarge, "%dx%d is %s, over the limit of %s; shrink or crop it, or raise --max-pixels",
			w, h, pixels(float64(w)*float64(h)), pixels(float64(limit)))
	}
	return nil
}

// CheckChannels refuses more samples than an RGBA picture at the limit has. The
// size has passed CheckSize.
func CheckChannels(w, h, channels, limit int64) error {
	if limit = pixelLimit(limit); channels > 4*limit/(w*h) && channels > 5 {
		return Errorf(ErrTooLarge, "%d channels of %dx%d are over the limit of 4 channels of %s; crop it, or raise --max-pixels",
			channels, w, h, pixels(float64(limit)))
	}
	return nil
}

func pixelLimit(limit int64) int64 {
	if limit <= 0 {
		return DefaultMaxPixels
	}
	// No machine holds more, and sizes in bytes must not overflow.
	return min(limit, 1<<40)
}

func pixels(n float64) string {
	if n < 1e6 {
		return fmt.Sprintf("%.0f pixels", n)
	}
	return fmt.Sprintf("%.5g megapixels", n/1e6)
}
