// Package pointfile reads tables of points, x,y[,weight], as spreadsheets,
// ImageJ and scripts save them. What could be read in two ways is refused.
package pointfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/raster"
)

// The limits on a point file.
const (
	maxPoints = 1_000_000
	maxBytes  = 128 << 20
	// maxMagnitude keeps powers and products of coordinates finite.
	maxMagnitude = 1e15
)

// Table is the content of a point file.
type Table struct {
	Points  []r2.Vec    // as the file gives them; OnPicture makes them pixels
	Unit    raster.Unit // that the header names
	Weights []float64   // nil if the file has none; else not negative, and not all zero
	Notes   []string    // what was assumed or left out; each names the file

	name           string
	slices, frames []int // of each point, from 1, if the file has such columns
	fromImageJ     bool
}

// Read reads the point file at path. Errors name the file and the line.
func Read(path string) (Table, error) {
	data, err := input.With(path, func(r *io.SectionReader) ([]byte, error) {
		return input.Slice(r, 0, min(r.Size(), maxBytes+1))
	})
	if err != nil {
		return Table{}, err
	}
	return Decode(path, data)
}

// Decode is Read for content that is already in memory.
func Decode(name string, data []byte) (Table, error) {
	table, err := parse(data)
	if err != nil {
		return Table{}, input.Named(name, err)
	}
	table.name = name
	for i, note := range table.Notes {
		table.Notes[i] = name + ": " + note
	}
	return table, nil
}

func parse(data []byte) (Table, error) {
	if len(data) > maxBytes {
		return Table{}, input.Errorf(input.ErrTooLarge, "a point file may have at most %d MiB; thin it out", maxBytes>>20)
	}
	if lines := max(bytes.Count(data, []byte("\n")), bytes.Count(data, []byte("\r"))); lines > 2*maxPoints+1 {
		return Table{}, input.Errorf(input.ErrTooLarge, "its %d lines are over the limit of %d points; thin them out", lines, maxPoints)
	}
	s, err := sheet.Parse(data, "\t;|, ")
	if err != nil {
		return Table{}, err
	}
	l, err := layoutOf(s)
	if err != nil {
		return Table{}, err
	}
	if len(l.rows) > maxPoints {
		return Table{}, input.Errorf(input.ErrTooLarge, "%d points are over the limit of %d; thin them out", len(l.rows), maxPoints)
	}
	decimal, err := decimalMark(l, s.Separator)
	if err != nil {
		return Table{}, err
	}
	table := Table{Unit: l.unit, fromImageJ: l.fromImageJ}
	for _, row := range l.rows {
		values, err := l.values(row, decimal)
		if err != nil {
			return Table{}, fmt.Errorf("line %d: %w", row.Line, err)
		}
		table.Points = append(table.Points, r2.Vec{X: values[0], Y: values[1]})
		if len(l.columns) > 2 {
			table.Weights = append(table.Weights, values[2])
		}
	}
	if table.slices, err = l.planes(l.slice, decimal); err != nil {
		return Table{}, err
	}
	if table.frames, err = l.planes(l.frame, decimal); err != nil {
		return Table{}, err
	}
	table.Notes = l.notes
	if table.Weights != nil && slices.Max(table.Weights) == 0 {
		return Table{}, errors.New("every weight is 0; make at least one positive")
	}
	return table, nil
}

func (l layout) values(row sheet.Row, decimal byte) (values [3]float64, err error) {
	for k, column := range l.columns {
		role, cell := [...]string{"x", "y", "the weight"}[k], row.Cell(column)
		v, ok := sheet.Number(cell, decimal)
		switch {
		case cell == "":
			return values, fmt.Errorf("%s is missing; fill it in or remove the line", role)
		case !ok:
			return values, fmt.Errorf("%s is %.40q, which is not a finite number; correct it or remove the line", role, cell)
		case math.Abs(v) > maxMagnitude:
			return values, fmt.Errorf("%s is %g, beyond the limit of %g; rescale the column", role, v, maxMagnitude)
		case k == 2 && v < 0:
			return values, fmt.Errorf("the weight is %g; weights must not be negative", v)
		}
		values[k] = v
	}
	return values, nil
}
