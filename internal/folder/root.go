package folder

import (
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/syntax"
)

// PicturesIn is Pictures for a folder that must not be left. Paths are from the
// root, with slashes. outside counts the links of a picture's name that lead out of it, or nowhere.
func PicturesIn(root *os.Root, skip func(folder string) bool) (paths []string, outside int, err error) {
	err = fs.WalkDir(root.FS(), ".", func(path string, e fs.DirEntry, err error) error {
		switch {
		case path == ".":
			return err
		case e.IsDir() && (err != nil || strings.HasPrefix(e.Name(), ".") || skip(path)):
			return fs.SkipDir
		case e.IsDir() || strings.HasPrefix(e.Name(), "."):
			return nil
		}
		extension := syntax.Extension(path)
		named, regular := slices.Contains(pictureExtensions, extension), e.Type().IsRegular()
		if e.Type()&fs.ModeSymlink != 0 {
			info, err := root.Stat(path)
			if regular = err == nil && info.Mode().IsRegular(); err != nil && named {
				outside++
			}
		}
		// Results may lie among the pictures, by the thousand.
		if regular && (named || extension != ".json" && startsAsPicture(root, path)) {
			paths = append(paths, path)
		}
		return nil
	})
	return paths, outside, err
}

func startsAsPicture(root *os.Root, path string) bool {
	file, err := root.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	return imagefile.IsPicture(head)
}
