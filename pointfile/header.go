package pointfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/raster"
)

// axisNames are the pairs of names for x and y, best first. Beside the plain
// ones they are ImageJ's, napari's and scikit-image's.
var axisNames = [][2]string{
	{"x", "y"}, {"xm", "ym"}, {"cx", "cy"}, {"xc", "yc"}, {"px", "py"}, {"xs", "ys"},
	{"xpos", "ypos"}, {"posx", "posy"}, {"xcoord", "ycoord"}, {"centroidx", "centroidy"}, {"centerx", "centery"},
	{"col", "row"}, {"column", "row"}, {"centroid 1", "centroid 0"}, {"axis 1", "axis 0"},
}

var (
	weightNames  = []string{"weight", "weights", "wt", "w", "mass", "gewicht", "poids", "peso"}
	indexNames   = []string{"", "index", "idx", "id", "i", "n", "no", "nr", "number", "point", "unnamed 0"}
	summaryNames = []string{"mean", "sd", "min", "max", "total", "totals", "sum", "average"}
)

// bareName reduces "Position_X (px)" to "position x".
func bareName(cell string) string {
	cell = width.Narrow.String(cell)
	if i := strings.IndexAny(cell, "(["); i > 0 {
		cell = cell[:i]
	}
	// In PointX the capital starts a word.
	if n := len(cell); n > 1 && (cell[n-1] == 'X' || cell[n-1] == 'Y') && unicode.IsLower(rune(cell[n-2])) {
		cell = cell[:n-1] + " " + cell[n-1:]
	}
	words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, " ")
}

func bareNames(row sheet.Row) []string {
	names := make([]string, len(row.Cells))
	for i, cell := range row.Cells {
		names[i] = bareName(cell)
	}
	return names
}

func positions(names []string, match func(string) bool) (found []int) {
	for i, name := range names {
		if match(name) {
			found = append(found, i)
		}
	}
	return found
}

// axisColumns returns every column that the best pair of names calls x, and y.
func axisColumns(names []string) (xs, ys []int) {
	for _, pair := range axisNames {
		if pair[0] == "axis 1" && slices.Contains(names, "axis 2") {
			pair = [2]string{"axis 2", "axis 1"}
		}
		xs = positions(names, func(name string) bool { return name == pair[0] })
		ys = positions(names, func(name string) bool { return name == pair[1] })
		if len(xs) > 0 && len(ys) > 0 {
			return xs, ys
		}
	}
	xs = positions(names, func(name string) bool { return hasWord(name, "x") && !hasWord(name, "y") })
	ys = positions(names, func(name string) bool { return hasWord(name, "y") && !hasWord(name, "x") })
	return xs, ys
}

func hasWord(name, word string) bool { return slices.Contains(strings.Fields(name), word) }

// namedColumns returns the columns of x, y and any weight, or nil if the row
// does not name both x and y.
func namedColumns(header sheet.Row) ([]int, error) {
	names := bareNames(header)
	xs, ys := axisColumns(names)
	xs, ys = preferPixels(header, xs), preferPixels(header, ys)
	if len(xs) == 0 || len(ys) == 0 {
		return nil, nil
	}
	// Beside a height, w is a width.
	boxes := slices.Contains(names, "h")
	weights := positions(names, func(name string) bool {
		return slices.Contains(weightNames, name) && (name != "w" || !boxes) || hasWord(name, "weight")
	})
	for _, same := range [][]int{xs, ys, weights} {
		if len(same) > 1 {
			return nil, fmt.Errorf("line %d: the columns %.40q and %.40q could mean the same; rename the one that is not wanted",
				header.Line, header.Cells[same[0]], header.Cells[same[1]])
		}
	}
	return slices.Concat(xs, ys, weights), nil
}

// preferPixels drops the columns in a unit of length if others are not.
func preferPixels(header sheet.Row, columns []int) []int {
	pixels := slices.DeleteFunc(slices.Clone(columns), func(i int) bool {
		unit, _ := unitOf(header.Cells[i])
		return unit != raster.Pixel
	})
	if len(pixels) == 0 {
		return columns
	}
	return pixels
}

// asHeader undoes what stands between a row and its use as a header: a comment
// mark, as numpy.savetxt writes it, and units split off by spaces.
func asHeader(row sheet.Row, separator byte) sheet.Row {
	if separator != ' ' {
		return row
	}
	words := strings.FieldsFunc(strings.TrimLeft(strings.Join(row.Cells, "\n"), "#%/"), func(r rune) bool { return r == '\n' || r == ',' })
	row.Cells = nil
	for _, word := range words {
		_, err := raster.ParseUnit(word)
		if last := len(row.Cells) - 1; last >= 0 && (word[0] == '(' || word[0] == '[' || err == nil && len(word) > 1 && word != "in" && isAxis(row.Cells[last])) {
			row.Cells[last] += " " + word
		} else {
			row.Cells = append(row.Cells, word)
		}
	}
	return row
}

func isAxis(cell string) bool { return hasWord(bareName(cell), "x") || hasWord(bareName(cell), "y") }

func isComment(row sheet.Row) bool {
	first := row.Cell(0)
	if strings.HasPrefix(first, "#") {
		// Neither a spreadsheet's error (#N/A, #REF!, ###) nor a name (#3) is a comment.
		if first == "#N/A" || strings.HasSuffix(first, "!") && first == strings.ToUpper(first) || first == "#NAME?" ||
			len(first) > 2 && len(row.Cells) > 1 && strings.Trim(first, "#") == "" {
			return false
		}
		return row.Numbers() == 0 || len(first) == 1 || first[1] == ' '
	}
	return strings.HasPrefix(first, "%") || strings.HasPrefix(first, "//") || strings.HasPrefix(first, "```")
}

// isSummary reports a row of totals, such as ImageJ's Summarize appends.
func isSummary(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells[:min(2, len(row.Cells))], func(cell string) bool {
		return cell != "" && cell[0] >= 'A' && slices.Contains(summaryNames, bareName(cell))
	})
}
