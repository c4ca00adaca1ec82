// Package folder finds the pictures in a folder.
package folder

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/syntax"
)

// pictureExtensions are taken as pictures without a look inside, so that a
// damaged one is reported and not passed over.
var pictureExtensions = []string{".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy", ".heic", ".heif", ".hif", ".avif", ".dcm", ".dicom"}

// Pictures returns the pictures in a folder and below it, in order of name.
// It follows links to files but not to folders, and passes over hidden names
// and the folders for which skip, if given, holds. A folder below that cannot be
// read is listed itself, to fail alone when it is opened.
func Pictures(folder string, skip func(folder string) bool) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, input.Named(folder, err)
	}
	var paths []string
	for _, e := range entries {
		path := filepath.Join(folder, e.Name())
		switch {
		case strings.HasPrefix(e.Name(), "."), e.IsDir() && skip != nil && skip(path):
		case e.IsDir():
			below, err := Pictures(path, skip)
			if err != nil {
				below = []string{path}
			}
			paths = append(paths, below...)
		case e.Name() == "DICOMDIR": // the index of a disc, with the signature of a picture
		case e.Type()&^fs.ModeSymlink != 0: // a pipe or device would hang the reader
		case IsPicture(path):
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// IsPicture reports whether path has the name or the content of a picture.
func IsPicture(path string) bool {
	return slices.Contains(pictureExtensions, syntax.Extension(path)) || Sniff(path, imagefile.IsPicture)
}

// Sniff reports whether path is a regular file whose first bytes pass the test.
func Sniff(path string, test func(head []byte) bool) bool {
	if !IsFile(path) {
		return false
	}
	// A file that cannot be opened is reported by whoever reads it.
	passes, _ := input.With(path, func(r *io.SectionReader) (bool, error) { return test(input.Head(r, 512)), nil })
	return passes
}

// IsFile reports whether path is a regular file, which can be read twice.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && filepath.Dir(path) != "/dev" && filepath.Dir(path) != "/dev/fd"
}
