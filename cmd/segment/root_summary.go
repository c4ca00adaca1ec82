package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/pipeline"
)

// maxListed is how many objects a summary lists.
const maxListed = 8

func printSummary(w io.Writer, r *pipeline.Result, written []string) error {
	opt := r.CenterOptions()
	width, height := r.Picture.Image.Size()
	fmt.Fprintf(w, "%s (%dx%d): %s\n", oneLine(r.Request.Image), width, height, countOf(len(r.Objects), "object"))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for k, o := range r.Objects[:min(len(r.Objects), maxListed)] {
		fmt.Fprintf(table, "object %d: area %.1f px, perimeter %.1f px%s\n", o.Label, o.Area(), o.Perimeter(), describeRings(o))
		if r.Centers != nil {
			printCenterPairs(table, r.Centers[k], opt.Shape.Symmetric())
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if more := len(r.Objects) - maxListed; more > 0 {
		fmt.Fprintf(w, "and %d more; --csv lists them all\n", more)
	}
	if r.Centers != nil {
		line := "centres under " + opt.Shape.String()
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
