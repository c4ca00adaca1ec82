package elastica

// The stencil of a node is a fan of arcs that end there, ordered by curvature.
// Each starts at another node. The headings are directions between pixels, so
// the straight step is exact. The gentlest turn has a radius of about R, and each
// next one about half that, which makes neighbours in the fan acute for the
// metric: the condition for one pass to solve the scheme (Mirebeau, 2014).
// It depends on the heading alone, so one table serves the grid.

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/gridray"
)

const (
	// A turning step is about shortestArc to longestArc pixels long, with 32 headings.
	// Shorter ones cannot point the right way, and more headings need longer ones.
	shortestArc, longestArc = 3.0, 48.0
	// cornerShare is how much each pixel beside a corner that a step passes through
	// counts, in pixels of length. It keeps a step from slipping between two walls.
	cornerShare = 0.05
)

type stencil struct {
	headings []r2.Vec // unit vectors, by increasing angle
	into     [][]*step
	outOf    [][]*step
	reach    int // the longest step, along x or y
}

// step is an arc between two nodes, whose cost is taken along its chord.
type step struct {
	move              image.Point
	from, to          int // headings
	length, curvature float64
	weight            float64 // what it costs where a unit of length costs 1
	pixels            []crossing
	// offset and taps are move and pixels, as the lattice lays them out.
	offset int
	taps   []tap
	// place is its index among the steps into its heading, and beside holds its
	// neighbours in the fan, or nil.
	place  uint8
	beside [2]*step
}

// crossing is a pixel under a step, as seen from its start. The shares sum to 1.
type crossing struct {
	at      image.Point
	heading int
	share   float64
}

func newStencil(n int, stiffness float64) *stencil {
	s := &stencil{into: make([][]*step, n), outOf: make([][]*step, n)}
	spacing := 2 * math.Pi / float64(n)
	straight := make([]image.Point, n)
	for k := range straight {
		straight[k] = shortestMove(float64(k)*spacing, spacing/4)
		s.headings = append(s.headings, r2.Unit(vec(straight[k].X, straight[k].Y)))
	}
	shortest := shortestArc * math.Sqrt(float64(n)/defaultHeadings)
	for to := range n {
		fan := []*step{s.newStep(to, 0, straight[to], stiffness)}
		arc := func(by int, length float64) {
			for _, by := range []int{by, -by} {
				move := nearestMove(r2.Add(s.headings[to], s.headings[(to-by+n)%n]), length)
				if !slices.ContainsFunc(fan, func(e *step) bool { return e.move == move && e.from == (to-by+n)%n }) {
					fan = append(fan, s.newStep(to, by, move, stiffness))
				}
			}
		}
		for length := min(stiffness*spacing, longestArc); length > 1.4*shortest; length /= 2 {
			arc(1, length)
		}
		for by := 1; by <= n/8; by *= 2 {
			arc(by, shortest)
		}
		slices.SortStableFunc(fan, func(a, b *step) int { return cmp.Compare(a.curvature, b.curvature) })
		for k := 1; k < len(fan); k++ {
			fan[k-1].beside[1], fan[k].beside[0] = fan[k], fan[k-1]
		}
		if to%(n/4) == 0 { // right angles, to get through any corridor between walls
			fan = append(fan, s.newStep(to, n/4, straight[to], stiffness), s.newStep(to, -n/4, straight[to], stiffness))
		}
		for k, e := range fan {
			e.place, s.outOf[e.from] = uint8(k), append(s.outOf[e.from], e)
		}
		s.into[to] = fan
	}
	return s
}

// shortestMove returns the shortest move between pixels within tolerance of an angle.
func shortestMove(angle, tolerance float64) image.Point {
	sin, cos := math.Sincos(angle)
	for k := 1.0; ; k++ {
		scale := k / max(math.Abs(cos), math.Abs(sin))
		move := image.Pt(int(math.Round(scale*cos)), int(math.Round(scale*sin)))
		if math.Abs(turn(r2.Vec{X: cos, Y: sin}, vec(move.X, move.Y))) <= tolerance {
			return move
		}
	}
}

// nearestMove returns a move between pixels of about this length, as nearly along v as can be.
func nearestMove(v r2.Vec, length float64) (best image.Point) {
	// A move twice as long or short counts as this many radians off.
	const lengthWeight = 0.1
	v = r2.Scale(1/max(math.Abs(v.X), math.Abs(v.Y)), v)
	least := inf
	for k := 1.0; k <= 2*length; k++ {
		move := r2.Vec{X: math.Round(k * v.X), Y: math.Round(k * v.Y)}
		if miss := math.Hypot(turn(v, move), lengthWeight*math.Log2(r2.Norm(move)/length)); miss < least-1e-9 {
			best, least = image.Pt(int(move.X), int(move.Y)), miss
		}
	}
	return best
}

// newStep makes the step that arrives at a heading after turning by so many.
func (s *stencil) newStep(to, by int, move image.Point, stiffness float64) *step {
	n, chord := len(s.headings), vec(move.X, move.Y)
	e := &step{move: move, from: (to - by + n) % n, to: to, length: r2.Norm(chord)}
	angle := turn(s.headings[e.from], s.headings[to])
	if by != 0 {
		e.length *= angle / 2 / math.Sin(angle/2)
	}
	e.curvature = angle / e.length
	e.weight = e.length * (1 + square(stiffness*e.curvature))
	total := 0.0
	add := func(x, y int, along, share float64) {
		e.pixels = append(e.pixels, crossing{image.Pt(x, y), (e.from + int(math.Round(along*float64(by))) + n) % n, share})
		total += share
	}
	for p := range gridray.Pieces(r2.Vec{}, chord, 0, 0) {
		if p.Cornered {
			add(p.X-p.FromX, p.Y, p.Begin, cornerShare/e.length)
			add(p.X, p.Y-p.FromY, p.Begin, cornerShare/e.length)
		}
		add(p.X, p.Y, (p.Begin+p.End)/2, p.End-p.Begin)
	}
	for k := range e.pixels {
		e.pixels[k].share /= total
	}
	s.reach = max(s.reach, move.X, -move.X, move.Y, -move.Y)
	return e
}

func square(x float64) float64 { return x * x }
