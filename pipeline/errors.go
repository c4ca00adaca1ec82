package pipeline

import (
	"errors"
	"fmt"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/input"
)

// ErrRequest is matched by the error for a request that is wrong whatever its files hold.
var ErrRequest = errors.New("the request is not valid")

// ErrNoObject is matched by the error for a prompt that finds nothing.
var ErrNoObject = contour.ErrNoObject

type requestError string

func (e requestError) Error() string { return string(e) }
func (requestError) Unwrap() error   { return ErrRequest }

func badRequest(format string, args ...any) error { return requestError(fmt.Sprintf(format, args...)) }

// FileError is an input file that cannot be read, or does not suit the picture.
type FileError struct {
	Path string
	Err  error // names the file; it may match fs.ErrNotExist
}

func (e *FileError) Error() string { return e.Err.Error() }
func (e *FileError) Unwrap() error { return e.Err }

// inFile blames the file at path for err, which names it already and may be nil.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return &FileError{Path: path, Err: err}
}

// fileErrorf words a fault of the file at path.
func fileErrorf(path, format string, args ...any) error {
	return inFile(path, input.Named(path, fmt.Errorf(format, args...)))
}
