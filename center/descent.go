package center

// The paper's two descents, which share their start, their safeguard and their
// ways to stop. Each step costs one pass.
//
// Paper is Proposition 5.3: x moves by grad(-E) / C_H. The paper takes C_H over
// a whole ball. Here it is taken over the points no worse than the start, where
// the iterates stay, which is just as valid and far smaller. If that bound has
// fallen fourfold, the algorithm is started anew from where it is. Its steps are
// so short that, over many samples, a pass serves for a run of them: see glide.
//
// Flow integrates x' = grad(-E) (Proposition 3.7), and x' = -grad E for the
// median (Proposition 4.6), by linearly implicit Euler steps whose length keeps
// the path within a set error. These are stable however stiff the flow is.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// arrivedSlope is the slope of M at which a descent has arrived.
	arrivedSlope = 1e-9
	// restartGain is by how much C_H must have fallen for Paper to start anew.
	restartGain = 4
	// flowError is the error allowed in a step of the flow, relative to the cloud's extent.
	flowError = 2e-5
	// restSteps is how many steps within that error show the flow to be at rest.
	restSteps = 100
	// maxHalvings is how often a step that raises the energy is halved.
	maxHalvings = 60
	// From leastGlided samples on, Paper makes a pass whenever it has moved by
	// glideReach / max(p, 2) of the spread, or by mostGlided steps, or the slope has fallen by glideGain.
	leastGlided, glideReach, mostGlided, glideGain = 20_000, 0.05, 1 << 16, 32
)

// stepper proposes the move from a point that is not a minimiser.
type stepper func(s evaluation) r2.Vec

// follow takes steps from start, halving any that would raise the energy. It
// also returns how many were halved.
func (e *energy) follow(ctx context.Context, start evaluation, limit int, propose stepper) (*trajectory, int, error) {
	t, s, halved := newTrajectory(start), start, 0
	testedAt := map[int]float64{} // how far off each sample was when it was last tested
	for ; ; t.steps++ {
		switch {
		case ctx.Err() != nil:
			return nil, 0, ctx.Err()
		case e.holds(s):
			return t.end(s, AtSample), halved, nil
		case e.steepness(s) <= arrivedSlope:
			return t.end(s, Stationary), halved, nil
		case t.steps >= limit:
			return t.end(s, OutOfSteps), halved, nil
		}
		// The slope falls about geometrically.
		e.progress(max(math.Log(e.steepness(s)/e.steepness(start))/math.Log(arrivedSlope/e.steepness(start)), float64(t.steps)/float64(limit)))
		move := propose(s)
		// Below p = 2 a descent can run into a sample: it halts there or is led past.
		touching := s.gap <= flowError*e.extent()
		if last, seen := testedAt[s.nearest]; e.p < 2 && (touching || s.gap <= 4*r2.Norm(move)) && (!seen || s.gap < last/4) {
			testedAt[s.nearest] = s.gap
			next := e.evaluate(e.points[s.nearest])
			halts := e.holds(next)
			if !halts && touching && next.under > 0 {
				next, _ = e.lower(next, propose(next))
			}
			if (halts || touching) && next.spread <= s.spread*(1+e.rounding()) {
				s = next
				t.add(s)
				continue
			}
		}
		next, halvings := e.lower(s, move)
		if next.at == s.at {
			return t.end(s, e.whyStuck(s)), halved, nil
		}
		halved += min(halvings, 1)
		s = next
		t.add(s)
	}
}

// steepness is the rate of steepest descent of M, per unit of the cloud's typical cost.
func (e *energy) steepness(s evaluation) float64 {
	return e.shape.Dual(opposite(s.slope)) / e.unitCost()
}

// lower returns the evaluation after as much of the move as does not raise the energy.
func (e *energy) lower(s evaluation, move r2.Vec) (next evaluation, halvings int) {
	for ; halvings < maxHalvings && r2.Norm(move) > finest*e.extent(); halvings++ {
		if next = e.evaluate(r2.Add(s.at, move)); next.spread <= s.spread*(1+e.rounding()) {
			return next, halvings
		}
		move = r2.Scale(0.5, move)
	}
	return s, halvings
}

// whyStuck tells a point that is as good as rounding allows from a failure.
func (e *energy) whyStuck(s evaluation) Stop {
	if e.steepness(s) <= gentleSlope {
		return Stationary
	}
	return Stalled
}

// paper takes the constants of Lemma 5.1 from g. A point no worse than start is
// within its spread of one sample, and so within TightRadius more of all.
func (e *energy) paper(ctx context.Context, start evaluation, limit int, g Guarantee, glides bool) (*trajectory, error) {
	// H(r) = p r^(p-2) stiffness, and the mean of r^(p-2) is at most M^(p-2) if p >= 2.
	stiffness := g.Curvature.stiffness(e.p, start.spread*e.scale+g.TightRadius, g.D)
	anchor, glided := start.spread, 0
	t, halved, err := e.follow(ctx, start, limit, func(s evaluation) r2.Vec {
		cost := e.costAt(s.at)
		rate := s.spread / (stiffness * cost * cost)
		switch {
		case e.p >= 2:
			if power(anchor/s.spread, e.p-2) > restartGain {
				anchor = s.spread
			}
			rate *= power(s.spread/anchor, e.p-2)
		case s.under > 0:
			return e.leave(s)
		default:
			rate /= e.meanPower(s, e.p-2)
		}
		if !glides {
			return r2.Scale(rate, e.shape.Gradient(opposite(s.slope)))
		}
		move, steps := e.glide(s, rate)
		glided += steps - 1
		return move
	})
	if err != nil {
		return nil, err
	}
	t.steps += glided
	t.bound = e.p * stiffness * math.Pow(start.spread*e.scale, e.p-2)
	switch {
	case e.p < 2:
		t.bound = math.Inf(1)
		t.note = "the paper's fixed step needs p >= 2, since its Hessian bound is infinite at a sample; each step used the bound at its own start, and was halved if the energy rose"
	case halved > 0 && t.stop != Stationary:
		t.note = "the estimated Hessian bound did not hold everywhere; steps that raised the energy were halved"
	}
	return t, nil
}

// glide takes the paper's steps from s with no pass, on the slope that the Hessian predicts.
func (e *energy) glide(s evaluation, rate float64) (move r2.Vec, steps int) {
	hessian, reach := plusSquare(s.curve, -1/s.spread, s.slope), glideReach/max(e.p, 2)*s.spread
	enough := max(e.steepness(s)/glideGain, arrivedSlope/2)
	for slope := s.slope; steps < mostGlided && e.shape.F(move) < reach && e.shape.Dual(opposite(slope)) > enough; steps++ {
		move = step(move, rate, e.shape.Gradient(opposite(slope)))
		slope = r2.Add(s.slope, apply(hessian, move))
	}
	return move, steps
}

// meanPower returns the weighted mean of (rho/M)^exponent at a point off the samples.
func (e *energy) meanPower(s evaluation, exponent float64) float64 {
	e.visits += len(e.points)
	sum := 0.0
	e.eachDistance(s.at, func(k int, rho float64) { sum += e.weights[k] * power(rho/s.spread, exponent) })
	return sum
}

// eachDistance visits rho(x, z) for every sample z, from an x where a centre may lie.
func (e *energy) eachDistance(x r2.Vec, visit func(k int, rho float64)) {
	if e.conformal != nil {
		e.conformal.moveTo(x)
	}
	for k, z := range e.points {
		rho := e.shape.F(r2.Sub(z, x))
		if e.conformal != nil {
			factor, _ := e.conformal.factor(k)
			rho *= factor
		}
		visit(k, rho)
	}
}

func (e *energy) flow(ctx context.Context, start evaluation, limit int) (*trajectory, error) {
	tolerance := flowError * e.extent()
	var duration float64
	var lastVelocity r2.Vec
	steps, checkpoint := 0, start.at
	t, _, err := e.follow(ctx, start, limit, func(s evaluation) r2.Vec {
		// On a grid the flow can end in a crease, and would zigzag across it for ever.
		if steps++; e.conformal != nil && steps%restSteps == 0 {
			if distance(s.at, checkpoint) < tolerance {
				return r2.Vec{}
			}
			checkpoint = s.at
		}
		velocity := e.shape.Gradient(opposite(s.slope))
		metric := e.shape.Fundamental(velocity)
		if e.p == 1 {
			velocity = opposite(e.shape.Gradient(s.slope))
			metric = e.shape.Fundamental(opposite(velocity))
		}
		if s.under > 0 && e.p < 2 {
			duration = 0
			move := e.leave(s)
			return r2.Scale(min(1, tolerance/r2.Norm(move)), move)
		}
		if duration == 0 {
			duration = tolerance / r2.Norm(velocity)
		} else {
			// Euler's error in the last step is half of it times the change of velocity.
			lastError := duration * distance(velocity, lastVelocity) / 2
			duration *= min(2, max(0.2, math.Sqrt(tolerance/lastError)))
			duration = min(duration, e.extent()/r2.Norm(velocity))
		}
		lastVelocity = velocity
		if move, ok := descend(plus(s.curve, 1/duration, metric), s.slope); ok {
			return move
		}
		return r2.Scale(duration, velocity)
	})
	return t, err
}
