package fastmarch

// The stencil follows Mirebeau, "Efficient fast marching with Finsler metrics"
// (2014): split the sector between steps a and b at a+b until it is acute for F.
// Departures: it starts from eight steps, it asks for a margin beyond
// acuteness so that a bucket queue is exact, and it is built once for the whole
// grid. With a drift it holds every split that some pixel may need, and each
// pixel tests which of them it does need.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/gridray"
	"github.com/finsler/finsler/wulff"
)

// stencilKey is all that a stencil depends on.
type stencilKey struct {
	spec     string
	backward bool
	size     extent
	margin   float64 // the least cosine, in the metric, of a sector's angle
	drift    float64 // a bound on the dual norm of the drift
}

type stencil struct {
	stencilKey
	shape wulff.Shape // reversed for a backward solve
	// form is set if the shape is elliptic.
	elliptic bool
	form     quadratic
	// steps holds the eight neighbours, then the splits, each before its own.
	steps []*step
	roots [neighbours]*sector
	fans  []*fan // by route; nil unless plain.go applies
	// narrow says that plain nodes may offer along two steps only.
	narrow bool
	ring   [neighbours]ringStep
	// ringDrift2 is the square of a length of drift below which the eight
	// neighbours suffice, or negative if they never do.
	ringDrift2 float64
	reach      int // the longest step, along x or y
	// flatSided says that the shape has straight edges, along which a front has
	// no one heading.
	flatSided bool
	// faces are the gradients of F for a polygon with few sides. Where one is highest
	// by faceLead, it still is two steps back.
	faces    []r2.Vec
	faceLead float64
	// gap is the least lead, at cost 1, that a node's parents have on it.
	gap float64
}

const neighbours = 8

// step is a move between pixel centres, in the direction of the march.
type step struct {
	dx, dy, offset int
	v              r2.Vec
	length         float64 // F(v)
	norm           float64 // in the stencil's form
	route          route
	// bend is the most second difference along the step that a smooth cost has.
	bend float64

	// endShare is the part of the step that lies in each end pixel, and
	// between lists the other pixels.
	endShare float64
	between  []crossing
	// A step with odd dx and dy passes through a corner of four pixels: from
	// corner[0] to corner[1], between corner[2] and corner[3].
	cornered bool
	corner   [4]int

	// sectors lists, for each side and from wide to narrow, the sectors that
	// end at this step. Their other end is ends[side].
	sectors [2][]*sector
	// splits is the sector that this step divides, and after the index of the
	// first step beyond that sector's own splits.
	splits *sector
	after  int
}

// crossing is a pixel under a step, as an offset from the step's start.
type crossing struct {
	offset int
	share  float64
}

func newStencil(key stencilKey, shape wulff.Shape) *stencil {
	s := &stencil{stencilKey: key, shape: shape, gap: inf, flatSided: hasFlatSide(shape)}
	s.form, s.elliptic = quadraticOf(shape)
	for _, d := range [neighbours][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}} {
		s.addStep(d[0], d[1])
	}
	for k := range neighbours {
		s.roots[k] = s.addSector(s.steps[k], s.steps[(k+1)%neighbours])
	}
	s.addRing()
	if key.drift == 0 && key.margin == secondOrderMargin {
		s.addFans()
		s.addFaces()
	}
	return s
}

func hasFlatSide(shape wulff.Shape) bool {
	const directions = 64
	for k := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		if _, _, bend := shape.Derivatives(r2.Vec{X: cos, Y: sin}); bend == 0 {
			return true
		}
	}
	return false
}

func (s *stencil) addStep(dx, dy int) *step {
	e := &step{dx: dx, dy: dy, offset: dy*s.size.w + dx, v: r2.Vec{X: float64(dx), Y: float64(dy)}, route: route(2 * len(s.steps))}
	e.length, e.bend = s.shape.F(e.v), min(smoothBend*r2.Norm2(e.v), jumpShare)
	e.norm = math.Sqrt(r2.Dot(s.form.times(e.v), e.v))
	for piece := range gridray.Pieces(r2.Vec{}, e.v, 0, 0) {
		offset := piece.Y*s.size.w + piece.X
		if piece.Cornered {
			before := offset - piece.FromY*s.size.w - piece.FromX
			e.cornered, e.corner = true, [4]int{before, offset, before + piece.FromX, offset - piece.FromX}
		}
		e.between = append(e.between, crossing{offset, piece.End - piece.Begin})
	}
	e.endShare = e.between[0].share
	e.between = e.between[1 : len(e.between)-1]
	s.reach = max(s.reach, dx, -dx, dy, -dy)
	s.steps = append(s.steps, e)
	return e
}

func (s *stencil) addSector(a, b *step) *sector {
	c := newSector(s.shape, a, b, s.margin)
	a.sectors[1] = append(a.sectors[1], c)
	b.sectors[0] = append(b.sectors[0], c)
	dx, dy := a.dx+b.dx, a.dy+b.dy
	acute := s.drift*a.length <= c.driftLimit[0] && s.drift*b.length <= c.driftLimit[1]
	fits := max(dx, -dx) < min(s.size.w, maxReach) && max(dy, -dy) < min(s.size.h, maxReach) && len(s.steps) < maxSteps
	if acute || !fits {
		lead := min(a.length-c.slope[1], b.length-c.slope[0])
		s.gap = min(s.gap, (1-s.drift)*max(lead, leastLead*min(a.length, b.length)))
		return c
	}
	middle := s.addStep(dx, dy)
	middle.splits = c
	c.halves = [2]*sector{s.addSector(a, middle), s.addSector(middle, b)}
	middle.after = len(s.steps)
	return c
}

// sectorOf returns the narrowest sector that holds the direction v.
func (s *stencil) sectorOf(v r2.Vec) *sector {
	holds := func(c *sector) bool { return r2.Cross(c.ends[0].v, v) >= 0 && r2.Cross(v, c.ends[1].v) >= 0 }
	c := s.roots[slices.IndexFunc(s.roots[:], holds)]
	for c.halves[0] != nil {
		if holds(c.halves[0]) {
			c = c.halves[0]
		} else {
			c = c.halves[1]
		}
	}
	return c
}

// stepsAlong returns how many steps of the stencil add up to v.
func (s *stencil) stepsAlong(v r2.Vec) float64 {
	// The ends span a cell of area 1, so these are v's coordinates in them.
	c := s.sectorOf(v)
	return r2.Cross(v, c.ends[1].v) + r2.Cross(c.ends[0].v, v)
}

// driftBound rounds the strongest drift up to one of few values, so that
// similar solves share a stencil.
func driftBound(strongest float64) float64 {
	const stepsPerHalving = 4
	return 1 - math.Exp2(math.Floor(stepsPerHalving*math.Log2(1-strongest))/stepsPerHalving)
}
