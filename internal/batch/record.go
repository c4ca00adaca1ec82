package batch

// A picture is done when its record says so. The record is written after the
// outputs, and holds checksums of the inputs, of each output and of itself, so
// what a kill leaves behind is redone, and what the user has edited is kept.

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/result"
)

// recordFolder, in the output folder, holds a record for each picture that is done.
const recordFolder = ".segment"

type record struct {
	Key     string             `json:"key"`     // of the build, the request and its files
	Outputs map[string]written `json:"outputs"` // by kind
	Result  *result.Document   `json:"result"`
}

type written struct {
	Options string `json:"options"` // all that decides its bytes
	Sum     string `json:"sum"`
}

func checksum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func fileChecksum(path string) (string, error) {
	// Reading a pipe here would leave nothing for the work, or wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return "", input.Named(path, errors.New("this is not a regular file; name a file that can be read twice"))
	}
	return input.With(path, func(r *io.SectionReader) (string, error) {
		hash := sha256.New()
		_, err := io.Copy(hash, r)
		return hex.EncodeToString(hash.Sum(nil)), err
	})
}

// key goes by the files' content, not their paths or dates, which differ between machines.
func (b *Batch) key(item Item) (key string, err error) {
	req := item.Request.WithFiles(func(path string) (sum string) {
		if err == nil {
			sum, err = fileChecksum(path)
		}
		return sum
	})
	req.Read.MaxPixels = 0 // it cannot change a result
	return checksum(fmt.Appendf(nil, "%q %q", b.Build, cmdline.Words(req))), err
}

func (b *Batch) recordPath(item Item) string {
	return filepath.Join(b.Out, recordFolder, item.Name+".done")
}

func (b *Batch) writeRecord(ctx context.Context, item Item, r record) error {
	body, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return output.WriteFile(ctx, b.recordPath(item), func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s\n%s", checksum(body), body)
		return err
	})
}

func (b *Batch) readRecord(item Item) (r record, err error) {
	path := b.recordPath(item)
	data, err := os.ReadFile(path)
	if err != nil {
		return r, input.Named(path, err)
	}
	if sum, body, _ := bytes.Cut(data, []byte("\n")); string(sum) != checksum(body) || json.Unmarshal(body, &r) != nil || r.Result == nil {
		return record{}, input.Named(path, errors.New("the record is damaged; run the batch again"))
	}
	return r, nil
}

// decides returns all that decides the bytes of an item's output.
func (b *Batch) decides(key string, kind Kind) string {
	return key + " " + kind.options(b.Options)
}

// holdsWork returns the checksum of the regular file at path. An empty one,
// which a power cut can leave, holds nothing to keep.
func holdsWork(path string) (sum string, ok bool) {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 || !info.Mode().IsRegular() {
		return "", false
	}
	sum, _ = fileChecksum(path) // one that cannot be read matches no record, and so is kept
	return sum, true
}

// finished reports whether the record r vouches for every output now wanted,
// and lists those that have been edited since.
func (b *Batch) finished(item Item, key string, r record) (edited []string, ok bool) {
	for _, kind := range b.Kinds {
		path, was := b.path(item, kind), r.Outputs[kind.Name]
		sum, ok := holdsWork(path)
		if !ok || was.Options != b.decides(key, kind) || sum != was.Sum && b.Overwrite {
			return nil, false
		}
		if sum != was.Sum {
			edited = append(edited, path)
		}
	}
	return edited, r.Key == key
}

// writeOutput writes one output, unless the file there is not the one that was
// recorded. It returns the output's checksum either way.
func (b *Batch) writeOutput(ctx context.Context, path string, was written, write func(io.Writer) error) (sum string, kept bool, err error) {
	hash := sha256.New()
	present, ok := holdsWork(path)
	foreign := ok && present != was.Sum && !b.Overwrite
	if foreign {
		err = write(hash)
	} else {
		err = output.WriteFile(ctx, path, func(w io.Writer) error { return write(io.MultiWriter(w, hash)) })
	}
	sum = hex.EncodeToString(hash.Sum(nil))
	// A run that was killed before its record leaves these very bytes.
	return sum, foreign && present != sum, err
}

// ThisBuild identifies the running program. A version does so only for a
// published module: builds of a working copy share theirs.
func ThisBuild() (string, error) {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Sum != "" {
		return info.Main.Version + " " + info.Main.Sum, nil
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return fileChecksum(path)
}
