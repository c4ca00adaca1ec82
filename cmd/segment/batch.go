package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/finsler/finsler/internal/batch"
	"github.com/finsler/finsler/internal/cmdline"
	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
)

const (
	defaultBatchMemory = 2 << 30
	leastBatchMemory   = 32 << 20
)

type batchCommand struct {
	jobFlags
	batch     batch.Batch
	shard     batch.Shard
	kinds     []string
	csv, coco string
	clock     *stopwatch
	outcomes  []batch.Outcome
}

func newBatchCommand() *cobra.Command {
	c := batchCommand{batch: batch.Batch{Memory: defaultBatchMemory}}
	cmd := &cobra.Command{
		Use:   "batch (FOLDER | IMAGE)... | MANIFEST --out FOLDER",
		Short: "Outline many pictures: folders, or a manifest with prompts for each",
		Long: `Outline every picture in some folders, or in a manifest.

A manifest is CSV or JSON Lines. Its columns are image, name, wulff, class, and
the name of any flag that prompts (box, fg, all, ...) or picks a plane (channel,
pixel-size, ...). Its paths start from its own folder. Flags hold for every
picture that has no value of its own.

The output folder gets masks/, results/, one table of all objects,
measurements.csv, and with --all one of each picture's count, counts.csv. A bad
file is reported, does not stop the rest, and makes the exit status 1. Run the
same command again to resume: finished pictures are checked and not redone, and
outputs that you have edited are kept.`,
		Example: `  segment batch photos --out out
  segment batch wells --out out --all --channel 2 --min-area 20um2
  segment batch prompts.csv --out out --write mask,overlay --coco out/coco.json
  parallel segment batch photos --out out --jobs 1 --shard {}/4 ::: 1 2 3 4
  segment batch photos --out out --merge`,
		Args: wantArgs(1, -1, "folders, pictures or one manifest"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.batch.Out, "out", "", "the output `FOLDER`, made if need be (required)")
	flags.StringSliceVar(&c.kinds, "write", []string{"mask", "json"}, "the `KINDS` of file for each picture: "+batch.KindNames()+"; or none")
	flags.Var(fileFlag(&c.csv), "csv", "the table of measurements (default OUT/measurements.csv)")
	flags.Var(fileFlag(&c.coco), "coco", "also write one COCO data set")
	flags.IntVarP(&c.batch.Jobs, "jobs", "j", 0, "work on at most `N` pictures at a time (default one for each core)")
	flags.Var(funcFlag{kind: "BYTES", initial: "2G", set: func(text string) (err error) {
		c.batch.Memory, err = parseAmount(text, 1024)
		return err
	}}, "memory", "what the pictures in progress may use together")
	flags.Var(funcFlag{kind: "i/n", set: func(text string) (err error) {
		c.shard, err = batch.ParseShard(text)
		return err
	}}, "shard", "do only part i of n, counted from 1")
	flags.BoolVar(&c.batch.Merge, "merge", false, "only gather what the shards have done into whole tables")
	flags.BoolVar(&c.batch.Force, "force", false, "redo finished pictures too")
	flags.BoolVar(&c.batch.Overwrite, "overwrite", false, "replace outputs that have been edited since they were written")
	cmd.MarkFlagsMutuallyExclusive("merge", "force")
	c.addFields(cmd, nil)
	c.addSettings(cmd)
	c.addOptions(cmd)
	addReadFlags(cmd, &c.request.Read)
	c.clock = addTimingsFlag(cmd)
	return cmd
}

// configure completes the batch and the base request from the flags.
func (c *batchCommand) configure(cmd *cobra.Command, files *output.Set) (err error) {
	b := &c.batch
	switch b.Kinds, err = batch.ParseKinds(c.kinds); {
	case err != nil:
		return usagef("--write: %w", err)
	case b.Out == "":
		return usagef("there is nowhere to write; give --out FOLDER")
	case b.Jobs < 0:
		return usagef("--jobs is %d; give 1 or more", b.Jobs)
	case b.Memory < leastBatchMemory:
		return usagef("--memory is only %d bytes; give at least 32M", b.Memory)
	}
	if err := c.request.Check(); err != nil {
		return usageError{err}
	}
	if b.Build, err = batch.ThisBuild(); err != nil {
		return fmt.Errorf("the program cannot read itself, to tell its outputs from another build's: %w", err)
	}
	b.Jobs, b.Options = cmp.Or(b.Jobs, runtime.GOMAXPROCS(0)), c.options
	c.request.Centers.Metric = cmp.Or(c.request.Centers.Metric, pipeline.Flat) // one table, one kind of centre
	formats := xslices.Map(b.Kinds, func(k batch.Kind) pipeline.Format { return k.Format })
	formats = append(formats, pipeline.CSV)
	if c.coco != "" {
		formats = append(formats, pipeline.COCO)
	}
	noteIdleOptions(cmd, formats)
	return c.readShapes(cmd, files)
}

func (c *batchCommand) run(cmd *cobra.Command, sources []string) error {
	var files output.Set
	if err := c.configure(cmd, &files); err != nil {
		return err
	}
	b := &c.batch
	list, err := batch.Find(sources, b.Out, c.request)
	if err != nil {
		return err
	}
	printNotes(cmd, list.Notes...)
	failures := c.declareTables(cmd, &files, list)
	files.Reads(list.Inputs()...)
	if err := b.Prepare(list, files.Paths()...); err != nil {
		return err
	}
	output.Sweep(files.Paths()...)
	if err := files.Check(); err != nil {
		return err
	}
	c.clock.lap("list")
	debug.SetMemoryLimit(min(b.Memory, debug.SetMemoryLimit(-1)))
	if c.outcomes, err = c.runWithProgress(cmd, c.shard.Of(list.Items)); err != nil {
		return err
	}
	c.clock.lap("pictures")
	if err := files.Write(cmd.Context()); err != nil {
		return err
	}
	c.clock.lap("tables")
	return c.conclude(cmd, &files, failures)
}

// declareTables declares the files that cover the shard, and returns the path of its list of failures.
func (c *batchCommand) declareTables(cmd *cobra.Command, files *output.Set, list batch.List) (failures string) {
	b := &c.batch
	declare := func(flag, wanted string, write func(io.Writer) error) string {
		wanted = c.shard.File(wanted)
		path := b.TablePath(wanted)
		if path != wanted {
			printNotes(cmd, wanted+" has been edited, so it is kept and the new one is "+path+"; --overwrite replaces it")
		}
		files.Add(flag, path, b.Recorded(cmd.Context(), path, write))
		return path
	}
	declare("--csv", cmp.Or(c.csv, filepath.Join(b.Out, "measurements.csv")), func(w io.Writer) error {
		return b.WriteTable(w, c.outcomes, c.request.Centers.Powers)
	})
	if slices.ContainsFunc(list.Items, func(item batch.Item) bool { return item.Request.All }) {
		declare("the table of counts", filepath.Join(b.Out, "counts.csv"), func(w io.Writer) error { return b.WriteCounts(w, c.outcomes) })
	}
	declare("--coco", c.coco, func(w io.Writer) error { return b.WriteCOCO(w, c.outcomes) })
	return declare("the list of failures", filepath.Join(b.Out, "failures.csv"), func(w io.Writer) error { return batch.WriteFailures(w, c.outcomes) })
}

func (c *batchCommand) runWithProgress(cmd *cobra.Command, items []batch.Item) ([]batch.Outcome, error) {
	bar := progressbar.NewOptions(max(len(items), 1),
		progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionSetPredictTime(true))
	// A bar that cannot be drawn is no reason to stop the work.
	defer func() { _ = bar.Clear() }()
	c.batch.Report = func(o batch.Outcome) {
		if o.Err != nil || len(o.Notes)+len(o.Kept) > 0 {
			_ = bar.Clear()
		}
		for _, note := range o.Notes {
			printNotes(cmd, cmdline.About(o.Item.Request, note))
		}
		for _, path := range o.Kept {
			printNotes(cmd, path+" is not as a batch left it, so it is kept, and the tables do not follow it; --overwrite replaces it")
		}
		if o.Err != nil {
			printError(cmd.ErrOrStderr(), o.Err)
		}
		_ = bar.Add(1)
	}
	return c.batch.Run(cmd.Context(), items)
}

func (c *batchCommand) conclude(cmd *cobra.Command, files *output.Set, failures string) error {
	var reused, failed, objects, kept int
	for _, o := range c.outcomes {
		objects, kept = objects+o.Objects, kept+len(o.Kept)
		if o.Err != nil {
			failed++
		} else if o.Reused {
			reused++
		}
	}
	total := len(c.outcomes)
	if !files.UsesStdout() {
		w := cmd.OutOrStdout()
		fmt.Fprintf(w, "%s: %d done now, %d done before, %d failed; %s\n", countOf(total, "picture"), total-reused-failed, reused, failed, countOf(objects, "object"))
		if kept > 0 {
			fmt.Fprintf(w, "kept %s\n", countOf(kept, "edited file"))
		}
		printWritten(w, slices.DeleteFunc(files.Paths(), func(path string) bool { return path == failures }))
	}
	if failed > 0 {
		return fmt.Errorf("%d of %s failed, as listed in %s; mend them and run the same command again", failed, countOf(total, "picture"), failures)
	}
	return nil
}
