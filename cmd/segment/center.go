package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/imagecenter"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

type centerCommand struct {
	powers              []float64
	options             center.Options
	label               int
	costPath, imagePath string
	json                string
	read                imagefile.Options
	wulff               *wulffFlag
	figure              *figureFlags
	watch               *stopwatch

	// What the files hold, and what is found.
	shape     wulff.Shape
	cost      *raster.Grid
	picture   *raster.Image
	sets      []sampleSet
	landscape *center.Landscape // of the first set, if it is to be drawn
}

func newCenterCommand() *cobra.Command {
	var c centerCommand
	cmd := &cobra.Command{
		Use:     "center FILE",
		Aliases: []string{"centre"},
		Short:   "Compare the forward and backward centres of points or an outline",
		Long: `Find the forward and backward centres of FILE, for each power p.

FILE is a point file (x,y or x,y,weight), a result JSON, a mask, or a labelme,
COCO, GeoJSON or ImageJ ROI file. With rho(a,b) the cost of going from a to b,
the forward centre x minimises the weighted sum of rho(x,z)^p over the samples z,
and the backward centre that of rho(z,x)^p.
p = 1 is the median and p = 2 the mean. A result brings its own shape and powers,
unless --wulff or -p is given.

Travel is in straight lines, or along geodesics with --cost or --image.`,
		Example: `  segment center points.csv --wulff randers:drift=0.5,angle=30 -o centres.png
  segment center result.json -p 1,1.5,2,4 --json -
  segment center mask.png --image photo.jpg
  segment center points.csv --cost cost.npy --solver flow`,
		Args: wantArgs(1, 1, "one FILE: points, a result or a mask"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.wulff = addWulffFlag(cmd)
	addPowersFlag(cmd, &c.powers, "the powers, each at least 1: 1 is the median, 2 the mean", pipeline.DefaultPowers()...)
	flags.Var(fileFlag(&c.costPath), "cost", "travel on this cost grid (.npy; rows are y, inf is a wall)")
	flags.Var(fileFlag(&c.imagePath), "image", "travel on this picture, whose edges are dear to cross")
	flags.Var(funcFlag{kind: "newton|paper|flow", initial: center.Newton.String(), set: func(text string) error {
		return c.options.Solver.UnmarshalText([]byte(text))
	}}, "solver", "the fast default, the paper's fixed step, or the gradient flow")
	flags.IntVar(&c.options.MaxIterations, "max-iterations", 0, "stop a solver after `N` steps (default: a few seconds' worth)")
	flags.IntVar(&c.label, "label", 0, "take only object `N` of a result or mask (default all)")
	flags.Var(fileFlag(&c.json), "json", "write the centres, paths and guarantees as JSON; - is standard output")
	c.figure = addFigureFlags(cmd, "the energies, the solver's paths and the centres as p grows")
	addReadFlags(cmd, &c.read)
	c.watch = addTimingsFlag(cmd)
	return cmd
}

func (c *centerCommand) run(cmd *cobra.Command, args []string) (err error) {
	if c.costPath != "" && c.imagePath != "" {
		return usagef("--cost and --image each give the metric; leave one out")
	}
	if c.options.MaxIterations < 0 {
		return usagef("--max-iterations is %d; give a positive number", c.options.MaxIterations)
	}
	var files output.Set
	if c.shape, err = c.wulff.shape(cmd, &files); err != nil {
		return err
	}
	files.Reads(args[0], c.costPath, c.imagePath)
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, c.document()) })
	c.figure.declare(&files, func(style render.Style) (*render.Figure, error) {
		scene := render.CenterScene{Samples: c.sets[0].samples, Shape: c.shape, Landscape: c.landscape, Picture: c.picture, Cost: c.cost}
		return render.Centers(scene, style)
	})
	if err := files.Check(); err != nil {
		return err
	}
	if err := c.readInputs(cmd, args[0]); err != nil {
		return err
	}
	c.watch.lap("read")
	if err := c.findWithProgress(cmd); err != nil {
		return cmp.Or(cmd.Context().Err(), fmt.Errorf("%s: %w", c.describeInputs(args[0]), err))
	}
	c.watch.lap("centres")
	printNotes(cmd, c.notes()...)
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.watch.lap("write")
	if files.UsesStdout() {
		return nil
	}
	err = c.printSummary(cmd.OutOrStdout(), args[0])
	printWritten(cmd.OutOrStdout(), files.Paths())
	return err
}

func (c *centerCommand) describeInputs(path string) string {
	if metric := cmp.Or(c.costPath, c.imagePath); metric != "" {
		return path + " on " + metric
	}
	return path
}

func (c *centerCommand) findWithProgress(cmd *cobra.Command) error {
	const ticks = 1 << 20 // for each set
	bar := progressbar.NewOptions64(ticks*int64(len(c.sets)),
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionSetRenderBlankState(true), progressbar.OptionSetPredictTime(true))
	// A bar that cannot be drawn is no reason to stop the work.
	defer func() { _ = bar.Clear() }()
	c.options.Progress = func(share float64) { _ = bar.Add(int(share * ticks)) }
	for k := range c.sets {
		if err := c.find(cmd.Context(), &c.sets[k], k == 0 && c.figure.path != ""); err != nil {
			return err
		}
	}
	return nil
}

// find fills in the set's results and, if it is to be drawn, the landscape.
func (c *centerCommand) find(ctx context.Context, set *sampleSet, drawn bool) (err error) {
	geometry := center.Geometry{Shape: c.shape, Cost: c.cost}
	onPicture := imagecenter.Request{Picture: c.picture, Shape: c.shape, Samples: set.samples, Powers: c.powers, Inside: set.object, Options: c.options}
	switch {
	case drawn && c.picture != nil:
		c.landscape, err = onPicture.Explore(ctx)
	case drawn:
		c.landscape, err = center.Explore(ctx, geometry, set.samples, c.powers, c.options)
	case c.picture != nil:
		set.results, err = onPicture.FindAll(ctx)
	default:
		set.results, err = center.FindAll(ctx, geometry, set.samples, c.powers, c.options)
	}
	if drawn && err == nil {
		set.results = c.landscape.Results
	}
	return err
}

func (c *centerCommand) document() result.Centers {
	document := result.Centers{Wulff: result.NewWulff(c.shape)}
	for _, set := range c.sets {
		document.Add(set.label, set.class, set.results)
	}
	return document
}
