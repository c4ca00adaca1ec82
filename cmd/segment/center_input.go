package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/internal/outline"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/result"
)

// sampleSet is the points of a point file, or the samples of one object.
type sampleSet struct {
	label   int // 0 for a point file
	class   string
	samples []center.Sample
	object  *geom.Object // nil if the samples outline nothing
	results []center.Result
}

func (c *centerCommand) readInputs(cmd *cobra.Command, path string) error {
	var on *pipeline.Input
	var err error
	switch {
	case c.costPath != "":
		c.cost, err = npy.ReadGrid(c.costPath, c.read.MaxPixels)
	case c.imagePath != "":
		if on, err = readPicture(cmd, c.imagePath, c.read); err == nil {
			c.picture = on.Picture.Image
		}
	}
	if err != nil {
		return err
	}
	file, err := readOutline(cmd, path, c.read, on)
	if err == nil && c.cost != nil {
		err = file.CheckSize(c.cost.W, c.cost.H)
	}
	if err != nil {
		return err
	}
	if err := c.adoptSettings(cmd, file); err != nil {
		return err
	}
	if file.Table != nil {
		return c.takePoints(cmd, file)
	}
	objects, err := withLabel(file, file.Objects, c.label)
	for _, o := range objects {
		c.sets = append(c.sets, sampleSet{label: o.Label, class: classOf(file, o.Label), samples: center.Evenly(o.Samples(outline.SampleCount)), object: &o})
	}
	if len(objects) > 1 && c.figure.path != "" {
		printNotes(cmd, fmt.Sprintf("the figure shows object %d; --label picks another", objects[0].Label))
	}
	return err
}

// readOutline reads a file of points or outlines. If they are on a picture, that
// gives their plane and their unit of length.
func readOutline(cmd *cobra.Command, path string, opt imagefile.Options, on *pipeline.Input) (*outline.File, error) {
	var want result.Image
	if on != nil {
		want, opt.Page = on.Image(), 0
	} else if opt.PixelSize.Known() {
		return nil, usagef("--pixel-size converts points on a picture; give --image too")
	}
	file, err := outline.OpenFor(path, opt, want)
	if err != nil {
		return nil, err
	}
	if on != nil && file.Table != nil {
		if *file.Table, err = file.Table.OnPicture(want.Width, want.Height, on.Picture.Calibration, on.Picture.Plane); err != nil {
			return nil, err
		}
		file.Notes = file.Table.Notes
	}
	printNotes(cmd, file.Notes...)
	if err = file.CheckObjects(); err == nil && on != nil {
		err = file.CheckSize(want.Width, want.Height)
	}
	return file, err
}

// classOf returns the class of the file's object with this label, if it has one.
func classOf(file *outline.File, label int) string {
	if file.Result != nil {
		if k := slices.IndexFunc(file.Result.Objects, func(o result.Object) bool { return o.Label == label }); k >= 0 {
			return file.Result.Objects[k].Class
		}
	}
	return ""
}

// withLabel keeps the object with this label, or all of them if it is 0.
func withLabel(file *outline.File, objects []geom.Object, label int) ([]geom.Object, error) {
	if label == 0 {
		return objects, nil
	}
	k := slices.IndexFunc(objects, func(o geom.Object) bool { return o.Label == label })
	if k < 0 {
		return nil, fmt.Errorf("%s has no object %d; give --label one of its labels, such as %d", file.Path, label, objects[0].Label)
	}
	return objects[k : k+1], nil
}

// readPicture reads the picture that --image names, which may be a sample.
func readPicture(cmd *cobra.Command, path string, opt imagefile.Options) (*pipeline.Input, error) {
	in, err := pipeline.Load(pipeline.Request{Image: path, Read: opt})
	if err != nil {
		return nil, err
	}
	printNotes(cmd, in.Picture.Notes...)
	return in, nil
}

// adoptSettings takes a result's shape and powers where the flags give none.
func (c *centerCommand) adoptSettings(cmd *cobra.Command, file *outline.File) (err error) {
	if file.Result == nil {
		return nil
	}
	if powers := file.Result.Settings.Powers; len(powers) > 0 && !cmd.Flags().Changed("power") {
		c.powers = powers
	}
	if file.Result.Wulff.Spec != "" && !cmd.Flags().Changed("wulff") {
		if c.shape, err = file.Result.Wulff.Shape(); err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
	}
	return nil
}

func (c *centerCommand) takePoints(cmd *cobra.Command, file *outline.File) error {
	if c.label != 0 {
		return fmt.Errorf("%s holds points, not labelled objects; leave out --label", file.Path)
	}
	set := sampleSet{samples: center.Evenly(file.Table.Points)}
	for k, weight := range file.Table.Weights {
		set.samples[k].Weight = weight
	}
	if c.picture != nil && outline.IsClosed(file.Table.Points) {
		ring, err := outline.Join(file.Table.Points)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
		set.object = &geom.Object{Rings: []geom.Ring{ring}}
		printNotes(cmd, file.Path+": the points run round a closed outline, so the centres are kept inside it")
	}
	c.sets = []sampleSet{set}
	return nil
}
