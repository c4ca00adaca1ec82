package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/wulff"
)

// wulffFlag is --wulff.
type wulffFlag struct{ spec string }

func addWulffFlag(cmd *cobra.Command) *wulffFlag {
	f := new(wulffFlag)
	cmd.Flags().StringVar(&f.spec, "wulff", "circle", "the Wulff shape: a `SPEC` such as randers:drift=0.5,angle=30 (see segment shape --help), or a CSV of vertices")
	return f
}

// shape returns the flag's shape, as readShape does.
func (f *wulffFlag) shape(cmd *cobra.Command, files *output.Set) (wulff.Shape, error) {
	return readShape(cmd, files, "--wulff", f.spec)
}

// readShape reads a SPEC or a file of vertices, which it declares as an input
// to files. flag names it in errors, and is empty for an argument.
func readShape(cmd *cobra.Command, files *output.Set, flag, spec string) (wulff.Shape, error) {
	shape, notes, err := cmdline.ReadShape(spec)
	printNotes(cmd, notes...)
	if err != nil && flag != "" {
		err = fmt.Errorf("%s: %w", flag, err)
	}
	if cmdline.IsShapeFile(spec) {
		files.Reads(spec)
	} else if err != nil {
		err = usageError{err}
	}
	return shape, err
}
