package refine

import (
	"image"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Patch returns the object after the picture's pixels of a full-size draft are
// put in it or taken out of it. Where the outline stays, so do its vertices on
// the lines between pixel centres. The object may come back with no rings.
func (r Refiner) Patch(o geom.Object, pixels Draft, in bool) geom.Object {
	bounds := r.Picture.Bounds
	rows := make([][]geom.Run, bounds.Dy())
	for _, run := range o.Runs(bounds.Dx(), bounds.Dy()) {
		rows[run.Y] = painted(rows[run.Y], run, true)
	}
	at := pixels.Rect.Min
	pixels.Inside.EachRun(func(y, from, to int) {
		rows[at.Y+y] = painted(rows[at.Y+y], geom.Run{Y: at.Y + y, X0: at.X + from, X1: at.X + to}, in)
	})
	kept, near := crossings(o), &raster.Labels{}
	o.Rings = geom.TraceRuns(rows, bounds.Dx(), func(in, out image.Point) float64 {
		if at, ok := kept[in.Add(out)]; ok {
			return r2.Norm(r2.Sub(at, frame.Vec(in)))
		}
		// The margin keeps the window's edge from being taken for the picture's.
		window := frame.Pixel(in).Inset(-edgeRadius - 1).Intersect(bounds)
		fillWindow(near, rows, window)
		return subpixelEdge(r.Picture.Level(0), near, window.Min, in.Sub(window.Min), out.Sub(window.Min))
	})
	return o
}

// painted returns the runs of a row, in order and apart, with one more put in or taken out.
func painted(row []geom.Run, run geom.Run, in bool) []geom.Run {
	first := sort.Search(len(row), func(k int) bool { return row[k].X1 >= run.X0 })
	end := sort.Search(len(row), func(k int) bool { return row[k].X0 > run.X1 })
	whole := run
	if first < end {
		whole.X0, whole.X1 = min(run.X0, row[first].X0), max(run.X1, row[end-1].X1)
	}
	if in {
		return slices.Replace(row, first, end, whole)
	}
	rest := []geom.Run{{Y: run.Y, X0: whole.X0, X1: run.X0}, {Y: run.Y, X0: run.X1, X1: whole.X1}}
	return slices.Replace(row, first, end, slices.DeleteFunc(rest, func(r geom.Run) bool { return r.X0 == r.X1 })...)
}

// fillWindow makes mask the window's part of the rows.
func fillWindow(mask *raster.Labels, rows [][]geom.Run, window image.Rectangle) {
	mask.W, mask.H = window.Dx(), window.Dy()
	mask.Pix = append(mask.Pix[:0], make([]uint16, mask.W*mask.H)...)
	for y, row := range rows[window.Min.Y:window.Max.Y] {
		for _, run := range row {
			for x := max(run.X0, window.Min.X); x < min(run.X1, window.Max.X); x++ {
				mask.Pix[y*mask.W+x-window.Min.X] = 1
			}
		}
	}
}

// crossings returns where the rings pass between neighbouring pixel centres, under the sum of the two.
func crossings(o geom.Object) map[image.Point]r2.Vec {
	vertices := 0
	for _, ring := range o.Rings {
		vertices += len(ring.Points)
	}
	at := make(map[image.Point]r2.Vec, vertices)
	for _, ring := range o.Rings {
		for i, a := range ring.Points {
			b := ring.Points[(i+1)%len(ring.Points)]
			for y := math.Ceil(min(a.Y, b.Y)); y <= max(a.Y, b.Y) && a.Y != b.Y; y++ {
				x := a.X + (y-a.Y)/(b.Y-a.Y)*(b.X-a.X)
				at[image.Pt(2*int(math.Floor(x))+1, 2*int(y))] = r2.Vec{X: x, Y: y}
			}
			for x := math.Ceil(min(a.X, b.X)); x <= max(a.X, b.X) && a.X != b.X; x++ {
				y := a.Y + (x-a.X)/(b.X-a.X)*(b.Y-a.Y)
				at[image.Pt(2*int(x), 2*int(math.Floor(y))+1)] = r2.Vec{X: x, Y: y}
			}
		}
	}
	return at
}
