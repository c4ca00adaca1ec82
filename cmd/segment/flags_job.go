package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/pipeline"
)

// jobFlags are the flags that segment IMAGE, demo and batch share.
type jobFlags struct {
	request     pipeline.Request
	options     pipeline.Options
	wulff       *wulffFlag
	centerWulff string
}

// addFields adds the flags of those cmdline.Fields that keep accepts.
func (f *jobFlags) addFields(cmd *cobra.Command, keep func(cmdline.Field) bool) {
	cmd.Flags().SortFlags = false
	for _, field := range cmdline.Fields {
		if keep == nil || keep(field) {
			addField(cmd, field, func(text string) error { return field.Set(&f.request, text) })
		}
	}
}

func addField(cmd *cobra.Command, field cmdline.Field, set func(string) error) {
	if field.Kind == "" {
		cmd.Flags().BoolFunc(field.Name, field.Usage, set)
	} else {
		cmd.Flags().Var(funcFlag{kind: field.Kind, set: set}, field.Name, field.Usage)
	}
}

// addSettings adds the flags for the shape and the centres.
func (f *jobFlags) addSettings(cmd *cobra.Command) {
	f.wulff = addWulffFlag(cmd)
	addPowersFlag(cmd, &f.request.Centers.Powers, "the powers of the centres: 1 is the median, 2 the mean", pipeline.DefaultPowers()...)
	cmd.Flags().Var(funcFlag{kind: "flat|image", initial: string(pipeline.Flat), set: func(text string) (err error) {
		f.request.Centers.Metric, err = cmdline.ParseMetric(text)
		return err
	}}, "centers", "find centres under the shape alone, or under the picture's metric")
	cmd.Flags().StringVar(&f.centerWulff, "center-wulff", "", "another `SPEC` for the centres only")
}

// addOptions adds the flags that shape the outputs.
func (f *jobFlags) addOptions(cmd *cobra.Command) {
	cmd.Flags().Var(funcFlag{kind: "PIXELS", set: func(text string) error {
		tolerance, err := strconv.ParseFloat(text, 64)
		if err != nil || !(tolerance >= 0 && tolerance <= maxSimplify) {
			return errors.New("write a distance in pixels, as in 1.5, or 0 to keep every point")
		}
		f.options.Export.Simplify = &tolerance
		return nil
	}}, "simplify", "write polygons with fewer points, within this distance of the outline")
	addField(cmd, cmdline.Class, func(text string) error { return cmdline.Class.Set(&f.request, text) })
	addStyleFlags(cmd, &f.options.Style)
}

const maxSimplify = 1e6

// readShapes puts the shapes into the request, and declares their files as inputs.
func (f *jobFlags) readShapes(cmd *cobra.Command, files *output.Set) (err error) {
	req := &f.request
	if req.Shape, err = f.wulff.shape(cmd, files); err != nil {
		return err
	}
	if cmd.Flags().Changed("center-wulff") {
		shape, err := readShape(cmd, files, "--center-wulff", f.centerWulff)
		req.Centers.Shape = &shape
		return err
	}
	if req.OutlineFile != "" && cmd.Flags().Changed("wulff") {
		req.Centers.Shape = new(req.Shape) // in place of a reused result's
	}
	return nil
}

// noteIdleOptions names the options that none of these outputs heeds.
func noteIdleOptions(cmd *cobra.Command, formats []pipeline.Format) {
	for _, option := range []struct {
		flags    string
		heededBy func(pipeline.Format) bool
		outputs  string
	}{
		{"simplify", cmdline.Simplified, "JSON, GeoJSON, COCO, labelme and ROI files"},
		{"class", cmdline.Classed, "tables and files of polygons"},
		{"scale plain", cmdline.Styled, "figures"},
	} {
		for flag := range strings.FieldsSeq(option.flags) {
			if cmd.Flags().Changed(flag) && !slices.ContainsFunc(formats, option.heededBy) {
				printNotes(cmd, "--"+flag+" changes only "+option.outputs+", and none is asked for")
			}
		}
	}
}
