package output

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

const draftSuffix = ".part"

// draft is a hidden file beside its target, which it replaces once complete.
type draft struct{ path, target string }

// unfinished holds this process's drafts, for Abandon.
var unfinished struct {
	sync.Mutex
	paths map[string]bool
}

// draftPrefix has a fixed length, so a draft's name is never too long.
func draftPrefix(name string) string {
	return fmt.Sprintf(".segment-%08x-", crc32.ChecksumIEEE([]byte(name)))
}

func writeDraft(ctx context.Context, p place, write func(io.Writer) error) (*draft, error) {
	folder, name := filepath.Split(p.target)
	d := &draft{target: p.target, path: fmt.Sprintf("%s%s%016x%s", folder, draftPrefix(name), rand.Uint64(), draftSuffix)}
	f, err := d.create()
	if err != nil {
		return nil, err
	}
	if p.info != nil {
		// Some file systems have no permissions to keep; the content matters more.
		_ = f.Chmod(p.info.Mode().Perm())
	}
	if err := fillAndClose(ctx, f, write); err != nil {
		d.discard()
		return nil, err
	}
	return d, nil
}

func (d *draft) create() (*os.File, error) {
	unfinished.Lock()
	defer unfinished.Unlock()
	f, err := os.OpenFile(d.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	if unfinished.paths == nil {
		unfinished.paths = map[string]bool{}
	}
	unfinished.paths[d.path] = true
	return f, nil
}

func (d *draft) commit() error {
	unfinished.Lock()
	defer unfinished.Unlock()
	if err := os.Rename(d.path, d.target); err != nil {
		return err
	}
	delete(unfinished.paths, d.path)
	return nil
}

// discard removes the draft unless it is nil or committed.
func (d *draft) discard() {
	unfinished.Lock()
	defer unfinished.Unlock()
	if d != nil && unfinished.paths[d.path] {
		_ = os.Remove(d.path)
		delete(unfinished.paths, d.path)
	}
}

// Abandon removes every unfinished file and blocks all further writing. It is
// for a process that is about to exit without waiting for its work.
func Abandon() {
	unfinished.Lock()
	for path := range unfinished.paths {
		_ = os.Remove(path)
	}
}

// Sweep removes the drafts that a killed process left of these files. Drafts
// of other files may belong to a live process, and stay.
func Sweep(paths ...string) {
	folders, ours := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		folder := filepath.Dir(path)
		folders[folder], ours[filepath.Join(folder, draftPrefix(filepath.Base(path)))] = true, true
	}
	length := len(draftPrefix(""))
	for folder := range folders {
		entries, _ := os.ReadDir(folder) // it may not exist yet
		for _, e := range entries {
			if name := e.Name(); len(name) > length && strings.HasSuffix(name, draftSuffix) && ours[filepath.Join(folder, name[:length])] {
				_ = os.Remove(filepath.Join(folder, name))
			}
		}
	}
}

func fillAndClose(ctx context.Context, f *os.File, write func(io.Writer) error) error {
	err := fill(ctx, f, write)
	return cmp.Or(err, f.Close())
}

func fill(ctx context.Context, w io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(cancellable{ctx, w}, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// cancellable stops a long encoding at its next write.
type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}
