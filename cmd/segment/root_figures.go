package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/wulff"
)

// extraFigures are the figures that need more than the one result.
type extraFigures struct {
	sheet, gif string
	compare    []string
	states     []contour.State
}

func (f *extraFigures) addFlags(cmd *cobra.Command) {
	cmd.Flags().Var(fileFlag(&f.sheet, ".png", ".svg"), "sheet", "draw the outline beside those under each --compare, as PNG or SVG")
	cmd.Flags().StringArrayVar(&f.compare, "compare", nil, "another Wulff shape, as a `SPEC`, for --sheet; repeatable")
	cmd.Flags().Var(fileFlag(&f.gif, ".gif"), "gif", "animate the fronts and the contour")
}

// observer keeps the solver's states only if they are to be drawn.
func (f *extraFigures) observer() func(contour.State) {
	if f.gif == "" {
		return nil
	}
	return func(s contour.State) { f.states = append(f.states, s) }
}

// declareExtraFigures declares those asked for. If there are any, it returns
// the format whose needs they share.
func (c *outlineCommand) declareExtraFigures(cmd *cobra.Command, files *output.Set) ([]pipeline.Format, error) {
	f := &c.figures
	switch {
	case (f.sheet == "") != (len(f.compare) == 0):
		return nil, usagef("--sheet and --compare go together, as in --compare randers:drift=0.5 --sheet sheet.png")
	case f.gif != "" && c.request.OutlineFile != "":
		return nil, usagef("--gif shows the segmenting, which a finished outline skips; give the picture and its prompts")
	case f.gif != "" && c.request.All:
		return nil, usagef("--gif shows the solver at work on one prompt; leave out --all, or animate a film with segment track")
	case f.sheet == "" && f.gif == "":
		return nil, nil
	}
	shapes := make([]wulff.Shape, len(f.compare))
	for i, spec := range f.compare {
		var err error
		if shapes[i], err = readShape(cmd, files, "--compare", spec); err != nil {
			return nil, err
		}
	}
	declareFigure(files, "--sheet", f.sheet, func() (*render.Figure, error) { return c.drawSheet(cmd.Context(), shapes) })
	files.AddBinary("--gif", f.gif, func(w io.Writer) error {
		animation, err := render.Animate(c.found.Scene(), f.states, c.options.Style)
		if err != nil {
			return err
		}
		return animation.GIF(cmd.Context(), w)
	})
	return []pipeline.Format{pipeline.Overlay}, nil
}

func (c *outlineCommand) drawSheet(ctx context.Context, shapes []wulff.Shape) (*render.Figure, error) {
	scenes := []render.Scene{c.found.Scene()}
	for _, shape := range shapes {
		other, err := c.found.Under(ctx, shape)
		if err != nil {
			return nil, err
		}
		scenes = append(scenes, other.Scene())
	}
	return render.Sheet(scenes, c.options.Style)
}
