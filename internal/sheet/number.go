package sheet

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Number reads a finite number whose decimal mark is '.' or ','. The other
// mark, a space or an apostrophe may stand between groups of three digits.
func Number(cell string, decimal byte) (float64, bool) {
	cell = plain(cell)
	if cell == "" || strings.Trim(cell, "0123456789+-.,eE' ") != "" {
		return 0, false
	}
	whole, fraction, hasFraction := strings.Cut(cell, string(rune(decimal)))
	if i := strings.IndexAny(whole, ".,' "); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if lead := strings.TrimLeft(groups[0], "+-"); lead == "" || len(lead) > 3 || lead[0] == '0' {
			return 0, false
		}
		for _, group := range groups[1:] {
			if len(group) != 3 || strings.Trim(group, "0123456789") != "" {
				return 0, false
			}
		}
		whole = strings.Join(groups, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	v, err := strconv.ParseFloat(whole, 64)
	return v, err == nil
}

// plain undoes typography, and the wrappers that keep a spreadsheet's cell text.
func plain(cell string) string {
	if inner, ok := strings.CutPrefix(cell, `="`); ok {
		cell = strings.TrimSuffix(inner, `"`)
	}
	cell = strings.Trim(cell, "'")
	if utf8.RuneCountInString(cell) == len(cell) {
		return cell
	}
	return strings.Map(func(r rune) rune {
		switch r {
		case '\u2212', '\u2013':
			return '-'
		case '\u00a0', '\u202f', '\u2009':
			return ' '
		case '\u2019':
			return '\''
		}
		return r
	}, width.Narrow.String(cell))
}
