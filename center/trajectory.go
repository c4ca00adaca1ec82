package center

import "gonum.org/v1/gonum/spatial/r2"

// maxPath is the most points that a solver's path keeps.
const maxPath = 512

// trajectory is a solver's path and outcome, in the cloud's coordinates.
type trajectory struct {
	path         []evaluation
	stride, seen int // one in stride of the points seen is kept
	steps        int
	last         evaluation
	stop         Stop
	ties         []r2.Vec // other minimisers
	note         string
	bound        float64 // C_H
}

func newTrajectory(start evaluation) *trajectory {
	return &trajectory{path: []evaluation{start}, stride: 1}
}

func (t *trajectory) add(s evaluation) {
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
func (t *trajectory) keep(s evaluation) {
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

func (t *trajectory) end(s evaluation, stop Stop) *trajectory {
	t.keep(s)
	t.last, t.stop = s, stop
	return t
}
