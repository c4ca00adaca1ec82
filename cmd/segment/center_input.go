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
	"github.com/finsler/finsler/raster"
)

// sampleSet is the points of a point file, or the samples of one object.
type sampleSet struct {
	label   int // 0 for a point file
	samples []center.Sample
	object  *geom.Object // nil if the samples outline nothing
	results []center.Result
}

func (c *centerCommand) readInputs(cmd *cobra.Command, path string) error {
	file, err := outline.Open(path, c.fileOptions())
	if err == nil {
		err = file.CheckObjects()
	}
	if err != nil {
		return err
	}
	printNotes(cmd, file.Notes...)
	if err := c.readMetric(cmd, file); err != nil {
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
		c.sets = append(c.sets, sampleSet{label: o.Label, samples: center.Evenly(o.Samples(outline.SampleCount)), object: &o})
	}
	if len(objects) > 1 && c.figure.path != "" {
		printNotes(cmd, fmt.Sprintf("the figure shows object %d; --label picks another", objects[0].Label))
	}
	return err
}

// fileOptions leave --page to the picture, if there is one.
func (c *centerCommand) fileOptions() imagefile.Options {
	if c.imagePath != "" {
		return imagefile.Options{MaxPixels: c.read.MaxPixels}
	}
	return c.read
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

func (c *centerCommand) readMetric(cmd *cobra.Command, file *outline.File) (err error) {
	switch {
	case c.costPath != "":
		if c.cost, err = npy.ReadGrid(c.costPath, c.read.MaxPixels); err != nil {
			return err
		}
		return file.CheckSize(c.cost.W, c.cost.H)
	case c.imagePath != "":
		if c.picture, err = readPicture(cmd, c.imagePath, c.read); err != nil {
			return err
		}
		return file.CheckSize(c.picture.Size())
	}
	return nil
}

// readPicture reads the picture that --image names, which may be a sample.
func readPicture(cmd *cobra.Command, path string, opt imagefile.Options) (*raster.Image, error) {
	in, err := pipeline.Load(pipeline.Request{Image: path, Read: opt})
	if err != nil {
		return nil, err
	}
	printNotes(cmd, in.Picture.Notes...)
	return in.Picture.Image, nil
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
