package main

// testdata/released holds files that the release f875af7 wrote or took, made from sample:coins.

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/imagefile"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/samples"
)

func mustDo(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inReleasedFolder moves to a copy of the fixtures, with their picture.
func inReleasedFolder(t *testing.T) {
	work := t.TempDir()
	mustDo(t, os.CopyFS(work, os.DirFS(filepath.Join("testdata", "released"))))
	t.Chdir(work)
	coins, _ := samples.Find("coins")
	mustDo(t, os.WriteFile("coins.png", coins.Bytes(), 0o666))
}

// runQuietly runs segment, which must succeed without a note.
func runQuietly(t *testing.T, args ...string) {
	t.Helper()
	var notes strings.Builder
	root := newProgram()
	root.SetOut(io.Discard)
	root.SetErr(&notes)
	root.SetArgs(args)
	if err := root.ExecuteContext(t.Context()); err != nil || notes.Len() > 0 {
		t.Fatalf("segment %q: %v %s", args, err, &notes)
	}
}

func readJSON[T any](t *testing.T, path string) (value T) {
	t.Helper()
	data, err := os.ReadFile(path)
	mustDo(t, err)
	mustDo(t, json.Unmarshal(data, &value))
	return value
}

// lost returns the places in the JSON value was that now lacks or has changed.
// What is computed again may have been corrected since, but must be there.
func lost(place string, was, now any) (places []string) {
	switch was := was.(type) {
	case map[string]any:
		now, _ := now.(map[string]any)
		for key, value := range was {
			if _, ok := now[key]; !ok || !slices.Contains([]string{"perimeter", "guarantee", "iterations", "energy", "spread"}, key) {
				places = append(places, lost(place+"."+key, value, now[key])...)
			}
		}
	case []any:
		now, _ := now.([]any)
		if len(now) != len(was) {
			return []string{place}
		}
		for k := range was {
			places = append(places, lost(fmt.Sprint(place, "[", k, "]"), was[k], now[k])...)
		}
	case float64:
		if now, ok := now.(float64); !ok || math.Abs(now-was) > 1e-4 {
			return []string{place}
		}
	default:
		if was != now {
			return []string{place}
		}
	}
	return places
}

func TestReleasedResultsOpenWhole(t *testing.T) {
	inReleasedFolder(t)
	for _, name := range []string{"box", "seeds", "through", "init", "scribbles", "outline", "simplified"} {
		runQuietly(t, name+".json", "--json", "again.json", "--mask", "again.png", "-o", "overlay.svg")
		was, now := readJSON[map[string]any](t, name+".json"), readJSON[map[string]any](t, "again.json")
		if name == "simplified" { // its measures are those of an outline that it no longer holds
			delete(was, "objects")
		}
		if places := lost(name, was, now); len(places) > 0 {
			t.Errorf("lost or changed: %s", places)
		}
		want, err := imagefile.ReadMask(name+".png", imagefile.Options{})
		mustDo(t, err)
		got, err := imagefile.ReadMask("again.png", imagefile.Options{})
		if mustDo(t, err); !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("%s gives another mask", name)
		}
	}
}

func TestReleasedManifestsAndBatchFolderStillRun(t *testing.T) {
	inReleasedFolder(t)
	was := readJSON[map[string]any](t, "batch/results/large.json")
	runQuietly(t, "batch", "manifest.csv", "--out", "batch")
	now := readJSON[map[string]any](t, "batch/results/large.json")
	delete(was, "objects")
	if places := lost("large", was, now); len(places) > 0 {
		t.Errorf("lost or changed: %s", places)
	}
	runQuietly(t, "batch", "manifest.jsonl", "--out", "lines")
	for path, objects := range map[string]int{"batch/results/coins.json": 2, "lines/results/coins.json": 1, "lines/results/rim.json": 1} {
		if d := readJSON[result.Document](t, path); len(d.Objects) != objects {
			t.Errorf("%s has %d objects", path, len(d.Objects))
		}
	}
}
