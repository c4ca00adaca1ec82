package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/imagecost"
	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/npy"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// metricFlags say where segment distance takes its metric from.
type metricFlags struct {
	picturePath, costPath  string
	driftXPath, driftYPath string
	width, height          int64
	follow                 imagecost.Mode
	wulff                  *wulffFlag
	read                   imagefile.Options

	// What was read.
	image result.Image
	plane raster.Plane
}

func (f *metricFlags) addMetricFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(funcFlag{kind: "WHAT", initial: f.follow.String(), set: func(text string) (err error) {
		f.follow, err = imagecost.ParseMode(text)
		return err
	}}, "follow", "what is cheap in IMAGE: edges, or bright or dark lines")
	flags.Var(fileFlag(&f.costPath), "cost", "read the cost from a NumPy array whose rows are y; inf is a wall")
	flags.Var(funcFlag{kind: "WxH", set: f.parseSize}, "size", "use a cost of 1 on a grid of this size")
	f.wulff = addWulffFlag(cmd)
	flags.Var(fileFlag(&f.driftXPath), "drift-x", "a NumPy array that makes steps along +x cheaper by this share of the cost")
	flags.Var(fileFlag(&f.driftYPath), "drift-y", "the same along +y")
}

func (f *metricFlags) parseSize(text string) error {
	w, h, _ := strings.Cut(strings.ToLower(text), "x")
	var errW, errH error
	f.width, errW = strconv.ParseInt(w, 10, 32)
	f.height, errH = strconv.ParseInt(h, 10, 32)
	if errW != nil || errH != nil || f.width < 1 || f.height < 1 {
		return errors.New("write a width and a height in pixels, as in 400x300")
	}
	return nil
}

func (f *metricFlags) checkUsage(cmd *cobra.Command) error {
	given := f.picturePath != "" || f.costPath != ""
	switch {
	case !given && f.width == 0:
		return usagef("there is no grid: give IMAGE, --cost FILE.npy or --size WxH")
	case given && f.width != 0:
		return usagef("--size is for a grid with no picture and no --cost; leave it out")
	case cmd.Flags().Changed("follow") && (f.picturePath == "" || f.costPath != ""):
		return usagef("--follow takes the cost from a picture; give IMAGE, and no --cost")
	}
	for _, name := range []string{"page", "channel", "slice", "frame", "project"} {
		if cmd.Flags().Changed(name) && f.picturePath == "" {
			return usagef("--%s picks a part of a picture; give IMAGE too", name)
		}
	}
	return nil
}

// readMetric fills in the request's picture and metric. The cost stays nil if it comes from the picture.
func (f *metricFlags) readMetric(cmd *cobra.Command, req *pipeline.DistanceRequest) (err error) {
	m := &req.Metric
	req.Follow, req.Calibration = f.follow, f.read.PixelSize
	var grid *raster.Grid
	if f.picturePath != "" {
		in, err := readPicture(cmd, f.picturePath, f.read)
		if err != nil {
			return err
		}
		req.Picture, req.Calibration, f.image, f.plane = in.Picture.Image, in.Picture.Calibration, in.Image(), in.Picture.Plane
		grid = req.Picture.Channels[0]
	}
	if m.Cost, err = f.cost(req.Picture); err != nil {
		return err
	}
	grid = cmp.Or(grid, m.Cost)
	if f.image.Width, f.image.Height = grid.W, grid.H; f.driftXPath == "" && f.driftYPath == "" {
		return nil
	}
	if m.DriftX, err = f.readSized(f.driftXPath, grid); err == nil {
		m.DriftY, err = f.readSized(f.driftYPath, grid)
	}
	return err
}

func (f *metricFlags) cost(picture *raster.Image) (*raster.Grid, error) {
	switch {
	case picture != nil && f.costPath != "":
		return f.readSized(f.costPath, picture.Channels[0])
	case picture != nil:
		return nil, nil
	case f.costPath != "":
		return npy.ReadGrid(f.costPath, f.read.MaxPixels)
	}
	if err := input.CheckSize(f.width, f.height, f.read.MaxPixels); err != nil {
		return nil, fmt.Errorf("--size: %w", err)
	}
	return &raster.Grid{W: int(f.width), H: int(f.height), Pix: slices.Repeat([]float32{1}, int(f.width*f.height))}, nil
}

// readSized reads an array that must be of like's size. An empty path gives zeros.
func (f *metricFlags) readSized(path string, like *raster.Grid) (*raster.Grid, error) {
	if path == "" {
		return raster.NewGrid(like.W, like.H), nil
	}
	g, err := npy.ReadGrid(path, f.read.MaxPixels)
	if err == nil && (g.W != like.W || g.H != like.H) {
		err = fmt.Errorf("%s: the array has shape (%d, %d); save one of shape (%d, %d), with rows for y", path, g.H, g.W, like.H, like.W)
	}
	return g, err
}

// named puts the files that the metric came from before an error of the solver.
func (f *metricFlags) named(err error) error {
	paths := slices.DeleteFunc([]string{f.costPath, f.driftXPath, f.driftYPath}, func(path string) bool { return path == "" })
	if f.costPath == "" && f.picturePath != "" {
		paths = slices.Insert(paths, 0, f.picturePath)
	}
	if errors.Is(err, pipeline.ErrRequest) {
		return usageError{err}
	}
	if len(paths) == 0 || errors.Is(err, context.Canceled) {
		return err
	}
	return fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
}
