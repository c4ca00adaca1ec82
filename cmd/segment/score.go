package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/score"
	"github.com/finsler/finsler/internal/sheet"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/result"
)

const defaultScoreTolerance, maxScoreTolerance = 2, 1000

type scoreCommand struct {
	found, truth score.Folder
	options      measure.CompareOptions
	match        bool
	read         imagefile.Options
	json, csv    string
}

func newScoreCommand() *cobra.Command {
	var c scoreCommand
	cmd := &cobra.Command{
		Use:   "score FOUND TRUTH",
		Short: "Compare two masks, or two folders of masks",
		Long: `Measure how well FOUND agrees with TRUTH: IoU, Dice, boundary F-score and
Hausdorff distance.

The objects of label images are matched by overlap, whatever their numbers, and
F1 counts the pairs of IoU over 0.5. PASCAL VOC's void band is left out, and so
is 128 in a truth of 0, 128 and 255. Either file may be a result, or a labelme,
COCO, GeoJSON or ImageJ ROI file. Folders are paired by file name, and a missing
mask scores 0.`,
		Example: `  segment score mask.png truth.png
  segment score out/masks data --truth-suffix .truth.png --csv scores.csv`,
		Args: wantArgs(2, 2, "two masks or two folders, FOUND and TRUTH"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.IntVar(&c.options.Tolerance, "tolerance", defaultScoreTolerance, "how many `pixels` apart boundaries may be and still agree")
	flags.BoolVar(&c.options.Binary, "binary", false, "take all labels as one object")
	flags.BoolVar(&c.match, "match", true, "pair objects by overlap; --match=false pairs those of equal label, as class masks need")
	flags.StringVar(&c.found.Suffix, "found-suffix", "", "in FOUND, masks are named NAME and this `TEXT`, such as _mask.png")
	flags.StringVar(&c.truth.Suffix, "truth-suffix", "", "in TRUTH, masks are named NAME and this `TEXT`, such as .truth.png")
	flags.Var(fileFlag(&c.json), "json", "write the scores as JSON; - is standard output")
	flags.Var(fileFlag(&c.csv), "csv", "write the scores as a table, one row an object")
	addReadFlags(cmd, &c.read, "channel", "project", "pixel-size")
	return cmd
}

func (c *scoreCommand) run(cmd *cobra.Command, args []string) error {
	if t := c.options.Tolerance; t < 0 || t > maxScoreTolerance {
		return usagef("--tolerance is %d; give 0 to %d pixels", t, maxScoreTolerance)
	}
	c.options.ByLabel = !c.match
	c.found.Path, c.truth.Path = args[0], args[1]
	pairs, err := c.pairs(cmd)
	if err != nil {
		return err
	}
	var report scoreReport
	var files output.Set
	for _, p := range pairs {
		files.Reads(p.Found, p.Truth)
	}
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, report) })
	files.Add("--csv", c.csv, report.writeCSV)
	if err := files.Check(); err != nil {
		return err
	}
	outcomes, err := score.CompareFiles(cmd.Context(), pairs, c.read, c.options)
	if err != nil {
		return err
	}
	if len(outcomes) == 1 && outcomes[0].Err != nil {
		return outcomes[0].Err
	}
	failed := printScoreProblems(cmd, outcomes)
	if report = newScoreReport(outcomes); len(report.Objects) > 0 {
		if err := files.Write(cmd.Context()); err != nil {
			return err
		}
		if !files.UsesStdout() {
			err = report.print(cmd.OutOrStdout())
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d pairs could not be compared; mend the files named above", failed, len(pairs))
	}
	return err
}

func (c *scoreCommand) pairs(cmd *cobra.Command) ([]score.Pair, error) {
	if !isFolder(c.found.Path) && !isFolder(c.truth.Path) {
		if c.found.Suffix != "" || c.truth.Suffix != "" {
			return nil, usagef("--found-suffix and --truth-suffix pair the files of two folders; give folders or leave them out")
		}
		return []score.Pair{{Name: syntax.Stem(c.found.Path), Found: c.found.Path, Truth: c.truth.Path}}, syntax.CheckFileName(c.found.Path)
	}
	for _, path := range []string{c.found.Path, c.truth.Path} {
		if !isFolder(path) {
			return nil, fmt.Errorf("%s is not a folder; give two masks or two folders", path)
		}
	}
	pairs, unpaired, err := score.PairUp(c.found, c.truth)
	if unpaired > 0 {
		printNotes(cmd, fmt.Sprintf("left out for want of a truth: %s in %s", countOf(unpaired, "mask"), c.found.Path))
	}
	return pairs, err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func printScoreProblems(cmd *cobra.Command, outcomes []score.Outcome) (failed int) {
	said := map[string]bool{}
	for _, o := range outcomes {
		for _, note := range o.Notes {
			if !said[note] {
				printNotes(cmd, note)
			}
			said[note] = true
		}
		if o.Err != nil {
			printError(cmd.ErrOrStderr(), o.Err)
			failed++
		}
	}
	return failed
}

// scoreReport is the JSON form: the means, then each object.
type scoreReport struct {
	scoreValues
	F1      float64    `json:"f1"`
	True    int        `json:"true_objects"`
	Found   int        `json:"found_objects"`
	Matched int        `json:"matched_objects"`
	Objects []scoreRow `json:"objects"`
}

type scoreRow struct {
	Name  string `json:"name"`
	Label int    `json:"label"`
	scoreValues
}

type scoreValues struct {
	IoU       float64  `json:"iou"`
	Dice      float64  `json:"dice"`
	BoundaryF float64  `json:"boundary_f"`
	Hausdorff *float64 `json:"hausdorff"`
}

func newScoreValues(s measure.Score) scoreValues {
	v := scoreValues{IoU: s.IoU, Dice: s.Dice, BoundaryF: s.BoundaryF}
	if !math.IsInf(s.Hausdorff, 1) {
		v.Hausdorff = &s.Hausdorff
	}
	return v
}

func newScoreReport(outcomes []score.Outcome) (report scoreReport) {
	var all measure.Comparison
	for _, o := range outcomes {
		all.Add(o.Comparison)
		for _, s := range o.Scores {
			report.Objects = append(report.Objects, scoreRow{o.Name, s.Label, newScoreValues(s)})
		}
	}
	report.scoreValues = newScoreValues(all.Mean())
	report.F1, report.True, report.Found, report.Matched = all.F1(), all.True, all.Found, all.Matched
	return report
}

// cells formats the values. none stands for a distance that does not exist.
func (v scoreValues) cells(decimals int, none string) []string {
	format := func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
	if v.Hausdorff != nil {
		none = format(*v.Hausdorff)
	}
	return []string{format(v.IoU), format(v.Dice), format(v.BoundaryF), none}
}

func (r *scoreReport) writeCSV(w io.Writer) error {
	rows := [][]string{{"name", "label", "iou", "dice", "boundary_f", "hausdorff"}}
	for _, o := range r.Objects {
		rows = append(rows, append([]string{sheet.TextCell(o.Name), strconv.Itoa(o.Label)}, o.cells(6, "")...))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (r *scoreReport) print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(name, label string, v scoreValues) {
		c := v.cells(3, "-")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", oneLine(name), label, c[0], c[1], c[2], c[3])
	}
	fmt.Fprintln(table, "name\tlabel\tIoU\tDice\tboundary F\tHausdorff (px)")
	for _, o := range r.Objects {
		line(o.Name, strconv.Itoa(o.Label), o.scoreValues)
	}
	if len(r.Objects) > 1 {
		line(fmt.Sprintf("mean of %d", len(r.Objects)), "", r.scoreValues)
	}
	if r.True > 1 || r.Found > 1 {
		fmt.Fprintf(table, "F1 %.3f: %d of %d true objects are matched at IoU over 0.5, among %d found\n", r.F1, r.Matched, r.True, r.Found)
	}
	return table.Flush()
}
