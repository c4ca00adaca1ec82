// Package pipeline is the one pipeline that the command, the batch and the page
// share: a request becomes a result, and a result becomes any output.
package pipeline

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/wulff"
)

// Request is everything that decides a result. Its zero settings are the defaults.
type Request struct {
	Image string // the picture's path; only a name, if Run is given the picture
	Read  imagefile.Options

	Foreground, Background [][]r2.Vec // clicks and strokes
	Box                    *r2.Box
	Through, Seeds         []r2.Vec
	Init                   []r2.Vec // one rough polygon

	ScribblesFile, SeedsFile, InitFile string
	// OutlineFile holds an outline to take as it is, in place of segmenting.
	OutlineFile string

	Shape   wulff.Shape
	Smooth  float64
	Centers CenterOptions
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

// ParseMetric reads the value of --centers.
func ParseMetric(text string) (Metric, error) {
	if m := Metric(text); m == Flat || m == OnImage {
		return m, nil
	}
	return "", fmt.Errorf("centres are %s or %s", Flat, OnImage)
}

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

// Inherit gives r those of base's Fields that it lacks.
func (r *Request) Inherit(base Request) error {
	for _, f := range Fields {
		if len(f.values(*r)) > 0 {
			continue
		}
		for _, text := range f.values(base) {
			if err := f.set(r, text); err != nil {
				return err
			}
		}
	}
	return nil
}

// Check reports fields that cannot go together, whatever the files hold.
func (r Request) Check() error {
	if r.InitFile != "" && len(r.Init) > 0 {
		return errors.New("--init is given as both a file and points; keep one")
	}
	if r.OutlineFile == "" {
		return nil
	}
	for _, f := range Fields {
		if f.Name != "outline" && len(f.values(r)) > 0 {
			return fmt.Errorf("--%s has no effect on an outline that is taken as it is; to correct it, run segment IMAGE --init %s", f.Name, Quote(r.OutlineFile))
		}
	}
	return nil
}

// About puts the picture's name before a note, unless that names a file already.
func (r Request) About(note string) string {
	for _, path := range r.Files() {
		if strings.HasPrefix(note, path) {
			return note
		}
	}
	return r.Image + ": " + note
}
