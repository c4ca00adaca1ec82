package frame

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// place is where a pixel lies between two of another frame.
type place struct {
	lo, hi int
	weight float32
}

// places finds f's columns and rows on another frame. Beyond it, the nearest holds.
func (f Frame) places(from Frame) (columns, rows []place) {
	source := func(x, y int) r2.Vec { return from.Clamp(from.FromPicture(f.ToPicture(Vec(image.Pt(x, y))))) }
	placeOf := func(t float64, n int) place { return place{int(t), min(int(t)+1, n-1), float32(t - math.Floor(t))} }
	columns, rows = make([]place, f.W), make([]place, f.H)
	for x := range columns {
		columns[x] = placeOf(source(x, 0).X, from.W)
	}
	for y := range rows {
		rows[y] = placeOf(source(0, y).Y, from.H)
	}
	return columns, rows
}

// carry interpolates the rows that blend gives, from the first column that f needs to the last.
func (f Frame) carry(from Frame, blend func(line []float32, first int, at place)) *raster.Grid {
	out := f.Grid()
	columns, rows := f.places(from)
	first := columns[0].lo
	line := make([]float32, columns[f.W-1].hi+1-first)
	for y, at := range rows {
		blend(line, first, at)
		row := out.Row(y)
		for x, c := range columns {
			row[x] = line[c.lo-first] + c.weight*(line[c.hi-first]-line[c.lo-first])
		}
	}
	return out
}

// Carry interpolates g, which lies on frame from, at the pixels of f.
func (f Frame) Carry(g *raster.Grid, from Frame) *raster.Grid {
	return f.carry(from, func(line []float32, first int, at place) {
		upper, lower := g.Row(at.lo)[first:], g.Row(at.hi)[first:]
		for x := range line {
			line[x] = upper[x] + at.weight*(lower[x]-upper[x])
		}
	})
}

// CarrySet is Carry for the indicator of a set.
func (f Frame) CarrySet(s region.Set, from Frame) *raster.Grid {
	return f.carry(from, func(line []float32, first int, at place) {
		upper, lower := s.In[at.lo*s.W+first:], s.In[at.hi*s.W+first:]
		for x := range line {
			switch {
			case upper[x] && lower[x]:
				line[x] = 1
			case upper[x]:
				line[x] = 1 - at.weight
			case lower[x]:
				line[x] = at.weight
			default:
				line[x] = 0
			}
		}
	})
}

// Restrict makes s, which lies on f, its pixels of one side that lie under near, a set on another frame.
func (f Frame) Restrict(s region.Set, side bool, near region.Set, other Frame) {
	columns, rows := f.places(other)
	wanted, last := make([]bool, f.W), -1
	for y, row := range rows {
		if first := (row.lo + int(row.weight+0.5)) * other.W; first != last {
			for x, c := range columns {
				wanted[x] = near.In[first+c.lo+int(c.weight+0.5)]
			}
			last = first
		}
		line := s.In[y*f.W:][:len(wanted)]
		for x, in := range wanted {
			line[x] = in && line[x] == side
		}
	}
}
