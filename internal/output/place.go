package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/term"
)

type kind int

const (
	regular kind = iota // replaced by renaming a draft over it
	stdout
	stream  // a pipe, a device or an open descriptor: written in place
	discard // the null device
)

// maxLinks bounds a chain of symbolic links, as kernels do.
const maxLinks = 40

// place is where a path leads.
type place struct {
	kind   kind
	target string      // the path with its links followed
	info   fs.FileInfo // nil if nothing is there yet
}

func locate(path string) (place, error) {
	standard, _ := os.Stdout.Stat()
	if path == "-" || path == "/dev/stdout" {
		return place{kind: stdout, info: standard}, nil
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !os.IsPathSeparator(path[len(path)-1]):
	case errors.Is(err, fs.ErrNotExist), err == nil && info.IsDir():
		return place{}, errors.New("this names a folder; give a file name")
	case err != nil:
		return place{}, err
	case isNull(info):
		return place{kind: discard, target: path}, nil
	case standard != nil && os.SameFile(info, standard):
		return place{kind: stdout, info: info}, nil
	case !info.Mode().IsRegular():
		return place{kind: stream, target: path, info: info}, nil
	}
	return followLinks(path, info)
}

func isNull(info fs.FileInfo) bool {
	null, err := os.Stat(os.DevNull)
	return err == nil && os.SameFile(info, null)
}

// followLinks finds the name to replace, so that a link stays a link even if
// its target does not exist yet.
func followLinks(path string, info fs.FileInfo) (place, error) {
	for range maxLinks {
		// Split does not clean the path: ".." after a link is not lexical.
		dir, name := filepath.Split(path)
		folder, err := realFolder(dir)
		if errors.Is(err, fs.ErrNotExist) {
			return place{}, fmt.Errorf("the folder %s does not exist; create it first", filepath.Clean(dir))
		} else if err != nil {
			return place{}, err
		}
		path = filepath.Join(folder, name)
		if folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd" {
			return place{kind: stream, target: path, info: info}, nil
		}
		link, _ := os.Readlink(path)
		if link == "" {
			return place{kind: regular, target: path, info: info}, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return place{}, syscall.ELOOP
}

func realFolder(dir string) (string, error) {
	dir, err := filepath.EvalSymlinks(dir + ".")
	if err != nil || filepath.IsAbs(dir) {
		return dir, err
	}
	here, err := os.Getwd()
	if err == nil {
		here, err = filepath.EvalSymlinks(here)
	}
	return filepath.Join(here, dir), err
}

func (p place) same(q place) bool {
	switch {
	case p.kind == discard || q.kind == discard:
		return false
	case p.kind == stdout && q.kind == stdout:
		return true
	case p.info != nil && q.info != nil:
		return os.SameFile(p.info, q.info)
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		return strings.EqualFold(p.target, q.target)
	}
	return p.target == q.target
}

func (p place) checkWritable(binary bool) error {
	if p.kind == stdout && binary && term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New("this output is binary and standard output is a terminal; redirect it or give a file name")
	}
	if p.kind != regular {
		return nil
	}
	if p.info != nil {
		// A rename would replace a read-only file without a word.
		existing, err := os.OpenFile(p.target, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := existing.Close(); err != nil {
			return err
		}
	}
	trial, err := writeDraft(context.Background(), p, func(io.Writer) error { return nil })
	trial.discard()
	return err
}

// stream writes an output that cannot be replaced atomically. For a regular
// file it does nothing.
func (p place) stream(ctx context.Context, write func(io.Writer) error) error {
	switch p.kind {
	case regular:
		return nil
	case stdout:
		return fill(ctx, os.Stdout, write)
	}
	f, err := os.OpenFile(p.target, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return fillAndClose(ctx, f, write)
}

// explain drops the draft's name from a system error and adds the way out.
func explain(err error) error {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return err
	}
	switch {
	case errno == syscall.ENOSPC, errno == syscall.EDQUOT, errno == syscall.EFBIG:
		return fmt.Errorf("%w; free some space or write elsewhere", errno)
	case errno == syscall.EROFS, errors.Is(errno, fs.ErrPermission):
		return fmt.Errorf("%w; choose a file and folder that you may write to", errno)
	}
	return fmt.Errorf("%w; choose another place to write", errno)
}
