package sheet

import "strings"

// TextCell puts an apostrophe before text that a spreadsheet would run as a
// formula, or that starts with one itself. Dropping it gives the text back.
func TextCell(text string) string {
	if rest := strings.TrimLeft(text, " "); strings.IndexAny(rest, "=+-@\t\r\n'＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}
