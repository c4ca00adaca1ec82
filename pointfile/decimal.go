package pointfile

import (
	"fmt"
	"strings"

	"github.com/finsler/finsler/internal/sheet"
)

// example is the first cell of some form.
type example struct {
	line int
	cell string
}

func (w *example) see(line int, cell string) {
	if !w.seen() {
		*w = example{line, cell}
	}
}

func (w *example) seen() bool { return w.line > 0 }

// numberForms sorts a file's numbers by what they tell of its decimal mark.
type numberForms struct {
	point, comma           example // readable with this decimal mark only
	maybePoint, maybeComma example // 1.234 and 1,234: a fraction, or thousands
	grouped, whole         example // 1,234.5 or 1.234,5; and 1234
}

func (f *numberForms) add(line int, cell string) {
	hasPoint, hasComma := strings.Contains(cell, "."), strings.Contains(cell, ",")
	if !hasPoint && !hasComma {
		f.whole.see(line, cell)
		return
	}
	_, asPoint := sheet.Number(cell, '.')
	_, asComma := sheet.Number(cell, ',')
	switch {
	case asPoint && asComma && hasPoint:
		f.maybePoint.see(line, cell)
	case asPoint && asComma:
		f.maybeComma.see(line, cell)
	case asPoint:
		f.point.see(line, cell)
	case asComma:
		f.comma.see(line, cell)
	}
	if asPoint && hasComma && !asComma || asComma && hasPoint && !asPoint {
		f.grouped.see(line, cell)
	}
}

// decimalMark finds the one decimal mark of the columns that are read.
func decimalMark(l layout, separator byte) (byte, error) {
	var f numberForms
	for _, row := range l.rows {
		for _, column := range l.columns {
			f.add(row.Line, row.Cell(column))
		}
	}
	var doubt example
	mark := byte('.')
	switch {
	case f.point.seen() && f.comma.seen():
		return 0, fmt.Errorf("line %d has a decimal comma (%.40q) but line %d a decimal point (%.40q); use one of them throughout",
			f.comma.line, f.comma.cell, f.point.line, f.point.cell)
	case f.point.seen():
		doubt = f.maybeComma
	case f.comma.seen():
		mark, doubt = ',', f.maybePoint
	case f.maybeComma.seen() && separator == ';':
		// Spreadsheets use semicolons where the comma is the decimal mark.
		mark, doubt = ',', f.maybePoint
	case f.maybeComma.seen():
		doubt = f.maybeComma
	case separator == ';' && f.whole.seen():
		doubt = f.maybePoint
	}
	if doubt.seen() && !f.grouped.seen() {
		return 0, fmt.Errorf("line %d: %.40q may have a decimal mark or a thousands mark; save with decimal points, commas between columns, and no thousands marks",
			doubt.line, doubt.cell)
	}
	return mark, nil
}
