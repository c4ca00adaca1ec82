package render

// Level lines by marching squares, with saddles settled by the cell's mean.
// One pass over the cells for each level.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// levelLines returns the lines along which g equals level, in g's coordinates.
// A closed line ends where it starts. Lines stop at values that are not finite.
func levelLines(g *raster.Grid, level float64) [][]r2.Vec {
	t := levelTracer{grid: g, level: float32(level), next: map[int]int{}, entered: map[int]bool{}}
	for y := range g.H - 1 {
		upper, lower := g.Row(y), g.Row(y+1)
		for x := range g.W - 1 {
			below := upper[x] < t.level
			if below != (upper[x+1] < t.level) || below != (lower[x] < t.level) || below != (lower[x+1] < t.level) {
				t.crossCell(y*g.W + x)
			}
		}
	}
	var lines [][]r2.Vec
	// Open lines go first, so that each is followed from its start.
	for _, closed := range []bool{false, true} {
		for _, edge := range t.starts {
			if _, left := t.next[edge]; left && t.entered[edge] == closed {
				lines = append(lines, t.follow(edge))
			}
		}
	}
	return lines
}

// A levelTracer links the edges between pixels that a level crosses. Edge 2i
// joins pixel i to the one on its right, and edge 2i+1 to the one below.
type levelTracer struct {
	grid    *raster.Grid
	level   float32
	next    map[int]int
	entered map[int]bool
	starts  []int // next's keys, in a fixed order
}

// crossCell links the edges of the cell whose upper left corner is pixel i.
func (t *levelTracer) crossCell(i int) {
	w, pix := t.grid.W, t.grid.Pix
	corners := [4]float32{pix[i], pix[i+1], pix[i+w+1], pix[i+w]}
	edges := [4]int{2 * i, 2*(i+1) + 1, 2 * (i + w), 2*i + 1}
	mean := (float64(corners[0]) + float64(corners[1]) + float64(corners[2]) + float64(corners[3])) / 4
	if math.IsInf(mean, 0) || math.IsNaN(mean) {
		return
	}
	below := func(k int) bool { return corners[k%4] < t.level }
	turn := 1
	if mean >= float64(t.level) {
		turn = 3
	}
	for k := range 4 {
		if !below(k) || below(k+1) {
			continue
		}
		out := k + turn
		for below(out) || !below(out+1) {
			out += turn
		}
		t.next[edges[k]], t.entered[edges[out%4]] = edges[out%4], true
		t.starts = append(t.starts, edges[k])
	}
}

// follow returns the line that starts at edge, and forgets its links.
func (t *levelTracer) follow(edge int) []r2.Vec {
	var line []r2.Vec
	for more := true; more; {
		line = append(line, t.crossing(edge))
		from := edge
		edge, more = t.next[from]
		delete(t.next, from)
	}
	return line
}

func (t *levelTracer) crossing(edge int) r2.Vec {
	i, w := edge/2, t.grid.W
	other, along := i+1, r2.Vec{X: 1}
	if edge%2 == 1 {
		other, along = i+w, r2.Vec{Y: 1}
	}
	a, b := float64(t.grid.Pix[i]), float64(t.grid.Pix[other])
	return r2.Add(r2.Vec{X: float64(i % w), Y: float64(i / w)}, r2.Scale((float64(t.level)-a)/(b-a), along))
}
