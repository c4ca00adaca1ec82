package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/render"
)

// distanceReport is the JSON form, which docs/distance.md describes.
type distanceReport struct {
	Width  int            `json:"width"`
	Height int            `json:"height"`
	Wulff  string         `json:"wulff"`
	Paths  []distancePath `json:"paths"`
}

type distancePath struct {
	Target    [2]float64       `json:"target"`
	Direction center.Direction `json:"direction"`
	Source    *int             `json:"source"`
	Distance  *float64         `json:"distance"`
	Length    float64          `json:"length"`
	Points    [][2]float64     `json:"points"`
}

// distances is what segment distance has found.
type distances struct {
	report distanceReport
	scene  render.DistanceScene
	// field is that of the last direction solved.
	field *fastmarch.Field
	// extents sums up each direction that was solved for the whole grid.
	extents []string
}

func newDistances(m fastmarch.Metric, picture *raster.Image, sources []fastmarch.Source, targets []r2.Vec) distances {
	d := distances{
		report: distanceReport{Width: m.Cost.W, Height: m.Cost.H, Wulff: m.Shape.String(), Paths: []distancePath{}},
		scene:  render.DistanceScene{Picture: picture, Cost: m.Cost, Shape: m.Shape, Targets: targets},
	}
	for _, s := range sources {
		d.scene.Sources = append(d.scene.Sources, s.At)
	}
	return d
}

// add takes what is needed from a field, before the solver moves on.
func (d *distances) add(field *fastmarch.Field, opt fastmarch.Options, drawn bool) error {
	d.field = field
	direction, shown := center.Forward, render.DistanceMap{Backward: opt.Backward}
	if opt.Backward {
		direction = center.Backward
	}
	for _, target := range d.scene.Targets {
		path := distancePath{Target: [2]float64{target.X, target.Y}, Direction: direction, Points: [][2]float64{}}
		points, err := field.Geodesic(target)
		if err == nil {
			path.trace(points, field.At(target), d.scene.Sources)
			shown.Paths = append(shown.Paths, points)
		} else if !errors.Is(err, fastmarch.ErrUnreachable) {
			return err
		}
		d.report.Paths = append(d.report.Paths, path)
	}
	if len(opt.Targets) == 0 {
		d.extents = append(d.extents, fmt.Sprintf("%s: %s", direction, d.extent()))
	}
	if drawn {
		shown.Distance = field.Grid()
		d.scene.Maps = append(d.scene.Maps, shown)
	}
	return nil
}

func (p *distancePath) trace(points []r2.Vec, distance float64, sources []r2.Vec) {
	const grain = 1e4 // inner points are written to four decimals
	p.Distance = &distance
	end := points[0]
	if p.Direction == center.Backward {
		end = points[len(points)-1]
	}
	p.Source = new(slices.Index(sources, end))
	for k, v := range points {
		if k > 0 {
			p.Length += r2.Norm(r2.Sub(v, points[k-1]))
		}
		if k > 0 && k < len(points)-1 {
			v = r2.Vec{X: math.Round(v.X*grain) / grain, Y: math.Round(v.Y*grain) / grain}
		}
		p.Points = append(p.Points, [2]float64{v.X, v.Y})
	}
}

// extent says how far the last field reaches.
func (d *distances) extent() string {
	farthest, unreached := math.Inf(-1), 0
	var lock sync.Mutex
	parallel.Rows(d.report.Width, d.report.Height, func(y0, y1 int) {
		most, missed := math.Inf(-1), 0
		for y := y0; y < y1; y++ {
			for x := range d.report.Width {
				if u := d.field.Pixel(x, y); u > math.MaxFloat64 {
					if d.scene.Cost.At(x, y) <= math.MaxFloat32 {
						missed++
					}
				} else if u > most {
					most = u
				}
			}
		}
		lock.Lock()
		defer lock.Unlock()
		farthest, unreached = max(farthest, most), unreached+missed
	})
	switch {
	case math.IsInf(farthest, -1):
		return "no pixel is reached"
	case unreached > 0:
		return fmt.Sprintf("distances up to %.6g; %s not reached, walls aside", farthest, countOf(unreached, "pixel"))
	}
	return fmt.Sprintf("distances up to %.6g", farthest)
}

func (d *distances) writeField(w io.Writer, double bool) error {
	if double {
		return npy.Write(w, d.report.Width, d.report.Height, func(y int, row []float64) {
			for x := range row {
				row[x] = d.field.Pixel(x, y)
			}
		})
	}
	var overflow error
	err := npy.Write(w, d.report.Width, d.report.Height, func(y int, row []float32) {
		for x := range row {
			u := d.field.Pixel(x, y)
			if row[x] = float32(u); u > math.MaxFloat32 && u <= math.MaxFloat64 && overflow == nil {
				overflow = fmt.Errorf("the distance at %d,%d is %g, too large for float32; add --float64", x, y, u)
			}
		}
	})
	return cmp.Or(err, overflow)
}

func (d *distances) writeNearest(w io.Writer) error {
	return npy.Write(w, d.report.Width, d.report.Height, func(y int, row []int32) {
		for x := range row {
			row[x] = int32(d.field.Nearest(x, y))
		}
	})
}

func (d *distances) print(w io.Writer, written []string) error {
	lines := []string{fmt.Sprintf("%dx%d pixels, %s, %s", d.report.Width, d.report.Height, countOf(len(d.scene.Sources), "source"), d.report.Wulff)}
	lines = append(lines, d.extents...)
	for _, p := range d.report.Paths {
		lines = append(lines, p.summary())
	}
	if len(written) > 0 {
		lines = append(lines, "wrote "+oneLine(strings.Join(written, ", ")))
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (p distancePath) summary() string {
	place := func(at [2]float64) string { return syntax.FormatNumbers(at[:]...) }
	if p.Distance == nil {
		return fmt.Sprintf("%s, %s: unreachable", place(p.Target), p.Direction)
	}
	return fmt.Sprintf("%s to %s: distance %.6g, along %.1f px", place(p.Points[0]), place(p.Points[len(p.Points)-1]), *p.Distance, p.Length)
}
