package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/dataset"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/parallel"
)

type exportCommand struct {
	options                dataset.Options
	simplify               float64
	coco, csv, yolo, masks string
}

func newExportCommand() *cobra.Command {
	var c exportCommand
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Turn a folder of results into one data set",
		Long: `Write the results in DIR, from segment serve or segment batch, as one data set.

Class ids follow --classes, then the folder's classes.txt, then the other classes
by name. A picture's id comes from its name, so it stays as the folder grows.`,
		Example: `  segment export photos --coco coco.json
  segment export out --yolo labels --masks masks --classes cat,dog`,
		Args: wantArgs(1, 1, "one folder of results, DIR"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.Var(fileFlag(&c.coco), "coco", "write one COCO file; - is standard output")
	flags.Var(fileFlag(&c.csv), "csv", "write one table, a row an object")
	flags.StringVar(&c.yolo, "yolo", "", "write a YOLO text file for each picture into this `DIR`")
	flags.StringVar(&c.masks, "masks", "", "write a PNG of class ids for each picture into this `DIR`")
	flags.StringSliceVar(&c.options.Classes, "classes", nil, "the `NAMES` of the first classes, in the order of their ids")
	flags.StringVar(&c.options.Class, "class", "", "the `NAME` of the class of objects that have none")
	flags.BoolVar(&c.options.OnlyDone, "done", false, "only the pictures that are marked as done on the page")
	flags.Float64Var(&c.simplify, "simplify", 0, "write polygons with fewer points, within this many `PIXELS` of the outline")
	addMaxPixelsFlag(cmd, &c.options.MaxPixels)
	return cmd
}

func (c *exportCommand) run(cmd *cobra.Command, args []string) error {
	dir := args[0]
	switch c.options.Simplify = &c.simplify; {
	case cmp.Or(c.coco, c.csv, c.yolo, c.masks) == "":
		return usagef("there is nothing to write; give --coco, --yolo, --masks or --csv")
	case c.yolo == "-" || c.masks == "-":
		return usagef("--yolo and --masks write a file for each picture; give them a folder")
	case !(c.simplify >= 0 && c.simplify <= maxSimplify):
		return usagef("--simplify is %g; give a distance in pixels, as in 1.5", c.simplify)
	case c.simplify > 0 && cmp.Or(c.coco, c.yolo) == "":
		return usagef("--simplify applies to --coco and --yolo; give one, or leave it out")
	case !isFolder(dir):
		return fmt.Errorf("%s is not a folder; give the one that segment serve or segment batch wrote", dir)
	}
	set, err := dataset.Open(cmd.Context(), os.DirFS(dir), c.options)
	if err != nil {
		return input.Named(dir, err)
	}
	var files output.Set
	for _, source := range set.Sources() {
		files.Reads(filepath.Join(dir, source))
	}
	files.Add("--coco", c.coco, set.WriteCOCO)
	files.Add("--csv", c.csv, set.WriteCSV)
	folders := []exportFolder{{"--yolo", c.yolo, set.YOLO()}, {"--masks", c.masks, set.Masks()}}
	if err := cmp.Or(files.Check(), folders[0].check(), folders[1].check()); err != nil {
		return err
	}
	for _, folder := range folders {
		if err := folder.write(cmd.Context()); err != nil {
			return err
		}
	}
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	if printNotes(cmd, set.Notes...); !files.UsesStdout() {
		fmt.Fprintf(cmd.OutOrStdout(), "%s in %s\n", countOf(set.Objects, "object"), countOf(set.Len(), "picture"))
		if len(set.Classes) > 0 {
			fmt.Fprintln(cmd.OutOrStdout(), "classes:", oneLine(strings.Join(set.Classes, ", ")))
		}
	}
	return nil
}

// exportFolder is an export of a file for each picture. It is not wanted if dir is empty.
type exportFolder struct {
	flag, dir string
	files     []dataset.File
}

// check lets only an earlier export be replaced, which its list of classes
// shows. Other files of these names are pictures, or somebody's own labels.
func (f exportFolder) check() error {
	if f.dir == "" {
		return nil
	}
	if dataset.Wrote(os.DirFS(f.dir), f.files) {
		return nil
	}
	for _, file := range f.files {
		if _, err := os.Lstat(filepath.Join(f.dir, file.Name)); err == nil {
			return fmt.Errorf("%s %s would replace %s, which is not from an export; choose another folder", f.flag, f.dir, file.Name)
		}
	}
	return nil
}

func (f exportFolder) write(ctx context.Context) error {
	if f.dir == "" {
		return nil
	}
	write := func(file dataset.File) error {
		path := filepath.Join(f.dir, file.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return input.Named(filepath.Dir(path), err)
		}
		return output.WriteFile(ctx, path, file.Write)
	}
	// The list of classes comes first, so that an export that was cut short can be repeated.
	if err := write(f.files[0]); err != nil {
		return err
	}
	failures := make([]error, len(f.files)-1)
	parallel.Each(len(failures), func(k int) { failures[k] = write(f.files[k+1]) })
	return cmp.Or(failures...)
}
