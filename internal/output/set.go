// Package output writes a command's files without losing anything. Outputs are
// checked before the work starts, never replace an input or each other, and
// appear whole or not at all.
//
//	var files output.Set
//	files.Reads(picturePath)
//	files.Add("--json", jsonPath, func(w io.Writer) error { return result.Write(w) })
//	if err := files.Check(); err != nil { ... }
//	result = work()
//	if err := files.Write(ctx); err != nil { ... }
package output

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/finsler/finsler/internal/parallel"
)

// Set is the files that one command reads and writes. The zero value is empty.
type Set struct {
	inputs  []string
	outputs []*file
	checked bool
}

type file struct {
	flag, path string
	binary     bool
	write      func(io.Writer) error
	place
}

// Reads declares inputs, which no output may replace. Empty paths are skipped.
func (s *Set) Reads(paths ...string) {
	s.inputs = append(s.inputs, paths...)
	s.checked = false
}

// Add declares a text output; flag is its name in messages. An empty path is
// skipped, and "-" is standard output. Write calls write, possibly alongside
// those of the other outputs.
func (s *Set) Add(flag, path string, write func(io.Writer) error) {
	s.add(&file{flag: flag, path: path, write: write})
}

// AddBinary is Add for an output that must not be sent to a terminal.
func (s *Set) AddBinary(flag, path string, write func(io.Writer) error) {
	s.add(&file{flag: flag, path: path, write: write, binary: true})
}

func (s *Set) add(f *file) {
	if f.path != "" {
		s.outputs = append(s.outputs, f)
		s.checked = false
	}
}

// Paths returns the outputs' paths in the order declared.
func (s *Set) Paths() []string {
	paths := make([]string, len(s.outputs))
	for i, f := range s.outputs {
		paths[i] = f.path
	}
	return paths
}

// UsesStdout reports, after Check, whether an output goes to standard output,
// which then has no room for a summary.
func (s *Set) UsesStdout() bool {
	for _, f := range s.outputs {
		if f.kind == stdout {
			return true
		}
	}
	return false
}

// Check reports the first output that cannot be written, or that would replace
// an input or another output.
func (s *Set) Check() error {
	for i, f := range s.outputs {
		var err error
		if f.place, err = locate(f.path); err != nil {
			return f.fail(err)
		}
		if err := s.checkAlone(f, s.outputs[:i]); err != nil {
			return err
		}
		if err := f.checkWritable(f.binary); err != nil {
			return f.fail(err)
		}
	}
	s.checked = true
	return nil
}

func (s *Set) checkAlone(f *file, earlier []*file) error {
	for _, other := range earlier {
		if !f.same(other.place) {
			continue
		}
		if f.kind == stdout {
			return fmt.Errorf("%s and %s both go to standard output; give one of them a file name", other.flag, f.flag)
		}
		return fmt.Errorf("%s and %s both name %s; give each its own file", other.flag, f.flag, f.path)
	}
	if f.info == nil || !f.info.Mode().IsRegular() {
		return nil
	}
	for _, input := range s.inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, f.info) {
			return fmt.Errorf("%s %s would replace the input %s; choose another name", f.flag, f.path, input)
		}
	}
	return nil
}

// Write writes every output. No file is replaced until all of them are
// complete. Streams come last, so that whoever reads one finds the files there.
func (s *Set) Write(ctx context.Context) error {
	if !s.checked {
		if err := s.Check(); err != nil {
			return err
		}
	}
	if err := s.writeFiles(ctx); err != nil {
		return err
	}
	// Side by side, since one reader may open several pipes in any order.
	failures := make(chan error, len(s.outputs))
	for _, f := range s.outputs {
		go func() { failures <- f.fail(f.stream(ctx, f.write)) }()
	}
	var first error
	for range s.outputs {
		first = cmp.Or(first, <-failures)
	}
	return first
}

func (s *Set) writeFiles(ctx context.Context) error {
	drafts, failures := make([]*draft, len(s.outputs)), make([]error, len(s.outputs))
	defer func() {
		for _, d := range drafts {
			d.discard()
		}
	}()
	parallel.Each(len(s.outputs), func(k int) {
		if f := s.outputs[k]; f.kind == regular {
			var err error
			drafts[k], err = writeDraft(ctx, f.place, f.write)
			failures[k] = f.fail(err)
		}
	})
	if err := cmp.Or(ctx.Err(), cmp.Or(failures...)); err != nil {
		return err
	}
	for k, d := range drafts {
		if d != nil {
			if err := d.commit(); err != nil {
				return s.outputs[k].fail(err)
			}
		}
	}
	return nil
}

// fail names the output in err, if there is one.
func (f *file) fail(err error) error {
	if err == nil {
		return nil
	}
	if f.flag == "" {
		return fmt.Errorf("%s: %w", f.path, explain(err))
	}
	return fmt.Errorf("%s %s: %w", f.flag, f.path, explain(err))
}

// WriteFile writes one output, as a Set of one would.
func WriteFile(ctx context.Context, path string, write func(io.Writer) error) error {
	var s Set
	s.Add("", path, write)
	return s.Write(ctx)
}
