package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/finsler/finsler/internal/output"
	"github.com/finsler/finsler/render"
	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

type shapeCommand struct {
	json   string
	figure *figureFlags
}

func newShapeCommand() *cobra.Command {
	var c shapeCommand
	cmd := &cobra.Command{
		Use:   "shape SPEC",
		Short: "Draw a Wulff shape and give its constants",
		Long: `Give the constants of a Wulff shape, and draw it with its reverse and its dual.

The shape W is all that can be reached from the origin at cost 1; F(v) is the
cost of the step v. Angles are degrees from +x towards +y, so 90 is down. With u
the unit vector at angle t, SPEC is one of:

  circle                             F(v) = |v|
  randers:drift=b,angle=t            F(v) = |v| - b <u,v>, for |b| < 1
  ellipse:a=A,b=B,angle=t,cx=X,cy=Y  semi-axes A along u and B across, centre X,Y
  slope:grade=s,angle=t              F(v) = |v|^2 / (|v| + s <u,v>), for |s| < 1/2
  crystal:k=K,eps=e,angle=t          support 1 + e cos(K (theta-t)), |e| < 1/(K^2-1)
  polygon:sides=N,angle=t,round=r    regular, a vertex at u, plus a disc of radius r
  'polygon:points=x y;x y;x y'       the convex polygon with these vertices
  FILE.csv                           the same, from a file

angle, cx, cy and round default to 0.`,
		Example: `  segment shape randers:drift=0.5,angle=30 -o shape.png
  segment shape crystal:k=3,eps=0.1 --json -`,
		Args: wantArgs(1, 1, "one SPEC, such as randers:drift=0.5,angle=30"),
		RunE: c.run,
	}
	cmd.Flags().Var(fileFlag(&c.json), "json", "write the SPEC and constants as JSON; - is standard output")
	c.figure = addFigureFlags(cmd, "the shape, its reverse and its dual")
	return cmd
}

func (c *shapeCommand) run(cmd *cobra.Command, args []string) error {
	var files output.Set
	shape, err := readShape(cmd, &files, "", args[0])
	if err != nil {
		return err
	}
	files.Add("--json", c.json, func(w io.Writer) error { return result.Encode(w, result.NewWulff(shape)) })
	c.figure.declare(&files, func(style render.Style) (*render.Figure, error) { return render.Shape(shape, style) })
	if err := files.Check(); err != nil {
		return err
	}
	if err := files.Write(cmd.Context()); err != nil || files.UsesStdout() {
		return err
	}
	printShape(cmd.OutOrStdout(), shape)
	printWritten(cmd.OutOrStdout(), files.Paths())
	return nil
}

func printShape(w io.Writer, shape wulff.Shape) {
	c := shape.Constants()
	fmt.Fprintf(w, "%s\n  C              %s\n  D              %s\n  reversibility  %s\n", briefly(shape), amount(c.C), amount(c.D), amount(c.Reversibility))
	if shape.Symmetric() {
		fmt.Fprintln(w, "the shape is symmetric, so forward and backward coincide")
	}
	switch {
	case math.IsInf(c.D, 1):
		fmt.Fprintln(w, "a sharp polygon has infinite C and D, and its centres may not be unique")
	case math.IsInf(c.C, 1):
		fmt.Fprintln(w, "straight edges make C infinite, and centres may not be unique")
	}
}

// briefly names a shape in a line, however many vertices it has.
func briefly(shape wulff.Shape) string {
	const longest = 200
	if spec := shape.String(); len(spec) <= longest || shape.Edges() == nil {
		return spec
	}
	return fmt.Sprintf("a polygon of %d vertices", len(shape.Edges()))
}

// amount writes a size or constant to five digits.
func amount(v float64) string {
	if math.IsInf(v, 1) {
		return "infinite"
	}
	return fmt.Sprintf("%.5g", v)
}
