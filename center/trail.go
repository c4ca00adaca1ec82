package center

import "gonum.org/v1/gonum/spatial/r2"

// maxPath is the most points that a solver's path keeps.
const maxPath = 512

// trail is a solver's path and outcome, in the cloud's coordinates.
type trail struct {
	path         []survey
	stride, seen int // one in stride of the points seen is kept
	steps        int
	last         survey
	stop         Stop
	ties         []r2.Vec // other minimisers
	note         string
	bound        float64 // C_H
}

func newTrail(start survey) *trail { return &trail{path: []survey{start}, stride: 1} }

func (t *trail) add(s survey) {
	if t.seen++; t.seen%t.stride != 0 {
		return
	}
	if t.keep(s); len(t.path) < maxPath {
		return
	}
	for k := range maxPath / 2 {
		t.path[k] = t.path[2*k]
	}
	t.path, t.stride = t.path[:maxPath/2], 2*t.stride
}

// keep appends s, in place of points that only rounding makes lower than it.
func (t *trail) keep(s survey) {
	const rounding = 1e-12
	for len(t.path) > 0 {
		before := t.path[len(t.path)-1]
		if before.at != s.at && !(before.spread < s.spread && s.spread < before.spread*(1+rounding)) {
			break
		}
		t.path = t.path[:len(t.path)-1]
	}
	t.path = append(t.path, s)
}

func (t *trail) end(s survey, stop Stop) *trail {
	t.keep(s)
	t.last, t.stop = s, stop
	return t
}
