// Command segment outlines objects in pictures with Finsler active contours,
// and finds their forward and backward centres. Run segment --help, or see
// docs/cli.md.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/output"
)

const (
	exitFailed = 1
	exitUsage  = 2
	// exitSignal plus a signal's number is what a shell reports for it.
	exitSignal = 128
	// stopGrace is how long interrupted work has to stop by itself.
	stopGrace = 2 * time.Second
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	ctx := watchSignals()
	root := newProgram()
	root.SetArgs(args)
	// Whatever cobra refuses before a command starts is wrong usage.
	started := false
	onStart(root, func() { started = true })

	stdout := &checkedWriter{w: os.Stdout}
	root.SetOut(stdout)

	cmd, err := root.ExecuteContextC(ctx)
	if failure := stdout.err.Load(); failure != nil && (err == nil || errors.Is(err, *failure)) {
		started, err = true, fmt.Errorf("standard output: %w; free some space, or send it elsewhere", cmp.Or(errors.Unwrap(*failure), *failure))
	}
	var stopped interrupt
	switch {
	case err == nil:
		return 0
	case errors.As(context.Cause(ctx), &stopped):
		return stopped.report()
	case !started || errors.As(err, new(usageError)):
		printError(os.Stderr, fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath()))
		return exitUsage
	}
	printError(os.Stderr, err)
	return exitFailed
}

// newProgram returns the root command with all the others.
func newProgram() *cobra.Command {
	root := newRootCommand()
	root.AddCommand(newDemoCommand(), newServeCommand(), newBatchCommand(), newTrackCommand(), newScoreCommand(), newExportCommand(),
		newCenterCommand(), newAverageCommand(), newDistanceCommand(), newShapeCommand())
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	groupFlags(root)
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "batch":
			groupFlags(cmd)
		case "help":
			cmd.Example = "  segment help batch"
		case "completion":
			cmd.Example = "  source <(segment completion bash)"
		}
	}
	return root
}

// onStart makes cmd and its subcommands call hook just before their work.
func onStart(cmd *cobra.Command, hook func()) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			hook()
			return work(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		onStart(sub, hook)
	}
}

// checkedWriter remembers its first failure, so that summaries need not check each line.
type checkedWriter struct {
	w   io.Writer
	err atomic.Pointer[error]
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	if err != nil {
		c.err.CompareAndSwap(nil, &err)
	}
	return n, err
}

// interrupt is the cause of a context that a signal cancelled.
type interrupt struct{ signal syscall.Signal }

func (interrupt) Error() string { return "interrupted; no unfinished file was kept" }

func (i interrupt) report() int {
	printError(os.Stderr, i)
	return exitSignal + int(i.signal)
}

// watchSignals returns a context that Ctrl-C cancels. Work that cannot stop,
// such as a read from a silent pipe, is given up after stopGrace or a second signal.
func watchSignals() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as nohup asks
			signal.Notify(signals, s)
		}
	}
	go func() {
		number, _ := (<-signals).(syscall.Signal)
		cancel(interrupt{number})
		select {
		case <-signals:
		case <-time.After(stopGrace):
		}
		output.Abandon()
		os.Exit(interrupt{number}.report())
	}()
	return ctx
}

func printError(w io.Writer, err error) { fmt.Fprintf(w, "segment: %s\n", oneLine(err.Error())) }

// oneLine escapes control characters, which a file's name may hold.
func oneLine(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	return line.String()
}

// version is the module version that the Go tool recorded in the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
