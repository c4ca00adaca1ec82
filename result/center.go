package result

// The JSON form of shapes and centres. docs/centers.md describes it.

import (
	"encoding/json"
	"math"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/wulff"
)

// Number is a float64 whose infinities are written as null, which reads as +Inf.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Number(math.Inf(1)) // null leaves this as it is
	return json.Unmarshal(data, (*float64)(n))
}

// Wulff is a shape with its constants.
type Wulff struct {
	Spec          string `json:"spec"`
	C             Number `json:"C"`
	D             Number `json:"D"`
	Reversibility Number `json:"reversibility"`
}

// NewWulff describes a shape.
func NewWulff(s wulff.Shape) Wulff {
	c := s.Constants()
	return Wulff{Spec: s.String(), C: Number(c.C), D: Number(c.D), Reversibility: Number(c.Reversibility)}
}

// Shape is the inverse of NewWulff.
func (w Wulff) Shape() (wulff.Shape, error) { return wulff.Parse(w.Spec) }

// Center is a center.Result.
type Center struct {
	P          float64          `json:"p"`
	Direction  center.Direction `json:"direction"`
	X          float64          `json:"x"`
	Y          float64          `json:"y"`
	Energy     Number           `json:"energy"`
	Iterations int              `json:"iterations"`
	Converged  bool             `json:"converged"`
	Spread     float64          `json:"spread"`
	OnSample   bool             `json:"on_sample"`
	Unique     bool             `json:"unique"`
	Ties       [][2]float64     `json:"ties,omitempty"`
	Solver     center.Solver    `json:"solver"`
	Stop       center.Stop      `json:"stop"`
	Note       string           `json:"note,omitempty"`
	Guarantee  Guarantee        `json:"guarantee"`

	// Only NewCentersWithPaths fills in the rest.
	Passes       int         `json:"passes,omitempty"`
	Solves       int         `json:"solves,omitempty"`
	HessianBound Number      `json:"hessian_bound,omitempty"`
	Path         [][2]Number `json:"path,omitempty"`
	Energies     []Number    `json:"energies,omitempty"`
}

// Guarantee is a center.Guarantee.
type Guarantee struct {
	Unique       bool       `json:"unique"`
	Reason       string     `json:"reason"`
	Estimated    bool       `json:"estimated"`
	Origin       [2]float64 `json:"origin"`
	SampleRadius float64    `json:"sample_radius"`
	Radius       Number     `json:"radius"`
	TightRadius  float64    `json:"tight_radius"`
	UniqueRadius *Number    `json:"unique_radius,omitempty"`
	Eta          *Number    `json:"eta,omitempty"`
	Flag         [2]float64 `json:"flag_curvature"`
	Tangent      [2]float64 `json:"tangent_curvature"`
}

// NewCenters describes centres, without their solvers' paths. It never returns nil.
func NewCenters(results []center.Result) []Center {
	centers := make([]Center, len(results))
	for k, r := range results {
		centers[k] = Center{
			P: r.P, Direction: r.Direction, X: r.At.X, Y: r.At.Y, Energy: Number(r.Energy), Spread: r.Spread,
			Iterations: r.Iterations, Converged: r.Converged, OnSample: r.OnSample, Unique: len(r.Ties) == 0,
			Solver: r.Solver, Stop: r.Stop, Note: r.Note, Guarantee: newGuarantee(r.P, r.Guarantee),
		}
		for _, tie := range r.Ties {
			centers[k].Ties = append(centers[k].Ties, [2]float64{tie.X, tie.Y})
		}
	}
	return centers
}

// NewCentersWithPaths also describes the work of each solver.
func NewCentersWithPaths(results []center.Result) []Center {
	centers := NewCenters(results)
	for k, r := range results {
		c := &centers[k]
		c.Passes, c.Solves, c.HessianBound = r.Passes, r.Solves, Number(r.HessianBound)
		for _, step := range r.Path {
			c.Path = append(c.Path, [2]Number{Number(step.At.X), Number(step.At.Y)})
			c.Energies = append(c.Energies, Number(step.Energy))
		}
	}
	return centers
}

func newGuarantee(p float64, g center.Guarantee) Guarantee {
	out := Guarantee{
		Unique: g.Unique, Reason: g.Reason, Estimated: g.Estimated, Origin: [2]float64{g.Origin.X, g.Origin.Y},
		SampleRadius: g.SampleRadius, Radius: Number(g.Radius), TightRadius: g.TightRadius,
		Flag:    [2]float64{g.Curvature.FlagMin, g.Curvature.FlagMax},
		Tangent: [2]float64{g.Curvature.TangentMin, g.Curvature.TangentMax},
	}
	if p == 1 {
		out.Eta = new(Number(g.Eta))
	} else {
		out.UniqueRadius = new(Number(g.UniqueRadius))
	}
	return out
}
