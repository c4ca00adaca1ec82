// Package batch runs many pictures through package pipeline: side by side within a
// memory budget, in shards, and so that a killed run resumes. docs/batch.md
// describes the manifest and the output folder.
package batch

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
)

// Item is one picture with its prompts.
type Item struct {
	Request pipeline.Request
	Image   string // the picture's path from the batch's root, with slashes
	Name    string // of its outputs: unique in the batch, with slashes, without an extension
	Err     error  // why its manifest row cannot be run

	shapeFile string
}

// List is the work of a batch, in an order that is the same on every machine.
type List struct {
	Items    []Item
	Notes    []string
	manifest string
}

// Find lists the work in sources: folders and pictures, or one manifest. Each
// item takes from base what it does not set itself. The folder out is not searched.
func Find(sources []string, out string, base pipeline.Request) (List, error) {
	if len(sources) == 1 && !isFolder(sources[0]) && !folder.IsPicture(sources[0]) {
		return readManifest(sources[0], base)
	}
	var list List
	var folders []string
	seen := map[string]bool{}
	for _, source := range sources {
		paths, folder, err := picturesIn(source, out)
		if err != nil {
			return List{}, err
		}
		folders = append(folders, folder)
		for _, path := range paths {
			if !seen[absolute(path)] {
				seen[absolute(path)] = true
				base.Image = path
				list.Items = append(list.Items, Item{Request: base})
			}
		}
	}
	if len(list.Items) == 0 {
		return List{}, fmt.Errorf("there is no picture in %s; give a folder of pictures, or a manifest", strings.Join(sources, ", "))
	}
	setImages(list.Items, commonFolder(folders))
	slices.SortFunc(list.Items, func(a, b Item) int { return strings.Compare(a.Image, b.Image) })
	setNames(list.Items)
	return list, nil
}

// picturesIn returns the pictures that a source stands for, and their folder.
func picturesIn(source, out string) (paths []string, root string, err error) {
	switch _, err := os.Stat(source); {
	case err != nil:
		return nil, "", input.Named(source, err)
	case !isFolder(source) && !folder.IsPicture(source):
		return nil, "", input.Named(source, errors.New("this is neither a folder nor a picture; a manifest must be the only source"))
	case !isFolder(source):
		return []string{source}, filepath.Dir(source), nil
	case physical(source) == physical(out):
		return nil, "", input.Named(source, errors.New("the outputs would be mixed with the pictures; give --out a folder of its own"))
	}
	paths, err = folder.Pictures(source, func(below string) bool {
		return physical(below) == physical(out) || isFolder(filepath.Join(below, recordFolder))
	})
	return paths, source, err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// physical is absolute with links followed, if the file exists.
func physical(path string) string {
	path = absolute(path)
	if followed, err := filepath.EvalSymlinks(path); err == nil {
		return followed
	}
	return path
}

// within returns the way from folder down to path, if there is one.
func within(folder, path string) (relative string, ok bool) {
	relative, err := filepath.Rel(absolute(folder), absolute(path))
	return filepath.ToSlash(relative), err == nil && filepath.IsLocal(relative)
}

// commonFolder returns the deepest folder that holds all of them.
func commonFolder(folders []string) string {
	root := absolute(folders[0])
	for _, folder := range folders {
		for _, ok := within(root, folder); !ok && root != filepath.Dir(root); _, ok = within(root, folder) {
			root = filepath.Dir(root)
		}
	}
	return root
}

func setImages(items []Item, root string) {
	for i, item := range items {
		if item.Request.Image == "" {
			continue
		}
		relative, ok := within(root, item.Request.Image)
		if !ok { // on another drive
			relative = strings.TrimLeft(strings.ReplaceAll(filepath.ToSlash(absolute(item.Request.Image)), ":", ""), "/")
		}
		items[i].Image = relative
	}
}

// setNames names each item after its picture. Pictures that differ only in their
// extension keep it, and what still clashes is numbered. Case is ignored, since
// some file systems ignore it.
func setNames(items []Item) {
	stem := func(item Item) string { return path.Join(path.Dir(item.Image), syntax.Stem(item.Image)) }
	owner, shared, uses := map[string]string{}, map[string]bool{}, map[string]int{}
	for _, item := range items {
		key := strings.ToLower(stem(item))
		if other, ok := owner[key]; ok && other != item.Image {
			shared[key] = true
		}
		owner[key] = item.Image
		uses[strings.ToLower(item.Name)] = 1
	}
	for i, item := range items {
		if item.Name != "" || item.Image == "" {
			continue
		}
		wanted := stem(item)
		// Without its extension, "...png" would name the folder above.
		if shared[strings.ToLower(wanted)] || strings.HasSuffix(item.Image, "."+path.Ext(item.Image)) {
			wanted = item.Image
		}
		name, key := wanted, strings.ToLower(wanted)
		for uses[strings.ToLower(name)] > 0 {
			uses[key]++
			name = wanted + "-" + strconv.Itoa(uses[key])
		}
		uses[strings.ToLower(name)] = 1
		items[i].Name = name
	}
}

// Shard is part Index, from 1, of Count. The zero value is the whole batch.
type Shard struct{ Index, Count int }

// ParseShard reads "i/n".
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(i)
	count, countErr := strconv.Atoi(n)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return Shard{}, errors.New("write i/n with i from 1 to n, as in 2/8")
	}
	return Shard{index, count}, nil
}

// Of returns every Count-th item, from the Index-th on.
func (s Shard) Of(items []Item) []Item {
	if s.Count == 0 {
		return items
	}
	var part []Item
	for k, item := range items {
		if k%s.Count == s.Index-1 {
			part = append(part, item)
		}
	}
	return part
}

// File returns the name of this shard's part of a file that covers the batch.
// A stream keeps its name.
func (s Shard) File(name string) string {
	if s.Count == 0 || name == "" || isStream(name) {
		return name
	}
	extension := filepath.Ext(name)
	return fmt.Sprintf("%s.%d-of-%d%s", strings.TrimSuffix(name, extension), s.Index, s.Count, extension)
}

// Names returns the names that a batch gives the outputs of these pictures,
// whose paths start from its root, have slashes, and are sorted.
func Names(images []string) []string {
	items := xslices.Map(images, func(image string) Item { return Item{Image: image} })
	setNames(items)
	return xslices.Map(items, func(item Item) string { return item.Name })
}

func isStream(path string) bool {
	return path == "-" || filepath.Dir(path) == "/dev" || filepath.Dir(path) == "/dev/fd"
}
