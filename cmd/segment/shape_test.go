package main

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestSummariesOfALongPolygonFitAScreen(t *testing.T) {
	const vertices, screen = 100_000, 24 * 80
	t.Chdir(t.TempDir())
	var file []byte
	for k := range vertices {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / vertices)
		file = fmt.Appendf(file, "%v,%v\n", 0.3+cos, sin)
	}
	if err := os.WriteFile("long.csv", file, 0o666); err != nil {
		t.Fatal(err)
	}
	for line, cmd := range map[string]*cobra.Command{
		"long.csv": newShapeCommand(),
		"sample:coins --seed 335,45 --center-wulff long.csv -p 1 --json out.json": newRootCommand(),
	} {
		var summary strings.Builder
		cmd.SetArgs(strings.Fields(line))
		cmd.SetOut(&summary)
		if err := cmd.ExecuteContext(t.Context()); err != nil || summary.Len() > screen || !strings.Contains(summary.String(), "a polygon of 100000 vertices") {
			t.Errorf("%s: %d bytes, %.300q, %v", line, summary.Len(), summary.String(), err)
		}
	}
}
