package sheet

import (
	"fmt"
	"strings"
	"unicode"
)

// Row is one row of a table that has something in it.
type Row struct {
	Line  int      // where it starts in the file, from 1
	Cells []string // unquoted and trimmed; empty cells at the end are dropped
}

// Cell returns cell i, which is empty if the row is shorter.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Sheet is a table. Titles, headers and comments are rows like any other.
type Sheet struct {
	Rows      []Row
	Separator byte // ',', ';', '\t', '|', or ' ' for runs of white space
	Guessed   bool // see Text
}

// Parse decodes a table, and finds which of the separators it uses. The first
// of them wins a tie, and serves a table of one column.
func Parse(data []byte, separators string) (Sheet, error) {
	text, guessed, err := Text(data)
	if err != nil {
		return Sheet{}, err
	}
	s := Sheet{Guessed: guessed}
	first, _, _ := strings.Cut(text, "\n")
	if hint, ok := strings.CutPrefix(strings.ToLower(strings.Trim(first, `"`)), "sep="); ok && len(hint) == 1 {
		// Excel's own way to name the separator.
		s.Separator, text = hint[0], text[len(first):]
	} else {
		s.Separator = separatorOf(text, separators)
	}
	s.Rows, err = split(text, s.Separator)
	return s, err
}

// separatorOf tries each candidate on the start of the text.
func separatorOf(text, candidates string) byte {
	text = text[:min(len(text), 1<<16)]
	best, bestScore := candidates[0], 0.0
	for _, separator := range []byte(candidates) {
		rows, _ := split(text, separator) // the rows before a fault still count
		if score := fit(rows, separator); score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// fit is the share of rows that agree on a width of two or more, plus a bonus
// for rows that hold numbers, and one for rows that hold nothing else.
// Commas and spaces earn less, because they also stand inside numbers and names.
func fit(rows []Row, separator byte) float64 {
	widths := map[int]int{}
	var total, agreeing, numeric, pure int
	for _, row := range rows {
		if strings.HasPrefix(row.Cell(0), "#") {
			continue
		}
		total++
		if n := len(row.Cells); n > 1 {
			widths[n]++
			agreeing = max(agreeing, widths[n])
		}
		n := row.Numbers()
		if n >= 2 {
			numeric++
		}
		if n >= 2 && n == len(row.Cells) && !strings.Contains(strings.Join(row.Cells, ""), " ") {
			pure++
		}
	}
	if agreeing == 0 {
		return 0
	}
	score := (float64(agreeing) + float64(pure)/2) / float64(total)
	switch {
	case separator == ' ' && numeric == 0:
		return score / 4
	case separator == ' ' || numeric == 0:
		return score
	case separator == ',':
		return score + 0.01/float64(total)
	}
	return score + 2*float64(numeric)/float64(total)
}

// split is more forgiving than encoding/csv: spaces may surround quotes, and
// runs of white space may separate.
func split(text string, separator byte) ([]Row, error) {
	var rows []Row
	for line := 1; text != ""; line++ {
		row := Row{Line: line}
		for more := true; more; {
			cell, rest, closed := nextCell(text, separator)
			if !closed {
				return rows, fmt.Errorf("line %d: a quotation mark is never closed; close or remove it", line)
			}
			line += strings.Count(cell, "\n")
			row.Cells = append(row.Cells, strings.TrimFunc(cell, isBlank))
			more = rest != "" && rest[0] != '\n'
			text = rest[min(1, len(rest)):]
		}
		for n := len(row.Cells); n > 0 && row.Cells[n-1] == ""; n-- {
			row.Cells = row.Cells[:n-1]
		}
		if len(row.Cells) > 0 {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

// nextCell cuts one cell off text. The rest starts with what ended the cell.
func nextCell(text string, separator byte) (cell, rest string, closed bool) {
	padding, ends := " \t", "\n"+string(rune(separator))
	switch separator {
	case '\t':
		padding = " "
	case ' ':
		ends = "\n \t"
	}
	text = strings.TrimLeft(text, padding)
	if strings.HasPrefix(text, `"`) {
		end := 1
		for {
			n := strings.IndexByte(text[end:], '"')
			if n < 0 {
				return "", "", false
			}
			if end += n + 1; !strings.HasPrefix(text[end:], `"`) {
				break
			}
			end++
		}
		cell, text = strings.ReplaceAll(text[1:end-1], `""`, `"`), text[end:]
	}
	end := strings.IndexAny(text, ends)
	if end < 0 {
		end = len(text)
	}
	return cell + text[:end], text[end:], true
}

// Numbers counts the cells that look like numbers.
func (r Row) Numbers() int {
	n := 0
	for _, cell := range r.Cells {
		if IsNumber(cell) {
			n++
		}
	}
	return n
}

// IsNumber reports whether the cell is a number with either decimal mark.
func IsNumber(cell string) bool {
	_, point := Number(cell, '.')
	if point {
		return true
	}
	_, comma := Number(cell, ',')
	return comma
}
