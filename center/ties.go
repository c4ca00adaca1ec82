package center

// Whether a flat centre is unique. Under a strictly convex shape it is, except
// for the median of collinear samples. Under a shape with straight edges the
// minimisers can fill a segment or a polygon, whose sides run along an edge or
// towards a corner of the shape. So only a few directions need to be probed,
// each with one pass, and a bisection finds how far a level one goes.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// shortestTie is the least length of a tie, relative to a typical distance to a sample.
	shortestTie = 1e-6
	// levelSlope is the slope, relative to the cost of the step, that counts as none.
	levelSlope = 1e-12
	// clearAngle, in radians, is surely not a move straight at a sample.
	clearAngle = 1e-3
)

// tieDirections returns the unit vectors, up to sign, along which the energy may be level.
func (e *energy) tieDirections(s evaluation) []r2.Vec {
	var directions []r2.Vec
	if along, ok := e.line(); ok && e.p == 1 {
		directions = append(directions, along)
	}
	edges, sharp := e.shape.Edges(), e.shape.Corners() != nil
	for _, edge := range edges {
		switch {
		case e.p > 1:
			directions = append(directions, r2.Unit(r2.Sub(edge[1], edge[0])))
		case sharp:
			directions = append(directions, r2.Unit(edge[0]))
		default:
			directions = append(directions, r2.Unit(edge[0]), r2.Unit(edge[1]))
		}
	}
	if e.p == 1 && edges != nil && !sharp {
		// Samples seen through a rounded corner allow only a move straight at them.
		for _, z := range e.points {
			if _, _, bend := e.shape.Derivatives(r2.Sub(z, s.at)); bend > 0 {
				return append(directions, r2.Unit(r2.Sub(z, s.at)))
			}
		}
	}
	return directions
}

// level reports whether the energy is constant along the unit vector d at x.
// For p > 1 every single distance has to be.
func (e *energy) level(x, d r2.Vec) bool {
	tolerance, slope := levelSlope*(e.shape.F(d)+e.shape.F(opposite(d))), 0.0
	for k, z := range e.points {
		e.visits++
		v := r2.Sub(z, x)
		_, gradient, bend := e.shape.Derivatives(v)
		rate, curved := r2.Dot(gradient, d), bend > 0 && math.Abs(r2.Cross(v, d)) > clearAngle*r2.Norm(v)
		if curved || (e.p > 1 && math.Abs(rate) > tolerance) {
			return false
		}
		slope += e.weights[k] * rate
	}
	return math.Abs(slope) <= tolerance
}

// levelRun returns how far the energy stays level from x along d, or 0 if less than least.
func (e *energy) levelRun(x, d r2.Vec, least float64) float64 {
	if !e.level(step(x, least, d), d) {
		return 0
	}
	lo, hi := least, 2*e.extent()
	for e.level(step(x, hi, d), d) && hi < 1/resolution {
		hi *= 2
	}
	for hi-lo > least*shortestTie && hi-lo > resolution*hi {
		if t := (lo + hi) / 2; e.level(step(x, t, d), d) {
			lo = t
		} else {
			hi = t
		}
	}
	return lo
}

// typicalDistance is a geometric mean, so that outliers do not set the scale.
func (e *energy) typicalDistance(x r2.Vec) float64 {
	const enough = 64
	sum, count := math.Log(e.extent()), 1.0
	for k := 0; k < len(e.points); k += 1 + len(e.points)/enough {
		if gap := distance(e.points[k], x); gap > settledStep {
			sum, count = sum+math.Log(gap), count+1
		}
	}
	return math.Exp(sum / count)
}

// ties returns the ends of the longest level segment that it finds from the
// minimiser s, and a point well inside the set of minimisers.
func (e *energy) ties(s evaluation) (ends []r2.Vec, middle r2.Vec) {
	middle = s.at
	if s.spread == 0 {
		return nil, middle
	}
	directions := e.tieDirections(s)
	if directions == nil {
		return nil, middle
	}
	least, longest := max(shortestTie*e.typicalDistance(s.at), resolution), 0.0
	for _, d := range directions {
		ahead, behind := e.levelRun(middle, d, least), e.levelRun(middle, opposite(d), least)
		if ahead+behind > longest {
			longest, ends = ahead+behind, []r2.Vec{step(middle, -behind, d), step(middle, ahead, d)}
		}
		if math.Abs(ahead-behind) > least {
			middle = step(middle, (ahead-behind)/2, d)
		}
	}
	return ends, middle
}
