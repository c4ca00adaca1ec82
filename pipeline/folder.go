package pipeline

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
)

// sourceEndings are taken as pictures without a look inside, so that a
// damaged one is reported and not passed over.
var sourceEndings = []string{".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy", ".heic", ".heif", ".avif", ".dcm"}

// ListPictures returns the pictures in a folder and below it, in order of name.
// It follows links to files but not to folders, and passes over hidden names
// and the folders for which skip, if given, holds. A folder below that cannot be
// read is listed itself, to fail alone when it is opened.
func ListPictures(folder string, skip func(folder string) bool) ([]string, error) {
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
			below, err := ListPictures(path, skip)
			if err != nil {
				below = []string{path}
			}
			paths = append(paths, below...)
		case e.Type()&^fs.ModeSymlink != 0: // a pipe or device would hang the reader
		case IsPicture(path):
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// IsPicture reports whether path has the name or the content of a picture.
func IsPicture(path string) bool {
	return slices.Contains(sourceEndings, ending(path)) || sniff(path, imagefile.IsPicture)
}

// sniff reports whether path is a regular file whose first bytes pass the test.
func sniff(path string, test func(head []byte) bool) bool {
	if !isFile(path) {
		return false
	}
	// A file that cannot be opened is reported by whoever reads it.
	passes, _ := input.With(path, func(r *io.SectionReader) (bool, error) { return test(input.Head(r, 512)), nil })
	return passes
}
