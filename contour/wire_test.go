package contour

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func TestTheWireFollowsAnEdgeEitherWayRound(t *testing.T) {
	const cx, cy, radius = 80, 55, 38
	picture := paint(170, 120, moss, 0.02, layer{disc(cx, cy, radius), brick})
	clicks := circle(cx, cy, radius, 4)
	reversed := slices.Clone(clicks)
	slices.Reverse(reversed)
	for _, all := range [][]r2.Vec{clicks[:2], clicks, reversed} {
		made, pointer := all[:len(all)-1], all[len(all)-1]
		wire, err := NewWire(t.Context(), picture, made, Options{})
		if err != nil {
			t.Fatal(err)
		}
		path, err := wire.To(pointer)
		if err != nil {
			t.Fatal(err)
		}
		if path[0] != made[len(made)-1] || path[len(path)-1] != pointer || len(path) < radius {
			t.Fatalf("%d points from %v to %v", len(path), path[0], path[len(path)-1])
		}
		for _, p := range path {
			if off := math.Abs(math.Hypot(p.X-cx, p.Y-cy) - radius); off > 1 {
				t.Fatalf("after %d clicks the wire is %.2f px off the circle at %v", len(made), off, p)
			}
		}
		if _, err := wire.To(r2.Vec{X: 170}); err == nil {
			t.Error("a pointer outside the picture is accepted")
		}
	}
}
