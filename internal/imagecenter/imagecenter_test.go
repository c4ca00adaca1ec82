package imagecenter

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

func drift(t *testing.T) wulff.Shape {
	shape, err := wulff.Parse("randers:drift=0.4,angle=20")
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

// letterC is open to the right, about the middle 230,170.
func letterC(inner, outer, contrast float64) (*raster.Image, geom.Object) {
	mask := raster.NewLabels(420, 330)
	picture := &raster.Image{Channels: []*raster.Grid{raster.GridOf(mask.W, mask.H, func(x, y int) float64 {
		dx, dy := float64(x-230), float64(y-170)
		if r := math.Hypot(dx, dy); r < inner || r > outer || math.Abs(dy) < 0.6*dx {
			return 0.8
		}
		mask.Pix[y*mask.W+x] = 1
		return 0.8 - contrast
	})}}
	return picture, geom.Trace(mask)[0]
}

func TestTheCentresOfACStayInIt(t *testing.T) {
	for _, c := range []struct{ inner, contrast float64 }{{80, 0.6}, {112, 0.6}, {90, 0}} {
		picture, object := letterC(c.inner, 120, c.contrast)
		results, err := Find(t.Context(), picture, drift(t), center.Evenly(object.Samples(256)), []float64{1, 2}, &object)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range results {
			if !object.Rings[0].Contains(r.At) || r.At.X > 230 || !r.Converged {
				t.Errorf("%+v: the %v %g-centre is at %v (%v)", c, r.Direction, r.P, r.At, r.Stop)
			}
		}
	}
}

func TestEdgesAloneKeepTheCentresOfInnerPoints(t *testing.T) {
	picture, object := letterC(80, 120, 0.3)
	var points []r2.Vec
	for angle := 0.8; angle < 5.5; angle += 0.2 {
		points = append(points, r2.Vec{X: 230 + 100*math.Cos(angle), Y: 170 + 100*math.Sin(angle)})
	}
	results, err := Find(t.Context(), picture, wulff.Shape{}, center.Evenly(points), []float64{1, 2}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if !object.Rings[0].Contains(r.At) {
			t.Errorf("the %g-centre is at %v", r.P, r.At)
		}
	}
}

func TestABlankPictureGivesTheFlatCentres(t *testing.T) {
	samples := center.Evenly([]r2.Vec{{X: 300, Y: 90}, {X: 899.5, Y: 200}, {X: 420, Y: 499.5}, {X: 610, Y: 130}})
	want, _ := center.FindAll(t.Context(), center.Geometry{Shape: drift(t)}, samples, []float64{1, 2}, center.Options{})
	l, err := Request{Picture: raster.NewImage(900, 500, 3), Shape: drift(t), Samples: samples, Powers: []float64{1, 2}}.Explore(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for k, r := range l.Results {
		if r2.Norm(r2.Sub(r.At, want[k].At)) > 0.1 || math.Abs(r.Spread/want[k].Spread-1) > 1e-4 || !l.View.Contains(r.At) {
			t.Errorf("%v with spread %g, want %v with %g", r.At, r.Spread, want[k].At, want[k].Spread)
		}
	}
}

func TestASampleOffThePictureIsRefused(t *testing.T) {
	_, err := Find(t.Context(), raster.NewImage(9, 5, 1), wulff.Shape{}, center.Evenly([]r2.Vec{{X: 2, Y: 5}}), []float64{2}, nil)
	if err == nil || !strings.Contains(err.Error(), "outside the 9x5 picture") {
		t.Errorf("got %v", err)
	}
}
