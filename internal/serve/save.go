package serve

// Saving. A file is replaced whole or not at all, and only by a page that has seen
// it; whatever else is about to be lost is first copied beside it.

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/result"
)

const (
	// draftPrefix starts the name of a file that is being written.
	draftPrefix = ".saving-"
	// draftLifetime is the age from which a draft can only be a killed server's.
	draftLifetime = time.Minute
)

// A choice settles a conflict between the page and the file.
type choice string

const (
	replaceFile choice = "replace" // the page's version wins
	setAside    choice = "aside"   // the file stays
)

type saveRequest struct {
	Result     result.Document `json:"result"`
	Revision   string          `json:"revision"` // of the file, as the page last knew it
	OnConflict choice          `json:"onConflict"`
}

type saveAnswer struct {
	Revision string `json:"revision"`
	Copy     string `json:"copy,omitempty"` // where the version that lost is kept
}

func (f *pictureFolder) save(ctx context.Context, p *picture, req saveRequest) (answer saveAnswer, err error) {
	if p.Entry == "" {
		return answer, errNotInFolder
	}
	// The last change is saved even if the page has been closed since.
	ctx = context.WithoutCancel(ctx)
	if req.Result.State != result.Done {
		req.Result.State = result.Begun
	}
	d, _, err := p.complete(ctx, req.Result)
	if err != nil {
		return answer, err
	}
	file := f.fileOf(p)
	d.Image.Path = f.wayToPicture(file, p.Entry)
	var content bytes.Buffer
	if err := result.Encode(&content, d); err != nil {
		return answer, err
	}
	answer.Revision = digest(content.Bytes())
	answer.Copy, err = f.replace(ctx, p, file, content.Bytes(), req)
	if err == nil {
		p.savedRevision.Store(&answer.Revision)
	} else if !errors.As(err, new(refusal)) {
		err = refusal{http.StatusInsufficientStorage, fmt.Sprintf("%s cannot be written (%v). The page keeps trying.", f.pathOf(file), cause(err))}
	}
	return answer, err
}

func (f *pictureFolder) replace(ctx context.Context, p *picture, file string, content []byte, req saveRequest) (copyPath string, err error) {
	if req.OnConflict == setAside {
		return f.keepCopy(file, content)
	}
	old, err := readFile(f.results, file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", f.write(file, content)
	case err != nil || bytes.Equal(old, content):
		return "", err
	case imagefile.IsPicture(old):
		return "", errors.New("it is a picture")
	case digest(old) != req.Revision && req.OnConflict != replaceFile:
		return "", refusal{http.StatusConflict, "Another tab or program has changed its result. Whichever you choose, a copy of the other is kept."}
	}
	rows := f.furtherRows(file)
	if digest(old) != req.Revision || !p.opensWhole(ctx, file, old) {
		if copyPath, err = f.keepCopy(file, old); err != nil {
			return "", err
		}
	}
	if err := f.write(file, content); err != nil {
		return "", err
	}
	for _, row := range rows {
		err = cmp.Or(err, f.empty(row))
	}
	return copyPath, err
}

// empty takes the objects out of a result that has been joined to another, so
// that they are not exported twice. Deleting it would let the batch's record stand in.
func (f *pictureFolder) empty(file string) error {
	old, err := readFile(f.results, file)
	if err == nil {
		_, err = f.keepCopy(file, old)
	}
	if err != nil {
		return err
	}
	var content bytes.Buffer
	d := result.Document{Format: result.Format, State: result.Begun, Image: f.readHead(file).Image, Objects: []result.Object{}}
	if err := result.Encode(&content, d); err != nil {
		return err
	}
	return f.write(file, content.Bytes())
}

// opensWhole reports whether a file is a result that the page could open, so that saving over it loses nothing.
func (p *picture) opensWhole(ctx context.Context, file string, content []byte) bool {
	if last := p.savedRevision.Load(); last != nil && *last == digest(content) {
		return true
	}
	d, err := result.Decode(file, content)
	if err == nil {
		_, err = p.adopt(ctx, *d)
	}
	return err == nil
}

// wayToPicture is the picture's path from its result, which holds when the two folders are moved together.
func (f *pictureFolder) wayToPicture(file, entry string) string {
	if filepath.IsAbs(f.fromResults) {
		return path.Join(f.fromResults, entry)
	}
	return path.Join(strings.Repeat("../", strings.Count(file, "/")), f.fromResults, entry)
}

func (f *pictureFolder) keepCopy(file string, content []byte) (string, error) {
	for k := 1; ; k++ {
		if name := fmt.Sprintf("%s.%d.bak", file, k); !f.exists(name) {
			return f.pathOf(name), f.write(name, content)
		}
	}
}

// write is atomic, and returns once the file would survive a power cut.
func (f *pictureFolder) write(file string, content []byte) error {
	parent := path.Dir(file)
	if err := f.results.MkdirAll(parent, 0o777); err != nil {
		return err
	}
	name := path.Join(parent, draftPrefix+rand.Text())
	draft, err := f.results.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old, err := f.results.Stat(file); err == nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	_, err = draft.Write(content)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = f.results.Rename(name, file)
	}
	if err != nil {
		_ = f.results.Remove(name)
		return err
	}
	if folder, err := f.results.Open(parent); err == nil {
		_, _ = folder.Sync(), folder.Close() // Windows cannot sync a folder
	}
	return nil
}

// sweep removes a draft that a killed server left.
func (f *pictureFolder) sweep(file string, info fs.FileInfo) {
	if info != nil && time.Since(info.ModTime()) > draftLifetime {
		_ = f.results.Remove(file)
	}
}
