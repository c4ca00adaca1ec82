package export

import (
	"bytes"
	"encoding/csv"
	"io"
	"strings"
	"testing"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/result"
)

// frame is a 10x4 rectangle with a 2x2 hole.
func frame() *result.Document {
	hole := rectangle(1, 1, 3, 3)
	hole.Hole = true
	d := document([]geom.Object{{Label: 4, Rings: []geom.Ring{rectangle(0, 0, 10, 4), hole}}}, 20, 20)
	d.Settings.Powers = []float64{1.5}
	d.Objects[0].Centers = []result.Center{{P: 1.5, X: 1.23456, Y: 2}, {P: 1.5, Direction: center.Backward, X: -0.0001, Y: 4}}
	return d
}

func tableOf(t *testing.T, documents ...*result.Document) string {
	var columns Columns
	for _, d := range documents {
		columns.Include(d)
	}
	var out strings.Builder
	table := columns.Table(&out)
	for _, d := range documents {
		must(t, table.Add("=1+1.png", "a,b", d))
	}
	must(t, table.Close())
	return out.String()
}

// checkRows compares some cells of each row, given as "column=value column=value".
func checkRows(t *testing.T, table string, want ...string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if must(t, err); len(rows) != len(want)+1 {
		t.Fatalf("got\n%s", table)
	}
	for k, cells := range want {
		got := map[string]string{}
		for i, name := range rows[0] {
			got[name] = rows[k+1][i]
		}
		for cell := range strings.FieldsSeq(cells) {
			name, value, _ := strings.Cut(cell, "=")
			if have, ok := got[name]; !ok || have != value {
				t.Errorf("row %d: %s is %q (%t), want %q", k+1, name, have, ok, value)
			}
		}
	}
}

func TestTableKeepsItsFirstColumns(t *testing.T) {
	header, row, _ := strings.Cut(tableOf(t, frame()), "\n")
	if !strings.HasPrefix(header, "image,name,label,area,perimeter,parts,holes,x_min,y_min,x_max,y_max,centroid_x,centroid_y,forward_p1.5_x,forward_p1.5_y,backward_p1.5_x,backward_p1.5_y,") ||
		!strings.HasPrefix(row, `'=1+1.png,"a,b",4,36,36,1,1,0,0,10,4,5.333,2,1.235,2,0,4,`) {
		t.Errorf("got\n%s\n%s", header, row)
	}
}

func TestTableOfUnlikePictures(t *testing.T) {
	cells, scan := frame(), frame()
	cells.Image.PixelSize, cells.Image.Frame, cells.Image.Channel = &result.PixelSize{X: 0.002, Y: 0.005, Unit: "um"}, 7, 2
	cells.Objects[0].Intensity = []measure.Intensity{{Count: 3, Mean: 1.0 / 3e6, Max: 65535, Sum: 123456789012}, {}}
	cells.Objects[0].Class = "=cell"
	scan.Image.PixelSize, scan.Image.Project, scan.Objects[0].Centers = &result.PixelSize{X: 2, Y: 2, Unit: "mm"}, "max", nil
	checkRows(t, tableOf(t, frame(), cells, scan),
		"area=36 mean_c1= area_um2= area_mm2= frame= slice= class= pixels=36 feret=10.77",
		"area=36 area_um2=0.00036 perimeter_um=0.108 centroid_y_um=0.0125 forward_p1.5_y_um=0.0125 area_mm2= frame=7 slice=1 channel=2 "+
			"mean_c1=0.0000003333333 max_c1=65535 sum_c1=123456789012 mean_c2= class='=cell circularity=0.388",
		"area_mm2=144 perimeter_mm=72 area_um2= frame=1 slice= projection=max forward_p1.5_x=")
}

func TestEmptyResultsAreValidFiles(t *testing.T) {
	d := &result.Document{Image: result.Image{Width: 5, Height: 5, Channels: 2}}
	if table := tableOf(t, d); !strings.Contains(table, ",mean_c2,") || strings.Count(table, "\n") != 1 {
		t.Errorf("table: %s", table)
	}
	if file := writeCOCO(t, d); len(file.Images) != 1 || len(file.Annotations) != 0 {
		t.Errorf("COCO: %+v", file)
	}
	if decodeJSON[geoFile](t, func(w io.Writer) error { return GeoJSON(w, d, Options{}) }).Features == nil ||
		decodeJSON[labelmeFile](t, func(w io.Writer) error { return Labelme(w, d, "a.png", nil, Options{}) }).Shapes == nil {
		t.Error("a list is null")
	}
}

func TestPathTable(t *testing.T) {
	d := &result.Document{Image: result.Image{Slice: 3, PixelSize: &result.PixelSize{X: 2, Y: 0.5, Unit: "um"}}, Paths: []result.Path{
		{Label: 1, Points: []result.Point{{0, 0}, {4, 0}}, Width: 6},
		{Label: 2, Points: []result.Point{{0, 0}, {1.5, 0}, {1.5, 8}}},
	}}
	var out bytes.Buffer
	must(t, PathTable(&out, d))
	checkRows(t, out.String(), "path=1 x=0 x_um=1 length=4 length_um=8 width=6 width_um=3 tortuosity=1 slice=3", "path=1 x=4",
		"path=2 length=9.5 length_um=7 tortuosity=1.4 width=", "", "y=8 y_um=4.25")
}
