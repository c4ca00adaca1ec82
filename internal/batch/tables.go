package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/result"
)

// eachResult reads back the successes one at a time, so memory does not grow
// with the batch, and a resumed or merged run writes the same bytes as a whole one.
func (b *Batch) eachResult(outcomes []Outcome, use func(Item, *result.Document) error) error {
	for _, o := range outcomes {
		if o.Err != nil {
			continue
		}
		r, err := b.readRecord(*o.Item)
		if err == nil {
			err = use(*o.Item, r.Result)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// WriteTable writes the measurements of every object, whose centres have these powers.
func (b *Batch) WriteTable(w io.Writer, outcomes []Outcome, powers []float64) error {
	var columns export.Columns
	columns.Include(&result.Document{Settings: result.Settings{Powers: powers}}) // for a batch with no success
	err := b.eachResult(outcomes, func(_ Item, d *result.Document) error {
		columns.Include(d)
		return nil
	})
	if err != nil {
		return err
	}
	table := columns.Table(w)
	err = b.eachResult(outcomes, func(item Item, d *result.Document) error { return table.Add(item.Image, item.Name, d) })
	return cmp.Or(err, table.Close())
}

// WriteCOCO writes every object as one COCO data set.
func (b *Batch) WriteCOCO(w io.Writer, outcomes []Outcome) error {
	set := export.NewCOCO(w)
	err := b.eachResult(outcomes, func(item Item, d *result.Document) error { return set.Add(item.Image, d, b.Options.Export) })
	return cmp.Or(err, set.Close())
}

// WriteFailures lists the pictures that failed, and why.
func WriteFailures(w io.Writer, outcomes []Outcome) error {
	rows := [][]string{{"image", "error"}}
	for _, o := range outcomes {
		if o.Err != nil {
			rows = append(rows, []string{sheet.TextCell(o.Item.Image), sheet.TextCell(o.Err.Error())})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// WriteCounts writes how many objects each picture has.
func (b *Batch) WriteCounts(w io.Writer, outcomes []Outcome) error {
	rows := [][]string{{"image", "name", "count"}}
	for _, o := range outcomes {
		if o.Err == nil {
			rows = append(rows, []string{sheet.TextCell(o.Item.Image), sheet.TextCell(o.Item.Name), strconv.Itoa(o.Objects)})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// sumsPath is the file that holds the checksums of the table at path.
func (b *Batch) sumsPath(path string) string {
	name, inside := within(b.Out, path)
	if !inside {
		name = physical(path)
	}
	return filepath.Join(b.Out, recordFolder, checksum([]byte(name))[:16]+".sums")
}

// TablePath returns where to write the table meant for path: there, or beside
// it if the one that a batch wrote there has been edited.
func (b *Batch) TablePath(path string) string {
	extension := filepath.Ext(path)
	for {
		sums, err := os.ReadFile(b.sumsPath(path))
		present, ok := holdsWork(path)
		if err != nil || !ok || b.Overwrite || slices.Contains(strings.Fields(string(sums)), present) {
			return path
		}
		path = strings.TrimSuffix(path, extension) + ".new" + extension
	}
}

// Recorded returns write, made to record the checksum of the table that it writes for path.
func (b *Batch) Recorded(ctx context.Context, path string, write func(io.Writer) error) func(io.Writer) error {
	if isStream(path) {
		return write
	}
	return func(w io.Writer) error {
		hash := sha256.New()
		if err := write(io.MultiWriter(w, hash)); err != nil {
			return err
		}
		// The old table stays if the run is killed now, and must not then pass for an edited one.
		sums := []string{hex.EncodeToString(hash.Sum(nil))}
		if old, ok := holdsWork(path); ok && old != sums[0] && !b.Overwrite {
			sums = append(sums, old)
		}
		return output.WriteFile(ctx, b.sumsPath(path), func(w io.Writer) error {
			_, err := fmt.Fprintln(w, strings.Join(sums, "\n"))
			return err
		})
	}
}
