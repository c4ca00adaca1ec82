package batch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"strings"
	"testing"

	"github.com/finsler/finsler/pipeline"
)

// triangles lists n pictures, each with an outline of its own.
func triangles(t *testing.T, n int) List {
	t.Chdir(t.TempDir())
	var picture bytes.Buffer
	must(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 50, 20))))
	write(t, "a.png", picture.String())
	manifest := "image,outline\n"
	for k := range n {
		write(t, fmt.Sprint(k, ".csv"), fmt.Sprintf("1,1\n%d,2\n3,15\n", 10+k))
		manifest += fmt.Sprintf("a.png,%d.csv\n", k)
	}
	write(t, "m.csv", manifest)
	list, err := Find([]string{"m.csv"}, "out", pipeline.Request{})
	must(t, err)
	return list
}

func TestResumeRedoesNothingAndWritesTheSame(t *testing.T) {
	list := triangles(t, 12)
	run := func(b Batch) (tables string, reused int) {
		outcomes, err := b.Run(t.Context(), list.Items)
		must(t, err)
		for _, o := range outcomes {
			if must(t, o.Err); o.Reused {
				reused++
			}
		}
		var out strings.Builder
		must(t, errors.Join(b.WriteTable(&out, outcomes, pipeline.DefaultPowers()), b.WriteCOCO(&out, outcomes)))
		return out.String(), reused
	}
	whole, _ := run(Batch{Out: "whole", Kinds: kinds[:2], Jobs: 4, Memory: 1 << 30})

	// A budget too small for any picture must not stall them.
	b := Batch{Out: "out", Kinds: kinds[:2], Jobs: 1, Memory: 1}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped, done := b, 0
	stopped.Report = func(Outcome) {
		if done++; done == 5 {
			cancel()
		}
	}
	if _, err := stopped.Run(ctx, list.Items); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if resumed, reused := run(b); resumed != whole || reused != 5 {
		t.Errorf("reused %d, and wrote\n%s\nin place of\n%s", reused, resumed, whole)
	}
}

func TestAnotherBuildsWorkIsRedone(t *testing.T) {
	items := triangles(t, 1).Items
	this, err := ThisBuild()
	must(t, err)
	program, err := os.ReadFile(os.Args[0])
	if must(t, err); this != checksum(program) {
		t.Errorf("a build of a working copy is told by %q", this)
	}
	for k, build := range []string{this, this, "another"} {
		b := Batch{Out: "out", Kinds: kinds[:2], Jobs: 1, Memory: 1, Build: build}
		outcomes, err := b.Run(t.Context(), items)
		if must(t, err); outcomes[0].Reused != (k == 1) || outcomes[0].Kept != nil {
			t.Errorf("run %d: %+v", k, outcomes[0])
		}
	}
}

func TestNeedGrowsWithPixelsAndFigures(t *testing.T) {
	item := triangles(t, 1).Items[0]
	lean, drawn := Batch{Kinds: kinds[:2]}, Batch{Kinds: kinds}
	if a, b := lean.need(item), drawn.need(item); a != 32<<20+32*1000 || b != 32<<20+64*1000 {
		t.Errorf("1000 pixels need %d and %d bytes", a, b)
	}
}
