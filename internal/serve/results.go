package serve

// Which file holds a picture's result, and what it holds.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

const (
	resultExtension = ".json"
	// unworked is the state of a picture that has no result.
	unworked result.State = "new"
)

// planeSuffix matches what plane.suffix returns, at the end of a name.
var planeSuffix = regexp.MustCompile(`(@(max|z\d+|t\d+))+$`)

// A head is the fields of a result file that come before its objects.
type head struct {
	State result.State
	Image result.Image

	size     int64
	modified time.Time
}

// readHead returns as much as it can read.
func (f *pictureFolder) readHead(name string) (h head) {
	file, _, err := openFile(f.results, name)
	if err != nil {
		return h
	}
	defer func() { _ = file.Close() }()
	decoder := json.NewDecoder(file)
	for _, err = decoder.Token(); err == nil && (h.State == "" || h.Image.Width == 0); {
		var key json.Token
		switch key, err = decoder.Token(); key {
		case "state":
			err = decoder.Decode(&h.State)
		case "image":
			err = decoder.Decode(&h.Image)
		case "objects":
			return h
		default:
			err = errors.Join(err, decoder.Decode(new(json.RawMessage)))
		}
	}
	return h
}

// states tells how far each picture has come. A stack is done if any of its planes is.
func (f *pictureFolder) states(entries []string) []result.State {
	f.mu.Lock()
	known := f.heads
	f.mu.Unlock()
	heads, byName := map[string]head{}, map[string]result.State{}
	_ = fs.WalkDir(f.results.FS(), ".", func(file string, e fs.DirEntry, err error) error {
		name, isResult := strings.CutSuffix(file, resultExtension)
		if err != nil || e.IsDir() || !isResult && !strings.HasPrefix(e.Name(), draftPrefix) {
			return nil //nolint:nilerr // a result that cannot be read is reported when its picture is opened
		}
		info, err := e.Info()
		if err != nil || !isResult {
			f.sweep(file, info)
			return nil //nolint:nilerr // likewise
		}
		h, ok := known[file]
		if !ok || h.size != info.Size() || !h.modified.Equal(info.ModTime()) {
			h = f.readHead(file)
			h.size, h.modified = info.Size(), info.ModTime()
		}
		heads[file] = h
		for _, name := range []string{name, planeSuffix.ReplaceAllString(name, "")} {
			if h.State == result.Done || byName[name] == result.Done {
				byName[name] = result.Done
			} else {
				byName[name] = result.Begun
			}
		}
		return nil
	})
	f.mu.Lock()
	f.heads = heads
	f.mu.Unlock()
	states := make([]result.State, len(entries))
	for k, entry := range entries {
		name := f.baseNameBy(entry, func(file string) (head, bool) {
			h, ok := heads[file]
			return h, ok
		})
		if states[k] = byName[name]; states[k] == "" {
			states[k] = unworked
		}
	}
	return states
}

// baseName is the name of a picture's result, without an extension.
func (f *pictureFolder) baseName(entry string) string {
	return f.baseNameBy(entry, func(file string) (head, bool) { return f.readHead(file), f.exists(file) })
}

// baseNameBy gives a batch's name, in which a.jpg is "a" until there is an a.png too.
// A result that is there keeps its name when such a picture comes or goes.
func (f *pictureFolder) baseNameBy(entry string, find func(file string) (head, bool)) string {
	f.mu.Lock()
	name, listed := f.names[entry]
	f.mu.Unlock()
	stem := strings.TrimSuffix(entry, path.Ext(entry))
	for _, other := range []string{entry, stem} {
		if other == name {
			continue
		}
		if h, ok := find(other + resultExtension); ok && path.Base(filepath.ToSlash(h.Image.Path)) == path.Base(entry) {
			return other
		}
	}
	if !listed {
		return entry
	}
	return name
}

func (f *pictureFolder) exists(file string) bool {
	_, err := f.results.Lstat(file)
	return err == nil
}

func planeOf(im result.Image) plane {
	at := plane{Channel: im.Channel, Slice: im.Slice, Frame: im.Frame}
	_ = at.Projection.UnmarshalText([]byte(im.Project)) // an unknown one is none
	return at
}

// readOf returns the options that open a result's picture at its plane, and with its calibration unless read has one.
func readOf(im result.Image, read imagefile.Options) imagefile.Options {
	read = planeOf(im).in(read)
	read.Page = im.Page
	if size := im.PixelSize; size != nil && !read.PixelSize.Known() {
		if unit, err := raster.ParseUnit(size.Unit); err == nil {
			read.PixelSize = raster.Calibration{X: size.X, Y: size.Y, Unit: unit}
		}
	}
	return read
}

// fileOf returns the path of a picture's result among the results. The plain name
// is the first plane's, unless a batch has given it to another.
func (f *pictureFolder) fileOf(p *picture) string {
	base, suffix := f.baseName(p.Entry), p.Plane.suffix()
	im := f.readHead(base + resultExtension).Image
	holds := planeOf(im).suffix() == suffix
	if im.Page > 1 && im.Slice == 0 && im.Frame == 0 {
		holds = im.Page == p.read.Page || im.Page == p.Plane.Slice+p.Plane.Frame
	}
	switch {
	case holds || p.Stack.Slices*p.Stack.Frames <= 1:
		suffix = ""
	case suffix == "":
		suffix = "@z1"
	}
	return base + suffix + resultExtension
}

// pathOfResult is fileOf as the command line has it.
func (f *pictureFolder) pathOfResult(p *picture) string { return f.pathOf(f.fileOf(p)) }

func (f *pictureFolder) pathOf(file string) string {
	return filepath.Join(f.resultsPath, filepath.FromSlash(file))
}

func (s *Server) storedResult(w http.ResponseWriter, r *http.Request) error {
	p, err := s.picture(r.PathValue("id"))
	if err != nil {
		return err
	}
	if p.Entry == "" {
		return errNotInFolder
	}
	answer, err := s.folder.load(r.Context(), p)
	if err != nil {
		return err
	}
	return sendJSON(w, answer)
}

var errNotInFolder = refusal{http.StatusUnprocessableEntity, "this picture is not in the folder, so it has no result file"}

func (f *pictureFolder) load(ctx context.Context, p *picture) (answer storedAnswer, err error) {
	file := f.fileOf(p)
	content, err := readFile(f.results, file)
	if errors.Is(err, fs.ErrNotExist) {
		return f.loadBeside(ctx, p), nil
	} else if err != nil {
		return answer, fmt.Errorf("%s cannot be read (%w); mend it or move it away", f.pathOf(file), cause(err))
	}
	answer.Revision = digest(content)
	if answer.Result, answer.Notes, err = p.readOutlines(ctx, f.pathOf(file), content); err != nil {
		answer.Notes = []string{err.Error(), "If you label this picture, a copy of that file is kept."}
	}
	for _, row := range f.furtherRows(file) {
		content, err := readFile(f.results, row)
		if err != nil {
			return answer, fmt.Errorf("%s cannot be read (%w); mend it or move it away", f.pathOf(row), cause(err))
		}
		more, _, err := p.readOutlines(ctx, f.pathOf(row), content)
		if err != nil {
			return answer, err
		}
		answer.Result = joined(answer.Result, more)
	}
	return answer, nil
}

// loadBeside reads the file of outlines that another program has left beside a picture, if there is one.
func (f *pictureFolder) loadBeside(ctx context.Context, p *picture) (answer storedAnswer) {
	if p.Plane.suffix() != "" {
		return answer
	}
	for _, extension := range []string{".json", ".geojson", ".roi"} {
		name := strings.TrimSuffix(p.Entry, path.Ext(p.Entry)) + extension
		if content, err := readFile(f.pictures, name); err == nil {
			if d, notes, err := p.readOutlines(ctx, name, content); err == nil {
				d.State = ""
				return storedAnswer{Result: d, Notes: append(notes, fmt.Sprintf("These outlines are from %s, which is left as it is. The first change, or Done, saves them as a result.", name))}
			}
		}
	}
	return answer
}

// furtherRows returns the results of a batch manifest's later rows for the same picture, until the page has joined them.
func (f *pictureFolder) furtherRows(file string) (rows []string) {
	first := f.readHead(file)
	for k := 2; first.State == "" && first.Image.Path != ""; k++ {
		row := fmt.Sprintf("%s-%d%s", strings.TrimSuffix(file, resultExtension), k, resultExtension)
		if !f.exists(row) {
			break
		}
		if h := f.readHead(row); h.State == "" && h.Image.Path == first.Image.Path && h.Image.Page == first.Image.Page && planeOf(h.Image) == planeOf(first.Image) {
			rows = append(rows, row)
		}
	}
	return rows
}

// joined adds the objects of more to d, under new labels. An only object takes its file's prompts along.
func joined(d, more *result.Document) *result.Document {
	if d == nil {
		return more
	}
	for _, part := range []*result.Document{d, more} {
		if prompts := part.Prompts; len(part.Objects) == 1 && part.Objects[0].Prompts == nil {
			part.Objects[0].Prompts = &prompts
			part.Objects[0].Settings = &result.ObjectSettings{Wulff: part.Settings.Wulff, Smooth: part.Settings.Smooth, Channel: part.Image.Channel}
		}
		part.Prompts = result.Prompts{}
	}
	last := 0
	for _, o := range d.Objects {
		last = max(last, o.Label)
	}
	for k := range more.Objects {
		more.Objects[k].Label += last
	}
	d.Objects = slices.Concat(d.Objects, more.Objects)
	return d
}
