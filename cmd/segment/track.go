package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/folder"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/trackfile"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/render"
)

type trackCommand struct {
	jobFlags
	figure, gif, mask, roi, csv, json string
	recording                         *trackfile.Recording
}

func newTrackCommand() *cobra.Command {
	var c trackCommand
	cmd := &cobra.Command{
		Use:   "track STACK",
		Short: "Follow objects through the frames or slices of a stack",
		Long: `Outline the first plane of a stack as segment IMAGE does, and follow each object
through the frames, or through the slices if there is one frame. An object keeps
its label. With --all, objects that appear get new ones.

STACK is a file of several planes, or a folder of numbered pictures or DICOM
slices. --frame or --slice starts further on. With no output flag, the figure goes
to STACK-STEM.tracks.png.`,
		Example: `  segment track film.tif --all --csv tracks.csv --mask labels.tif -o tracks.png
  segment track film.tif --channel 2 --seed 50,60 --seed 270,120 --gif tracks.gif
  segment track ct-folder --slice 40 --box 120,90,210,180 --roi RoiSet.zip`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return usagef("track takes one stack: a file of several planes, or a folder of pictures")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			c.request.Image = args[0]
			return c.run(cmd)
		},
	}
	c.addFields(cmd, nil)
	c.addSettings(cmd)
	flags := cmd.Flags()
	flags.VarP(fileFlag(&c.figure, ".png", ".svg"), "overlay", "o", "draw the tracks over the last plane, as PNG or SVG by the name's ending")
	flags.Var(fileFlag(&c.gif, ".gif"), "gif", "animate the planes with their outlines and tracks")
	flags.Var(fileFlag(&c.mask, ".tif", ".tiff"), "mask", "write the labels as a TIFF stack")
	flags.Var(fileFlag(&c.roi, ".zip"), "roi", "write ImageJ ROIs, each with its plane, as a zip file")
	flags.Var(fileFlag(&c.csv), "csv", "write measurements and centres, one row for each object and plane")
	flags.Var(fileFlag(&c.json), "json", "write each plane's rings, centres and measurements")
	c.addOptions(cmd)
	addReadFlags(cmd, &c.request.Read)
	return cmd
}

func (c *trackCommand) run(cmd *cobra.Command) error {
	var files output.Set
	formats, err := c.prepare(cmd, &files)
	if err != nil {
		return err
	}
	stack, err := c.open()
	if err != nil {
		return err
	}
	defer func() { _ = stack.Close() }() // it was only read
	printNotes(cmd, stack.Notes...)
	if c.recording, err = trackfile.New(stack, c.options); err != nil {
		return err
	}
	defer c.recording.Close()
	if err := c.follow(cmd, stack, formats); err != nil {
		return err
	}
	if err := files.Write(cmd.Context()); err != nil || files.UsesStdout() {
		return err
	}
	c.printSummary(cmd.OutOrStdout(), stack)
	printWritten(cmd.OutOrStdout(), files.Paths())
	return nil
}

// prepare declares and checks the files. It returns the formats whose needs they share.
func (c *trackCommand) prepare(cmd *cobra.Command, files *output.Set) (formats []pipeline.Format, err error) {
	if err := c.request.Check(); err != nil {
		return nil, usageError{err}
	}
	if err := c.readShapes(cmd, files); err != nil {
		return nil, err
	}
	files.Reads(c.request.Files()...)
	// What is no folder, or cannot be listed, is reported when the stack is opened.
	if planes, err := folder.Pictures(c.request.Image, func(string) bool { return true }); err == nil {
		files.Reads(planes...)
	}
	if c.figure+c.gif+c.mask+c.roi+c.csv+c.json == "" {
		c.figure = syntax.Stem(c.request.Image) + ".tracks.png"
	}
	if c.figure != "" {
		formats = append(formats, pipeline.Overlay)
	}
	declareFigure(files, "-o", c.figure, func() (*render.Figure, error) { return c.recording.Figure() })
	for _, o := range []struct {
		flag, path string
		like       pipeline.Format
		add        func(flag, path string, write func(io.Writer) error)
		write      func(*trackfile.Recording, context.Context, io.Writer) error
	}{
		{"--gif", c.gif, pipeline.Overlay, files.AddBinary, (*trackfile.Recording).GIF},
		{"--mask", c.mask, pipeline.MaskTIFF, files.AddBinary, (*trackfile.Recording).Labels},
		{"--roi", c.roi, pipeline.ROISet, files.AddBinary, (*trackfile.Recording).ROISet},
		{"--csv", c.csv, pipeline.CSV, files.Add, (*trackfile.Recording).CSV},
		{"--json", c.json, pipeline.JSON, files.Add, (*trackfile.Recording).JSON},
	} {
		if o.path != "" {
			formats = append(formats, o.like)
			o.add(o.flag, o.path, func(w io.Writer) error { return o.write(c.recording, cmd.Context(), w) })
		}
	}
	if err := files.Check(); err != nil {
		return nil, err
	}
	noteIdleOptions(cmd, formats)
	return formats, nil
}

// open starts the stack at the plane that the flags, a file of seeds or a result choose.
func (c *trackCommand) open() (*imagefile.Stack, error) {
	req := &c.request
	if folder.IsFile(req.Image) && (folder.IsFile(req.SeedsFile) || folder.IsFile(req.OutlineFile)) {
		in, err := pipeline.Load(*req)
		if err != nil {
			return nil, err
		}
		req.Read = in.Request.Read
	}
	stack, err := imagefile.OpenStack(req.Image, req.Read)
	if err == nil && stack.Slices*stack.Frames == 1 {
		_ = stack.Close() // it was only read
		return nil, fmt.Errorf("%s: it has one plane, so there is nothing to follow; give a stack or a folder, or run segment IMAGE", req.Image)
	}
	return stack, err
}

func (c *trackCommand) follow(cmd *cobra.Command, stack *imagefile.Stack, formats []pipeline.Format) error {
	bar := progressbar.NewOptions(stack.Len(),
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionSetPredictTime(true))
	// A bar that cannot be drawn is no reason to stop the work.
	defer func() { _ = bar.Clear() }()
	var said []string
	return pipeline.Track(cmd.Context(), stack, c.request, func(plane *pipeline.Result) error {
		plane, err := plane.For(cmd.Context(), formats...)
		if err != nil {
			return err
		}
		for _, note := range plane.Notes {
			if !slices.Contains(said, note) && len(said) < maxListed {
				_ = bar.Clear()
				printNotes(cmd, c.recording.PlaneName(c.recording.Len())+": "+note)
				said = append(said, note)
			}
		}
		_ = bar.Add(1)
		return c.recording.Add(plane)
	})
}

func (c *trackCommand) printSummary(w io.Writer, stack *imagefile.Stack) {
	r, tracks := c.recording, c.recording.Tracks()
	fmt.Fprintf(w, "%s (%dx%d), %s to %s: %s\n", oneLine(c.request.Image), stack.Width, stack.Height,
		r.PlaneName(0), r.PlaneName(r.Len()-1), countOf(len(tracks), "object"))
	for _, t := range tracks[:min(len(tracks), maxListed)] {
		first, last := t.Planes[0], t.Planes[len(t.Planes)-1]
		fmt.Fprintf(w, "object %d: %s to %s", t.Label, r.PlaneName(first), r.PlaneName(last))
		if gaps := last - first + 1 - len(t.Planes); gaps > 0 {
			fmt.Fprintf(w, ", missing from %s", countOf(gaps, "plane"))
		}
		fmt.Fprintln(w)
	}
	if more := len(tracks) - maxListed; more > 0 {
		fmt.Fprintf(w, "and %d more; --csv lists them all\n", more)
	}
}
