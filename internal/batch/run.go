package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/pipeline"
)

// What one picture is reckoned to need of the memory budget.
const (
	bytesPerPicture     = 32 << 20
	bytesPerPixel       = 32
	bytesPerFigurePixel = 16 // more, for each overlay or cutout
)

// Batch is how a list of pictures is to be run.
type Batch struct {
	Out     string // the output folder
	Kinds   []Kind
	Options pipeline.Options
	Build   string // identifies the program; another build's work is redone

	Jobs   int   // the most pictures at a time, 1 or more
	Memory int64 // bytes that they may share; a picture that needs more runs alone

	Force     bool // redo what is done
	Overwrite bool // replace outputs that have been edited
	Merge     bool // do nothing new: what is not done is a failure

	// Report, if not nil, hears of each picture as it ends, one at a time.
	Report func(Outcome)
}

// Outcome is what became of an item.
type Outcome struct {
	Item    *Item
	Reused  bool // it was done already
	Objects int
	Notes   []string
	Kept    []string // outputs that are not as a batch left them
	Err     error
}

func (b *Batch) path(item Item, kind Kind) string {
	return filepath.Join(b.Out, kind.folder, item.Name+kind.extension)
}

// paths returns the files that are written for an item.
func (b *Batch) paths(item Item) []string {
	if item.Err != nil {
		return nil
	}
	paths := []string{b.recordPath(item)}
	for _, kind := range b.Kinds {
		paths = append(paths, b.path(item, kind))
	}
	return paths
}

// Prepare makes the output folder, and checks that no picture's output would
// replace an input of the list or one of tables, the files that cover the batch.
func (b *Batch) Prepare(list List, tables ...string) error {
	taken := map[string]string{}
	for _, path := range list.Inputs() {
		taken[physical(path)] = "the input " + path
	}
	for _, path := range tables {
		taken[physical(path)] = "the table " + path
	}
	for _, item := range list.Items {
		for _, path := range b.paths(item) {
			if what, ok := taken[physical(path)]; ok {
				return fmt.Errorf("an output of %s would replace %s; choose another --out", item.Image, what)
			}
		}
	}
	return makeFolder(filepath.Join(b.Out, recordFolder))
}

// Inputs returns every file that the list reads.
func (l List) Inputs() []string {
	var paths []string
	for _, item := range l.Items {
		paths = append(paths, item.Request.Files()...)
		if item.shapeFile != "" {
			paths = append(paths, item.shapeFile)
		}
	}
	if l.manifest != "" {
		paths = append(paths, l.manifest)
	}
	return paths
}

func makeFolder(path string) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return fmt.Errorf("%w; give --out a folder that you may write to", err)
	}
	return nil
}

// Run does the items that are not done, and returns their outcomes in order. It
// stops early only if ctx ends or the disk is full.
func (b *Batch) Run(ctx context.Context, items []Item) ([]Outcome, error) {
	if !b.Merge { // a merge may run while shards still write
		b.sweep(items)
	}
	outcomes := make([]Outcome, len(items))
	budget := semaphore.NewWeighted(b.Memory)
	var reporting sync.Mutex
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(b.Jobs)
	for k := 0; k < len(items) && running.Err() == nil; k++ {
		group.Go(func() error {
			o := b.runItem(running, &items[k], budget)
			if running.Err() != nil || errors.Is(o.Err, syscall.ENOSPC) || errors.Is(o.Err, syscall.EDQUOT) {
				return o.Err
			}
			reporting.Lock()
			defer reporting.Unlock()
			if b.Report != nil {
				b.Report(o)
			}
			outcomes[k] = o
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return outcomes, nil
}

// sweep removes the drafts that a killed run left of these items' files.
func (b *Batch) sweep(items []Item) {
	var paths []string
	for _, item := range items {
		paths = append(paths, b.paths(item)...)
	}
	output.Sweep(paths...)
}

func (b *Batch) runItem(ctx context.Context, item *Item, budget *semaphore.Weighted) (o Outcome) {
	if o.Item, o.Err = item, item.Err; o.Err != nil {
		return o
	}
	defer func() {
		if fault := recover(); fault != nil { // one picture must not cost the others
			o.Err = input.Named(item.Request.Image, fmt.Errorf("internal error (%v); please report it", fault))
		}
	}()
	key, err := b.key(*item)
	if o.Err = err; err != nil {
		return o
	}
	last, _ := b.readRecord(*item) // there may be none yet
	if edited, ok := b.finished(*item, key, last); ok && !b.Force {
		o.Reused, o.Objects, o.Kept = true, len(last.Result.Objects), edited
		return o
	}
	if b.Merge {
		o.Err = input.Named(item.Request.Image, errors.New("not done with these flags; run its shard again, or leave out --merge"))
		return o
	}
	need := min(b.need(*item), b.Memory)
	if o.Err = budget.Acquire(ctx, need); o.Err != nil {
		return o
	}
	defer budget.Release(need)
	o.Err = b.segment(ctx, &o, key, last)
	return o
}

// need estimates an item's peak memory from its header.
func (b *Batch) need(item Item) int64 {
	// A file that cannot be probed fails as soon as it is read.
	info, _ := imagefile.Stat(item.Request.Image, item.Request.Read)
	perPixel := int64(bytesPerPixel)
	for _, kind := range b.Kinds {
		if kind.Format == pipeline.Overlay || kind.Format == pipeline.Cutout {
			perPixel += bytesPerFigurePixel
		}
	}
	return bytesPerPicture + int64(info.Width)*int64(info.Height)*perPixel
}

// segment does the work, and writes the outputs and then the record that follows last.
func (b *Batch) segment(ctx context.Context, o *Outcome, key string, last record) error {
	item := *o.Item
	found, err := pipeline.Run(ctx, item.Request)
	if err != nil {
		return err
	}
	if found, err = found.WithCenters(ctx, pipeline.CenterOptions{}); err != nil {
		return err
	}
	found = found.WithMeasures()
	for _, path := range b.paths(item) {
		if err := makeFolder(filepath.Dir(path)); err != nil {
			return err
		}
	}
	done := record{Key: key, Outputs: map[string]written{}, Result: found.Document()}
	maps.Copy(done.Outputs, last.Outputs) // kinds that are not wanted now are still ours
	for _, kind := range b.Kinds {
		opt := b.Options
		opt.Path = b.path(item, kind)
		sum, kept, err := b.writeOutput(ctx, opt.Path, last.Outputs[kind.Name], func(w io.Writer) error { return found.Write(ctx, w, kind.Format, opt) })
		if err != nil {
			return err
		}
		if kept {
			o.Kept = append(o.Kept, opt.Path)
		}
		done.Outputs[kind.Name] = written{b.decides(key, kind), sum}
	}
	o.Objects, o.Notes = len(found.Objects), found.Notes
	return b.writeRecord(ctx, item, done)
}
