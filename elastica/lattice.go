package elastica

import (
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/finsler/finsler/internal/hugepage"
)

// The first two columns stand for every pixel that is not held yet, and for every wall.
const unheld, wall, realColumns = 0, 1, 2

// errFull says that a march needs more than MaxNodes.
var errFull = errors.New("no room for more nodes")

type node struct{ u, cost float32 }

// column is the nodes of one pixel, one for each heading.
type column struct {
	pixel int32   // an index into first
	rest  float32 // a lower bound on the rest of the way
}

// lattice holds the nodes of the pixels that a march has come near. A node takes
// nine bytes, and about two more in the queue.
type lattice struct {
	*solver
	directions []direction
	// first gives the first node of each pixel in frame, which has a margin for the steps.
	frame   image.Rectangle
	first   []int32
	columns []column
	nodes   []node
	states  []state

	// rest may be nil. Where it is +Inf, the pixel is as good as a wall.
	rest func(x, y int) float64
	err  error
}

type tap struct {
	offset, heading int32
	share           float32
}

// emptyLattice returns the solver's one lattice, with no pixel held.
func (s *solver) emptyLattice(rest func(x, y int) float64) *lattice {
	if s.storage == nil {
		s.storage = s.newLattice()
	}
	l := s.storage
	clear(l.first)
	l.columns, l.nodes, l.states = l.columns[:realColumns], l.nodes[:realColumns*s.Headings], l.states[:realColumns*s.Headings]
	l.rest, l.err = rest, nil
	return l
}

// newLattice reserves room for the most that may be held. What is not used costs no memory.
func (s *solver) newLattice() *lattice {
	n, columns := s.Headings, realColumns+min(s.w*s.h, s.MaxNodes/s.Headings)
	l := &lattice{
		solver: s, frame: image.Rect(0, 0, s.w, s.h).Inset(-2 * s.reach),
		columns: make([]column, columns), nodes: hugepage.Make[node](columns * n), states: make([]state, columns*n),
	}
	l.first = make([]int32, l.frame.Dx()*l.frame.Dy())
	for k, heading := range s.headings {
		l.directions = append(l.directions, s.directionOf(heading))
		l.nodes[unheld*n+k], l.nodes[wall*n+k] = node{float32(inf), float32(math.NaN())}, node{-1, float32(inf)}
		for _, e := range s.into[k] {
			e.offset = l.offsetOf(e.move)
			for _, c := range e.pixels {
				e.taps = append(e.taps, tap{int32(l.offsetOf(c.at)), int32(c.heading), float32(c.share)})
			}
		}
	}
	return l
}

func (l *lattice) offsetOf(move image.Point) int { return move.Y*l.frame.Dx() + move.X }

func (l *lattice) indexOf(x, y int) int { return l.offsetOf(image.Pt(x, y).Sub(l.frame.Min)) }

func (l *lattice) pointAt(pixel int) image.Point {
	return l.frame.Min.Add(image.Pt(pixel%l.frame.Dx(), pixel/l.frame.Dx()))
}

func (l *lattice) columnOf(id int32) int { return int(uint32(id) / uint32(l.Headings)) }

// split returns the pixel of a node, as an index into first, and its heading.
func (l *lattice) split(id int32) (pixel, heading int) {
	k := l.columnOf(id)
	return int(l.columns[k].pixel), int(id) - k*l.Headings
}

// hold returns the first node of a pixel, which it adds if need be, and whether the pixel is open.
func (l *lattice) hold(pixel int) (first int32, open bool) {
	if l.first[pixel] == unheld {
		l.first[pixel] = l.add(pixel)
	}
	return l.first[pixel], l.columnOf(l.first[pixel]) != wall
}

func (l *lattice) add(pixel int) (first int32) {
	p, rest := l.pointAt(pixel), 0.0
	if !l.open(p.X, p.Y) {
		return int32(wall * l.Headings)
	}
	if l.rest != nil {
		rest = l.rest(p.X, p.Y)
	}
	if rest < inf && len(l.columns) == cap(l.columns) {
		l.err = errFull
	}
	if rest == inf || l.err != nil {
		return int32(wall * l.Headings)
	}
	first, l.columns = int32(len(l.nodes)), append(l.columns, column{int32(pixel), float32(rest)})
	for _, d := range l.directions {
		cost := l.costAt(p.X, p.Y, d)
		if math.IsNaN(cost) {
			l.err = fmt.Errorf("the factor at %d,%d is %g: it must be finite and at least 1", p.X, p.Y, l.Factor(p.X, p.Y, d.angle))
		}
		l.nodes, l.states = append(l.nodes, node{float32(inf), float32(cost)}), append(l.states, 0)
	}
	return first
}

func (l *lattice) holdUnder(pixel int, e *step) {
	for _, t := range e.taps {
		l.hold(pixel + int(t.offset))
	}
}

// meanCost is the mean cost under a step from a pixel: +Inf through a wall, and
// NaN through a pixel that is not held.
func (l *lattice) meanCost(pixel int, e *step) float64 {
	var sum float32
	first, nodes := l.first, l.nodes
	for _, t := range e.taps {
		sum += t.share * nodes[first[pixel+int(t.offset)]+t.heading].cost
	}
	return float64(sum)
}
