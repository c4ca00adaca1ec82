// Package score pairs mask files with their truths, and compares them.
package score

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/raster"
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

// Outcome is what came of comparing a pair.
type Outcome struct {
	Name string
	// The scores are those of an empty mask if the found one is missing or unusable,
	// so that a failure cannot raise the mean. They are nil if the truth is unusable.
	measure.Comparison
	Note string
	Err  error
}

// CompareFiles compares each pair of masks. Either may be a result file, named *.json.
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
	truth, err := readMask(p.Truth, read)
	if err != nil {
		out.Err = err
		return out
	}
	var found *raster.Labels
	if p.Found == "" {
		out.Note = p.Truth + " has no found mask, and is scored against an empty one"
	} else if found, out.Err = readMask(p.Found, read); out.Err == nil {
		out.Comparison, err = measure.Compare(found, truth, opt)
		out.Err = input.Named(p.Found+" and "+p.Truth, err)
	}
	if out.Scores == nil {
		out.Comparison, _ = measure.Compare(raster.NewLabels(truth.W, truth.H), truth, opt) // the sizes agree
	} else if out.True > 1 && out.Found == 1 {
		out.Note = fmt.Sprintf("%s has %d objects but %s has one; --binary takes them all as one", p.Truth, len(out.Scores), p.Found)
	}
	return out
}

func readMask(path string, read imagefile.Options) (*raster.Labels, error) {
	if !strings.EqualFold(filepath.Ext(path), ".json") {
		mask, err := imagefile.ReadMask(path, read)
		if errors.Is(err, imagefile.ErrEmptyMask) {
			err = nil
		}
		return mask, err
	}
	file, err := outline.Open(path, read)
	if err != nil {
		return nil, err
	}
	if err := input.CheckSize(int64(file.Width), int64(file.Height), read.MaxPixels); err != nil {
		return nil, input.Named(path, err)
	}
	return geom.Fill(file.Objects, file.Width, file.Height), nil
}
