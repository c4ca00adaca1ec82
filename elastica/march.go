package elastica

// Semi-Lagrangian fast marching. A node's distance is the least, over each pair
// of neighbours in its fan and each mixture of the two, of the interpolated
// distance at the start plus the cost of the mixed step. A mixture has the mean
// length and the mean turn, so it bends less than the two on average:
//
//	u = (1-t) A + t B - cost R² (kappaA - kappaB)² t (1-t) lenA lenB / len(t),
//
// where A and B are the distances on arrival along each. The best t has a closed
// form. The cost is O(nodes * steps in a fan * their length).
//
// A march to a target takes its nodes by their distance plus a lower bound on the
// rest of the way, as in A* (Peyré and Cohen, 2008). That spares most of the grid.
// A mixture may then use a distance that is not final, and is a little too high.

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/radixheap"
)

// The width of the queue's buckets, over the least cost of a pixel's length. A
// march to a target needs narrow ones, since its keys hardly rise along a path.
const bucketShare, guidedBucketShare = 0.5, 0.05

// state is a node's flags, and the place of the step that its distance came by,
// counted from 1.
type state uint8

const (
	placeBits state = 1<<5 - 1
	// seeded, as a place, stands for a link from a source.
	seeded = placeBits
	// mixed: the step was mixed with the next in the fan.
	mixed state = 1 << 5
	// linked: a link leads from the node to a target.
	linked  state = 1 << 6
	settled state = 1 << 7
)

// march is a solve in progress.
type march struct {
	*lattice
	queue radixheap.Queue
	seeds map[int32]int // the start that each seeded node is linked to
	// links lead to the targets, and arrivals holds the best way to each so far.
	links    map[int32][]link
	arrivals []arrival
	// No node whose key is beyond enough is of use: leeway above the best arrival.
	enough, leeway float64
}

// newMarch empties the lattice. rest is the lower bound on the rest of the way, or nil.
func (s *solver) newMarch(rest func(x, y int) float64) *march {
	m := &march{lattice: s.emptyLattice(rest), seeds: map[int32]int{}, links: map[int32][]link{}, enough: s.limit}
	share := bucketShare
	if rest != nil {
		share = guidedBucketShare
	}
	fastest := slices.MinFunc(m.directions, func(a, b direction) int { return cmp.Compare(a.norm, b.norm) })
	m.queue.Reset(share*float64(slices.Min(s.Cost.Pix))*fastest.norm, 0)
	return m
}

func (m *march) key(id int32) float64 {
	return float64(m.nodes[id].u) + float64(m.columns[m.columnOf(id)].rest)
}

// run settles nodes until the rest are of no use.
func (m *march) run(ctx context.Context) error {
	const batchesPerCheck = 256
	tentative := func(id int32) (float64, bool) { return m.key(id), m.states[id]&settled == 0 }
	for batches := 0; m.err == nil; batches++ {
		batch := m.queue.Pop(tentative)
		if batch == nil || batches%batchesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, id := range batch {
			if m.states[id]&settled != 0 || m.key(id) > m.enough {
				continue
			}
			if m.states[id] |= settled; m.states[id]&linked != 0 {
				m.arrive(id)
			}
			m.relax(id)
		}
	}
	return m.err
}

// relax updates the nodes that have a newly settled one in their fans.
func (m *march) relax(id int32) {
	pixel, heading := m.split(id)
	own := m.nodes[id].u
	for _, e := range m.outOf[heading] {
		ahead := pixel + e.offset
		if to := m.first[ahead] + int32(e.to); m.nodes[to].u <= own || m.states[to]&settled != 0 {
			continue
		}
		cost := m.meanCost(pixel, e)
		if math.IsNaN(cost) {
			m.holdUnder(pixel, e)
			cost = m.meanCost(pixel, e)
		}
		if !(cost < inf) {
			continue
		}
		arrival := float64(own) + cost*e.weight
		best, by := arrival, state(e.place+1)
		for side, other := range &e.beside {
			if other == nil {
				continue
			}
			behind := ahead - other.offset
			u := float64(m.nodes[m.first[behind]+int32(other.from)].u)
			if !(u >= 0 && u < best && m.mixes(e, other, u+cost*other.weight-arrival, cost)) {
				continue
			}
			otherCost := m.meanCost(behind, other)
			if mix, _ := m.mixture(e, other, arrival, u+otherCost*other.weight, min(cost, otherCost)); mix < best && float32(mix) > max(own, float32(u)) {
				best, by = mix, state(int(e.place)+side)|mixed
			}
		}
		if to := m.first[ahead] + int32(e.to); float32(best) < m.nodes[to].u {
			m.improve(to, float32(best), by)
		}
	}
}

func (m *march) improve(id int32, u float32, by state) {
	before := m.key(id)
	m.nodes[id].u, m.states[id] = u, m.states[id]&linked|by
	if key := m.key(id); key <= m.enough && (before > m.enough || m.queue.Key(key) != m.queue.Key(before)) {
		m.queue.Push(id, key)
	}
}

// mixes reports whether a mixture of a and b beats both, if the front arrives later along b by rise.
func (m *march) mixes(a, b *step, rise, cost float64) bool {
	gain := cost * square(m.Stiffness*(a.curvature-b.curvature))
	return rise < gain*b.length && -rise < gain*a.length
}

// mixture returns the best distance strictly between the steps a and b, along
// which the front arrives at arrivalA and arrivalB, and b's share of its length.
// The distance is +Inf if one of the two is as good.
func (m *march) mixture(a, b *step, arrivalA, arrivalB, cost float64) (u, share float64) {
	gain, rise := cost*square(m.Stiffness*(a.curvature-b.curvature)), arrivalB-arrivalA
	if !m.mixes(a, b, rise, cost) {
		if rise < 0 {
			return inf, 1
		}
		return inf, 0
	}
	z := 1 - rise/(gain*b.length)
	share = z / (1 + math.Sqrt(1-(1-a.length/b.length)*z))
	t := share * a.length / (share*a.length + (1-share)*b.length)
	return arrivalA + t*rise - gain*(1-t)*a.length*share, share
}

// backtrack returns the pixels on the way to a settled node, and the start that
// it comes from. Of two mixed steps it takes the one that keeps the total turn
// nearer to the mixtures', so the way is made of steps that are clear of walls.
func (m *march) backtrack(id int32) (points []r2.Vec, start int) {
	owed := 0.0 // radians
	for {
		pixel, heading := m.split(id)
		p := m.pointAt(pixel)
		points = append(points, vec(p.X, p.Y))
		if m.states[id]&placeBits == seeded {
			slices.Reverse(points)
			return points, m.seeds[id]
		}
		along := func(e *step) (parent int32, arrival, cost float64) {
			behind := pixel - e.offset
			parent, cost = m.first[behind]+int32(e.from), m.meanCost(behind, e)
			return parent, float64(m.nodes[parent].u) + cost*e.weight, cost
		}
		a := m.into[heading][m.states[id]&placeBits-1]
		parent, arrivalA, costA := along(a)
		if b := a.beside[1]; m.states[id]&mixed != 0 {
			other, arrivalB, costB := along(b)
			_, share := m.mixture(a, b, arrivalA, arrivalB, min(costA, costB))
			gap := b.curvature - a.curvature
			afterA, afterB := owed+share*gap*a.length, owed-(1-share)*gap*b.length
			if owed = afterA; math.Abs(afterB) < math.Abs(afterA) {
				parent, owed = other, afterB
			}
		}
		id = parent
	}
}
