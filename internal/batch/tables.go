package batch

import (
	"cmp"
	"encoding/csv"
	"io"

	"github.com/finsler/finsler/export"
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
	table := export.NewTable(w, powers)
	err := b.eachResult(outcomes, func(item Item, d *result.Document) error { return table.Add(item.Image, item.Name, d) })
	return cmp.Or(err, table.Close())
}

// WriteCOCO writes every object as one COCO data set.
func (b *Batch) WriteCOCO(w io.Writer, outcomes []Outcome) error {
	set := export.NewCOCO(w)
	err := b.eachResult(outcomes, func(item Item, d *result.Document) error { return set.Add(item.Image, d, b.options(item).Export) })
	return cmp.Or(err, set.Close())
}

// WriteFailures lists the pictures that failed, and why.
func WriteFailures(w io.Writer, outcomes []Outcome) error {
	rows := [][]string{{"image", "error"}}
	for _, o := range outcomes {
		if o.Err != nil {
			rows = append(rows, []string{export.TextCell(o.Item.Image), export.TextCell(o.Err.Error())})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
