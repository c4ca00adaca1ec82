package codec

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/imagefile/internal/dicom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

var errNoPictures = input.Errorf(input.ErrUnsupported, "this folder holds no pictures; name the folder that the planes are in")

// OpenFolder makes a stack of a folder's files, each of which holds one plane:
// of its DICOM slices in their spatial order, or else of its pictures in the
// order of the numbers in their names. No file is kept open.
func OpenFolder(folder string, o Options) (*File, error) {
	l, err := listFolder(folder)
	if err != nil {
		return nil, err
	}
	if len(l.slices) > 0 && len(l.slices) >= len(l.pictures) {
		return openSeries(folder, l.withDamaged(l.slices), o)
	}
	if len(l.pictures) == 0 {
		return nil, errNoPictures
	}
	// Masks or previews may lie beside the planes. Names that have no pattern are all taken.
	names, pattern := l.pictures, commonestPattern(l.pictures)
	alike := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return withoutDigits(name) != pattern })
	if len(alike) > 1 {
		names = alike
	}
	left := len(l.pictures) - len(names)
	names = l.withDamaged(names)
	file := newFile(len(names), o.unnamed(false), func(index int) (*Page, error) { return memberPage(folder, names[index], o) })
	if file.Unnamed = false; left > 0 {
		file.Notes = []string{fmt.Sprintf("using the %d pictures that are named like %q, and not the %d others", len(names), names[0], left)}
	}
	return file, nil
}

// listing sorts a folder's files by their content.
type listing struct{ slices, pictures, others []string }

func listFolder(folder string) (l listing, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return l, err
	}
	for _, entry := range entries {
		name := entry.Name()
		if info, err := os.Stat(filepath.Join(folder, name)); err == nil && !info.Mode().IsRegular() || name[0] == '.' {
			continue
		}
		head, _ := inFolder(folder, name, func(file *io.SectionReader) ([]byte, error) { return input.Head(file, headSize), nil }) // see withDamaged
		switch {
		case dicom.Is(head):
			l.slices = append(l.slices, name)
		case IsPicture(head):
			l.pictures = append(l.pictures, name)
		default:
			l.others = append(l.others, name)
		}
	}
	return l, nil
}

// withDamaged puts the names in order, and adds the other files that are named
// like them: a plane that cannot be read must not shift those after it unseen.
func (l listing) withDamaged(names []string) []string {
	pattern := commonestPattern(names)
	for _, name := range l.others {
		if withoutDigits(name) == pattern {
			names = append(names, name)
		}
	}
	slices.SortStableFunc(names, compareNumbered)
	return names
}

func commonestPattern(names []string) (best string) {
	counts, most := map[string]int{}, 0
	for _, name := range names {
		pattern := withoutDigits(name)
		if counts[pattern]++; counts[pattern] > most {
			best, most = pattern, counts[pattern]
		}
	}
	return best
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func withoutDigits(name string) string { return strings.Join(strings.FieldsFunc(name, isDigit), "") }

// compareNumbered orders names so that t2 comes before t10.
func compareNumbered(a, b string) int {
	for a != "" && b != "" {
		restA, restB := strings.TrimLeftFunc(a, isDigit), strings.TrimLeftFunc(b, isDigit)
		if restA == a || restB == b {
			if a[0] != b[0] {
				return cmp.Compare(a[0], b[0])
			}
			a, b = a[1:], b[1:]
			continue
		}
		x, y := strings.TrimLeft(a[:len(a)-len(restA)], "0"), strings.TrimLeft(b[:len(b)-len(restB)], "0")
		if order := cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y)); order != 0 {
			return order
		}
		a, b = restA, restB
	}
	return cmp.Compare(len(a), len(b))
}

// inFolder is input.With, but errors name the file without its folder.
func inFolder[T any](folder, name string, read func(*io.SectionReader) (T, error)) (result T, err error) {
	file, release, err := input.Open(filepath.Join(folder, name))
	if err == nil {
		defer release()
		result, err = read(file)
	}
	return result, input.Named(name, err)
}

// memberPage describes the one plane in a file, and opens it again to decode it.
func memberPage(folder, name string, o Options) (*Page, error) {
	page, err := inFolder(folder, name, func(content *io.SectionReader) (*Page, error) { return onlyPlane(content, o.MaxPixels) })
	if err != nil {
		return nil, err
	}
	page.decode = func() (*sample.Frame, error) {
		return inFolder(folder, name, func(content *io.SectionReader) (*sample.Frame, error) {
			again, err := onlyPlane(content, o.MaxPixels)
			if err != nil {
				return nil, err
			}
			return again.Decode()
		})
	}
	return page, nil
}

// onlyPlane returns the page of a file of one plane, with all its channels.
func onlyPlane(content *io.SectionReader, maxPixels int64) (*Page, error) {
	file, err := Open(content, Options{MaxPixels: maxPixels})
	if err != nil {
		return nil, err
	}
	if file.Axes.Slices*file.Axes.Frames > 1 {
		return nil, input.Errorf(input.ErrUnsupported, "it is a stack of %d pages itself; name this file, not its folder", file.Pages)
	}
	page, err := file.Page(max(file.Index(0, 0, 0), 0))
	if err != nil || file.Axes.Channels == 1 {
		return page, err
	}
	if err := input.CheckChannels(int64(page.W), int64(page.H), int64(file.Axes.Channels), maxPixels); err != nil {
		return nil, err
	}
	merged := *page
	merged.decode = file.decodeChannels
	return &merged, nil
}

// decodeChannels joins the pages of a file's first plane into one frame.
func (f *File) decodeChannels() (*sample.Frame, error) {
	var joined sample.Frame
	for c := range f.Axes.Channels {
		page, err := f.Page(max(f.Index(c, 0, 0), 0))
		if err != nil {
			return nil, err
		}
		frame, err := page.Decode()
		if err != nil {
			return nil, err
		}
		if frame = frame.Flat(); c == 0 {
			joined = *frame
			joined.Data, joined.Channels, joined.ChannelStride = nil, f.Axes.Channels, len(frame.Data)
		}
		if frame.Channels != 1 || frame.Type != joined.Type || frame.W != joined.W || frame.H != joined.H || len(frame.Data) != joined.ChannelStride {
			return nil, unsupported("a plane whose channels differ in size or type")
		}
		joined.Data = append(joined.Data, frame.Data...)
	}
	return &joined, nil
}
