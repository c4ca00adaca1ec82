// Package dataset turns a folder of results, from the page or from a batch, into
// one data set. It holds one picture's objects at a time.
package dataset

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/result"
)

const (
	// classFile lists classes, one a line. The page only ever appends to it.
	classFile = "classes.txt"
	// A batch keeps its results in resultFolder, if it was asked to, and a record
	// of each picture in recordFolder: a line of checksum, then JSON.
	resultFolder, recordFolder, recordExtension = "results", ".segment", ".done"
)

// Options choose and shape the data set.
type Options struct {
	export.Options
	// Classes come first among the ids, before those of classes.txt and then any others by name.
	Classes   []string
	OnlyDone  bool  // leave out the pictures that are not marked as done
	MaxPixels int64 // 0 means the usual limit
}

// Set is the results of one folder.
type Set struct {
	Classes []string // in the order of their ids
	Objects int
	Notes   []string

	files    fs.FS
	opt      Options
	pictures []*picture
	columns  export.Columns
}

// A picture is one plane of one file. A manifest can give it several results.
type picture struct {
	name    string // its path in the data set
	image   result.Image
	id      int
	sources []source
}

type source struct {
	name string // of the result, without its folder and file extension
	file string
}

// Open reads and checks every result in files. Errors name a file by its path there.
func Open(ctx context.Context, files fs.FS, opt Options) (*Set, error) {
	s := &Set{files: files, opt: opt}
	sources, listed, err := s.list()
	if err != nil {
		return nil, err
	}
	byKey, used := map[string]*picture{}, map[string]bool{}
	begun, results := 0, 0
	for _, from := range sources {
		d, err := s.read(from)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		if d == nil {
			continue
		}
		// A picture that was only begun may have objects that nobody has outlined.
		if results++; opt.OnlyDone && d.State != result.Done || d.State == result.Begun && len(d.Objects) == 0 {
			continue
		}
		if d.State == result.Begun {
			begun++
		}
		s.include(byKey, from, d)
		for _, o := range d.Objects {
			used[s.classOf(o)] = true
		}
	}
	switch {
	case results == 0:
		return nil, errors.New("there is no result here; give the folder that segment serve or segment batch wrote")
	case len(s.pictures) == 0:
		return nil, fmt.Errorf("none of the %d pictures here is done; mark them on the page", results)
	case begun > 0:
		s.Notes = append(s.Notes, fmt.Sprintf("%d of the %d pictures are begun but not done", begun, len(s.pictures)))
	}
	for _, class := range slices.Concat(opt.Classes, listed, slices.Sorted(maps.Keys(used))) {
		if class != "" && !slices.Contains(s.Classes, class) {
			s.Classes = append(s.Classes, class)
		}
	}
	s.number()
	return s, nil
}

// Len returns the number of pictures.
func (s *Set) Len() int { return len(s.pictures) }

// Sources returns the files that the set is read from.
func (s *Set) Sources() []string {
	files := []string{classFile, path.Join(resultFolder, classFile)}
	for _, p := range s.pictures {
		for _, from := range p.sources {
			files = append(files, from.file)
		}
	}
	return files
}

func (s *Set) classOf(o result.Object) string {
	return cmp.Or(o.Class, s.opt.Class, export.DefaultClass)
}

// list returns the files that may be results, by name, and the listed classes.
func (s *Set) list() (sources []source, classes []string, err error) {
	byName := map[string]string{}
	walk := func(top, extension string) error {
		return fs.WalkDir(s.files, top, func(file string, entry fs.DirEntry, err error) error {
			switch hidden := file != top && strings.HasPrefix(path.Base(file), "."); {
			case err != nil:
				return input.Named(file, err)
			case hidden && entry.IsDir():
				return fs.SkipDir
			case !hidden && !entry.IsDir() && strings.HasSuffix(file, extension):
				byName[strings.TrimSuffix(strings.TrimPrefix(file, top+"/"), extension)] = file
			}
			return nil
		})
	}
	// In a batch's folder, a result comes second and wins, since the page may have corrected it.
	if !s.has(recordFolder) {
		err = walk(".", ".json")
	} else if err = walk(recordFolder, recordExtension); err == nil && s.has(resultFolder) {
		err = walk(resultFolder, ".json")
	}
	if err != nil {
		return nil, nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		sources = append(sources, source{name, byName[name]})
	}
	var text []byte
	for _, file := range []string{path.Join(resultFolder, classFile), classFile} {
		if text == nil && s.has(file) {
			if text, err = s.content(file); err != nil {
				return nil, nil, err
			}
		}
	}
	for line := range strings.Lines(strings.TrimPrefix(string(text), "\ufeff")) {
		classes = append(classes, strings.TrimSpace(line))
	}
	return sources, classes, nil
}

func (s *Set) has(file string) bool {
	_, err := fs.Stat(s.files, file)
	return err == nil
}

func (s *Set) content(file string) ([]byte, error) {
	if info, err := fs.Stat(s.files, file); err == nil && !info.Mode().IsRegular() {
		return nil, input.Named(file, errors.New("this is not a regular file; move it out of the folder"))
	}
	data, err := fs.ReadFile(s.files, file)
	return data, input.Named(file, err)
}

// read returns nil for a file that is not a result, such as an earlier export or
// another program's JSON among the pictures.
func (s *Set) read(from source) (*result.Document, error) {
	data, err := s.content(from.file)
	if err != nil {
		return nil, err
	}
	if strings.HasSuffix(from.file, recordExtension) {
		var record struct{ Result json.RawMessage }
		if _, body, _ := bytes.Cut(data, []byte("\n")); json.Unmarshal(body, &record) != nil {
			return nil, input.Named(from.file, errors.New("the record is damaged; run the batch again"))
		}
		data = record.Result
	}
	d, err := result.Decode(from.file, data)
	if err != nil {
		var keys struct{ Format, Objects json.RawMessage }
		if _ = json.Unmarshal(data, &keys); json.Valid(data) && (keys.Format == nil || keys.Objects == nil) {
			return nil, nil
		}
		amongPictures := s.has(resultFolder) && !s.has(recordFolder) && !strings.HasPrefix(from.file, resultFolder+"/")
		if amongPictures && !bytes.Contains(data, []byte(`"format"`)) {
			return nil, nil
		}
		return nil, err
	}
	w, h := d.Image.Width, d.Image.Height
	if err := input.CheckSize(int64(w), int64(h), s.opt.MaxPixels); err != nil {
		return nil, input.Named(from.file, err)
	}
	for _, o := range d.Objects {
		if box := o.Outline().Bounds(); min(box.Min.X, box.Min.Y) < -0.5 || box.Max.X > float64(w)-0.5 || box.Max.Y > float64(h)-0.5 {
			return nil, input.Named(from.file, fmt.Errorf("object %d reaches beyond the %dx%d picture; move it inside", o.Label, w, h))
		}
	}
	return d, nil
}

// include files a result under its picture. Results lie in folders like their
// pictures', which gives a name that does not depend on where the two are kept.
func (s *Set) include(byKey map[string]*picture, from source, d *result.Document) {
	given := strings.ReplaceAll(cmp.Or(d.Image.Path, path.Base(from.name)), `\`, "/")
	// The name keeps those folders of the result's that the picture has too.
	folder, pictureFolder := path.Dir(from.name), "/"+path.Dir(path.Join(path.Dir(from.name), given))
	for folder != "." && !strings.HasSuffix(pictureFolder, "/"+folder) {
		_, rest, _ := strings.Cut(folder, "/")
		folder = cmp.Or(rest, ".")
	}
	p := &picture{name: path.Join(folder, path.Base(given)), image: d.Image}
	if !strings.HasPrefix(p.name, resultFolder+"/") {
		from.name = strings.TrimPrefix(from.name, resultFolder+"/")
	}
	// Only a manifest's own names can bring two pictures of one name together.
	if other := byKey[p.key()]; other != nil && other.image.Path != d.Image.Path {
		p.name = path.Clean("/" + given)[1:]
	}
	if other := byKey[p.key()]; other != nil {
		p = other
	} else {
		byKey[p.key()], s.pictures = p, append(s.pictures, p)
	}
	p.sources = append(p.sources, from)
	s.Objects += len(d.Objects)
	s.columns.Include(d)
}

func (p *picture) key() string { return p.name + p.planeSuffix() }

// planeSuffix is such as ".z3.t2", and empty for an ordinary picture.
func (p *picture) planeSuffix() (suffix string) {
	im := p.image
	if im.Project != "" {
		suffix = ".max"
	}
	if im.Slice > 0 {
		suffix += fmt.Sprintf(".z%d", im.Slice)
	}
	if im.Frame > 0 {
		suffix += fmt.Sprintf(".t%d", im.Frame)
	}
	if suffix == "" && im.Page > 1 {
		suffix = fmt.Sprintf(".p%d", im.Page)
	}
	return suffix
}

// number gives each picture an id of 31 bits from its name, so that it stays the
// same as others come and go. Of two that collide, the later takes the next free one.
func (s *Set) number() {
	taken := map[int]bool{0: true}
	for _, p := range s.pictures {
		hash := fnv.New32a()
		_, _ = hash.Write([]byte(p.key())) // it cannot fail
		id := hash.Sum32()
		for taken[int(id&math.MaxInt32)] {
			id++
		}
		p.id = int(id & math.MaxInt32)
		taken[p.id] = true
	}
}

// document returns all of a picture's objects, each with a label of its own.
func (s *Set) document(p *picture) (*result.Document, error) {
	var all *result.Document
	for _, from := range p.sources {
		d, err := s.reread(p, from)
		if err != nil {
			return nil, err
		}
		if all == nil {
			all = d
			continue
		}
		last := 0
		for _, o := range all.Objects {
			last = max(last, o.Label)
		}
		for _, o := range d.Objects {
			if o.Label += last; o.Label > math.MaxUint16 {
				return nil, fmt.Errorf("the results of %s have over %d labels between them", p.name, math.MaxUint16)
			}
			all.Objects = append(all.Objects, o)
		}
	}
	return all, nil
}

func (s *Set) reread(p *picture, from source) (*result.Document, error) {
	d, err := s.read(from)
	switch {
	case err != nil:
		return nil, err
	case d == nil || slices.ContainsFunc(d.Objects, func(o result.Object) bool { return !slices.Contains(s.Classes, s.classOf(o)) }):
		return nil, input.Named(from.file, errors.New("it has changed during the export; export again"))
	case d.Image.Width != p.image.Width || d.Image.Height != p.image.Height:
		return nil, input.Named(from.file, fmt.Errorf("it gives %s another size than %s does; remove one of them", p.name, p.sources[0].file))
	}
	return d, nil
}
