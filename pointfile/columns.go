package pointfile

// What a header says beyond the places of x, y and the weight: their unit, and
// the columns that give each point's plane.

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/raster"
)

// The names of the columns of planes. QuPath's indices count from 0.
var (
	sliceNames = []string{"slice", "z index"}
	frameNames = []string{"frame", "time index"}
)

// unitOf finds the unit that ends a cell such as "Centroid X µm" or "x [mm]".
func unitOf(cell string) (unit raster.Unit, named bool) {
	words := strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == 0 {
		return raster.Pixel, false
	}
	last := words[len(words)-1]
	// In "x_in" and "X M" these are more likely not units.
	if bracketed := strings.ContainsAny(cell, "(["); !bracketed && (strings.EqualFold(last, "in") || last == "M") {
		return raster.Pixel, false
	}
	unit, err := raster.ParseUnit(last)
	return unit, err == nil
}

// readUnit takes the unit from a row of names or of units.
func (l *layout) readUnit(row sheet.Row) error {
	x, y := row.Cell(l.columns[0]), row.Cell(l.columns[1])
	xUnit, xNamed := unitOf(x)
	yUnit, yNamed := unitOf(y)
	switch {
	case xNamed && yNamed && xUnit != yUnit:
		return fmt.Errorf("line %d: x is in %s but y is in %s; give both in one unit", row.Line, xUnit.Symbol(), yUnit.Symbol())
	case xNamed || yNamed:
		l.unit, l.fromImageJ = max(xUnit, yUnit), false
	case strings.HasSuffix(x, ")") || strings.HasSuffix(x, "]"):
		l.note("%.40q names no unit of length that is known (nm, um, mm, cm, m, km, in), so it is taken for pixels", x)
	}
	return nil
}

// isImageJ knows a Results table by the names of its coordinates, with its
// unnamed row numbers or its other measurements.
func isImageJ(header, firstRow sheet.Row, columns []int) bool {
	names := bareNames(header)
	measures := slices.Contains(names, "area") && slices.Contains(names, "mean") || slices.Contains(names, "intden") || slices.Contains(header.Cells, "Perim.")
	x := header.Cell(columns[0])
	return x == "XM" || x == "X" && (measures || header.Cell(0) == "") || x == "x" && measures && header.Cell(0) == "" && firstRow.Cell(0) == "1"
}

// planeColumn is a column of slice or frame numbers.
type planeColumn struct {
	place    int // -1 if there is none
	name     string
	fromZero bool
}

func findPlaneColumn(header sheet.Row, names []string) planeColumn {
	i := slices.IndexFunc(header.Cells, func(cell string) bool { return slices.Contains(names, bareName(cell)) })
	// TrackMate counts its FRAME from 0.
	return planeColumn{i, header.Cell(i), strings.HasSuffix(bareName(header.Cell(i)), "index") || header.Cell(i) == "FRAME" && slices.Contains(header.Cells, "POSITION_X")}
}

// planes returns the numbers in a column, from 1. A column that holds no
// number at all is one of names, and is left out.
func (l *layout) planes(column planeColumn, decimal byte) ([]int, error) {
	if column.name == "" || !slices.ContainsFunc(l.rows, func(row sheet.Row) bool { return sheet.IsNumber(row.Cell(column.place)) }) {
		return nil, nil
	}
	numbers := make([]int, len(l.rows))
	for i, row := range l.rows {
		v, ok := sheet.Number(row.Cell(column.place), decimal)
		if !ok || v < 0 || v > math.MaxInt32-1 || v != math.Floor(v) {
			return nil, fmt.Errorf("line %d: %.40q is %.40q, which is not the number of a plane; correct it or rename the column", row.Line, column.name, row.Cell(column.place))
		}
		numbers[i] = int(v)
	}
	if !column.fromZero && slices.Min(numbers) == 0 {
		column.fromZero = true
		l.note("the column %.40q holds 0, so it is taken to count from 0", column.name)
	}
	for i := 0; column.fromZero && i < len(numbers); i++ {
		numbers[i]++
	}
	return numbers, nil
}
