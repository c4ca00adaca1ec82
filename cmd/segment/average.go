package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/export"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
)

type averageCommand struct {
	powers           []float64
	median, backward bool
	label            int
	imagePath        string
	json, csv, mask  string
	read             imagefile.Options
	wulff            *wulffFlag
	figure           *figureFlags
	watch            *stopwatch

	scene   render.AverageScene
	image   result.Image // of no size until a file gives one
	classes []string     // of each outline
}

func newAverageCommand() *cobra.Command {
	var c averageCommand
	cmd := &cobra.Command{
		Use:   "average FILE FILE...",
		Short: "Find the mean or median of several outlines of one object",
		Long: `Find the mean or median of several outlines of one object.

Each FILE is a point file, a result JSON, a mask, or a labelme, COCO, GeoJSON or
ImageJ ROI file. The outlines may start anywhere, run either way and have any
number of vertices. Their points are matched, and each set of matches gives its
centre under the Wulff shape. The median ignores a minority of wild outlines.`,
		Example: `  segment average a.png b.png c.png --median --mask consensus.png -o average.png
  segment average run*.json --wulff randers:drift=0.5 --backward --json -`,
		Args: wantArgs(2, -1, "two or more outlines"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addPowersFlag(cmd, &c.powers, "the one power, at least 1: 1 is the median, 2 the mean", 2)
	flags.BoolVar(&c.median, "median", false, "the same as -p 1")
	c.wulff = addWulffFlag(cmd)
	flags.BoolVar(&c.backward, "backward", false, "measure from the outlines to the average")
	flags.IntVar(&c.label, "label", 0, "take object `N` of each result or mask that has several")
	flags.Var(fileFlag(&c.imagePath), "image", "the outlines' picture: it lies under the figure and sizes the mask")
	flags.Var(fileFlag(&c.json), "json", "write the average as a result JSON; - is standard output")
	flags.Var(fileFlag(&c.csv), "csv", "write the average as a point file")
	flags.Var(fileFlag(&c.mask, ".png"), "mask", "write the average as a PNG mask")
	c.figure = addFigureFlags(cmd, "the average over the outlines")
	addReadFlags(cmd, &c.read)
	c.watch = addTimingsFlag(cmd)
	return cmd
}

func (c *averageCommand) run(cmd *cobra.Command, args []string) (err error) {
	var files output.Set
	if err := c.settle(cmd, &files); err != nil {
		return err
	}
	files.Reads(append(slices.Clone(args), c.imagePath)...)
	c.declare(&files)
	if err := files.Check(); err != nil {
		return err
	}
	if err := c.readInputs(cmd, args); err != nil {
		return err
	}
	c.watch.lap("read")
	s := &c.scene
	if s.Average, err = center.Average(cmd.Context(), s.Shape, s.Outlines, s.P, s.Direction); err != nil {
		return err
	}
	s.Average = result.RoundRing(s.Average)
	c.watch.lap("average")
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.watch.lap("write")
	if !files.UsesStdout() {
		c.printSummary(cmd.OutOrStdout(), files.Paths())
	}
	return nil
}

// settle puts the flags' choices into the scene.
func (c *averageCommand) settle(cmd *cobra.Command, files *output.Set) (err error) {
	if len(c.powers) != 1 {
		return usagef("average takes one power, but -p has %d; run it once for each", len(c.powers))
	}
	if c.scene.P = c.powers[0]; c.median {
		if cmd.Flags().Changed("power") && c.scene.P != 1 {
			return usagef("--median means -p 1, not %g; leave one out", c.scene.P)
		}
		c.scene.P = 1
	}
	if c.backward {
		c.scene.Direction = center.Backward
	}
	c.scene.Shape, err = c.wulff.shape(cmd, files)
	return err
}

func (c *averageCommand) declare(files *output.Set) {
	objects := func() []geom.Object { return []geom.Object{{Label: 1, Rings: []geom.Ring{c.scene.Average}}} }
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, c.document(objects()[0])) })
	files.Add("--csv", c.csv, func(w io.Writer) error { return pointfile.Write(w, c.scene.Average.Points) })
	files.AddBinary("--mask", c.mask, func(w io.Writer) error {
		return export.MaskPNG(w, geom.Fill(objects(), c.image.Width, c.image.Height), c.image)
	})
	c.figure.declare(files, func(style render.Style) (*render.Figure, error) {
		scene := c.scene
		// A legend has little room: it leaves out the folders, unless they tell the files apart.
		if short := xslices.Map(scene.Names, filepath.Base); len(slices.Compact(slices.Sorted(slices.Values(short)))) == len(short) {
			scene.Names = short
		}
		return render.Average(scene, style)
	})
}

func (c *averageCommand) document(object geom.Object) result.Average {
	s, described := c.scene, result.NewObject(object)
	if classes := slices.Compact(slices.Clone(c.classes)); len(classes) == 1 {
		described.Class = classes[0]
	}
	return result.Average{
		Document: result.Document{
			Format: result.Format, Image: c.image, Wulff: result.NewWulff(s.Shape), Objects: []result.Object{described},
			Settings: result.Settings{Wulff: s.Shape.String(), Smooth: 1, Powers: pipeline.DefaultPowers(), Centers: string(pipeline.Flat)},
		},
		Average: result.AverageSettings{P: s.P, Direction: s.Direction, Inputs: s.Names},
	}
}

func (c *averageCommand) readInputs(cmd *cobra.Command, paths []string) (err error) {
	var on *pipeline.Input
	if c.imagePath != "" {
		if on, err = readPicture(cmd, c.imagePath, c.read); err != nil {
			return err
		}
		c.scene.Picture, c.image = on.Picture.Image, on.Image()
	}
	for _, path := range paths {
		file, err := readOutline(cmd, path, c.read, on)
		if err != nil {
			return err
		}
		if c.image.Width == 0 {
			c.image.Width, c.image.Height = file.Width, file.Height
		}
		if file.Result != nil && c.image.Path == "" {
			c.image.Path, c.image.Page = file.Result.Image.Path, file.Result.Image.Page
		}
		if err := file.CheckSize(c.image.Width, c.image.Height); err != nil {
			return err
		}
		ring, err := c.ringOf(cmd, file)
		if err != nil {
			return err
		}
		c.scene.Outlines, c.scene.Names = append(c.scene.Outlines, ring), append(c.scene.Names, path)
	}
	if c.mask != "" && c.image.Width == 0 {
		return usagef("--mask needs the picture's size, which point files do not hold; give --image")
	}
	return nil
}

// ringOf returns the largest outer ring of the file's one object.
func (c *averageCommand) ringOf(cmd *cobra.Command, file *outline.File) (geom.Ring, error) {
	objects, err := file.Outlines()
	if err == nil && len(objects) > 1 {
		objects, err = withLabel(file, objects, c.label)
	}
	if err != nil {
		return geom.Ring{}, err
	}
	if len(objects) > 1 {
		return geom.Ring{}, fmt.Errorf("%s holds %d objects; pick one with --label", file.Path, len(objects))
	}
	c.classes = append(c.classes, classOf(file, objects[0].Label))
	rings := objects[0].Rings
	if len(rings) > 1 {
		printNotes(cmd, fmt.Sprintf("%s: only the largest of its %d rings is averaged", file.Path, len(rings)))
	}
	return slices.MaxFunc(rings, func(a, b geom.Ring) int { return cmp.Compare(a.Area(), b.Area()) }), nil
}

func (c *averageCommand) printSummary(w io.Writer, written []string) {
	s := c.scene
	name := centerKind(s.P)
	if !s.Shape.Symmetric() {
		name = s.Direction.String() + " " + name
	}
	fmt.Fprintf(w, "%s of %d outlines, under %s: area %s px, perimeter %s px\n", name, len(s.Outlines), briefly(s.Shape), amount(s.Average.Area()), amount(s.Average.Perimeter()))
	for k, ring := range s.Outlines {
		change := math.Round(1000*(ring.Area()/s.Average.Area()-1))/10 + 0
		fmt.Fprintf(w, "  area %+6.1f%%  %s\n", change, oneLine(s.Names[k]))
	}
	if len(written) == 0 {
		fmt.Fprintln(w, "to keep it, give -o, --json, --csv or --mask")
	}
	printWritten(w, written)
}
