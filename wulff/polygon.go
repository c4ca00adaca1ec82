package wulff

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// polygon is a convex polygon plus a disc of radius round. Edge k runs from
// vertex k to vertex k+1. Every query looks its edge or vertex up in a fan, so
// its cost does not grow with their number.
type polygon struct {
	vertices  []r2.Vec // by increasing angle
	normals   []r2.Vec // unit, outward
	gradients []r2.Vec // of F along each edge
	lengths   []float64
	round     float64
	// rim has a sector for each edge, and if round > 0 one for the arc after it.
	byVertex, byNormal, rim fan
}

func newPolygon(vertices []r2.Vec, round float64) *polygon {
	p := &polygon{vertices: vertices, round: round, byVertex: newFan(vertices)}
	var ends []r2.Vec
	for k, from := range vertices {
		side := r2.Sub(vertices[p.next(k)], from)
		normal := unit(r2.Vec{X: side.Y, Y: -side.X})
		p.normals = append(p.normals, normal)
		p.lengths = append(p.lengths, length(side))
		p.gradients = append(p.gradients, r2.Scale(1/(r2.Dot(normal, from)+round), normal))
		start, end := p.edge(k)
		ends = append(ends, start, end)
	}
	p.byNormal, p.rim = newFan(p.normals), p.byVertex
	if round > 0 {
		p.rim = newFan(ends)
	}
	return p
}

func (p *polygon) next(k int) int {
	if k+1 == len(p.vertices) {
		return 0
	}
	return k + 1
}

func (p *polygon) previous(k int) int {
	if k == 0 {
		return len(p.vertices) - 1
	}
	return k - 1
}

// edge returns the ends of a straight piece of the rim.
func (p *polygon) edge(k int) (from, to r2.Vec) {
	shift := r2.Scale(p.round, p.normals[k])
	return r2.Add(p.vertices[k], shift), r2.Add(p.vertices[p.next(k)], shift)
}

// piece returns the edge that the ray through v meets, or that precedes its arc.
func (p *polygon) piece(v r2.Vec) (edge int, onArc bool) {
	k := p.rim.sector(v)
	if p.round == 0 {
		return k, false
	}
	return k / 2, k%2 == 1
}

// arcGauge is F for a ray that leaves through the arc about centre.
func (p *polygon) arcGauge(centre, v r2.Vec) float64 {
	square, miss := r2.Norm2(v), r2.Cross(v, centre)
	return square / (r2.Dot(v, centre) + math.Sqrt(max(0, p.round*p.round*square-miss*miss)))
}

func (p *polygon) arcContact(edge int, v r2.Vec) contact {
	centre := p.vertices[p.next(edge)]
	n := unit(r2.Sub(r2.Scale(1/p.arcGauge(centre, v), v), centre))
	return contact{n, r2.Dot(n, centre) + p.round, r2.Cross(n, centre), p.round}
}

func (p *polygon) gauge(v r2.Vec) float64 {
	k, onArc := p.piece(v)
	if onArc {
		return p.arcGauge(p.vertices[p.next(k)], v)
	}
	return math.Abs(r2.Dot(p.gradients[k], v)) // Abs keeps F(0) from being -0
}

func (p *polygon) derivatives(v r2.Vec) (float64, r2.Vec, float64) {
	k, onArc := p.piece(v)
	if !onArc {
		return r2.Dot(p.gradients[k], v), p.gradients[k], 0
	}
	at := p.arcContact(k, v)
	height := r2.Dot(at.normal, v)
	return height / at.h, at.gradient(), 1 / (p.round * height * height * height)
}

func (p *polygon) twist(v r2.Vec) float64 {
	if k, onArc := p.piece(v); onArc {
		return twistOf(p.arcContact(k, v), 0)
	}
	return 0
}

func (p *polygon) farthestVertex(a r2.Vec) r2.Vec { return p.vertices[p.next(p.byNormal.sector(a))] }

func (p *polygon) support(a r2.Vec) float64 {
	return r2.Dot(a, p.farthestVertex(a)) + p.round*length(a)
}

func (p *polygon) touch(a r2.Vec) r2.Vec {
	return r2.Add(p.farthestVertex(a), r2.Scale(p.round, unit(a)))
}

func (p *polygon) project(v r2.Vec) r2.Vec {
	k := p.byVertex.sector(v)
	if r2.Dot(p.normals[k], r2.Sub(v, p.vertices[k])) <= 0 {
		return v
	}
	nearest := p.nearestFrom(k, v)
	if p.round == 0 {
		return nearest
	}
	gap := r2.Sub(v, nearest)
	if size := length(gap); size > p.round {
		return r2.Add(nearest, r2.Scale(p.round/size, gap))
	}
	return v
}

// nearestFrom walks from edge k, which faces v, to the nearest point of the sharp polygon.
func (p *polygon) nearestFrom(k int, v r2.Vec) r2.Vec {
	along := func(k int) float64 { return r2.Cross(p.normals[k], r2.Sub(v, p.vertices[k])) }
	t := along(k)
	for t > p.lengths[k] {
		k = p.next(k)
		if t = along(k); t <= 0 {
			return p.vertices[k]
		}
	}
	for t < 0 {
		k = p.previous(k)
		if t = along(k); t >= p.lengths[k] {
			return p.vertices[p.next(k)]
		}
	}
	return r2.Add(p.vertices[k], r2.Scale(t, across(p.normals[k])))
}

func (p *polygon) boundary(n int) []r2.Vec {
	steps := max(1, n/len(p.vertices))
	if p.round > 0 {
		steps = max(1, steps/2)
	}
	var points []r2.Vec
	for k, normal := range p.normals {
		from, to := p.edge(k)
		for i := range steps {
			points = append(points, r2.Add(from, r2.Scale(float64(i)/float64(steps), r2.Sub(to, from))))
		}
		if p.round == 0 {
			continue
		}
		turn := inFrame(normal, p.normals[p.next(k)])
		degrees := math.Atan2(turn.Y, turn.X) * 180 / math.Pi
		for i := range steps {
			outward := times(normal, heading(degrees*float64(i)/float64(steps)))
			points = append(points, r2.Add(p.vertices[p.next(k)], r2.Scale(p.round, outward)))
		}
	}
	return points
}

// constants: the tensor is singular along a straight edge, so C is infinite, and
// it is unbounded at a sharp corner, so D is too.
func (p *polygon) constants() Constants {
	c := Constants{C: math.Inf(1), D: math.Inf(1), Reversibility: p.reversibility()}
	if p.round > 0 { // only regular polygons are rounded
		rim := func(degrees float64) rimPoint {
			n := times(p.vertices[0], heading(degrees))
			vertex := p.farthestVertex(n)
			return rimOf(contact{n, r2.Dot(n, vertex) + p.round, r2.Cross(n, vertex), p.round})
		}
		c.D = constantD(rim, 180/float64(len(p.vertices)))
	}
	return c
}

// reversibility is the least factor by which W must grow to hold -W. An edge
// is the first to be touched.
func (p *polygon) reversibility() float64 {
	worst := 1.0
	for _, gradient := range p.gradients {
		worst = max(worst, p.support(r2.Scale(-1, gradient)))
	}
	return worst
}
