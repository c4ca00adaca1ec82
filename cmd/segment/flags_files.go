package main

import (
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/render"
)

// addReadFlags adds --max-pixels, and the flags of cmdline.ReadFields but for those named in except.
func addReadFlags(cmd *cobra.Command, opt *imagefile.Options, except ...string) {
	for _, field := range cmdline.ReadFields {
		if slices.Contains(except, field.Name) {
			continue
		}
		addField(cmd, field, func(text string) error {
			req := pipeline.Request{Read: *opt}
			err := field.Set(&req, text)
			*opt = req.Read
			return err
		})
	}
	addMaxPixelsFlag(cmd, &opt.MaxPixels)
}

func addMaxPixelsFlag(cmd *cobra.Command, limit *int64) {
	cmd.Flags().Var(funcFlag{kind: "N", initial: "200M", set: func(text string) (err error) {
		*limit, err = parseAmount(text, 1000)
		return err
	}}, "max-pixels", "refuse pictures with more pixels than this")
}

// parseAmount reads a count such as 5e8 or 500M, where k stands for thousand.
func parseAmount(text string, thousand float64) (int64, error) {
	number, unit := strings.TrimRight(strings.ToUpper(text), "IBP"), 1.0
	if i := strings.IndexAny(number, "KMGT"); i >= 0 && i == len(number)-1 {
		number, unit = number[:i], math.Pow(thousand, float64(1+strings.IndexByte("KMGT", number[i])))
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if v *= unit; err != nil || !(v >= 1 && v < math.MaxInt64) {
		return 0, errors.New("write a positive amount, as in 500M or 2G")
	}
	return int64(v), nil
}

// addStyleFlags adds --scale and --plain.
func addStyleFlags(cmd *cobra.Command, style *render.Style) {
	cmd.Flags().Var(funcFlag{kind: "S", initial: "1", set: func(text string) (err error) {
		if style.Scale, err = syntax.ParsePositive(text); err != nil {
			return err
		}
		return style.Check()
	}}, "scale", "enlarge or shrink figures by this factor")
	cmd.Flags().BoolVar(&style.Plain, "plain", false, "draw figures without margins, legend and insets")
}

// figureFlags are -o, --scale and --plain.
type figureFlags struct {
	path  string
	style render.Style
}

// addFigureFlags adds them. what completes "draw ...", as in "the distances".
func addFigureFlags(cmd *cobra.Command, what string) *figureFlags {
	f := new(figureFlags)
	cmd.Flags().VarP(fileFlag(&f.path, ".png", ".svg"), "overlay", "o", "draw "+what+", as PNG or SVG by the file extension")
	addStyleFlags(cmd, &f.style)
	return f
}

// declare adds the figure to files, if -o was given. files.Write calls draw.
func (f *figureFlags) declare(files *output.Set, draw func(render.Style) (*render.Figure, error)) {
	declareFigure(files, "-o", f.path, func() (*render.Figure, error) { return draw(f.style) })
}

func declareFigure(files *output.Set, flag, path string, draw func() (*render.Figure, error)) {
	files.AddBinary(flag, path, func(w io.Writer) error {
		figure, err := draw()
		if err != nil {
			return err
		}
		if syntax.IsSVG(path) {
			return figure.SVG(w)
		}
		return figure.PNG(w)
	})
}

// fileFlag names a file. An empty name, most often an unset shell variable, is
// refused. If extensions are given, so is the extension of any other picture format.
func fileFlag(path *string, extensions ...string) funcFlag {
	return funcFlag{kind: "FILE", set: func(text string) error {
		if *path != "" && *path != text {
			return errors.New("this flag takes one file; give it once")
		}
		*path = text
		return syntax.CheckFileName(text, extensions...)
	}}
}
