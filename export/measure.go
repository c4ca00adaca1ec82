package export

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/result"
)

// shapeColumns name the measurements that come before the centres.
var shapeColumns = []string{"area", "perimeter", "parts", "holes", "x_min", "y_min", "x_max", "y_max", "centroid_x", "centroid_y"}

// columns names the values that measure returns for an object with these centres.
func columns(powers []float64) []string {
	names := append([]string(nil), shapeColumns...)
	for _, p := range powers {
		for _, direction := range []string{"forward", "backward"} {
			names = append(names, fmt.Sprintf("%s_p%g_x", direction, p), fmt.Sprintf("%s_p%g_y", direction, p))
		}
	}
	return names
}

// measure returns the object's measurements, with origin added to each coordinate.
func measure(o result.Object, origin float64) []float64 {
	outline := o.Outline()
	box, shells := outline.Bounds(), len(parts(outline))
	values := []float64{o.Area, o.Perimeter, float64(shells), float64(len(o.Rings) - shells)}
	points := []r2.Vec{box.Min, box.Max, outline.Centroid()}
	for _, c := range o.Centers {
		points = append(points, r2.Vec{X: c.X, Y: c.Y})
	}
	for _, p := range points {
		values = append(values, result.Round(p.X+origin), result.Round(p.Y+origin))
	}
	return values
}

// Table writes measurements as CSV, one row an object.
type Table struct{ csv *csv.Writer }

// NewTable starts a table of objects that have centres for these powers.
func NewTable(w io.Writer, powers []float64) *Table {
	t := &Table{csv.NewWriter(w)}
	_ = t.csv.Write(append([]string{"image", "name", "label"}, columns(powers)...)) // Close reports it
	return t
}

// Add writes the rows of one picture. name tells apart several results for one image.
func (t *Table) Add(image, name string, d *result.Document) error {
	for _, o := range d.Objects {
		row := []string{TextCell(image), TextCell(name), strconv.Itoa(o.Label)}
		for _, v := range measure(o, 0) {
			row = append(row, strconv.FormatFloat(v, 'f', -1, 64))
		}
		if err := t.csv.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// Close finishes the table.
func (t *Table) Close() error {
	t.csv.Flush()
	return t.csv.Error()
}

// TextCell puts an apostrophe before text that a spreadsheet would run as a
// formula, or that starts with one itself. Dropping it gives the text back.
func TextCell(text string) string {
	if rest := strings.TrimLeft(text, " "); strings.IndexAny(rest, "=+-@\t\r\n'＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}
