package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

type distanceCommand struct {
	metricFlags
	sources              []fastmarch.Source
	sourceFile           string
	targets              []r2.Vec
	options              fastmarch.Options
	both, double         bool
	field, nearest, json string
	figure               *figureFlags
	clock                *stopwatch
}

func newDistanceCommand() *cobra.Command {
	var c distanceCommand
	cmd := &cobra.Command{
		Use:   "distance [IMAGE] --from x,y [--to x,y]",
		Short: "Find distances and shortest paths, with a cost that depends on direction",
		Long: `Find the distance from the sources to every pixel, and the shortest path to
each target. A step v at x costs cost(x) F(v), where F is set by --wulff.

The cost comes from IMAGE (see --follow), from --cost, or is 1 on a grid of
--size. With both IMAGE and --cost, the picture is only drawn on.`,
		Example: `  segment distance sample:retina --follow dark --from 200,600 --to 1270,710 -o vessel.png
  segment distance --size 400x300 --from 200,150 --wulff randers:drift=0.6 --both -o wind.png
  segment distance --cost cost.npy --from 10,10 --from 90,40 --field field.npy --nearest cells.npy`,
		Args: wantArgs(0, 1, "at most one picture"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(appending("x,y", &c.sources, parseSource), "from", "a source; repeatable; x,y,d starts it at distance d")
	flags.Var(fileFlag(&c.sourceFile), "sources", "read more sources from a point file")
	addPointsFlag(cmd, &c.targets, "to", "a target, to which a path is traced; repeatable")
	flags.BoolVar(&c.options.Backward, "backward", false, "measure towards the sources, not from them")
	flags.BoolVar(&c.both, "both", false, "measure forward and backward, and draw them side by side")
	c.addMetricFlags(cmd)
	flags.Var(funcFlag{kind: "D", set: func(text string) (err error) {
		c.options.MaxDistance, err = strconv.ParseFloat(text, 64)
		if err != nil || !(c.options.MaxDistance > 0) {
			return errors.New("write a distance above 0, as in 250")
		}
		return nil
	}}, "max-distance", "stop at this distance, and leave the rest unreached")
	flags.BoolVar(&c.options.FirstOrder, "first-order", false, "use the first-order scheme, which is faster on noisy costs")
	flags.Var(fileFlag(&c.field, ".npy"), "field", "save the distances as a NumPy array; unreached is inf")
	flags.BoolVar(&c.double, "float64", false, "save --field as float64, not float32")
	flags.Var(fileFlag(&c.nearest, ".npy"), "nearest", "save each pixel's source as a NumPy array, from 0; unreached is -1")
	flags.Var(fileFlag(&c.json), "json", "write the paths as JSON; - is standard output")
	c.figure = addFigureFlags(cmd, "the distances and paths")
	addReadFlags(cmd, &c.read)
	c.clock = addTimingsFlag(cmd)
	return cmd
}

// parseSource reads "x,y" or "x,y,start".
func parseSource(text string) (source fastmarch.Source, err error) {
	if strings.Count(text, ",") == 2 {
		cut := strings.LastIndex(text, ",")
		source.Start, err = strconv.ParseFloat(strings.TrimSpace(text[cut+1:]), 64)
		if err != nil || !(math.Abs(source.Start) <= math.MaxFloat32) {
			return source, fmt.Errorf("the start %q is not a finite number; write x,y or x,y,start", text[cut+1:])
		}
		text = text[:cut]
	}
	source.At, err = syntax.ParsePoint(text)
	return source, err
}

func (c *distanceCommand) checkUsage(cmd *cobra.Command) error {
	switch {
	case len(c.sources) == 0 && c.sourceFile == "":
		return usagef("there is no source: give --from x,y or --sources FILE")
	case c.both && c.options.Backward:
		return usagef("--both includes --backward; give only one")
	case c.both && (c.field != "" || c.nearest != ""):
		return usagef("--field and --nearest hold one direction; leave out --both, and run again with --backward")
	case c.double && c.field == "":
		return usagef("--float64 changes only --field; give that too")
	case c.figure.path == "" && (cmd.Flags().Changed("scale") || cmd.Flags().Changed("plain")):
		printNotes(cmd, "--scale and --plain change only figures, and none is asked for")
	}
	return c.metricFlags.checkUsage(cmd)
}

func (c *distanceCommand) run(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		c.picturePath = args[0]
	}
	if err := c.checkUsage(cmd); err != nil {
		return err
	}
	var files output.Set
	var found distances
	shape, err := c.wulff.shape(cmd, &files)
	if err != nil {
		return err
	}
	files.Reads(c.picturePath, c.costPath, c.driftXPath, c.driftYPath, c.sourceFile)
	files.AddBinary("--field", c.field, func(w io.Writer) error { return found.writeField(w, c.double) })
	files.AddBinary("--nearest", c.nearest, found.writeNearest)
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, found.report) })
	c.figure.declare(&files, func(style render.Style) (*render.Figure, error) { return render.Distances(found.scene, style) })
	if err := files.Check(); err != nil {
		return err
	}
	if err := c.readSources(cmd); err != nil {
		return err
	}
	metric, picture, err := c.metric(cmd, shape, c.figure.path != "")
	if err != nil {
		return err
	}
	if c.picturePath != "" {
		debug.FreeOSMemory() // decoding and filtering leave as much behind as the march needs
	}
	c.clock.lap("read")
	found = newDistances(metric, picture, c.sources, c.targets)
	if err := c.solve(cmd, metric, &found); err != nil {
		return err
	}
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.clock.lap("write")
	if files.UsesStdout() {
		return nil
	}
	return found.print(cmd.OutOrStdout(), files.Paths())
}

func (c *distanceCommand) readSources(cmd *cobra.Command) error {
	if c.sourceFile == "" {
		return nil
	}
	table, err := pointfile.Read(c.sourceFile)
	printNotes(cmd, table.Notes...)
	if table.Weights != nil {
		printNotes(cmd, c.sourceFile+": sources have no weights, so those are left out; --from x,y,d sets a start")
	}
	for _, p := range table.Points {
		c.sources = append(c.sources, fastmarch.Source{At: p})
	}
	return err
}

func (c *distanceCommand) solve(cmd *cobra.Command, metric fastmarch.Metric, found *distances) error {
	opt, directions := c.options, []bool{c.options.Backward}
	if c.both {
		directions = []bool{false, true}
	}
	opt.Nearest = c.nearest != ""
	if c.field == "" && c.nearest == "" && c.figure.path == "" {
		opt.Targets = c.targets
	}
	var solver fastmarch.Solver
	for _, opt.Backward = range directions {
		field, err := solver.Solve(cmd.Context(), metric, c.sources, opt)
		if err == nil {
			c.clock.lap("march")
			err = found.add(field, opt, c.figure.path != "")
		}
		if err != nil {
			return c.named(err)
		}
		c.clock.lap("paths")
	}
	if k := slices.IndexFunc(found.report.Paths, func(p distancePath) bool { return p.Distance == nil }); k >= 0 {
		printNotes(cmd, "no path reaches "+syntax.FormatStroke(c.targets[k%len(c.targets)])+": walls or --max-distance cut it off")
	}
	return nil
}
