package elastica

// Sources and targets lie between pixels and between headings, where the distance
// changes faster than the grid can follow. So each is linked to the nodes around
// it: by a straight line if its heading is free, and otherwise by a cubic arc, whose
// bending has a closed form for small angles.

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/gridray"
)

const (
	// A link is at most linkSteps times the stencil's longest step, and longestLink pixels.
	linkSteps, longestLink = 1.5, 24.0
	// widestLink is the greatest angle between a link's chord and a given heading.
	widestLink = math.Pi / 4
)

// end is a source, a waypoint or a target.
type end struct {
	at      r2.Vec
	heading r2.Vec // of the march: a unit vector, or zero if it is free
}

func (s *solver) endAt(at, heading r2.Vec) end {
	if heading == (r2.Vec{}) {
		return end{at: at}
	}
	return end{at, s.directionOf(heading).travel}
}

func (e end) free() bool { return e.heading == r2.Vec{} }

// eachLink visits the nodes that an end is linked to, with the cost of each link.
// sense is 1 for links that leave the end, and -1 for those that arrive.
func (m *march) eachLink(e end, sense float64, visit func(id int32, cost float64)) {
	radius := min(linkSteps*float64(m.reach), longestLink)
	homeX, homeY := m.pixelOf(e.at)
	near := math.Cos(widestLink)
	for y := max(homeY-int(radius), 0); y <= min(homeY+int(radius), m.h-1); y++ {
		for x := max(homeX-int(radius), 0); x <= min(homeX+int(radius), m.w-1); x++ {
			chord := r2.Scale(sense, r2.Sub(vec(x, y), e.at))
			length, home := r2.Norm(chord), x == homeX && y == homeY
			if !home && (length > radius || !e.free() && r2.Dot(chord, e.heading) < near*length) {
				continue
			}
			first, open := m.hold(m.indexOf(x, y))
			if open && home {
				m.linkInPlace(e, first, length, visit)
			}
			if !open || home {
				continue
			}
			cost, outer := m.meanAlong(e.at, vec(x, y), m.directionOf(chord)), turn(chord, e.heading)
			if !(cost < inf) {
				continue
			}
			if e.free() {
				visit(first+m.nearestHeading(chord), cost*length)
				continue
			}
			for k, heading := range m.headings {
				if r2.Dot(chord, heading) < near*length {
					continue
				}
				inner := turn(chord, heading)
				bending := 4 * (inner*inner + inner*outer + outer*outer) / length
				longer := (2*inner*inner - inner*outer + 2*outer*outer) / 30
				visit(first+int32(k), cost*(length*(1+longer)+square(m.Stiffness)*bending))
			}
		}
	}
}

// linkInPlace links an end to its own pixel, at the nearest heading or at all.
func (m *march) linkInPlace(e end, first int32, length float64, visit func(id int32, cost float64)) {
	nearest := m.nearestHeading(e.heading)
	for k := range int32(m.Headings) {
		if id := first + k; e.free() || k == nearest {
			visit(id, length*float64(m.nodes[id].cost))
		}
	}
}

func (s *stencil) nearestHeading(v r2.Vec) (nearest int32) {
	for k, heading := range s.headings {
		if r2.Dot(heading, v) > r2.Dot(s.headings[nearest], v) {
			nearest = int32(k)
		}
	}
	return nearest
}

// meanAlong is the mean cost on the line from a to b for one direction, or +Inf through a wall.
func (s *solver) meanAlong(a, b r2.Vec, d direction) (mean float64) {
	if !s.clear(a, b) {
		return inf
	}
	x, y := s.pixelOf(a)
	for p := range gridray.Pieces(a, b, x, y) {
		mean += (p.End - p.Begin) * s.costAt(p.X, p.Y, d)
	}
	return mean
}

// clear reports whether the line from a to b stays in the grid, and touches no wall.
func (s *solver) clear(a, b r2.Vec) bool {
	x, y := s.pixelOf(a)
	for p := range gridray.Pieces(a, b, x, y) {
		if !s.open(p.X, p.Y) || p.Cornered && (!s.open(p.X-p.FromX, p.Y) || !s.open(p.X, p.Y-p.FromY)) {
			return false
		}
	}
	return true
}

// seed starts the front from where each route has got to.
func (m *march) seed(starts []*route) {
	for k, start := range starts {
		m.eachLink(start.end, 1, func(id int32, cost float64) {
			if u := float32(start.distance + cost); u < m.nodes[id].u {
				m.improve(id, u, seeded)
				m.seeds[id] = k
			}
		})
	}
}

type link struct {
	target int
	cost   float64
}

type arrival struct {
	from     int32
	distance float64
}

func (m *march) aimAt(targets []end) {
	for k, target := range targets {
		m.arrivals = append(m.arrivals, arrival{distance: inf})
		m.eachLink(target, -1, func(id int32, cost float64) {
			m.states[id] |= linked
			m.links[id] = append(m.links[id], link{k, cost})
		})
	}
}

// arrive tries the links from a node that has settled.
func (m *march) arrive(id int32) {
	for _, l := range m.links[id] {
		if u := float64(m.nodes[id].u) + l.cost; u < m.arrivals[l.target].distance {
			m.arrivals[l.target], m.enough = arrival{id, u}, min(m.enough, u+m.leeway)
		}
	}
}
