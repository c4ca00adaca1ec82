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

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/elastica"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

type distanceCommand struct {
	metricFlags
	request                                 pipeline.DistanceRequest
	sourceFile                              string
	backward, both, double                  bool
	field, nearest, json, csv, geojson, roi string
	figure                                  *figureFlags
	clock                                   *stopwatch
}

func newDistanceCommand() *cobra.Command {
	var c distanceCommand
	cmd := &cobra.Command{
		Use:   "distance [IMAGE] --from x,y [--to x,y]",
		Short: "Find distances and shortest paths, with a cost that depends on direction",
		Long: `Find the distance from the sources to every pixel, and the shortest path to
each target. A step v at x costs cost(x) F(v), where F is set by --wulff.

The cost comes from IMAGE (see --follow), from --cost, or is 1 on a grid of
--size. With both IMAGE and --cost, the picture is only drawn on.

With a stiffness R, a curvature k multiplies the cost by 1 + (R k)^2, so a path
keeps to its line where another crosses it. If it strays, add --via.`,
		Example: `  segment distance sample:retina --follow dark --from 200,600 --to 1270,710 -o vessel.png
  segment distance crack.jpg --follow dark --from 12,80 --via 300,95 --to 610,40 --csv crack.csv
  segment distance --size 400x300 --from 200,150 --wulff randers:drift=0.6 --both -o wind.png
  segment distance --cost cost.npy --from 10,10 --from 90,40 --field field.npy --nearest cells.npy`,
		Args: wantArgs(0, 1, "at most one picture"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(appending("x,y", &c.request.Sources, parseSource), "from", "a source; repeatable; x,y,d starts it at distance d")
	flags.Var(fileFlag(&c.sourceFile), "sources", "read more sources from a point file")
	addPointsFlag(cmd, &c.request.Targets, "to", "a target, to which a path is traced; repeatable")
	addPointsFlag(cmd, &c.request.Via, "via", "a waypoint of every path; repeatable, in order")
	flags.Var(funcFlag{kind: "R", set: func(text string) error {
		radius, err := strconv.ParseFloat(text, 64)
		if c.request.Stiffness = &radius; err != nil || !(radius >= 0 && radius <= elastica.MaxStiffness) {
			return fmt.Errorf("write a radius in pixels, from 0 to %d", elastica.MaxStiffness)
		}
		return nil
	}}, "stiffness", fmt.Sprintf("the radius at which bending doubles the cost (default %g along lines, else 0)", pipeline.LineStiffness))
	flags.Var(headingFlag(&c.request.FromHeading), "from-angle", "the heading at the sources, in degrees; 90 is down (default free)")
	flags.Var(headingFlag(&c.request.ToHeading), "to-angle", "the heading at the targets")
	flags.BoolVar(&c.backward, "backward", false, "measure towards the sources, not from them")
	flags.BoolVar(&c.both, "both", false, "measure forward and backward, and draw them side by side")
	c.addMetricFlags(cmd)
	flags.Var(funcFlag{kind: "D", set: func(text string) (err error) {
		c.request.MaxDistance, err = strconv.ParseFloat(text, 64)
		if err != nil || !(c.request.MaxDistance > 0) {
			return errors.New("write a distance above 0, as in 250")
		}
		return nil
	}}, "max-distance", "stop at this distance, and leave the rest unreached")
	flags.BoolVar(&c.request.FirstOrder, "first-order", false, "use the first-order scheme, which is faster on noisy costs")
	flags.Var(fileFlag(&c.field, ".npy"), "field", "save the distances as a NumPy array; unreached is inf")
	flags.BoolVar(&c.double, "float64", false, "save --field as float64, not float32")
	flags.Var(fileFlag(&c.nearest, ".npy"), "nearest", "save each pixel's source as a NumPy array, from 0; unreached is -1")
	flags.Var(fileFlag(&c.json), "json", "write the paths as JSON; - is standard output")
	flags.Var(fileFlag(&c.csv), "csv", "write each path's points, length, tortuosity and width as a table")
	flags.Var(fileFlag(&c.geojson), "geojson", "write the paths as lines for QuPath and GIS tools")
	flags.Var(fileFlag(&c.roi, ".zip", ".roi"), "roi", "write the paths as ImageJ ROIs: RoiSet.zip, or a single FILE.roi")
	c.figure = addFigureFlags(cmd, "the distances and paths")
	addReadFlags(cmd, &c.read)
	c.clock = addTimingsFlag(cmd)
	return cmd
}

// headingFlag reads an angle in degrees as a unit vector.
func headingFlag(heading *r2.Vec) funcFlag {
	return funcFlag{kind: "A", set: func(text string) error {
		degrees, err := strconv.ParseFloat(text, 64)
		if err != nil || !(math.Abs(degrees) < math.Inf(1)) {
			return errors.New("write an angle in degrees, as in 90")
		}
		heading.Y, heading.X = math.Sincos(math.Mod(degrees, 360) * math.Pi / 180)
		return nil
	}}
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
	case len(c.request.Sources) == 0 && c.sourceFile == "":
		return usagef("there is no source: give --from x,y or --sources FILE")
	case c.both && c.backward:
		return usagef("--both includes --backward; give only one")
	case c.both && (c.field != "" || c.nearest != ""):
		return usagef("--field and --nearest hold one direction; leave out --both, and run again with --backward")
	case len(c.request.Targets) == 0 && (c.csv != "" || c.geojson != "" || c.roi != "" || cmd.Flags().Changed("to-angle")):
		return usagef("--csv, --geojson, --roi and --to-angle are about paths; give --to")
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
	var found *pipeline.Distances
	shape, err := c.wulff.shape(cmd, &files)
	if err != nil {
		return err
	}
	files.Reads(c.picturePath, c.costPath, c.driftXPath, c.driftYPath, c.sourceFile)
	files.AddBinary("--field", c.field, func(w io.Writer) error { return found.WriteField(w, c.double) })
	files.AddBinary("--nearest", c.nearest, func(w io.Writer) error { return found.WriteNearest(w) })
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, found.Document()) })
	writePaths := func(format pipeline.Format) func(io.Writer) error {
		return func(w io.Writer) error { return found.WritePaths(w, format, c.image) }
	}
	files.Add("--csv", c.csv, writePaths(pipeline.CSV))
	files.Add("--geojson", c.geojson, writePaths(pipeline.GeoJSON))
	files.AddBinary("--roi", c.roi, writePaths(pipeline.ROISet.Named(c.roi)))
	c.figure.declare(&files, func(style render.Style) (*render.Figure, error) { return render.Distances(found.Scene(), style) })
	if err := files.Check(); err != nil {
		return err
	}
	c.request.Metric.Shape = shape
	if err := c.readInputs(cmd); err != nil {
		return err
	}
	c.clock.lap("read")
	if found, err = c.solve(cmd); err != nil {
		return err
	}
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.clock.lap("write")
	if files.UsesStdout() {
		return nil
	}
	return printDistances(cmd.OutOrStdout(), found, files.Paths())
}

func (c *distanceCommand) readInputs(cmd *cobra.Command) error {
	if err := c.readMetric(cmd, &c.request); err != nil || c.sourceFile == "" {
		return err
	}
	table, err := pointfile.Read(c.sourceFile)
	if err == nil {
		table, err = table.OnPicture(c.image.Width, c.image.Height, c.request.Calibration, c.plane)
	}
	if err != nil {
		return err
	}
	printNotes(cmd, table.Notes...)
	if table.Weights != nil {
		printNotes(cmd, c.sourceFile+": sources have no weights, so those are left out; --from x,y,d sets a start")
	}
	for _, p := range table.Points {
		c.request.Sources = append(c.request.Sources, fastmarch.Source{At: p})
	}
	return nil
}

func (c *distanceCommand) solve(cmd *cobra.Command) (*pipeline.Distances, error) {
	req := c.request
	req.Fields, req.Nearest, req.Drawn = c.field != "", c.nearest != "", c.figure.path != ""
	if c.both {
		req.Directions = []center.Direction{center.Forward, center.Backward}
	} else if c.backward {
		req.Directions = []center.Direction{center.Backward}
	}
	req.Finished = func(stage string) {
		if stage == "cost" {
			debug.FreeOSMemory() // decoding and filtering leave as much behind as the march needs
		}
		c.clock.lap(stage)
	}
	found, err := pipeline.FindDistances(cmd.Context(), req)
	if err != nil {
		return nil, c.named(err)
	}
	printNotes(cmd, found.Notes...)
	if k := slices.IndexFunc(found.Paths, func(p pipeline.Path) bool { return len(p.Points) == 0 }); k >= 0 {
		cause := "walls or --max-distance cut it off"
		if *found.Request.Stiffness > 0 {
			cause += ", or a heading or waypoint leaves no room to turn"
		}
		printNotes(cmd, "no path reaches "+syntax.FormatStroke(found.Paths[k].Target)+": "+cause)
	}
	return found, nil
}
