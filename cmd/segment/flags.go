package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/syntax"
)

// usageError is a command line that could not be right whatever the files hold.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// wantArgs accepts from least to most file names; most < 0 is no limit. what
// describes them, as in "two masks, FOUND and TRUTH".
func wantArgs(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usagef("%s takes %s, but got %q", cmd.Name(), what, args)
		}
		return nil
	}
}

// printNotes tells the user, on standard error, what they may not expect.
func printNotes(cmd *cobra.Command, notes ...string) {
	for _, note := range notes {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: %s\n", oneLine(note))
	}
}

// funcFlag is a flag whose every use goes to set. kind names its value in the help.
type funcFlag struct {
	kind, initial string
	set           func(string) error
}

func (f funcFlag) Set(text string) error { return f.set(text) }
func (f funcFlag) String() string        { return f.initial }
func (f funcFlag) Type() string          { return f.kind }

// appending returns a repeatable flag that parses each use into list.
func appending[T any](kind string, list *[]T, parse func(string) (T, error)) funcFlag {
	return funcFlag{kind: kind, set: func(text string) error {
		value, err := parse(text)
		*list = append(*list, value)
		return err
	}}
}

// addPointsFlag adds a repeatable x,y flag.
func addPointsFlag(cmd *cobra.Command, points *[]r2.Vec, name, usage string) {
	cmd.Flags().Var(appending("x,y", points, syntax.ParsePoint), name, usage)
}

// addPowersFlag adds -p, and sets powers to its default, such as 1, 2.
func addPowersFlag(cmd *cobra.Command, powers *[]float64, usage string, initial ...float64) {
	*powers = initial
	given := ""
	cmd.Flags().VarP(funcFlag{kind: "LIST", initial: syntax.FormatNumbers(initial...), set: func(text string) (err error) {
		if given != "" {
			text = given + "," + text
		}
		given = text
		*powers, err = syntax.ParsePowers(text)
		return err
	}}, "power", "p", usage)
}

// stopwatch is --timings.
type stopwatch struct {
	cmd  *cobra.Command
	on   bool
	last time.Time
}

func addTimingsFlag(cmd *cobra.Command) *stopwatch {
	s := &stopwatch{cmd: cmd, last: time.Now()}
	cmd.Flags().BoolVar(&s.on, "timings", false, "print the time of each stage on standard error")
	return s
}

// lap reports the time since the last lap as that of the stage just ended.
func (s *stopwatch) lap(stage string) {
	now := time.Now()
	if s.on {
		fmt.Fprintf(s.cmd.ErrOrStderr(), "time: %-10s %8.1f ms\n", stage, now.Sub(s.last).Seconds()*1000)
	}
	s.last = now
}

// countOf writes "1 mask" or "2 masks".
func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// flagHeadings gives the heading that stands, in a long list of flags, before each of these.
var flagHeadings = map[string]string{
	"--fg": "Prompts", "--all": "Counting", "--smooth": "Shape and centres", "--overlay": "Outputs",
	"--simplify": "Options of the outputs", "--page": "Reading", "--timings": "General",
}

// groupFlags makes cmd's help list its flags under headings. Its subcommands keep the plain list.
func groupFlags(cmd *cobra.Command) {
	plain := new(cobra.Command).UsageTemplate()
	for _, sub := range cmd.Commands() {
		sub.SetUsageTemplate(plain)
	}
	cobra.AddTemplateFunc("grouped", func(usages string) string {
		var text strings.Builder
		for line := range strings.Lines(usages) {
			name, _, _ := strings.Cut(line[max(strings.Index(line, "--"), 0):], " ")
			if heading, ok := flagHeadings[name]; ok {
				text.WriteString("\n " + heading + "\n")
			}
			text.WriteString(line)
		}
		return strings.TrimPrefix(text.String(), "\n")
	})
	cmd.SetUsageTemplate(strings.Replace(plain, ".LocalFlags.FlagUsages", ".LocalFlags.FlagUsages | grouped", 1))
}
