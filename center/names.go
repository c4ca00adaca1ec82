package center

import (
	"fmt"
	"slices"
	"strings"
)

// Direction says which way distances are measured.
type Direction int

const (
	// Forward measures from the centre to the samples.
	Forward Direction = iota
	// Backward measures from the samples to the centre.
	Backward
)

// Solver names a way to find a centre. All agree where they converge.
type Solver int

const (
	// Newton is the fast default, which suits every shape and power.
	Newton Solver = iota
	// Paper is the paper's fixed-step descent. It is proved for p >= 2, and runs
	// with a safeguard below that.
	Paper
	// Flow follows the gradient flow, which for the median may halt on a sample.
	Flow
)

// Stop is the reason why a solver stopped.
type Stop int

const (
	// Stationary means that the energy's differential vanished.
	Stationary Stop = iota
	// AtSample means that a sample outweighs the pull of all the others.
	AtSample
	// Enclosed means that the region left to search shrank to nothing, as it
	// does about a minimum where the energy has a crease.
	Enclosed
	// OutOfSteps means that MaxIterations came first: not converged.
	OutOfSteps
	// Stalled means that no step lowered the energy: not converged.
	Stalled
)

var (
	directionNames = []string{"forward", "backward"}
	solverNames    = []string{"newton", "paper", "flow"}
	stopNames      = []string{"stationary", "at-sample", "enclosed", "out-of-steps", "stalled"}
)

func (d Direction) String() string { return nameOf(d, directionNames) }
func (s Solver) String() string    { return nameOf(s, solverNames) }
func (s Stop) String() string      { return nameOf(s, stopNames) }

// MarshalText gives "forward" or "backward".
func (d Direction) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// MarshalText gives "newton", "paper" or "flow".
func (s Solver) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText gives the reason in lower case, with hyphens.
func (s Stop) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText is the inverse of MarshalText.
func (d *Direction) UnmarshalText(text []byte) error {
	return parseName(d, "direction", text, directionNames)
}

// UnmarshalText is the inverse of MarshalText.
func (s *Solver) UnmarshalText(text []byte) error { return parseName(s, "solver", text, solverNames) }

// UnmarshalText is the inverse of MarshalText.
func (s *Stop) UnmarshalText(text []byte) error { return parseName(s, "stop", text, stopNames) }

func (s Stop) converged() bool { return s != OutOfSteps && s != Stalled }

func nameOf[T ~int](value T, names []string) string {
	if value < 0 || int(value) >= len(names) {
		return fmt.Sprint(int(value))
	}
	return names[value]
}

func parseName[T ~int](into *T, kind string, text []byte, names []string) error {
	k := slices.Index(names, string(text))
	if k < 0 {
		return fmt.Errorf("unknown %s %q: use one of %s", kind, text, strings.Join(names, ", "))
	}
	*into = T(k)
	return nil
}
