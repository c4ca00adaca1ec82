package pipeline

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// pictureEndings promise a format, which the content must then have.
var pictureEndings = []string{".png", ".svg", ".gif", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".pdf", ".eps", ".pgm", ".ppm", ".npy", ".heic", ".avif"}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsSVG reports whether a figure of this name is to be SVG, not PNG.
func IsSVG(path string) bool { return ending(path) == ".svg" }

// CheckFileName refuses an empty name and, if endings are given, one that
// promises a picture in another format.
func CheckFileName(path string, endings ...string) error {
	if path == "" {
		return errors.New("the name is empty; give a file name")
	}
	if e := ending(path); len(endings) > 0 && slices.Contains(pictureEndings, e) && !slices.Contains(endings, e) {
		return fmt.Errorf("this output is not written as %s; end its name in %s", e, strings.Join(endings, " or "))
	}
	return nil
}

// Stem returns a file's name without its folder and ending.
func Stem(path string) string {
	name := filepath.Base(path)
	if stem := strings.TrimSuffix(name, filepath.Ext(name)); stem != "" {
		return stem
	}
	return name
}
