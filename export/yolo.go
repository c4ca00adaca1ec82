package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/result"
)

// YOLO writes a line for each object: the index of its class among classes, then
// one polygon in shares of the picture's width and height. Parts and holes are
// joined to it by cuts of no width.
func YOLO(w io.Writer, d *result.Document, classes []string, opt Options) error {
	out := bufio.NewWriter(w) // holds the first error
	for _, o := range d.Objects {
		class := slices.Index(classes, opt.class(o.Class))
		if class < 0 {
			return fmt.Errorf("the class %q of object %d is not in the list of classes", opt.class(o.Class), o.Label)
		}
		fmt.Fprint(out, class)
		for _, p := range joined(opt.polygons(o.Outline())) {
			fmt.Fprintf(out, " %.6f %.6f", min(max(p.X/float64(d.Image.Width), 0), 1), min(max(p.Y/float64(d.Image.Height), 0), 1))
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}

// joined returns one polygon that walks out to each further ring, round it, and back.
func joined(o geom.Object) []r2.Vec {
	// Any two points would do; near ones keep the cut from showing in rasterisers that paint edges.
	const mostTried = 512
	polygon := o.Rings[0].Points
	for _, ring := range o.Rings[1:] {
		from, to, nearest := 0, 0, math.Inf(1)
		for i := 0; i < len(polygon); i += 1 + len(polygon)/mostTried {
			for j := 0; j < len(ring.Points); j += 1 + len(ring.Points)/mostTried {
				if gap := r2.Norm2(r2.Sub(polygon[i], ring.Points[j])); gap < nearest {
					from, to, nearest = i, j, gap
				}
			}
		}
		polygon = slices.Insert(polygon, from, slices.Concat(polygon[from:from+1], ring.Points[to:], ring.Points[:to+1])...)
	}
	return polygon
}
