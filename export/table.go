package export

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

// Table writes measurements as CSV, one row an object.
type Table struct {
	columns Columns
	csv     *csv.Writer
}

// Table starts a table. A value that an object lacks is an empty cell.
func (c Columns) Table(w io.Writer) *Table {
	t := &Table{c, csv.NewWriter(w)}
	header := slices.Concat([]string{"image", "name", "label"}, names(c.measurements(result.Object{}, &result.Document{}, 0)), c.texts("projection", "class"))
	_ = t.csv.Write(header) // Close reports it
	return t
}

func (c Columns) texts(projection, class string) (cells []string) {
	if c.plane.Projection != "" {
		cells = append(cells, projection)
	}
	if c.class {
		cells = append(cells, sheet.TextCell(class))
	}
	return cells
}

// Add writes the rows of one picture. name tells apart several results for one image.
func (t *Table) Add(image, name string, d *result.Document) error {
	for _, o := range d.Objects {
		row := slices.Concat([]string{sheet.TextCell(image), sheet.TextCell(name), strconv.Itoa(o.Label)},
			cells(t.columns.measurements(o, d, 0)), t.columns.texts(planeOf(d.Image).Projection, o.Class))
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

// PathTable writes d's open paths as CSV, one row a point. Each row repeats the
// measures of its whole path.
func PathTable(w io.Writer, d *result.Document) error {
	var columns Columns
	columns.Include(&result.Document{Image: d.Image})
	columns.class = slices.ContainsFunc(d.Paths, func(p result.Path) bool { return p.Class != "" })
	pixel, unit := pixelOf(d.Image)
	place := func(label int, p r2.Vec) []measurement {
		list := []measurement{{"path", float64(label)}, {"x", result.Round(p.X)}, {"y", result.Round(p.Y)}}
		if unit != "" {
			list = append(list, measurement{"x_" + unit, significant((p.X + cornerOrigin) * pixel.X)}, measurement{"y_" + unit, significant((p.Y + cornerOrigin) * pixel.Y)})
		}
		return list
	}
	whole := func(path result.Path) []measurement {
		return append(pathMeasurements(path, d.Image), columns.planeNumbers(d.Image)...)
	}
	table := csv.NewWriter(w) // holds the first error
	_ = table.Write(slices.Concat(names(place(0, r2.Vec{})), names(whole(result.Path{})), columns.texts("projection", "class")))
	for _, path := range d.Paths {
		rest := append(cells(whole(path)), columns.texts(columns.plane.Projection, path.Class)...)
		for _, p := range result.Vecs(path.Points) {
			_ = table.Write(append(cells(place(path.Label, p)), rest...))
		}
	}
	table.Flush()
	return table.Error()
}

func names(list []measurement) []string {
	return xslices.Map(list, func(m measurement) string { return m.name })
}

func cells(list []measurement) []string {
	return xslices.Map(list, func(m measurement) string {
		if math.IsNaN(m.value) {
			return ""
		}
		return strconv.FormatFloat(m.value, 'f', -1, 64)
	})
}
