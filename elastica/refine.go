package elastica

// The march's route is a polygon through pixel centres. It is refined into the
// nearest minimiser of the path's cost by a damped Gauss-Newton method on the
// moves of its points along their normals. The matrix has five diagonals, so a
// step costs O(points). No step raises the cost, moves a waypoint or enters a wall.

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
)

const (
	// spacing is the distance between a curve's points, in pixels. They are spread
	// anew when a gap is unevenGap times more or less.
	spacing, unevenGap = 0.75, 1.3
	// Refinement ends after mostSteps, or with one that gains less than leastGain of the cost.
	mostSteps, leastGain = 100, 1e-5
	// The damping, per square pixel, starts at firstDamping and gives up at mostDamping.
	firstDamping, mostDamping = 0.1, 1e4
	// mostRetreats is how often, in one step, moves into a wall are halved.
	mostRetreats = 12
	// clearance keeps a moved point off walls, in pixels.
	clearance = 0.02
)

// curve is a polygon with what its cost needs.
type curve struct {
	points []r2.Vec
	fixed  []bool
	sides  []side
	// turns has the angle at each point: 0 at a free end.
	turns []float64
	cost  float64
}

type side struct {
	along  r2.Vec
	length float64
	// cost is that of a unit of length, with its derivatives by position and by heading.
	cost    float64
	slope   r2.Vec
	turning float64
}

// refinement holds what the curves of one path share.
type refinement struct {
	*solver
	first, last end
}

// refine returns a smooth curve through the ends of the legs, and its cost.
func (s *solver) refine(ctx context.Context, legs [][]r2.Vec, first, last end) ([]r2.Vec, float64) {
	r := refinement{s, first, last}
	points, fixed := []r2.Vec{first.at}, []bool{true}
	for _, leg := range legs {
		points = append(points, subdivided(leg, spacing)[1:]...)
		fixed = append(fixed, make([]bool, len(points)-len(fixed))...)
		fixed[len(fixed)-1] = true
	}
	if len(points) == 1 {
		return points, 0
	}
	c, damping := r.measure(points, fixed), firstDamping
	best := c
	for steps := 0; steps < mostSteps && damping < mostDamping && ctx.Err() == nil; steps++ {
		next := r.step(c, damping)
		if next == nil || !(next.cost < c.cost) {
			damping *= 8
			continue
		}
		if next.cost < best.cost {
			best = next
		}
		if c.cost-next.cost < leastGain*c.cost/(1+damping*square(r.Stiffness)) {
			break
		}
		c, damping = r.respaced(next), damping/5
	}
	return subdivided(best.points, 1), best.cost
}

// subdivided splits the sides that are longer than most.
func subdivided(points []r2.Vec, most float64) []r2.Vec {
	const rounding = 1e-3 // leaves room for points written to a few decimals
	out := []r2.Vec{points[0]}
	for k, to := range points[1:] {
		parts := math.Ceil(r2.Norm(r2.Sub(to, points[k])) / (most - rounding))
		for i := 1.0; i < parts; i++ {
			out = append(out, mix(points[k], to, i/parts))
		}
		out = append(out, to)
	}
	return out
}

func (r refinement) measure(points []r2.Vec, fixed []bool) *curve {
	c := &curve{points: points, fixed: fixed, sides: make([]side, len(points)-1), turns: make([]float64, len(points))}
	before := r.first.heading
	for k := range c.sides {
		c.sides[k] = r.sideOf(points[k], points[k+1])
		c.cost += c.sides[k].cost * c.sides[k].length
		if k > 0 || !r.first.free() {
			c.turns[k] = turn(before, c.sides[k].along)
		}
		before = c.sides[k].along
	}
	if !r.last.free() {
		c.turns[len(c.sides)] = turn(before, r.last.heading)
	}
	for k, angle := range c.turns {
		cost, length, _ := c.about(k)
		c.cost += cost * square(r.Stiffness*angle) / length
	}
	return c
}

// about returns the mean cost of the sides at point k, half their length, and the sides.
func (c *curve) about(k int) (cost, length float64, sides []side) {
	sides = c.sides[max(k-1, 0):min(k+1, len(c.sides))]
	for _, s := range sides {
		cost, length = cost+s.cost/float64(len(sides)), length+s.length/2
	}
	return cost, length, sides
}

func (r refinement) sideOf(a, b r2.Vec) side {
	const turned = 0.02 // radians
	v, middle := r2.Sub(b, a), mix(a, b, 0.5)
	s := side{along: r2.Unit(v), length: r2.Norm(v)}
	across := r2.Scale(turned, normal(s.along))
	// The two sides of the heading give the cost and its derivative for the price of two.
	left, slope := r.logCost(middle, r.directionOf(r2.Add(s.along, across)))
	right, _ := r.logCost(middle, r.directionOf(r2.Sub(s.along, across)))
	s.cost = math.Exp((left + right) / 2)
	s.slope, s.turning = r2.Scale(s.cost, slope), s.cost*(left-right)/(2*turned)
	return s
}

func normal(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }

// logCost interpolates the logarithm of the cost by cubics, which keeps it
// positive and finds the middle of a line between pixels. Walls count as p's own pixel.
func (s *solver) logCost(p r2.Vec, d direction) (value float64, slope r2.Vec) {
	homeX, homeY := s.pixelOf(p)
	x0, y0 := math.Floor(p.X), math.Floor(p.Y)
	weightsX, slopesX := geom.CatmullRom(p.X-x0), geom.CatmullRomRate(p.X-x0)
	weightsY, slopesY := geom.CatmullRom(p.Y-y0), geom.CatmullRomRate(p.Y-y0)
	for j := range 4 {
		for i := range 4 {
			x, y := min(max(int(x0)+i-1, 0), s.w-1), min(max(int(y0)+j-1, 0), s.h-1)
			if !s.open(x, y) {
				x, y = homeX, homeY
			}
			v := math.Log(s.costAt(x, y, d))
			value += v * weightsX[i] * weightsY[j]
			slope = r2.Add(slope, r2.Vec{X: v * slopesX[i] * weightsY[j], Y: v * weightsX[i] * slopesY[j]})
		}
	}
	return value, slope
}

// gradient is that of the cost, by each point.
func (r refinement) gradient(c *curve) []r2.Vec {
	// The derivatives by each side's unit cost, length and heading come first.
	type partial struct{ cost, length, heading float64 }
	by := make([]partial, len(c.sides))
	for k, angle := range c.turns {
		cost, length, sides := c.about(k)
		bending := square(r.Stiffness) * angle / length
		for i := range sides {
			p := &by[max(k-1, 0)+i]
			p.cost += bending * angle / float64(len(sides))
			p.length -= cost * bending * angle / (2 * length)
			if k > 0 && i == 0 {
				p.heading -= 2 * cost * bending
			} else {
				p.heading += 2 * cost * bending
			}
		}
	}
	gradient := make([]r2.Vec, len(c.points))
	for k, s := range c.sides {
		p := by[k]
		p.cost += s.length
		pull := r2.Add(r2.Scale(p.length+s.cost, s.along), r2.Scale((p.heading+p.cost*s.turning)/s.length, normal(s.along)))
		shift := r2.Scale(p.cost/2, s.slope)
		gradient[k], gradient[k+1] = r2.Add(gradient[k], r2.Sub(shift, pull)), r2.Add(gradient[k+1], r2.Add(shift, pull))
	}
	return gradient
}

const bands = 3 // of a symmetric matrix with five diagonals

// hessian approximates the second derivatives by the moves along the normals.
func (r refinement) hessian(c *curve, damping float64) []float64 {
	n := len(c.points)
	h := make([]float64, bands*n)
	addSquare := func(first int, weight float64, form ...float64) {
		for i, a := range form {
			for j, b := range form[i:] {
				h[bands*(first+i)+j] += weight * a * b
			}
		}
	}
	for k, s := range c.sides {
		addSquare(k, s.cost/s.length, 1, -1)
	}
	for k := range n {
		cost, length, sides := c.about(k)
		addSquare(k, damping*cost*length, 1)
		a, b, weight := 1/sides[0].length, 1/sides[len(sides)-1].length, 2*cost*square(r.Stiffness)/length
		if len(sides) == 2 {
			addSquare(k-1, weight, a, -a-b, b)
		} else if k == 0 && !r.first.free() || k > 0 && !r.last.free() {
			addSquare(max(k-1, 0), weight, a, -a)
		}
	}
	return h
}

// step returns the curve after one step, or nil if walls allow none.
func (r refinement) step(c *curve, damping float64) *curve {
	n := len(c.points)
	gradient, hessian := r.gradient(c), r.hessian(c, damping)
	normals, force := make([]r2.Vec, n), make([]float64, n)
	for k := range n {
		if sum := r2.Add(c.sides[max(k-1, 0)].along, c.sides[min(k, n-2)].along); sum != (r2.Vec{}) {
			normals[k] = normal(r2.Unit(sum))
		}
		force[k] = -r2.Dot(gradient[k], normals[k])
	}
	held, moves := slices.Clone(c.fixed), make([]float64, n)
	for range mostRetreats {
		if !solveHolding(hessian, force, held, moves) {
			return nil
		}
		points := make([]r2.Vec, n)
		for k, p := range c.points {
			points[k] = r2.Add(p, r2.Scale(moves[k], normals[k]))
		}
		blocked := make([]bool, n)
		for k := range n - 1 {
			if (moves[k] != 0 || moves[k+1] != 0) && !r.roomy(points[k], points[k+1]) {
				blocked[k], blocked[k+1] = true, true
			}
		}
		if !slices.Contains(blocked, true) {
			return r.measure(points, c.fixed)
		}
		for k := range n {
			if blocked[k] {
				if held[k], moves[k] = true, moves[k]/2; math.Abs(moves[k]) < clearance {
					moves[k] = 0
				}
			}
		}
	}
	return nil
}

// roomy reports whether a side is clear of walls by a margin.
func (r refinement) roomy(a, b r2.Vec) bool {
	inGrid := func(p r2.Vec) bool {
		return p.X >= -0.5 && p.Y >= -0.5 && p.X <= float64(r.w)-0.5 && p.Y <= float64(r.h)-0.5
	}
	if a == b || !inGrid(a) || !inGrid(b) {
		return false
	}
	aside := r2.Scale(clearance, normal(r2.Unit(r2.Sub(b, a))))
	return r.clear(a, b) && r.clear(r2.Add(a, aside), r2.Add(b, aside)) && r.clear(r2.Sub(a, aside), r2.Sub(b, aside))
}

// solveHolding solves hessian * moves = force for the moves that are not held.
func solveHolding(hessian, force []float64, held []bool, moves []float64) bool {
	n := len(force)
	h, right := slices.Clone(hessian), slices.Clone(force)
	for k := range n {
		for j := 1; j < bands && k+j < n; j++ {
			if held[k] {
				right[k+j] -= h[bands*k+j] * moves[k]
			}
			if held[k+j] {
				right[k] -= h[bands*k+j] * moves[k+j]
			}
			if held[k] || held[k+j] {
				h[bands*k+j] = 0
			}
		}
	}
	for k := range n {
		if held[k] {
			h[bands*k], right[k] = 1, moves[k]
		}
	}
	root, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: bands - 1, Stride: bands, Data: h})
	if ok {
		lapack64.Pbtrs(root, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: right})
		copy(moves, right)
	}
	return ok
}

// respaced spreads the points evenly between the fixed ones, where they have
// become uneven and walls allow it.
func (r refinement) respaced(c *curve) *curve {
	points, fixed, changed := []r2.Vec{c.points[0]}, []bool{true}, false
	for from := 0; from < len(c.sides); {
		to := from + 1 + slices.Index(c.fixed[from+1:], true)
		leg := c.points[from+1 : to+1]
		if even := r.evenly(c.points[from:to+1], c.sides[from:to]); even != nil {
			leg, changed = even, true
		}
		points, fixed = append(points, leg...), append(fixed, make([]bool, len(leg))...)
		fixed[len(fixed)-1], from = true, to
	}
	if !changed {
		return c
	}
	return r.measure(points, fixed)
}

// evenly returns new points for all but the first, or nil to keep the old.
func (r refinement) evenly(points []r2.Vec, sides []side) (even []r2.Vec) {
	total := 0.0
	for _, s := range sides {
		total += s.length
	}
	parts := math.Ceil(total / spacing)
	gap := total / parts
	if !slices.ContainsFunc(sides, func(s side) bool { return s.length > unevenGap*gap || s.length < gap/unevenGap }) {
		return nil
	}
	walked, last := 0.0, points[0]
	for k, s := range sides {
		for next := gap * float64(len(even)+1); next <= walked+s.length && float64(len(even)) < parts-1; next += gap {
			even = append(even, mix(points[k], points[k+1], (next-walked)/s.length))
		}
		walked += s.length
	}
	even = append(even, points[len(sides)])
	for _, p := range even {
		if p == last || !r.clear(last, p) {
			return nil
		}
		last = p
	}
	return even
}
