package pointfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/raster"
)

// A first column that counts up by one may be an index from this many rows,
// and is taken for one from that many.
const (
	doubtfulIndexRows = 3
	certainIndexRows  = 10
)

// maxSettingRows is how far the header is sought below the first line with numbers.
const maxSettingRows = 100

const addHeader = "add a header line that names the columns x, y and, if there is one, weight"

// layout says where in a sheet the points are.
type layout struct {
	rows         []sheet.Row
	columns      []int // of x, y and any weight
	slice, frame planeColumn
	unit         raster.Unit
	fromImageJ   bool
	notes        []string
}

func (l *layout) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

func layoutOf(s sheet.Sheet) (layout, error) {
	start := slices.IndexFunc(s.Rows, func(row sheet.Row) bool { return !isComment(row) && row.Numbers() >= 2 })
	if start < 0 {
		return layout{}, noPoints(s.Rows)
	}
	// Lines of settings, such as "Plate,4,2", may stand above the header.
	for i := start; i < min(len(s.Rows)-1, start+maxSettingRows) && !sheet.IsNumber(s.Rows[i].Cell(0)); i++ {
		if columns, _ := namedColumns(s.Rows[i]); columns != nil && s.Rows[i].Numbers() == 0 && !namesAxes(s.Rows[:start]) {
			start = i + 1
			break
		}
	}
	var l layout
	for i := start - 1; i >= 0; i-- {
		header := asHeader(s.Rows[i], s.Separator)
		columns, err := namedColumns(header)
		// A title or comment that merely speaks of x and y is wider than the data.
		prose := (isComment(s.Rows[i]) || s.Separator == ' ') && len(header.Cells) > len(s.Rows[start].Cells)
		switch {
		case prose:
		case err != nil:
			return layout{}, err
		case columns != nil:
			l.columns = columns
			l.keepData(s.Rows[i+1:], s.Rows[i].Cells)
			err = l.alignWith(header)
			return l, err
		}
	}
	err := l.withoutNames(s, start)
	return l, err
}

func namesAxes(rows []sheet.Row) bool {
	return slices.ContainsFunc(rows, func(row sheet.Row) bool {
		columns, err := namedColumns(row)
		return columns != nil || err != nil
	})
}

func noPoints(rows []sheet.Row) error {
	if len(rows) == 0 {
		return errors.New("the file has no points, only empty lines; give one x,y on each line")
	}
	last := rows[len(rows)-1]
	return fmt.Errorf("no line holds a point (line %d is %.40q); give one x,y on each line", last.Line, strings.Join(last.Cells, " "))
}

// keepData leaves out comments, repeats of the header, and closing totals.
func (l *layout) keepData(rows []sheet.Row, header []string) {
	l.rows = slices.DeleteFunc(slices.Clone(rows), func(row sheet.Row) bool { return isComment(row) || slices.Equal(row.Cells, header) })
	end := len(l.rows)
	for end > 1 && isSummary(l.rows[end-1]) {
		end--
	}
	if end < len(l.rows) {
		l.note("left out the totals from line %d on", l.rows[end].Line)
		l.rows = l.rows[:end]
	}
}

// alignWith checks that the header's names stand over the right cells.
func (l *layout) alignWith(header sheet.Row) error {
	if len(l.rows) == 0 {
		return noPoints([]sheet.Row{header})
	}
	l.slice, l.frame, l.fromImageJ = findPlaneColumn(header, sliceNames), findPlaneColumn(header, frameNames), isImageJ(header, l.rows[0], l.columns)
	if err := l.readUnit(header); err != nil {
		return err
	}
	if len(l.rows) > 1 && isUnits(l.rows[0], l.columns) {
		if err := l.readUnit(l.rows[0]); err != nil {
			return err
		}
		l.rows = l.rows[1:]
	}
	width, shift := len(header.Cells), 0
	// R leaves the row names out of the header; so does a blank name between spaces.
	if len(l.rows) > 1 && l.countsUp(0) && !slices.ContainsFunc(l.rows, func(row sheet.Row) bool { return len(row.Cells) != width+1 }) {
		shift = 1
		l.note("took the first column, which the header does not name, for an index")
	}
	for _, row := range l.rows {
		if len(row.Cells) > width+shift {
			return fmt.Errorf("line %d has %d cells but the header on line %d has %d; name every column, and with decimal commas separate by semicolons",
				row.Line, len(row.Cells), header.Line, width)
		}
	}
	var unused []string
	for i, cell := range header.Cells {
		if !slices.Contains(l.columns, i) && i != l.slice.place && i != l.frame.place && !slices.Contains(indexNames, bareName(cell)) {
			unused = append(unused, fmt.Sprintf("%.40q", cell))
		}
	}
	if len(unused) > 0 {
		l.note("read x from column %.40q and y from %.40q; not used: %.200s", header.Cells[l.columns[0]], header.Cells[l.columns[1]], strings.Join(unused, ", "))
	}
	for k := range l.columns {
		l.columns[k] += shift
	}
	l.slice.place, l.frame.place = l.slice.place+shift, l.frame.place+shift
	return nil
}

// isUnits reports a second header line, such as "px,px" or "(µm),(µm)".
func isUnits(row sheet.Row, columns []int) bool {
	_, err := raster.ParseUnit(strings.Trim(row.Cell(columns[0]), "()[]"))
	return err == nil && !sheet.IsNumber(row.Cell(columns[1]))
}

// countsUp reports whether a column holds 0, 1, 2, ... or 1, 2, 3, ...
func (l *layout) countsUp(column int) bool {
	first := 0
	if l.rows[0].Cell(column) == "1" {
		first = 1
	}
	for i, row := range l.rows {
		if row.Cell(column) != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// withoutNames finds the columns by their place, when no header names x and y.
func (l *layout) withoutNames(s sheet.Sheet, start int) error {
	// pandas numbers the columns that have no names.
	if first := strings.Join(s.Rows[start].Cells, ","); (first == ",0,1" || first == ",0,1,2") && start+1 < len(s.Rows) && s.Rows[start+1].Cell(0) == "0" {
		return l.underNumbers(s.Rows[start+1:], len(s.Rows[start].Cells))
	}
	l.keepData(s.Rows[start:], nil)
	first := l.rows[0]
	if err := l.checkWidths(len(first.Cells)); err != nil {
		return err
	}
	for i, cell := range first.Cells {
		// A cell of digits and signs alone is a broken number, not a name.
		if sheet.IsNumber(cell) || cell != "" && strings.Trim(cell, "0123456789+-.,;| \t") == "" ||
			slices.ContainsFunc(l.rows, func(row sheet.Row) bool { return sheet.IsNumber(row.Cell(i)) }) {
			l.columns = append(l.columns, i)
		}
	}
	var header sheet.Row
	for _, row := range s.Rows[:start] {
		if isComment(row) {
			continue
		}
		if slices.ContainsFunc(l.columns, func(i int) bool { return sheet.IsNumber(row.Cell(i)) }) && (s.Separator != ' ' || len(row.Cells) <= len(first.Cells)) {
			return fmt.Errorf("line %d: %.40q is neither a point nor a title; correct it or remove the line", row.Line, strings.Join(row.Cells, " "))
		}
		header = row
	}
	if len(header.Cells) == len(first.Cells) {
		return l.underOtherNames(header)
	}
	return l.byPlace()
}

func (l *layout) underNumbers(rows []sheet.Row, width int) error {
	l.rows, l.columns = rows, []int{1, 2, 3}[:width-1]
	return l.checkWidths(width)
}

func (l *layout) checkWidths(width int) error {
	for _, row := range l.rows {
		if len(row.Cells) != width {
			return fmt.Errorf("line %d has %d cells (%.40q) where %d are expected; correct it or remove the line",
				row.Line, len(row.Cells), strings.Join(row.Cells, " "), width)
		}
	}
	return nil
}

// underOtherNames accepts unknown names as long as just two columns can be x and y.
func (l *layout) underOtherNames(header sheet.Row) error {
	names := bareNames(header)
	if len(l.columns) > 2 && slices.Contains(indexNames, names[l.columns[0]]) {
		l.columns = l.columns[1:]
	}
	weighted := len(l.columns) == 3 && slices.Contains(weightNames, names[l.columns[2]])
	x, y := names[l.columns[0]], names[l.columns[1]]
	misplaced := x == y || slices.Contains(indexNames[:4], x) || strings.HasPrefix(x, "y") || strings.HasPrefix(y, "x") || slices.Contains(weightNames, y)
	if misplaced || len(l.columns) != 2 && !weighted {
		return fmt.Errorf("line %d: the header %.60q does not say which columns are x and y; name them x and y", header.Line, strings.Join(header.Cells, ", "))
	}
	l.note("read x from column %.40q and y from %.40q", header.Cells[l.columns[0]], header.Cells[l.columns[1]])
	return l.readUnit(header)
}

// byPlace reads [index,] x, y [,weight].
func (l *layout) byPlace() error {
	line := l.rows[0].Line
	if len(l.columns) > 2 && len(l.rows) >= doubtfulIndexRows && l.countsUp(l.columns[0]) {
		if len(l.columns) == 3 && len(l.rows) < certainIndexRows {
			return fmt.Errorf("line %d: the first column counts up, so the columns may be index,x,y or x,y,weight; %s", line, addHeader)
		}
		l.columns = l.columns[1:]
		l.note("took the first column, which counts up, for an index; if it is x, %s", addHeader)
	}
	if len(l.columns) > 3 {
		return fmt.Errorf("line %d has %d numbers and no header says which are x and y; %s", line, len(l.columns), addHeader)
	}
	return nil
}
