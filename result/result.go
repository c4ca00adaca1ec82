// Package result is the JSON form of a segmentation: the outlines and centres,
// with the prompts and settings that made them. docs/results.md describes it.
package result

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/measure"
)

// Format is the version of the layout. It changes only if old readers would misread a file.
const Format = 1

// Document is one result file.
type Document struct {
	Format   int      `json:"format"`
	State    State    `json:"state,omitempty"` // the page's; it is early, so that a list need read only each file's head
	Image    Image    `json:"image"`
	Wulff    Wulff    `json:"wulff"` // the shape that the centres are under
	Prompts  Prompts  `json:"prompts"`
	Settings Settings `json:"settings"`
	Notes    []string `json:"notes,omitempty"`
	Objects  []Object `json:"objects"`

	// The rest is the labelling page's, and passes through every command.

	Paths []Path `json:"paths,omitempty"`
	// Unfinished objects have prompts, but no outline yet.
	Unfinished []Object `json:"unfinished,omitempty"`
}

// State tells how far someone has come with a picture. A result that nobody has worked on has none.
type State string

// The states of a picture.
const (
	Begun State = "begun"
	Done  State = "done"
)

// Path is an open path, traced along a line in the picture.
type Path struct {
	Label      int      `json:"label"`
	Class      string   `json:"class,omitempty"`
	Color      string   `json:"color,omitempty"`
	Via        []Point  `json:"via"` // the start, any waypoints, and the end
	Follow     string   `json:"follow,omitempty"`
	Stiffness  *float64 `json:"stiffness,omitempty"`
	Points     []Point  `json:"points,omitempty"`
	Length     float64  `json:"length,omitempty"`
	Tortuosity float64  `json:"tortuosity,omitempty"`
	Width      float64  `json:"width,omitempty"`
}

// Image names the picture, as it was given, and its size as shown.
type Image struct {
	Path   string `json:"path"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Page   int    `json:"page,omitempty"`

	// Slice and Frame, from 1, place the plane in a stack that has several.
	Slice     int        `json:"slice,omitempty"`
	Frame     int        `json:"frame,omitempty"`
	Project   string     `json:"project,omitempty"`  // how the slices were combined, if they were
	Channel   int        `json:"channel,omitempty"`  // the one outlined on, from 1, if one was chosen
	Channels  int        `json:"channels,omitempty"` // how many were measured
	PixelSize *PixelSize `json:"pixel_size,omitempty"`
}

// PixelSize is the calibration: a pixel's width and height in a unit such as "um".
type PixelSize struct {
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Unit string  `json:"unit"`
}

// Settings are named after their flags.
type Settings struct {
	Wulff    string    `json:"wulff"` // the shape that the outline was found under
	Smooth   float64   `json:"smooth"`
	Powers   []float64 `json:"p"`
	Centers  string    `json:"centers"`
	Simplify float64   `json:"simplify,omitempty"`

	// The sizes are in pixels.
	Diameter float64 `json:"diameter,omitempty"`
	MinArea  float64 `json:"min_area,omitempty"`
	MaxArea  float64 `json:"max_area,omitempty"`
	DropEdge bool    `json:"drop_edge,omitempty"`
}

// Object is one outlined region.
type Object struct {
	Label     int      `json:"label"`
	Class     string   `json:"class,omitempty"`
	Color     string   `json:"color,omitempty"` // as "#rrggbb"
	Area      float64  `json:"area"`
	Perimeter float64  `json:"perimeter"`
	Rings     []Ring   `json:"rings"`
	Centers   []Center `json:"centers"`

	// Shape is in pixels, and Calibrated in the unit of the image's PixelSize.
	Shape      *measure.Shape      `json:"shape,omitempty"`
	Calibrated *measure.Shape      `json:"calibrated,omitempty"`
	Intensity  []measure.Intensity `json:"intensity,omitempty"` // of each channel

	// Prompts and Settings are this object's own, where it was outlined by itself.
	Prompts  *Prompts        `json:"prompts,omitempty"`
	Settings *ObjectSettings `json:"settings,omitempty"`
}

// ObjectSettings are what one outline was found under.
type ObjectSettings struct {
	Wulff   string  `json:"wulff,omitempty"`
	Smooth  float64 `json:"smooth,omitempty"`
	Channel int     `json:"channel,omitempty"`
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
	return Object{Label: o.Label, Area: Round(o.Area()), Perimeter: Round(measure.Perimeter(o, r2.Vec{})), Rings: NewRings(o.Rings), Centers: []Center{}}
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
