// Package pipeline does in one call what the segment command does. [Run] turns
// a [Request] into a [Result], and [Result.Save] writes that in any [Format].
// The command, batch and the page all go through it.
//
// Errors can be told apart. [ErrRequest] is a request that is wrong whatever
// its files hold, a [FileError] is an input that cannot be used, [ErrNoObject] is
// a prompt that finds nothing, and a cancelled context gives its own error.
package pipeline

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// Request is everything that decides a result. Its zero settings are the defaults.
type Request struct {
	Image string // the picture's path, or a built-in photograph such as "sample:coins"
	Read  imagefile.Options
	// Picture, if set, stands for the file, and Image is only its name.
	Picture *imagefile.Picture

	Marks          []contour.Mark // clicks and strokes, in order
	Box            *r2.Box
	Through, Seeds []r2.Vec
	Init           []r2.Vec // one rough polygon

	ScribblesFile, SeedsFile, InitFile string
	// OutlineFile holds an outline to take as it is, in place of segmenting. Marks correct it.
	OutlineFile string
	// Document, if set, stands for that file, and OutlineFile is only its name. It must pass its Check.
	Document *result.Document

	// All asks for every object in the picture, or in the Box. Diameter is a hint at their size.
	All      bool
	Diameter Size
	// MinArea, MaxArea and DropEdge leave objects out by size, or where the picture's edge cuts them.
	MinArea, MaxArea Size
	DropEdge         bool
	// Class, if set, becomes that of every object.
	Class string

	Shape   wulff.Shape
	Smooth  float64
	Centers CenterOptions

	// Observe, if set, is given the solvers' states as they work. It does not change the result.
	Observe func(contour.State)
}

// CenterOptions choose the centres. What is left zero is as before: as in the
// result being reused, or else the default.
type CenterOptions struct {
	Shape  *wulff.Shape // by default, the outline's
	Powers []float64    // by default 1 and 2
	Metric Metric       // by default Flat
}

// Metric is the geometry that centres are found in.
type Metric string

// The values of --centers.
const (
	Flat    Metric = "flat"  // the Wulff shape alone
	OnImage Metric = "image" // the shape times the picture's cost
)

// DefaultPowers returns the powers of the median and the mean.
func DefaultPowers() []float64 { return []float64{1, 2} }

// over returns c with its zero fields taken from base.
func (c CenterOptions) over(base CenterOptions) CenterOptions {
	if c.Shape != nil {
		base.Shape = c.Shape
	}
	if len(c.Powers) > 0 {
		base.Powers = c.Powers
	}
	if c.Metric != "" {
		base.Metric = c.Metric
	}
	return base
}

// Files returns the paths of the picture and the prompts' files.
func (r Request) Files() (paths []string) {
	r.WithFiles(func(path string) string {
		paths = append(paths, path)
		return path
	})
	return paths
}

// WithFiles returns r with each of its paths renamed.
func (r Request) WithFiles(rename func(path string) string) Request {
	for _, path := range []*string{&r.Image, &r.ScribblesFile, &r.SeedsFile, &r.InitFile, &r.OutlineFile} {
		if *path != "" {
			*path = rename(*path)
		}
	}
	return r
}
