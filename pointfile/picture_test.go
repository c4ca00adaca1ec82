package pointfile

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

var quarterByHalf = raster.Calibration{X: 0.25, Y: 0.5, Unit: raster.Micrometre}

func onPicture(text string, c raster.Calibration, plane raster.Plane) (Table, error) {
	t, err := Decode("p.csv", []byte(text))
	if err != nil {
		return t, err
	}
	return t.OnPicture(100, 100, c, plane)
}

func TestLengthsAreMeasuredFromThePicturesCorner(t *testing.T) {
	want := r2.Vec{X: 39.5, Y: 59.5}
	for name, text := range map[string]string{
		"QuPath":             "Image\tName\tCentroid X µm\tCentroid Y µm\tArea µm^2\na.tif\tCell\t10\t30\t5\n",
		"Windows-1252":       "X (\xb5m);Y (\xb5m)\n10,0;30,0\n",
		"Greek mu":           "x [μm],y [μm]\n10,30\n",
		"suffix":             "x_nm,y_nm\n10000,30000\n",
		"another unit":       "X in mm,Y in mm\n0.01,0.03\n",
		"row of units":       "x,y\n(micron),(micron)\n10,30\n",
		"spaces":             "x (um) y (um)\n10 30\n",
		"spaces, bare":       "Centroid_X_um Centroid_Y_um\n10 30\n",
		"other names":        "east (um),north (um)\n10,30\n",
		"ImageJ":             " ,Area,Mean,X,Y\n1,5,9,10,30\n",
		"ImageJ, lower case": ",area,mean,x,y\n1,5,9,10,30\n",
		"pandas":             ",area,mean,x,y\n0,5,9,39.5,59.5\n",
		"ImageJ, no row":     "XM,YM\n10,30\n",
		"ImageJ, in pixels":  " ,X,Y\n1,39.5,59.5\n",
		"pixels":             "x,y\n39.5,59.5\n",
		"named pixels":       " ,X px,Y px\n1,39.5,59.5\n",
		"both":               "centroid_x_um,centroid_y_um,centroid_x,centroid_y\n1,1,39.5,59.5\n",
		"TrackMate":          "LABEL,POSITION_X,POSITION_Y,FRAME\nLabel,X,Y,Frame\nLabel,X,Y,Frame\n,(micron),(micron),\nID1,10,30,0\n",
	} {
		got, err := onPicture(text, quarterByHalf, raster.Plane{})
		if err != nil || len(got.Points) != 1 || r2.Norm(r2.Sub(got.Points[0], want)) > 1e-9 {
			t.Errorf("%s: got %v, %v", name, got.Points, err)
		}
	}
}

func TestUnitsThatCannotBeUsed(t *testing.T) {
	for text, cause := range map[string]string{
		"x (µm),y (µm)\n1,2\n":    "in µm but the picture has no calibration",
		"x (µm),y (mm)\n1,2\n":    "x is in µm but y is in mm",
		"x,y\num,mm\n1,2\n":       "x is in µm but y is in mm",
		"x,y,Slice\n1,2,1.5\n":    `line 2: "Slice" is "1.5"`,
		"x,y,Frame\n1,2,1\n3,4\n": `line 3: "Frame" is ""`,
	} {
		if _, err := onPicture(text, raster.Calibration{}, raster.Plane{}); err == nil || !strings.HasPrefix(err.Error(), "p.csv: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestPlaneColumnsPickPoints(t *testing.T) {
	const both = "x,y,Slice,Frame\n1,0,2,3\n2,0,1,4\n3,0,2,3\n4,0,3,3\n"
	for _, c := range []struct {
		text           string
		slices, frames int
		first          raster.Plane
		xs             []float64
	}{
		{both, 5, 5, raster.Plane{Slice: 2, Frame: 3}, []float64{1, 3}},
		{both, 1, 5, raster.Plane{Frame: 3}, []float64{1, 3, 4}},
		{both, 1, 1, raster.Plane{}, []float64{1, 2, 3, 4}},
		{"x,y,Slice\n1,0,4\n2,0,2\n", 1, 5, raster.Plane{Frame: 2}, []float64{2}},
		{"x,y,frame\n1,0,0\n2,0,1\n", 1, 5, raster.Plane{Frame: 1}, []float64{1}},
		{"x,y,Z index\n1,0,2\n2,0,1\n", 5, 1, raster.Plane{Slice: 2}, []float64{2}},
		{"x,y,Slice\n1,0,left\n", 5, 1, raster.Plane{}, []float64{1}},
		{"x,y,Slice\n1,0,\n", 5, 1, raster.Plane{}, []float64{1}},
	} {
		table, _ := Decode("p.csv", []byte(c.text))
		first := table.FirstPlane(c.slices, c.frames)
		got, err := table.OnPicture(9, 9, raster.Calibration{}, first)
		if first != c.first || err != nil || !slices.EqualFunc(got.Points, c.xs, func(p r2.Vec, x float64) bool { return p.X == x }) {
			t.Errorf("%q in %d by %d: %v has %v, %v", c.text, c.slices, c.frames, first, got.Points, err)
		}
	}
	if got, err := onPicture(both, raster.Calibration{}, raster.Plane{Frame: 3, Projection: raster.MaxProjection}); err != nil || len(got.Points) != 3 {
		t.Errorf("a projection has %v, %v", got.Points, err)
	}
	_, err := onPicture(both, raster.Calibration{}, raster.Plane{Slice: 1, Frame: 1})
	if !errors.Is(err, input.ErrNoPlane) || !strings.Contains(err.Error(), "the first are in slice 2, frame 3") {
		t.Errorf("an empty plane gives %v", err)
	}
}
