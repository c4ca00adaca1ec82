package main

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
)

func newRootCommand() *cobra.Command {
	var c outlineCommand
	cmd := &cobra.Command{
		Use:   "segment IMAGE",
		Short: "Outline objects in pictures with Finsler active contours",
		Long: `Outline an object in a picture with a Finsler active contour, and find the
outline's forward and backward medians and means.

Points are x,y in pixels of the picture as a viewer shows it: x runs right, y runs
down, and 0,0 is the centre of the top-left pixel. With no prompt, the main objects
are outlined against the picture's rim; --all finds every object. With no output
flag, the overlay goes to IMAGE-STEM.overlay.png. A FILE of - is standard output.

IMAGE may also be a result written by --json, to redraw, correct or export it or
find other centres, or a built-in photograph such as sample:coins.`,
		Example: `  segment demo
  segment photo.jpg --fg 300,200 --bg 40,60 --cutout object.png
  segment photo.jpg --box 120,40,480,360 --wulff randers:drift=0.5,angle=30 \
      -o overlay.png --mask mask.png --json result.json
  segment cells.tif --seeds nuclei.csv --mask labels.png --csv cells.csv
  segment cells.tif --all --channel 2 --drop-edge --mask labels.tif --csv cells.csv
  segment result.json --bg 210,95 --json corrected.json
  segment result.json -p 1,2,4 --geojson outline.geojson`,
		Args: onePicture,
		RunE: func(cmd *cobra.Command, args []string) error {
			if c.request.Image = args[0]; args[0] == "-" {
				c.request.Image = "/dev/stdin"
			}
			return c.run(cmd)
		},
	}
	c.addFields(cmd, nil)
	c.addFlags(cmd)
	addReadFlags(cmd, &c.request.Read)
	c.clock = addTimingsFlag(cmd)
	return cmd
}

func onePicture(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || args[0] == "" {
		return usagef("no picture is given; run segment IMAGE, or try segment demo")
	}
	if _, err := os.Lstat(args[0]); err != nil && !strings.ContainsAny(args[0], `./\:-`) {
		cmd.SuggestionsMinimumDistance = 2
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return usagef("%q is neither a file nor a command; did you mean segment %s?", args[0], near[0])
		}
	}
	if len(args) > 1 {
		return usagef("segment takes one picture, but got %q; write points without spaces, and give many pictures to segment batch", args)
	}
	return nil
}

// outlineCommand is the main job, which demo shares.
type outlineCommand struct {
	jobFlags
	outputs []outlineOutput
	figures extraFigures
	clock   *stopwatch
	found   *pipeline.Result
}

// outlineOutput is a flag that asks for one output.
type outlineOutput struct {
	format     pipeline.Format
	name       string
	usage      string
	extensions []string
	path       string
}

func (c *outlineCommand) addFlags(cmd *cobra.Command) {
	c.addSettings(cmd)
	png := []string{".png"}
	c.outputs = []outlineOutput{
		{format: pipeline.Overlay, name: "overlay", usage: "draw the outline, prompts and centres, as PNG or SVG by the file extension", extensions: []string{".png", ".svg"}},
		{format: pipeline.Mask, name: "mask", usage: "write a PNG or TIFF of 0 and 255, or of labels for seeds and --all", extensions: []string{".png", ".tif", ".tiff"}},
		{format: pipeline.JSON, name: "json", usage: "write the rings, centres, prompts and settings"},
		{format: pipeline.Cutout, name: "cutout", usage: "write the object on a transparent ground, as PNG", extensions: png},
		{format: pipeline.GeoJSON, name: "geojson", usage: "write polygons for QuPath and GIS tools"},
		{format: pipeline.COCO, name: "coco", usage: "write a COCO data set of this picture"},
		{format: pipeline.Labelme, name: "labelme", usage: "write polygons to edit in labelme"},
		{format: pipeline.ROISet, name: "roi", usage: "write ImageJ ROIs, as RoiSet.zip or a single FILE.roi", extensions: []string{".zip", ".roi"}},
		{format: pipeline.CSV, name: "csv", usage: "write measurements and centres, one row an object"},
		{format: pipeline.Histogram, name: "histogram", usage: "draw histograms of the objects' areas and mean intensities, as PNG or SVG", extensions: []string{".png", ".svg"}},
	}
	for i := range c.outputs {
		o, short := &c.outputs[i], ""
		if o.format == pipeline.Overlay {
			short = "o"
		}
		cmd.Flags().VarP(fileFlag(&o.path, o.extensions...), o.name, short, o.usage)
	}
	c.figures.addFlags(cmd)
	c.addOptions(cmd)
}

func (c *outlineCommand) run(cmd *cobra.Command) error {
	var files output.Set
	formats, err := c.prepare(cmd, &files)
	if err != nil {
		return err
	}
	warmHeap()
	c.request.Observe = c.figures.observer()
	in, err := pipeline.Load(c.request)
	if err != nil {
		return err
	}
	paceCollections(in)
	c.clock.lap("read")
	printNotes(cmd, in.Notes...)
	if c.found, err = in.Outline(cmd.Context()); err != nil {
		return err
	}
	c.clock.lap("outline")
	if path := c.found.RecordedScribbles; path != "" {
		files.Reads(path)
	}
	// The summary of one object shows its centres; that of many, only if asked.
	summarised := !files.UsesStdout() && (len(c.found.Objects) == 1 || slices.ContainsFunc([]string{"power", "centers", "center-wulff"}, cmd.Flags().Changed))
	if summarised {
		if c.found, err = c.found.WithCenters(cmd.Context(), pipeline.CenterOptions{}); err != nil {
			return err
		}
	}
	if c.found, err = c.found.For(cmd.Context(), formats...); err != nil {
		return err
	}
	if c.found.Centers != nil {
		c.clock.lap("centres")
	}
	printNotes(cmd, c.found.Notes[len(in.Notes):]...)
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.clock.lap("write")
	if files.UsesStdout() {
		return nil
	}
	return printSummary(cmd.OutOrStdout(), c.found, files.Paths())
}

// prepare completes the request, and declares and checks the files. It returns the formats asked for.
func (c *outlineCommand) prepare(cmd *cobra.Command, files *output.Set) (formats []pipeline.Format, err error) {
	stem := syntax.Stem(strings.TrimPrefix(c.request.Image, pipeline.SamplePrefix))
	if !cmd.Flags().Changed("power") {
		c.request.Centers.Powers = nil // a reused result has its own
	}
	if c.request, err = pipeline.Reopen(c.request); err != nil {
		return nil, err
	}
	if err := c.request.Check(); err != nil {
		return nil, usageError{err}
	}
	if err := c.readShapes(cmd, files); err != nil {
		return nil, err
	}
	files.Reads(c.request.Files()...)
	if formats, err = c.declareExtraFigures(cmd, files); err != nil {
		return nil, err
	}
	if len(formats) == 0 && !slices.ContainsFunc(c.outputs, func(o outlineOutput) bool { return o.path != "" }) {
		c.outputs[0].path = stem + ".overlay.png"
	}
	for _, o := range c.outputs {
		if o.path != "" {
			formats = append(formats, c.declare(cmd, files, o))
		}
	}
	if err := files.Check(); err != nil {
		return nil, err
	}
	noteIdleOptions(cmd, formats)
	return formats, nil
}

func (c *outlineCommand) declare(cmd *cobra.Command, files *output.Set, o outlineOutput) pipeline.Format {
	flag, opt := "--"+o.name, c.options
	if opt.Path = o.path; o.format == pipeline.Overlay {
		flag = "-o"
	}
	o.format = o.format.Named(o.path)
	add := files.Add
	if cmdline.Binary(o.format) {
		add = files.AddBinary
	}
	add(flag, o.path, func(w io.Writer) error { return c.found.Write(cmd.Context(), w, o.format, opt) })
	return o.format
}
