package serve

// A folder of pictures to label, and the folder of their results. Every file that
// a request leads to is opened through an os.Root, which no path or link can leave.

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/batch"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/result"
)

const (
	// resultsName is the default folder of results, and that in a batch's output folder.
	resultsName = "results"
	// batchRecords marks a batch's output folder.
	batchRecords = ".segment"
)

type pictureFolder struct {
	path, resultsPath string // as they were given
	key               string // stands for the two in the browser
	pictures, results *os.Root
	// fromResults is the way from the results to the pictures, with slashes.
	fromResults string

	mu      sync.Mutex
	entries []string          // the pictures' paths in the folder, with slashes
	names   map[string]string // of each entry's result, without an extension
	heads   map[string]head   // of the result files, by their paths
	notes   []string          // on the pictures that are left out
}

func openFolder(path, out string) (_ *pictureFolder, err error) {
	f := &pictureFolder{path: path}
	defer func() {
		if err != nil {
			f.close()
		}
	}()
	if f.pictures, err = os.OpenRoot(path); err != nil {
		return nil, input.Named(path, err)
	}
	if err := f.listPictures(); err != nil {
		return nil, err
	}
	if len(f.entries) == 0 && len(f.notes) > 0 {
		return nil, fmt.Errorf("no picture in %s can be opened. %s", path, strings.Join(f.notes, " "))
	} else if len(f.entries) == 0 {
		return nil, fmt.Errorf("there is no picture in %s; give a folder of pictures", path)
	}
	if err := f.openResults(out); err != nil {
		return nil, fmt.Errorf("results cannot be saved in %s (%w); give --out another folder", f.resultsPath, cause(err))
	}
	from, to := physical(f.resultsPath), physical(path)
	f.key = digest(from + "\x00" + to)
	if relative, err := filepath.Rel(from, to); err == nil {
		to = relative
	}
	f.fromResults = filepath.ToSlash(to)
	return f, nil
}

func (f *pictureFolder) openResults(out string) (err error) {
	if out == "" {
		f.resultsPath = filepath.Join(f.path, resultsName)
		if err := f.pictures.MkdirAll(resultsName, 0o777); err != nil {
			return err
		}
		f.results, err = f.pictures.OpenRoot(resultsName)
		return err
	}
	f.resultsPath = out
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	if f.results, err = os.OpenRoot(out); err != nil {
		return err
	}
	// Results mirror the pictures' subfolders, so one of this name is not always a batch's.
	mirrored := slices.ContainsFunc(f.entries, func(entry string) bool { return strings.HasPrefix(entry, resultsName+"/") })
	if below, err := f.results.OpenRoot(resultsName); err == nil {
		if !mirrored || isBatchOutput(out) {
			below, f.results, f.resultsPath = f.results, below, filepath.Join(out, resultsName)
		}
		return below.Close()
	}
	return nil
}

func (f *pictureFolder) close() {
	if f == nil {
		return
	}
	for _, root := range []*os.Root{f.pictures, f.results} {
		if root != nil {
			_ = root.Close()
		}
	}
}

// cause drops the path and the system call from an error.
func cause(err error) error {
	for inner := errors.Unwrap(err); inner != nil; inner = errors.Unwrap(err) {
		err = inner
	}
	return err
}

func physical(path string) string {
	absolute, _ := filepath.Abs(path)
	followed, _ := filepath.EvalSymlinks(absolute)
	return cmp.Or(followed, absolute)
}

func isBatchOutput(path string) bool {
	info, err := os.Stat(filepath.Join(path, batchRecords))
	return err == nil && info.IsDir()
}

// usualPort is the port that this folder gets when it is free. The browser keeps
// unsaved work by port, so on the same one a new server finds what the last one missed.
func (f *pictureFolder) usualPort() int {
	const first, count = 20000, 10000 // below those that systems hand out
	return first + int(crc32.ChecksumIEEE([]byte(f.key))%count)
}

func (f *pictureFolder) listPictures() error {
	entries, outside, err := folder.PicturesIn(f.pictures, func(below string) bool { return isBatchOutput(filepath.Join(f.path, below)) })
	if err != nil {
		return input.Named(f.path, err)
	}
	listed := len(entries)
	entries = slices.DeleteFunc(entries, func(entry string) bool { return !utf8.ValidString(entry) })
	var notes []string
	if outside > 0 {
		notes = append(notes, fmt.Sprintf("Links that lead out of the folder are not followed, which leaves out %d.", outside))
	}
	if listed > len(entries) {
		notes = append(notes, fmt.Sprintf("Names that are not UTF-8 cannot stand in a result, which leaves out %d.", listed-len(entries)))
	}
	slices.Sort(entries) // as in a batch, whose names these must be
	names := make(map[string]string, len(entries))
	for k, name := range batch.Names(entries) {
		names[entries[k]] = name
	}
	slices.SortStableFunc(entries, naturalOrder)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.entries, f.names, f.notes = entries, names, notes
	return nil
}

// naturalOrder puts frame2 before frame10.
func naturalOrder(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for a != "" && b != "" {
		m, n := 1, 1
		order := cmp.Compare(a[0], b[0])
		if a[0]-'0' < 10 && b[0]-'0' < 10 {
			m, n = digits(a), digits(b)
			x, y := strings.TrimLeft(a[:m], "0"), strings.TrimLeft(b[:n], "0")
			order = cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y))
		}
		if order != 0 {
			return order
		}
		a, b = a[m:], b[n:]
	}
	return cmp.Compare(len(a), len(b))
}

type folderAnswer struct {
	Name    string         `json:"name"`
	Key     string         `json:"key"`
	Results string         `json:"results"`
	Exports []downloadKind `json:"exports"`
}

func (f *pictureFolder) describe() *folderAnswer {
	return &folderAnswer{filepath.Base(physical(f.path)), f.key, f.resultsPath, exportKinds}
}

type listAnswer struct {
	Names  []string       `json:"names"`
	States []result.State `json:"states"`
	Notes  []string       `json:"notes"`
}

func (s *Server) listFolder(w http.ResponseWriter, _ *http.Request) error {
	f := s.folder
	if err := f.listPictures(); err != nil {
		return err
	}
	f.mu.Lock()
	answer := listAnswer{Names: f.entries, Notes: f.notes}
	f.mu.Unlock()
	answer.States = f.states(answer.Names)
	return sendJSON(w, answer)
}

// openEntry opens a listed picture, at the plane and channel of its result if it has
// one, or else at the channel that the page shows if it has that.
func (s *Server) openEntry(w http.ResponseWriter, r *http.Request) error {
	req, err := readJSON[struct {
		Entry   string
		Channel int
	}](w, r, mostRequestBytes)
	if err != nil {
		return err
	}
	src, err := s.folder.source(req.Entry)
	if err != nil {
		return err
	}
	p, err := holding(r.Context(), s.opening, func() (*picture, error) {
		read := s.read
		read.Channel = cmp.Or(req.Channel, read.Channel)
		if saved := s.folder.readHead(s.folder.baseName(req.Entry) + resultExtension).Image; saved.Width > 0 {
			read = readOf(saved, read)
		}
		if p, err := s.open(src, read); !errors.Is(err, imagefile.ErrNoPlane) {
			return p, err
		}
		return s.open(src, s.read)
	})
	if err != nil {
		return err
	}
	return sendJSON(w, p)
}

func (f *pictureFolder) source(entry string) (source, error) {
	f.mu.Lock()
	_, listed := f.names[entry]
	f.mu.Unlock()
	if !listed {
		return source{}, refusal{http.StatusNotFound, "there is no such picture in the folder; reload the page"}
	}
	name := filepath.Join(f.path, filepath.FromSlash(entry))
	info, err := f.pictures.Stat(entry)
	if err != nil {
		return source{}, input.Named(name, cause(err))
	}
	src := source{name: name, entry: entry, where: startFolder, key: digest(f.key + entry), version: fmt.Sprint(info.Size(), info.ModTime().UnixNano())}
	src.decode = func(read imagefile.Options) (*imagefile.Picture, error) {
		file, size, err := openFile(f.pictures, entry)
		if err != nil {
			return nil, input.Named(name, cause(err))
		}
		defer func() { _ = file.Close() }()
		return imagefile.DecodeSection(name, io.NewSectionReader(file, 0, size), read)
	}
	return src, nil
}

// openFile opens only a regular file: a pipe would hang the reader.
func openFile(root *os.Root, name string) (*os.File, int64, error) {
	info, err := root.Stat(name)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, &fs.PathError{Op: "open", Path: name, Err: errors.New("this is not a file")}
	}
	file, err := root.Open(name)
	return file, info.Size(), err
}

func readFile(root *os.Root, name string) ([]byte, error) {
	file, size, err := openFile(root, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if size > 2*mostResultBytes {
		return nil, errors.New("the file is too large")
	}
	return io.ReadAll(file)
}
