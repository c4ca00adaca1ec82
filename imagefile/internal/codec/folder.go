package codec

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// OpenFolder makes a stack of the pictures in a folder, one to a file, in the
// order of the numbers in their names. No file is kept open.
func OpenFolder(folder string, o Options) (*File, error) {
	names, err := pictureNames(folder)
	if err != nil {
		return nil, err
	}
	o.Unnamed = o.unnamed(false)
	return newFile(len(names), o.Unnamed, func(index int) (*Page, error) { return memberPage(folder, names[index], o) }), nil
}

func pictureNames(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		info, err := os.Stat(filepath.Join(folder, entry.Name()))
		if err != nil || !info.Mode().IsRegular() || strings.HasPrefix(entry.Name(), ".") || strings.EqualFold(entry.Name(), "DICOMDIR") {
			continue
		}
		// A plane that is lost must not shift those after it unseen.
		picture, err := inFolder(folder, entry.Name(), func(file *io.SectionReader) (bool, error) {
			return IsPicture(input.Head(file, headSize)), nil
		})
		if err != nil {
			return nil, err
		}
		if picture {
			names = append(names, entry.Name())
		}
	}
	if names == nil {
		return nil, input.Errorf(input.ErrUnsupported, "this folder holds no pictures; name the folder that the planes are in")
	}
	// A file that is named like the planes is one of them, however damaged.
	like := withoutDigits(names[0])
	for _, entry := range entries {
		if _, listed := slices.BinarySearch(names, entry.Name()); !listed && !entry.IsDir() && withoutDigits(entry.Name()) == like {
			i, _ := slices.BinarySearch(names, entry.Name())
			names = slices.Insert(names, i, entry.Name())
		}
	}
	slices.SortStableFunc(names, compareNumbered)
	return names, nil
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
