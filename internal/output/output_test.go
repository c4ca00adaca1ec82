package output

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func wantFolder(t *testing.T, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestCheckRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("in.png", []byte("input"), 0o666))
	must(t, os.Link("in.png", "hard.png"))
	must(t, os.Mkdir("sub", 0o777))
	for _, c := range []struct{ a, b, want string }{
		{"in.png", "", "would replace the input in.png"},
		{"sub/../in.png", "", "would replace the input"},
		{"hard.png", "", "would replace the input"},
		{"x.png", "./sub/../x.png", "--a and --b both name"},
		{"-", "/dev/stdout", "both go to standard output"},
		{"sub", "", "names a folder"},
		{"new/", "", "names a folder"},
		{"x.png", "absent/y.png", "the folder absent does not exist"},
	} {
		var s Set
		s.Reads("in.png")
		s.Add("--a", c.a, text("a"))
		s.Add("--b", c.b, text("b"))
		if err := s.Write(t.Context()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q and %q: got %v, want %q", c.a, c.b, err, c.want)
		}
	}
	wantFile(t, "in.png", "input")
	wantFolder(t, "hard.png", "in.png", "sub")
}

func TestFailureReplacesNothing(t *testing.T) {
	broken := errors.New("broken")
	for name, fail := range map[string]func(cancel func()) error{
		"error":     func(func()) error { return broken },
		"interrupt": func(cancel func()) error { cancel(); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			must(t, os.WriteFile("old", []byte("old"), 0o666))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var s Set
			s.Add("--a", "old", text("new"))
			s.Add("--b", "half", func(w io.Writer) error {
				return errors.Join(text(strings.Repeat("x", 1<<20))(w), fail(cancel))
			})
			if err := s.Write(ctx); !errors.Is(err, broken) && !errors.Is(err, context.Canceled) {
				t.Errorf("got %v", err)
			}
			wantFile(t, "old", "old")
			wantFolder(t, "old")
		})
	}
}

func TestLongestNameAndNullDevice(t *testing.T) {
	t.Chdir(t.TempDir())
	long := strings.Repeat("n", 255)
	var s Set
	s.Add("--a", long, text("a"))
	s.Add("--b", os.DevNull, text("b"))
	s.Add("--c", os.DevNull, text("c"))
	must(t, s.Write(t.Context()))
	wantFile(t, long, "a")
	wantFolder(t, long)
}

func TestSweepTakesOnlyItsOwnDrafts(t *testing.T) {
	t.Chdir(t.TempDir())
	var left []string
	for _, name := range []string{"mine.png", "theirs.png"} {
		d, err := writeDraft(t.Context(), place{target: name}, text("half"))
		must(t, err)
		left = append(left, filepath.Base(d.path))
	}
	Sweep("mine.png")
	wantFolder(t, left[1])
}
