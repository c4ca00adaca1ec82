package batch

// A picture is done when its record says so. The record is written after the
// outputs, and holds checksums of the inputs, of each output and of itself, so
// whatever a kill, a power cut or an edit leaves behind is noticed and redone.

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

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/result"
)

// recordFolder, in the output folder, holds a record for each picture that is done.
const recordFolder = ".segment"

type record struct {
	Key     string             `json:"key"`     // of the program's version, the request and its files
	Outputs map[string]written `json:"outputs"` // by kind
	Result  *result.Document   `json:"result"`
}

type written struct {
	Options string `json:"options"`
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
	return checksum(fmt.Appendf(nil, "%q %q", b.Version, cmdline.Words(req))), err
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
		return r, input.Named(path, errors.New("the record is damaged; run the batch again"))
	}
	return r, nil
}

// finished returns the item's record, if it vouches for every output now wanted.
func (b *Batch) finished(item Item, key string) (record, bool) {
	r, err := b.readRecord(item)
	if err != nil || r.Key != key {
		return r, false
	}
	for _, kind := range b.Kinds {
		sum, err := fileChecksum(b.path(item, kind))
		if err != nil || r.Outputs[kind.Name] != (written{kind.options(b.options(item)), sum}) {
			return r, false
		}
	}
	return r, true
}
