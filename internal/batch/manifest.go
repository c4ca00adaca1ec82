package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
)

const maxManifestBytes = 1 << 30

// row is one picture of a manifest, whichever its format.
type row struct {
	line  int
	cells []cell
	err   error
}

// cell is a column's name and one value, as its flag would take it.
type cell struct{ column, text string }

// marksColumn holds marks of both kinds in order, as "fg 10,20; bg 30,40".
const marksColumn = "marks"

// corners are columns that together give a box.
var corners = []string{"x0", "y0", "x1", "y1"}

// columnNamed returns the usual name of a column, and whether it is known.
func columnNamed(title string) (name string, known bool) {
	name = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(title)), "--")
	if slices.Contains([]string{"path", "file", "filename", "file_name", "picture"}, name) {
		name = "image"
	}
	if hyphened := strings.NewReplacer("_", "-", " ", "-").Replace(name); hyphened != name {
		if _, ok := cmdline.Named(hyphened); ok {
			name = hyphened
		}
	}
	_, isField := cmdline.Named(name)
	return name, isField || slices.Contains(corners, name) || slices.Contains([]string{"image", "name", "wulff", marksColumn}, name)
}

func readManifest(path string, base pipeline.Request) (List, error) {
	data, err := input.With(path, func(r *io.SectionReader) ([]byte, error) {
		if r.Size() > maxManifestBytes {
			return nil, errors.New("a manifest may have at most 1 GiB; split it")
		}
		return input.Slice(r, 0, r.Size())
	})
	if err != nil {
		return List{}, err
	}
	rows, notes, err := parseManifest(data)
	if err != nil {
		return List{}, input.Named(path, err)
	}
	list := newList(path, rows, base)
	for _, note := range notes {
		list.Notes = append(list.Notes, path+": "+note)
	}
	return list, nil
}

// newList turns the rows of the manifest at path into items.
func newList(path string, rows []row, base pipeline.Request) List {
	m := manifest{List: List{manifest: path}, folder: filepath.Dir(path), base: base, names: map[string]int{}}
	if isStream(path) {
		m.folder = "."
	}
	for _, r := range rows {
		item, err := m.item(r)
		if err = cmp.Or(r.err, err); err != nil {
			item.Err = input.Named(path, fmt.Errorf("line %d: %w", r.line, err))
		}
		m.Items = append(m.Items, item)
	}
	setImages(m.Items, m.root())
	setNames(m.Items)
	return m.List
}

// manifest is a list in the making.
type manifest struct {
	List
	folder string // which relative paths start from
	base   pipeline.Request
	names  map[string]int // the line of each name given
}

// root is the manifest's folder if all the pictures are below it, and else their common one.
func (m *manifest) root() string {
	var folders []string
	inside := true
	for _, item := range m.Items {
		if path := item.Request.Image; path != "" {
			_, ok := within(m.folder, path)
			inside, folders = inside && ok, append(folders, filepath.Dir(path))
		}
	}
	if inside {
		return m.folder
	}
	return commonFolder(folders)
}

func (m *manifest) resolve(path string) string {
	if !filepath.IsAbs(path) {
		// A manifest saved on Windows names its folders with backslashes.
		path = filepath.Join(m.folder, strings.ReplaceAll(path, `\`, "/"))
	}
	// macOS writes an accent apart from its letter, and other systems as one.
	if composed, apart := norm.NFC.String(path), norm.NFD.String(path); composed != apart {
		for _, spelling := range []string{path, composed, apart} {
			if _, err := os.Lstat(spelling); err == nil {
				return spelling
			}
		}
	}
	return path
}

// item reads every cell even after an error, so that a bad row still names its picture.
func (m *manifest) item(r row) (Item, error) {
	item := Item{Request: pipeline.Request{Read: imagefile.Options{MaxPixels: m.base.Read.MaxPixels}, Shape: m.base.Shape, Centers: m.base.Centers}}
	cells, first := joinCorners(r.cells)
	for _, c := range cells {
		if err := m.set(&item, c, r.line); err != nil && first == nil {
			first = fmt.Errorf("%s %.60q: %w", c.column, c.text, err)
		}
	}
	item.Request = item.Request.WithFiles(m.resolve)
	if item.Request.Image == "" {
		first = cmp.Or(first, errors.New("no picture is named; give its path under image"))
	}
	first = cmp.Or(first, cmdline.Inherit(&item.Request, m.base, overridden(cells)...))
	if item.Request.OutlineFile != "" && item.Request.Centers.Shape == nil {
		item.Request.Centers.Shape = new(item.Request.Shape) // in place of a reused result's
	}
	return item, cmp.Or(first, item.Request.Check())
}

// overridden names the flags that do not hold for a row with these cells.
func overridden(cells []cell) (flags []string) {
	for _, c := range cells {
		flags = append(flags, c.column)
		switch c.column {
		case "page":
			flags = append(flags, "slice", "frame", "project")
		case "slice", "project":
			flags = append(flags, "page", "slice", "project")
		case "frame":
			flags = append(flags, "page")
		case "all":
			if all, _ := syntax.ParseSwitch(c.text); !all { // a bad value is the row's error
				flags = append(flags, "diameter")
			}
		}
	}
	return flags
}

func (m *manifest) set(item *Item, c cell, line int) (err error) {
	switch c.column {
	case "image":
		item.Request.Image = c.text
	case marksColumn:
		err = errors.New("a mark starts with fg or bg, as in fg 10,20; bg 30,40")
	case "name":
		item.Name, err = m.claim(c.text, line)
	case "wulff":
		if file := m.resolve(c.text); cmdline.IsShapeFile(c.text) {
			c.text, item.shapeFile = file, file
		}
		var notes []string
		item.Request.Shape, notes, err = cmdline.ReadShape(c.text)
		m.Notes = append(m.Notes, slices.DeleteFunc(notes, func(n string) bool { return slices.Contains(m.Notes, n) })...)
	default:
		field, _ := cmdline.Named(c.column)
		err = field.Set(&item.Request, c.text)
	}
	return err
}

func (m *manifest) claim(name string, line int) (string, error) {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsLocal(name) || name == "." {
		return "", errors.New("this leads out of the output folder; give a plain name")
	}
	if other := m.names[strings.ToLower(name)]; other != 0 {
		return "", fmt.Errorf("line %d has this name too; give each row its own", other)
	}
	m.names[strings.ToLower(name)] = line
	return name, nil
}

// joinCorners replaces the cells x0, y0, x1 and y1 with a box.
func joinCorners(cells []cell) ([]cell, error) {
	var rest []cell
	box := make([]string, len(corners))
	for _, c := range cells {
		if i := slices.Index(corners, c.column); i >= 0 {
			box[i] = c.text
		} else {
			rest = append(rest, c)
		}
	}
	switch missing := slices.Index(box, ""); {
	case len(rest) == len(cells):
		return rest, nil
	case missing >= 0:
		return rest, fmt.Errorf("%s is missing; give all of x0, y0, x1 and y1", corners[missing])
	}
	return append(rest, cell{"box", strings.Join(box, ",")}), nil
}
