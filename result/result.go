// Package result is the JSON form of a segmentation: the outlines and centres,
// with the prompts and settings that made them. docs/results.md describes it.
package result

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
)

// Format is the version of the layout. It changes only if old readers would misread a file.
const Format = 1

// Document is one result file.
type Document struct {
	Format   int      `json:"format"`
	Image    Image    `json:"image"`
	Wulff    Wulff    `json:"wulff"` // the shape that the centres are under
	Prompts  Prompts  `json:"prompts"`
	Settings Settings `json:"settings"`
	Notes    []string `json:"notes,omitempty"`
	Objects  []Object `json:"objects"`
}

// Image names the picture, as it was given, and its size as shown.
type Image struct {
	Path   string `json:"path"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Page   int    `json:"page,omitempty"`
}

// Prompts are named after their flags.
type Prompts struct {
	Foreground [][]Point `json:"fg,omitempty"`
	Background [][]Point `json:"bg,omitempty"`
	Scribbles  string    `json:"scribbles,omitempty"`
	Box        []float64 `json:"box,omitempty"`
	Through    []Point   `json:"through,omitempty"`
	Init       []Ring    `json:"init,omitempty"`
	Seeds      []Point   `json:"seeds,omitempty"`
	Outline    string    `json:"outline,omitempty"`
}

// Settings are named after their flags.
type Settings struct {
	Wulff    string    `json:"wulff"` // the shape that the outline was found under
	Smooth   float64   `json:"smooth"`
	Powers   []float64 `json:"p"`
	Centers  string    `json:"centers"`
	Simplify float64   `json:"simplify,omitempty"`
}

// Object is one outlined region.
type Object struct {
	Label     int      `json:"label"`
	Area      float64  `json:"area"`
	Perimeter float64  `json:"perimeter"`
	Rings     []Ring   `json:"rings"`
	Centers   []Center `json:"centers"`
}

// Ring is a geom.Ring.
type Ring struct {
	Hole   bool    `json:"hole"`
	Points []Point `json:"points"`
}

// Point is [x, y].
type Point [2]float64

// Round keeps three decimals, the precision of rings. It never returns -0.
func Round(v float64) float64 { return math.Round(v*1000)/1000 + 0 }

// NewObject describes o, without centres.
func NewObject(o geom.Object) Object {
	return Object{Label: o.Label, Area: Round(o.Area()), Perimeter: Round(o.Perimeter()), Rings: NewRings(o.Rings), Centers: []Center{}}
}

// Outline is the inverse of NewObject.
func (o Object) Outline() geom.Object {
	return geom.Object{Label: o.Label, Rings: ContourRings(o.Rings)}
}

// Outlines returns every object's rings.
func (d *Document) Outlines() []geom.Object { return xslices.Map(d.Objects, Object.Outline) }

// Simplified returns a copy whose rings are within tolerance pixels of d's.
// Areas, perimeters and centres stay those of the full outline.
func (d *Document) Simplified(tolerance float64) *Document {
	out := *d
	out.Settings.Simplify = tolerance
	out.Objects = xslices.Map(d.Objects, func(o Object) Object {
		o.Rings = NewRings(o.Outline().Simplify(tolerance).Rings)
		return o
	})
	return &out
}

// NewRings converts rings to their JSON form.
func NewRings(rings []geom.Ring) []Ring {
	return xslices.Map(rings, func(r geom.Ring) Ring { return Ring{Hole: r.Hole, Points: NewPoints(r.Points)} })
}

// ContourRings is the inverse of NewRings.
func ContourRings(rings []Ring) []geom.Ring {
	return xslices.Map(rings, func(r Ring) geom.Ring { return geom.Ring{Hole: r.Hole, Points: Vecs(r.Points)} })
}

// NewPoints converts points to their JSON form.
func NewPoints(points []r2.Vec) []Point {
	return xslices.Map(points, func(p r2.Vec) Point { return Point{p.X, p.Y} })
}

// Vecs is the inverse of NewPoints.
func Vecs(points []Point) []r2.Vec {
	return xslices.Map(points, func(p Point) r2.Vec { return r2.Vec{X: p[0], Y: p[1]} })
}
