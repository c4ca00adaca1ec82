package cmdline

import (
	"os"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/pointfile"
	"github.com/finsler/finsler/wulff"
)

// IsShapeFile reports whether a value of --wulff names a file of vertices, not a family.
func IsShapeFile(spec string) bool {
	if slices.Contains([]string{".csv", ".tsv", ".txt"}, syntax.Extension(spec)) {
		return true
	}
	if _, err := wulff.Parse(spec); err == nil {
		return false
	}
	_, err := os.Stat(spec)
	return err == nil || strings.Contains(spec, "/") && !strings.Contains(spec, ":")
}

// ReadShape returns the shape of a SPEC or of a file of vertices, with notes on the file.
func ReadShape(spec string) (wulff.Shape, []string, error) {
	if !IsShapeFile(spec) {
		shape, err := wulff.Parse(spec)
		return shape, nil, err
	}
	table, err := pointfile.Read(spec)
	if err != nil {
		return wulff.Shape{}, nil, err
	}
	shape, err := wulff.Polygon(table.Points)
	return shape, table.Notes, input.Named(spec, err)
}
