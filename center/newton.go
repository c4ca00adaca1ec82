package center

// The default solver in the flat geometry: Newton's method on M², safeguarded
// by cutting planes. The energy is convex, so each differential rules out a
// half-plane. A Newton step is taken if it stays in the polygon that is left and
// such steps are making progress. Otherwise the polygon's centroid is tried,
// which removes at least 4/9 of its area (Grünbaum, 1960) whatever creases the
// energy has. A smooth problem takes under ten passes, a creased one about 100,
// most of which are over a few merged samples if there are many.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// settledStep is a last Newton step, relative to the distance to the nearest sample.
	settledStep = 1e-12
	// gentleSlope tells a short step at a minimum from one at a sharp bend.
	gentleSlope = 1e-6
	// finest is the spacing of floating-point numbers in a normalised cloud.
	finest = 4e-16
	// freeMisses is how many Newton steps may fail to halve the slope before
	// they alternate with centroids; after lastMiss, only centroids are tried.
	freeMisses, lastMiss = 4, 12
	// suspectAfter is how many passes must agree on the nearest sample for it to be tested.
	suspectAfter = 3
)

type newtonSearch struct {
	*energy
	region polygon // holds every minimiser
	best   evaluation
	// untried says that no step has been taken from best yet.
	untried    bool
	misses     int
	leastSlope float64
	suspect    int // the sample that has been nearest for streak passes
	streak     int
	tested     map[int]bool
	// mergedAt is the region's diameter when samples were last merged, or 0.
	mergedAt float64
}

// newton ends amid the minimisers, if there are several.
func (e *energy) newton(ctx context.Context, limit int) (*trajectory, error) {
	n := newtonSearch{energy: e, best: e.evaluate(e.mean), leastSlope: math.Inf(1), tested: map[int]bool{}}
	// By Jensen's inequality, F(mean - x) <= M(x) <= M(mean) at a minimiser x.
	reach := func(x, y float64) float64 { return 1.5 * n.best.spread * e.shape.Dual(r2.Vec{X: -x, Y: -y}) }
	n.region = r2.NewBox(e.mean.X-reach(-1, 0), e.mean.Y-reach(0, -1), e.mean.X+reach(1, 0), e.mean.Y+reach(0, 1)).Vertices()
	t, all := newTrajectory(n.best), e.cloud
	end := func(s evaluation, stop Stop) *trajectory {
		if stop.converged() {
			var middle r2.Vec
			if t.ties, middle = e.ties(s); middle != s.at {
				s, stop = e.evaluate(middle), Stationary
			}
		}
		if e.cloud != all {
			e.cloud = all
			s = e.evaluate(s.at)
		}
		return t.end(s, stop)
	}
	for latest := n.best; ; t.steps++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if n.learn(latest) && e.cloud == all {
			t.add(latest)
		}
		if stop, done := n.finished(); done {
			return end(n.settle(stop)), nil
		}
		if t.steps >= limit {
			return end(n.best, OutOfSteps), nil
		}
		n.mergeSettled()
		latest = e.evaluate(n.propose())
	}
}

// learn cuts the region by an evaluation, and reports whether that is the new best.
func (n *newtonSearch) learn(s evaluation) bool {
	slope := n.subgradient(s)
	n.region = n.region.cut(s.at, slope)
	if steepness := n.shape.Dual(slope); steepness < n.leastSlope/2 {
		n.leastSlope, n.misses = steepness, min(n.misses, freeMisses)
	}
	// Of two points that rounding cannot tell apart, the later is better informed.
	if !(s.spread <= n.best.spread*(1+n.rounding()) || n.holds(s)) {
		n.streak++
		return false
	}
	if s.nearest != n.suspect {
		n.suspect, n.streak = s.nearest, 0
	}
	n.best, n.untried = s, true
	n.streak++
	return true
}

func (n *newtonSearch) finished() (Stop, bool) {
	s := n.best
	if n.holds(s) {
		return AtSample, true
	}
	steepness := n.shape.Dual(s.slope)
	if steepness <= n.rounding() {
		return Stationary, true
	}
	if v, ok := descend(s.curve, s.slope); ok && steepness < gentleSlope && r2.Norm(v) <= settledStep*min(1, s.gap) {
		return Stationary, true
	}
	return Enclosed, n.region.width() <= finest
}

// settle moves the answer onto a sample beside it that passes the exact test.
func (n *newtonSearch) settle(stop Stop) (evaluation, Stop) {
	if s := n.best; n.p < 2 && stop != AtSample && s.gap < gentleSlope && !n.tested[s.nearest] {
		if on := n.evaluate(n.points[s.nearest]); n.holds(on) {
			return on, AtSample
		}
	}
	return n.best, stop
}

func (n *newtonSearch) propose() r2.Vec {
	s := n.best
	next, ok := n.newtonPoint()
	if ok {
		n.misses++
	} else {
		next = n.region.centroid()
	}
	n.untried = false
	// Below p = 2 the energy is pointed at a sample, and steps only circle round it.
	if n.p < 2 && s.nearest >= 0 && !n.tested[s.nearest] {
		z := n.points[s.nearest]
		circling := n.streak >= suspectAfter && s.gap <= 2*distance(next, s.at) && n.region.holds(z)
		if circling || s.gap < settledStep {
			n.tested[s.nearest] = true
			return z
		}
	}
	return next
}

func (n *newtonSearch) newtonPoint() (r2.Vec, bool) {
	s := n.best
	v, ok := descend(s.curve, s.slope)
	if s.under > 0 && n.p < 2 {
		if !n.untried {
			return r2.Vec{}, false
		}
		v, ok = n.leave(s), true
	}
	if !ok || n.misses > lastMiss || (!n.untried && n.misses > freeMisses) {
		return r2.Vec{}, false
	}
	if room := n.region.room(s.at, v); room <= 1 {
		if n.misses > freeMisses {
			return r2.Vec{}, false
		}
		v = r2.Scale(room/2, v)
	}
	return step(s.at, 1, v), r2.Norm(v) > finest
}
