package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
)

// mostExplained is how many objects get their solvers and guarantees in the summary.
const mostExplained = 2

// notes are what a user must learn even when JSON replaces the summary.
func (c *centerCommand) notes() (notes []string) {
	add := func(note string) {
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	for _, set := range c.sets {
		at := newPointFormat(set.samples)
		for _, r := range c.shown(set) {
			name := "the " + c.centerName(r)
			if len(c.sets) > 1 {
				name += fmt.Sprintf(" of object %d", set.label)
			}
			add(r.Note)
			if r.Stop == center.OutOfSteps {
				add(name + " did not converge in time; raise --max-iterations, or use --solver newton")
			} else if !r.Converged {
				add(name + " did not converge: no step lowered the energy; use --solver newton")
			}
			if len(r.Ties) > 0 {
				add(fmt.Sprintf("%s is not unique: the energy is the same at %s", name, at.points(r.Ties...)))
			}
		}
	}
	return notes
}

// shown leaves out the backward centres where they are the forward ones.
func (c *centerCommand) shown(set sampleSet) []center.Result {
	return slices.DeleteFunc(slices.Clone(set.results), func(r center.Result) bool {
		return r.Direction == center.Backward && c.shape.Symmetric()
	})
}

func (c *centerCommand) centerName(r center.Result) string {
	if c.shape.Symmetric() {
		return centerKind(r.P)
	}
	return r.Direction.String() + " " + centerKind(r.P)
}

func centerKind(p float64) string {
	switch p {
	case 1:
		return "median"
	case 2:
		return "mean"
	}
	return fmt.Sprintf("%g-mean", p)
}

// pointFormat is the number of decimals that shows five digits of a set's extent.
type pointFormat int

func newPointFormat(samples []center.Sample) pointFormat {
	extent := 0.0
	for _, s := range samples {
		extent = max(extent, math.Abs(s.At.X-samples[0].At.X), math.Abs(s.At.Y-samples[0].At.Y))
	}
	if extent == 0 {
		return -1 // the shortest that is exact
	}
	return pointFormat(max(3, 4-math.Floor(math.Log10(extent))))
}

func (f pointFormat) number(v float64) string {
	text := strconv.FormatFloat(v, 'f', int(f), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

func (f pointFormat) points(points ...r2.Vec) string {
	texts := make([]string, len(points))
	for k, p := range points {
		texts[k] = f.number(p.X) + "," + f.number(p.Y)
	}
	return strings.Join(texts, " and ")
}

// gap describes the way from the forward centre to the backward one.
func (f pointFormat) gap(forward, backward r2.Vec) (length, direction string) {
	v := r2.Sub(backward, forward)
	if length = f.number(r2.Norm(v)); length == f.number(0) {
		return length, "-"
	}
	degrees := math.Mod(math.Round(math.Atan2(v.Y, v.X)*1800/math.Pi)/10+360, 360)
	words := [...]string{"right", "down right", "down", "down left", "left", "up left", "up", "up right"}
	return length, fmt.Sprintf("%.1f° (%s)", degrees, words[int(math.Round(degrees/45))%len(words)])
}

func (c *centerCommand) printSummary(w io.Writer, path string) error {
	contents := countOf(len(c.sets), "object")
	if c.sets[0].label == 0 {
		contents = countOf(len(c.sets[0].samples), "sample")
	}
	fmt.Fprintf(w, "%s: %s, under %s\n", oneLine(c.describeInputs(path)), contents, briefly(c.shape))
	if c.shape.Symmetric() {
		fmt.Fprintln(w, "the shape is symmetric, so forward and backward coincide")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, set := range c.sets {
		fmt.Fprintln(table)
		if set.label != 0 {
			fmt.Fprintln(table, strings.TrimSpace(fmt.Sprintf("object %d %s", set.label, oneLine(set.class))))
		}
		at := newPointFormat(set.samples)
		fmt.Fprintln(table, "p\tforward\tbackward\tgap\tforward to backward")
		for pair := range slices.Chunk(set.results, 2) {
			length, direction := at.gap(pair[0].At, pair[1].At)
			fmt.Fprintf(table, "%g\t%s\t%s\t%s\t%s\n", pair[0].P, at.points(pair[0].At), at.points(pair[1].At), length, direction)
		}
		if len(c.sets) <= mostExplained {
			c.explain(table, set, at)
		}
	}
	if len(c.sets) > mostExplained {
		fmt.Fprintln(table, "\n--label N or --json gives the solvers' work and the guarantees")
	}
	return table.Flush()
}

// explain prints how each centre was found, and what the paper promises of it.
func (c *centerCommand) explain(table io.Writer, set sampleSet, at pointFormat) {
	results := c.shown(set)
	fmt.Fprintln(table, "\ncentre\tenergy\tsolver\tuniqueness")
	for _, r := range results {
		energy := amount(r.Energy)
		if math.IsInf(r.Energy, 1) || (r.Energy == 0 && r.Spread > 0) {
			energy = fmt.Sprintf("%s^%g", amount(r.Spread), r.P)
		}
		fmt.Fprintf(table, "%s\t%s\t%v, %s, %v\t%s\n", c.centerName(r), energy, r.Solver, countOf(r.Iterations, "step"), r.Stop, describeUniqueness(r))
	}
	fmt.Fprintln(table)
	for _, r := range results[:len(results)/len(c.powers)] {
		g, subject := r.Guarantee, r.Direction.String()+" centres"
		if c.shape.Symmetric() {
			subject = "the centres"
		}
		fmt.Fprintf(table, "%s must lie within cost %s of %s (the paper's C(1+C)R is %s)\n", subject, amount(g.TightRadius), at.points(g.Origin), amount(g.Radius))
		if k := g.Curvature; g.Estimated && !math.IsInf(g.C, 1) {
			fmt.Fprintf(table, "  estimated there: flag curvature %.3g to %.3g, tangent curvature %.3g to %.3g\n", k.FlagMin, k.FlagMax, k.TangentMin, k.TangentMax)
		}
	}
}

func describeUniqueness(r center.Result) string {
	verdict := "not guaranteed"
	switch g := r.Guarantee; {
	case len(r.Ties) > 0:
		verdict = "not unique"
	case g.Unique && g.Estimated:
		verdict = "guaranteed, by estimates"
	case g.Unique:
		verdict = "guaranteed"
	}
	return verdict + ": " + r.Guarantee.Reason
}
