package pointfile

import (
	"io"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
)

// Write writes points as a file that Read takes, with every digit that they have.
func Write(w io.Writer, points []r2.Vec) error {
	lines := xslices.Map(points, func(p r2.Vec) string { return syntax.FormatStroke(p) })
	_, err := io.WriteString(w, "x,y\n"+strings.Join(lines, "\n")+"\n")
	return err
}
