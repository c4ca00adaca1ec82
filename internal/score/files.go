// Package score pairs mask files with their truths, and compares them.
package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// Pair is a true mask and what was found for it.
type Pair struct {
	Name  string
	Found string // empty if there is no such file
	Truth string
}

// Folder is a tree of masks. A mask's name is its path from there without
// Suffix or, if that is empty, without its file extension. Files without the Suffix are not masks.
type Folder struct{ Path, Suffix string }

// PairUp matches the masks of two folders by name, and counts the found ones that have no truth.
func PairUp(found, truth Folder) (pairs []Pair, unpaired int, err error) {
	foundFiles, foundErr := found.masks()
	trueFiles, trueErr := truth.masks()
	if err := cmp.Or(foundErr, trueErr); err != nil {
		return nil, 0, err
	}
	unpaired = len(foundFiles)
	for _, name := range slices.Sorted(maps.Keys(trueFiles)) {
		pairs = append(pairs, Pair{Name: name, Found: foundFiles[name], Truth: trueFiles[name]})
		if foundFiles[name] != "" {
			unpaired--
		}
	}
	if unpaired == len(foundFiles) {
		return nil, 0, fmt.Errorf("no mask in %s has the name of one in %s, such as %s; if the names end differently, give --found-suffix or --truth-suffix", found.Path, truth.Path, pairs[0].Name)
	}
	return pairs, unpaired, nil
}

func (f Folder) masks() (map[string]string, error) {
	paths, err := folder.Pictures(f.Path, nil)
	if err == nil && (hasOutlineExtension(f.Suffix) || f.Suffix == "" && len(paths) == 0) {
		paths, err = outlineFiles(f.Path)
	}
	if err != nil {
		return nil, err
	}
	byName := map[string]string{}
	for _, path := range paths {
		relative, err := filepath.Rel(f.Path, path)
		if err != nil {
			return nil, err
		}
		name, ok := strings.CutSuffix(filepath.ToSlash(relative), cmp.Or(f.Suffix, filepath.Ext(path)))
		if !ok {
			continue
		}
		if other := byName[name]; other != "" {
			return nil, fmt.Errorf("%s and %s have one name; pick one kind with --found-suffix or --truth-suffix", other, path)
		}
		byName[name] = path
	}
	if len(byName) == 0 {
		return nil, fmt.Errorf("%s holds no picture named *%s; give a folder of masks", f.Path, f.Suffix)
	}
	return byName, nil
}

// outlineFiles lists the files of outlines in a folder and below it, but for hidden ones.
func outlineFiles(top string) (paths []string, err error) {
	err = fs.WalkDir(os.DirFS(top), ".", func(name string, entry fs.DirEntry, err error) error {
		switch hidden := name != "." && strings.HasPrefix(filepath.Base(name), "."); {
		case err != nil:
			return input.Named(filepath.Join(top, name), err)
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden && !entry.IsDir() && hasOutlineExtension(name):
			paths = append(paths, filepath.Join(top, name))
		}
		return nil
	})
	return paths, err
}

// Outcome is what came of comparing a pair.
type Outcome struct {
	Name string
	// The scores are those of an empty mask if the found one is missing or unusable,
	// so that a failure cannot raise the mean. They are nil if the truth is unusable.
	measure.Comparison
	Notes []string
	Err   error
}

// CompareFiles compares each pair of masks. Either may be any file of outlines.
func CompareFiles(ctx context.Context, pairs []Pair, read imagefile.Options, opt measure.CompareOptions) ([]Outcome, error) {
	outcomes := make([]Outcome, len(pairs))
	parallel.Each(len(pairs), func(k int) {
		if ctx.Err() == nil {
			outcomes[k] = compareFiles(pairs[k], read, opt)
		}
	})
	return outcomes, ctx.Err()
}

func compareFiles(p Pair, read imagefile.Options, opt measure.CompareOptions) Outcome {
	out := Outcome{Name: p.Name}
	found, truth := &side{path: p.Found}, &side{path: p.Truth}
	// Masks come first: their size is that of outlines which have none.
	for _, step := range []func(s, other *side, read imagefile.Options){(*side).readMask, (*side).readOutlines, (*side).fill} {
		step(found, truth, read)
		step(truth, found, read)
	}
	if out.Err = cmp.Or(truth.err, found.err); truth.err != nil {
		return out
	}
	out.Notes = slices.Concat(found.notes, truth.notes)
	if opt.Void = truth.void; opt.Void != nil {
		out.Notes = append(out.Notes, "the void band (255) of a PASCAL VOC truth is left out")
	}
	if p.Found == "" {
		out.Notes = append(out.Notes, p.Truth+" has no found mask, and is scored against an empty one")
	} else if found.err == nil {
		var err error
		out.Comparison, err = measure.Compare(found.mask, truth.mask, opt)
		out.Err = input.Named(p.Found+" and "+p.Truth, err)
	}
	if out.Scores == nil {
		out.Comparison, _ = measure.Compare(raster.NewLabels(truth.mask.W, truth.mask.H), truth.mask, opt) // the sizes agree
	} else if out.True > 1 && out.Found == 1 {
		out.Notes = append(out.Notes, fmt.Sprintf("%s has %d objects but %s has one; --binary takes them all as one", p.Truth, out.True, p.Found))
	}
	return out
}

// A side is one file of a pair: a mask, or outlines that are filled to make one.
type side struct {
	path       string
	picture    result.Image // as far as it is known
	mask, void *raster.Labels
	objects    []geom.Object
	notes      []string
	err        error
}

func hasOutlineExtension(path string) bool {
	return slices.Contains([]string{".json", ".geojson", ".roi", ".zip"}, strings.ToLower(filepath.Ext(path)))
}

func (s *side) readMask(_ *side, read imagefile.Options) {
	s.picture.Path = s.path
	holdsOutlines := func(head []byte) bool { return result.Is(head) || export.CanDecode(head) }
	if s.path == "" || hasOutlineExtension(s.path) || folder.Sniff(s.path, holdsOutlines) {
		return
	}
	if s.mask, s.void, s.err = imagefile.ReadTruth(s.path, read); errors.Is(s.err, imagefile.ErrEmptyMask) {
		s.err = nil
	}
	if s.err == nil {
		s.picture.Width, s.picture.Height = s.mask.W, s.mask.H
	}
}

func (s *side) readOutlines(other *side, read imagefile.Options) {
	if s.path == "" || s.mask != nil || s.err != nil {
		return
	}
	want := other.picture
	want.Page, want.Slice, want.Frame = read.Page, cmp.Or(read.Slice, want.Slice), cmp.Or(read.Frame, want.Frame)
	file, err := outline.OpenFor(s.path, read, want)
	if s.err = err; err != nil {
		return
	}
	s.objects, s.err = file.Outlines()
	if s.notes, s.picture.Width, s.picture.Height = file.Notes, file.Width, file.Height; file.Result != nil {
		s.picture = file.Result.Image
	}
}

// fill makes the mask of outlines. If neither file has a size, it is one that holds both.
func (s *side) fill(other *side, read imagefile.Options) {
	if s.path == "" || s.mask != nil || s.err != nil {
		return
	}
	w, h := cmp.Or(s.picture.Width, other.picture.Width), cmp.Or(s.picture.Height, other.picture.Height)
	if w == 0 || h == 0 {
		w, h = 1, 1
		for _, o := range slices.Concat(s.objects, other.objects) {
			w, h = max(w, int(o.Bounds().Max.X)+2), max(h, int(o.Bounds().Max.Y)+2)
		}
	}
	if s.err = input.Named(s.path, input.CheckSize(int64(w), int64(h), read.MaxPixels)); s.err == nil {
		s.mask = geom.Fill(s.objects, w, h)
	}
}
