package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/internal/syntax"
)

// maxNesting is that of a list of strokes, each a list of points.
const maxNesting = 3

// parseManifest reads CSV or JSON Lines, told by the content. A fault in one
// row is that row's error, and not the manifest's.
func parseManifest(data []byte) (rows []row, notes []string, err error) {
	text, guessed, err := sheet.Text(data)
	if err != nil {
		return nil, nil, err
	}
	ignored := map[string]bool{}
	switch start := strings.TrimSpace(text); {
	case strings.HasPrefix(start, "{"):
		rows = parseLines(text, ignored)
	case strings.HasPrefix(start, "["):
		err = errors.New("this is one JSON list; write JSON Lines, one object a line, as jq -c '.[]' does")
	default:
		rows, err = parseTable(data, ignored)
	}
	if err == nil && len(rows) == 0 {
		err = errors.New("the manifest lists no picture; add a row for each")
	}
	if guessed {
		notes = append(notes, "not UTF-8, so read as Windows-1252; if names come out wrong, save it as UTF-8")
	}
	if len(ignored) > 0 {
		notes = append(notes, fmt.Sprintf("ignoring the unknown columns %q", slices.Sorted(maps.Keys(ignored))))
	}
	return rows, notes, err
}

func parseTable(data []byte, ignored map[string]bool) ([]row, error) {
	table, err := sheet.Parse(data, ",\t;")
	if err != nil {
		return nil, err
	}
	// Titles may stand above the header.
	top := slices.IndexFunc(table.Rows, func(r sheet.Row) bool {
		return slices.ContainsFunc(r.Cells, func(title string) bool {
			name, _ := columnNamed(title)
			return name == "image"
		})
	})
	if top < 0 {
		return nil, errors.New("this is no picture, and as a manifest it has no column named image; start it with a header such as image,box")
	}
	columns, err := parseHeader(table.Rows[top], ignored)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, r := range table.Rows[top+1:] {
		rows = append(rows, tableRow(r, columns, table.Separator))
	}
	return rows, nil
}

// parseHeader returns each column's name, or "" for one to ignore.
func parseHeader(header sheet.Row, ignored map[string]bool) ([]string, error) {
	columns := make([]string, len(header.Cells))
	for i, title := range header.Cells {
		name, known := columnNamed(title)
		switch {
		case known && !repeats(name) && slices.Contains(columns, name):
			return nil, fmt.Errorf("line %d: two columns give the %s; keep one", header.Line, name)
		case known:
			columns[i] = name
		case title != "":
			ignored[title] = true
		}
	}
	return columns, nil
}

func tableRow(r sheet.Row, columns []string, separator byte) row {
	out := row{line: r.Line}
	if len(r.Cells) > len(columns) {
		out.err = fmt.Errorf(`%d cells stand under %d titles; quote a cell that holds commas, as in "10,20,90,80"`, len(r.Cells), len(columns))
	}
	for i, column := range columns {
		text := r.Cell(i)
		if column == "" || text == "NA" && !slices.Contains([]string{"image", "name", "class"}, column) { // as R leaves a cell empty
			continue
		}
		if separator == ';' && strings.HasSuffix(column, "-area") && groupedByPoint(text) {
			out.err = fmt.Errorf("%s %q may have a decimal point or thousands; write it without the point, or with a fourth decimal", column, text)
		}
		out.cells = append(out.cells, splitCell(column, text)...)
	}
	return out
}

// groupedByPoint reports whether text starts with a number such as 1.200, which
// is over a thousand where spreadsheets put semicolons between cells.
func groupedByPoint(text string) bool {
	whole, fraction, _ := strings.Cut(text, ".")
	return whole != "" && whole[0] != '0' && len(whole) <= 3 && leadingDigits(fraction) == 3
}

func leadingDigits(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }

// splitCell returns the values in a cell's text. Those of a repeatable flag
// stand between semicolons, and spaces may stand for all of a value's commas.
func splitCell(column, text string) (cells []cell) {
	values := []string{text}
	if repeats(column) {
		values = strings.Split(text, ";")
	}
	for _, value := range values {
		if mark := strings.TrimLeft(value, " -"); column == marksColumn && (mark == "" || len(mark) > 3 && slices.Contains([]string{"fg", "bg"}, strings.ToLower(mark[:2]))) {
			if mark != "" {
				cells = append(cells, splitCell(strings.ToLower(mark[:2]), strings.TrimLeft(mark[2:], " :="))...)
			}
			continue
		}
		field, isField := cmdline.Named(column)
		if column == cmdline.Class.Name {
			value = strings.TrimSpace(value)
		} else if isField && !strings.Contains(value, ",") {
			listed := strings.Join(strings.Fields(value), ",")
			if _, err := syntax.ParseStroke(listed); err == nil || listed == "" {
				value = listed
			}
		}
		// In a cell of one number, a comma can only be a decimal mark.
		if field.Single || slices.Contains(corners, column) {
			value = decimalPoint(value)
		}
		if value != "" {
			cells = append(cells, cell{column, value})
		}
	}
	return cells
}

func repeats(column string) bool {
	field, _ := cmdline.Named(column)
	return field.Repeats || column == marksColumn
}

// decimalPoint rewrites 12,5 as 12.5. It leaves 1,250, which may be thousands, to be refused.
func decimalPoint(number string) string {
	if whole, fraction, ok := strings.Cut(number, ","); ok && (leadingDigits(fraction) != 3 || whole == "0") {
		return whole + "." + fraction
	}
	return number
}

func parseLines(text string, ignored map[string]bool) (rows []row) {
	number := 0
	for line := range strings.Lines(text) {
		if number++; strings.TrimSpace(line) != "" {
			cells, err := parseObject(line, ignored)
			rows = append(rows, row{line: number, cells: cells, err: err})
		}
	}
	return rows
}

// keysInOrder returns the keys of a sound JSON object as they stand, since marks count in order.
func keysInOrder(object string) (keys []string) {
	decoder := json.NewDecoder(strings.NewReader(object))
	for _, err := decoder.Token(); err == nil && decoder.More(); err = decoder.Decode(new(json.RawMessage)) {
		token, _ := decoder.Token()
		if key, ok := token.(string); ok {
			keys = append(keys, key)
		}
	}
	return keys
}

func parseObject(line string, ignored map[string]bool) (cells []cell, err error) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(line), &object) != nil {
		return nil, errors.New(`this is not a JSON object; write one a line, as in {"image": "a.jpg", "box": [10, 20, 90, 80]}`)
	}
	given := map[string]bool{}
	for _, key := range keysInOrder(line) {
		column, known := columnNamed(key)
		if !known {
			ignored[key] = true
			continue
		}
		values, ok := jsonCells(column, object[key])
		if !ok {
			err = fmt.Errorf("%s cannot be %.60s; write text, a number, or lists of numbers", key, object[key])
		} else if given[column] {
			err = fmt.Errorf("two keys give the %s; keep one", column)
		}
		cells, given[column] = append(cells, values...), true
	}
	return cells, err
}

// jsonCells reads text as in a table, and numbers in lists as one value. For a
// repeatable flag, a list of lists or texts is several values.
func jsonCells(column string, raw json.RawMessage) (cells []cell, ok bool) {
	var text string
	if json.Unmarshal(raw, &text) == nil { // null too
		return splitCell(column, text), true
	}
	if field, ok := cmdline.Named(column); ok && field.Kind == "" && json.Unmarshal(raw, new(bool)) == nil {
		return []cell{{column, string(raw)}}, true
	}
	var list []json.RawMessage
	if json.Unmarshal(raw, &list) == nil && len(list) == 0 {
		return nil, true
	}
	if !repeats(column) || len(list) == 0 || list[0][0] != '[' && list[0][0] != '"' {
		list = []json.RawMessage{raw}
	}
	for _, element := range list {
		if element[0] == '"' && json.Unmarshal(element, &text) == nil {
			cells = append(cells, splitCell(column, text)...)
			continue
		}
		numbers, ok := flatten(element, maxNesting)
		if !ok {
			return nil, false
		}
		cells = append(cells, cell{column, syntax.FormatNumbers(numbers...)})
	}
	return cells, true
}

// flatten returns the numbers in nested lists. Inner lists must hold whole points.
func flatten(raw json.RawMessage, depth int) (numbers []float64, ok bool) {
	var number *float64
	if json.Unmarshal(raw, &number) == nil && number != nil {
		return []float64{*number}, true
	}
	var list []json.RawMessage
	if depth == 0 || json.Unmarshal(raw, &list) != nil || len(list) == 0 {
		return nil, false
	}
	for _, element := range list {
		inner, ok := flatten(element, depth-1)
		if !ok || element[0] == '[' && len(inner)%2 != 0 {
			return nil, false
		}
		numbers = append(numbers, inner...)
	}
	return numbers, true
}
