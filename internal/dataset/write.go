package dataset

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/result"
)

// WriteCOCO writes the set as one COCO file.
func (s *Set) WriteCOCO(w io.Writer) error {
	file := export.NewCOCO(w, s.Classes...)
	for _, p := range s.pictures {
		d, err := s.document(p)
		if err == nil {
			err = file.AddAs(p.id, p.name, d, s.opt.Options)
		}
		if err != nil {
			return err
		}
	}
	return file.Close()
}

// WriteCSV writes the measurements of every object, with its class if any has one.
func (s *Set) WriteCSV(w io.Writer) error {
	columns := s.columns
	columns.Include(&result.Document{Objects: []result.Object{{Class: s.opt.Class}}})
	table := columns.Table(w)
	for _, p := range s.pictures {
		for _, from := range p.sources {
			d, err := s.reread(p, from)
			if err != nil {
				return err
			}
			for k, o := range d.Objects {
				d.Objects[k].Class = cmp.Or(o.Class, s.opt.Class)
			}
			if err := table.Add(p.name, from.name, d); err != nil {
				return err
			}
		}
	}
	return table.Close()
}

// File is one file of an export that is a folder. The first of a folder's files lists the classes.
type File struct {
	Name  string // a local path, with slashes
	Write func(io.Writer) error
}

// The lists of classes start with these.
const yoloHeading, maskHeading = "# Written by segment export\n", "mask_value"

// Wrote reports whether folder holds an earlier export of the same kind as files.
func Wrote(folder fs.FS, files []File) bool {
	if info, err := fs.Stat(folder, files[0].Name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text, _ := fs.ReadFile(folder, files[0].Name) // what cannot be read has no heading
	return bytes.HasPrefix(text, []byte(yoloHeading)) || bytes.HasPrefix(text, []byte(maskHeading))
}

// YOLO returns data.yaml, and a text file for each picture.
func (s *Set) YOLO() []File {
	names := func(w io.Writer) error {
		text := fmt.Appendf(nil, "%snc: %d\nnames:\n", yoloHeading, len(s.Classes))
		for k, class := range s.Classes {
			text = fmt.Appendf(text, "  %d: %q\n", k, class) // YAML has all of Go's escapes
		}
		_, err := w.Write(text)
		return err
	}
	return s.folder(File{"data.yaml", names}, ".txt", func(w io.Writer, d *result.Document) error {
		return export.YOLO(w, d, s.Classes, s.opt.Options)
	})
}

// Masks returns classes.csv, and a PNG for each picture whose pixels hold the ids
// of the classes. Where objects overlap, the later one wins.
func (s *Set) Masks() []File {
	values := func(w io.Writer) error {
		rows := [][]string{{maskHeading, "class"}}
		for k, class := range s.Classes {
			rows = append(rows, []string{strconv.Itoa(k + 1), sheet.TextCell(class)})
		}
		return csv.NewWriter(w).WriteAll(rows)
	}
	return s.folder(File{"classes.csv", values}, ".png", func(w io.Writer, d *result.Document) error {
		objects := d.Outlines()
		for k, o := range d.Objects {
			objects[k].Label = 1 + slices.Index(s.Classes, s.classOf(o))
		}
		return export.LabelsPNG(w, geom.Fill(objects, d.Image.Width, d.Image.Height), d.Image)
	})
}

// folder names each picture's file by its stem. Pictures that share one, in
// either case, keep their file extensions too.
func (s *Set) folder(classes File, extension string, write func(io.Writer, *result.Document) error) []File {
	stem := func(p *picture) string { return strings.TrimSuffix(p.name, path.Ext(p.name)) + p.planeSuffix() }
	uses, taken := map[string]int{}, map[string]bool{}
	for _, p := range s.pictures {
		uses[strings.ToLower(stem(p))]++
	}
	files := []File{classes}
	for _, p := range s.pictures {
		name := stem(p)
		if uses[strings.ToLower(name)] > 1 {
			name = p.key()
		}
		if taken[strings.ToLower(name)] {
			name = fmt.Sprintf("%s.%d", name, p.id)
		}
		taken[strings.ToLower(name)] = true
		files = append(files, File{name + extension, func(w io.Writer) error {
			d, err := s.document(p)
			if err != nil {
				return err
			}
			return write(w, d)
		}})
	}
	return files
}
