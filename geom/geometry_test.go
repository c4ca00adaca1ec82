package geom

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
)

func noisyMask(rng *rand.Rand, labels int) *raster.Labels {
	mask := raster.NewLabels(1+rng.IntN(24), 1+rng.IntN(17))
	density := rng.Float64()
	for i := range mask.Pix {
		if rng.Float64() < density {
			mask.Pix[i] = uint16(1 + rng.IntN(labels))
		}
	}
	return mask
}

// checkNesting holds rings to their contract: orientation, and holes inside the outer ring before them.
func checkNesting(t *testing.T, o Object) {
	t.Helper()
	if !o.Valid() {
		t.Fatalf("rings cross or touch: %v", o)
	}
	var outer Ring
	for _, ring := range o.Rings {
		if !ring.Hole {
			outer = ring
		} else if !outer.Contains(ring.Points[0]) {
			t.Fatalf("hole %v is not in its outer ring %v", ring, outer)
		}
	}
}

func TestTracedRingsAreValidAndFillBackToTheMask(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		mask := noisyMask(rng, 1+rng.IntN(3))
		objects := Trace(mask)
		if !slices.Equal(Fill(objects, mask.W, mask.H).Pix, mask.Pix) {
			t.Fatalf("mask %v does not survive", mask)
		}
		for _, o := range objects {
			checkNesting(t, o)
			for _, ring := range o.Rings {
				if ring.Hole != (planar.SignedArea(ring.Points) < 0) {
					t.Fatalf("ring %v runs the wrong way", ring)
				}
			}
		}
	}
}

func TestAFullMaskIsOutlinedByThePicturesEdge(t *testing.T) {
	mask := &raster.Labels{W: 3, H: 2, Pix: []uint16{1, 1, 1, 1, 1, 1}}
	o := Trace(mask)[0]
	want := r2.Box{Min: r2.Vec{X: -0.5, Y: -0.5}, Max: r2.Vec{X: 2.5, Y: 1.5}}
	if o.Area() != 6 || o.Perimeter() != 10 || o.Bounds() != want {
		t.Errorf("area %v, perimeter %v, bounds %v", o.Area(), o.Perimeter(), o.Bounds())
	}
}

func TestSimplifyKeepsTopologyAndTolerance(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		tolerance := 6 * rng.Float64()
		for _, o := range Trace(noisyMask(rng, 1)) {
			simple := o.Simplify(tolerance)
			checkNesting(t, simple)
			for r, ring := range o.Rings {
				for _, p := range ring.Points {
					if d := (Object{Rings: simple.Rings[r : r+1]}).DistanceTo(p); d > tolerance+1e-9 {
						t.Fatalf("a point moved %v, past the tolerance %v", d, tolerance)
					}
				}
			}
		}
	}
}

func TestUntangleKeepsTheLargerLoop(t *testing.T) {
	// The diagonals cross at (3,0): a triangle of area 9 on the left, 1 on the right.
	bow := []r2.Vec{{X: 0, Y: -3}, {X: 4, Y: 1}, {X: 4, Y: -1}, {X: 0, Y: 3}}
	if (Ring{Points: bow}).Simple() {
		t.Error("a bow tie counts as simple")
	}
	if got := planar.SignedArea(Untangle(bow).Points); math.Abs(got-9) > 1e-12 {
		t.Errorf("area %v, want 9", got)
	}
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		points := make([]r2.Vec, 3+rng.IntN(30))
		for i := range points {
			points[i] = r2.Vec{X: float64(rng.IntN(9)), Y: float64(rng.IntN(6))}
		}
		if ring := Untangle(points); len(ring.Points) >= 3 && !ring.Simple() {
			t.Fatalf("%v became %v", points, ring)
		}
	}
}

func TestSamplesLieAtEvenStepsOnOuterRings(t *testing.T) {
	o := Object{Rings: []Ring{
		{Points: []r2.Vec{{}, {X: 4}, {X: 4, Y: 2}, {Y: 2}}},
		{Points: []r2.Vec{{X: 1, Y: 0.5}, {X: 1, Y: 1}, {X: 2, Y: 1}}, Hole: true},
	}}
	want := []r2.Vec{{}, {X: 3}, {X: 4, Y: 2}, {X: 1, Y: 2}}
	if got := o.Samples(4); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
