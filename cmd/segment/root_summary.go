package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
)

// maxListed is how many objects a summary lists.
const maxListed = 8

func printSummary(w io.Writer, r *pipeline.Result, written []string) error {
	opt, c := r.CenterOptions(), r.Picture.Calibration
	fmt.Fprintf(w, "%s (%s): %s\n", oneLine(r.Request.Image), describePicture(r.Picture), countOf(len(r.Objects), "object"))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for k, o := range r.Objects[:min(len(r.Objects), maxListed)] {
		name := strconv.Itoa(o.Label)
		if class := r.Class(o.Label); class != "" {
			name += " (" + oneLine(class) + ")"
		}
		fmt.Fprintf(table, "object %s: area %s, perimeter %s%s\n", name, describeArea(o.Area(), c), describePerimeter(o, c), describeRings(o))
		if r.Centers != nil {
			printCenterPairs(table, r.Centers[k], opt.Shape.Symmetric())
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if more := len(r.Objects) - maxListed; more > 0 {
		fmt.Fprintf(w, "and %d more; --csv lists them all\n", more)
		areas := xslices.Map(r.Objects, geom.Object.Area)
		slices.Sort(areas)
		median := (areas[(len(areas)-1)/2] + areas[len(areas)/2]) / 2
		fmt.Fprintf(w, "areas: least %s, median %s, greatest %s\n", describeArea(areas[0], c), describeArea(median, c), describeArea(areas[len(areas)-1], c))
	}
	if len(r.Centers) > 0 {
		line := "centres under " + briefly(*opt.Shape)
		if opt.Metric == pipeline.OnImage {
			line += " and the picture's metric"
		}
		if opt.Shape.Symmetric() {
			line += ": the shape is symmetric, so forward and backward coincide"
		}
		fmt.Fprintln(w, line)
	}
	printWritten(w, written)
	return nil
}

// describePicture gives the size, and the plane and calibration if there are any.
func describePicture(p *imagefile.Picture) string {
	w, h := p.Image.Size()
	text := fmt.Sprintf("%dx%d", w, h)
	if plane := p.Plane.String(); plane != "" {
		text += ", " + plane
	}
	if c := p.Calibration; c.Known() {
		size := fmt.Sprintf("%.4g", c.X)
		if c.X != c.Y {
			size += fmt.Sprintf("x%.4g", c.Y)
		}
		text += ", pixels of " + size + " " + c.Unit.Symbol()
	}
	return text
}

func describeArea(pixels float64, c raster.Calibration) string {
	if !c.Known() {
		return fmt.Sprintf("%.1f px", pixels)
	}
	return fmt.Sprintf("%.1f px (%s %s²)", pixels, fourDigits(pixels*c.X*c.Y), c.Unit.Symbol())
}

func describePerimeter(o geom.Object, c raster.Calibration) string {
	pixels := measure.Perimeter(o, r2.Vec{})
	if !c.Known() {
		return fmt.Sprintf("%.1f px", pixels)
	}
	return fmt.Sprintf("%.1f px (%s %s)", pixels, fourDigits(measure.Perimeter(o, r2.Vec{X: c.X, Y: c.Y})), c.Unit.Symbol())
}

// fourDigits writes at least four significant digits, and large numbers in full.
func fourDigits(v float64) string {
	if v >= 1000 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.4g", v)
}

func describeRings(o geom.Object) (text string) {
	holes := 0
	for _, ring := range o.Rings {
		if ring.Hole {
			holes++
		}
	}
	if parts := len(o.Rings) - holes; parts > 1 {
		text += ", " + countOf(parts, "part")
	}
	if holes > 0 {
		text += ", " + countOf(holes, "hole")
	}
	return text
}

// printCenterPairs prints a line for each power's forward and backward centre.
func printCenterPairs(w io.Writer, centers []center.Result, coincide bool) {
	at := func(c center.Result) string { return fmt.Sprintf("%.2f,%.2f", c.At.X, c.At.Y) }
	for pair := range slices.Chunk(centers, 2) {
		name := centerKind(pair[0].P)
		if coincide {
			fmt.Fprintf(w, "  %s\t%s\n", name, at(pair[0]))
		} else {
			fmt.Fprintf(w, "  %s\tforward %s\tbackward %s\n", name, at(pair[0]), at(pair[1]))
		}
	}
}

// printWritten ends a summary with the files that were written, if any.
func printWritten(w io.Writer, paths []string) {
	if len(paths) > 0 {
		fmt.Fprintf(w, "wrote %s\n", oneLine(strings.Join(paths, ", ")))
	}
}
