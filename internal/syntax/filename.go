package syntax

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// pictureExtensions promise a format, which the content must then have.
var pictureExtensions = []string{".png", ".svg", ".gif", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".pdf", ".eps", ".pgm", ".ppm", ".npy", ".heic", ".avif", ".dcm"}

// Extension returns the file extension in lower case, with its dot.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsSVG reports whether a figure of this name is to be SVG, not PNG.
func IsSVG(path string) bool { return Extension(path) == ".svg" }

// CheckFileName refuses an empty name and, if extensions are given, one that
// promises a picture in another format.
func CheckFileName(path string, extensions ...string) error {
	if path == "" {
		return errors.New("the name is empty; give a file name")
	}
	if e := Extension(path); len(extensions) > 0 && slices.Contains(pictureExtensions, e) && !slices.Contains(extensions, e) {
		return fmt.Errorf("this output is not written as %s; end its name in %s", e, strings.Join(extensions, " or "))
	}
	return nil
}

// Stem returns a file's name without its folder and extension.
func Stem(path string) string {
	name := filepath.Base(path)
	if stem := strings.TrimSuffix(name, filepath.Ext(name)); stem != "" {
		return stem
	}
	return name
}
