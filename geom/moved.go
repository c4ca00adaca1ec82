package geom

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
)

// SignedArea is planar.SignedArea.
func SignedArea(points []r2.Vec) float64 { return planar.SignedArea(points) }

// BoundsOf is planar.BoundsOf.
func BoundsOf(points ...r2.Vec) r2.Box { return planar.BoundsOf(points...) }

// WithoutRepeats is planar.WithoutRepeats.
func WithoutRepeats(points []r2.Vec) []r2.Vec { return planar.WithoutRepeats(points) }

// DistanceToSegment is planar.DistanceToSegment.
func DistanceToSegment(p, from, to r2.Vec) float64 { return planar.DistanceToSegment(p, from, to) }

// Densified is planar.Densified.
func (r Ring) Densified() []r2.Vec { return planar.Densified(r.Points) }
