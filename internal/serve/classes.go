package serve

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"unicode"
)

// classesFile lists a folder's classes, one a line. Its order gives the number
// keys and the exported ids, so the page only ever adds to it.
const classesFile = "classes.txt"

func cleanClasses(names []string) (clean []string, err error) {
	for _, name := range names {
		if name = strings.TrimSpace(name); strings.ContainsFunc(name, unicode.IsControl) {
			return nil, fmt.Errorf("the class %q holds a line break or another control character; leave that out", name)
		}
		if name != "" && !slices.Contains(clean, name) {
			clean = append(clean, name)
		}
	}
	return clean, nil
}

// addClasses returns all the folder's classes.
func (f *pictureFolder) addClasses(names []string) ([]string, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	content, err := readFile(f.results, classesFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s cannot be read (%w)", f.pathOf(classesFile), cause(err))
	}
	classes := []string{}
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\ufeff")) {
		if name := strings.TrimSpace(line); name != "" && !slices.Contains(classes, name) {
			classes = append(classes, name)
		}
	}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(classes, name) })
	if len(names) == 0 {
		return classes, nil
	}
	if len(content) > 0 && content[len(content)-1] != '\n' {
		content = append(content, '\n')
	}
	if err := f.write(classesFile, append(content, strings.Join(names, "\n")+"\n"...)); err != nil {
		return nil, fmt.Errorf("%s cannot be written (%w)", f.pathOf(classesFile), cause(err))
	}
	return append(classes, names...), nil
}

func (s *Server) addClasses(w http.ResponseWriter, r *http.Request) error {
	names, err := readJSON[[]string](w, r, mostRequestBytes)
	if err == nil {
		names, err = cleanClasses(names)
	}
	if err == nil {
		names, err = s.folder.addClasses(names)
	}
	if err != nil {
		return err
	}
	return sendJSON(w, names)
}
