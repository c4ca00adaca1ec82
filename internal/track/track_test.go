package track

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

const width, height = 160, 112

type disc struct{ x, y, radius, light float64 }

func (d disc) centre() r2.Vec { return r2.Vec{X: d.x, Y: d.y} }

func (d disc) shows() bool { return d.light > 0 && d.x-d.radius < width }

func drawn(rng *rand.Rand, discs []disc) *raster.Image {
	return &raster.Image{Channels: []*raster.Grid{raster.GridOf(width, height, func(x, y int) float64 {
		light := 0.0
		for _, d := range discs {
			light = max(light, d.light*min(max(d.radius+0.5-math.Hypot(float64(x)-d.x, float64(y)-d.y), 0), 1))
		}
		return 0.1 + light + 0.01*rng.NormFloat64()
	})}}
}

// follow tracks the first prompted discs of a film, or with 0 all of them, and
// checks in each plane that they have their own labels and that nothing else has one.
func follow(t *testing.T, planes, prompted int, film func(plane float64) []disc) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	first := drawn(rng, film(0))
	found, err := contour.SegmentAll(t.Context(), first, contour.AllOptions{})
	if err != nil {
		t.Fatal(err)
	}
	objects := found.Objects
	if prompted > 0 {
		objects = nil
		for _, d := range film(0)[:prompted] {
			objects = append(objects, found.Objects[found.Mask.At(int(d.x), int(d.y))-1])
		}
	}
	tracker, err := New(t.Context(), first, objects, prompted == 0, contour.AllOptions{})
	labels, owners := map[int]int{}, map[int]int{}
	for plane := 0; err == nil; plane++ {
		shown := 0
		for k, d := range film(float64(plane)) {
			if !d.shows() || prompted > 0 && k >= prompted {
				continue
			}
			shown++
			label := int(geom.Fill(objects, width, height).At(min(int(d.x), width-1), int(d.y)))
			if _, known := labels[k]; !known && owners[label] == 0 {
				labels[k], owners[label] = label, k+1
			}
			if label == 0 || label != labels[k] {
				t.Fatalf("plane %d: disc %d has label %d, and had %d", plane, k, label, labels[k])
			}
		}
		if len(objects) != shown {
			t.Fatalf("plane %d has %d objects, want %d", plane, len(objects), shown)
		}
		if plane == planes-1 {
			return
		}
		objects, err = tracker.Next(t.Context(), drawn(rng, film(float64(plane+1))))
	}
	t.Fatal(err)
}

func when(shown bool) float64 {
	if shown {
		return 0.6
	}
	return 0
}

func TestObjectsMoveGrowFadeLeaveAndAppear(t *testing.T) {
	follow(t, 8, 0, func(n float64) []disc {
		return []disc{
			{20 + 9*n, 20, 7 + n, 0.6}, {30, 90 - 3*n, 9, 0.6 - 0.065*n}, {114 + 15*n, 55, 9, 0.6},
			{80, 92, 8, when(n >= 3)}, {135, 92, 8, when(n != 4)},
		}
	})
}

func TestObjectsThatRunTogetherKeepTheirLabels(t *testing.T) {
	follow(t, 9, 0, func(n float64) []disc { return []disc{{32 + 12*n, 50, 11, 0.6}, {128 - 12*n, 58, 11, 0.6}} })
}

func TestAPromptedObjectThatGoesIsNotTakenForItsNeighbour(t *testing.T) {
	follow(t, 5, 2, func(n float64) []disc {
		return []disc{{50, 50, 9, when(n < 2)}, {120, 30 + 6*n, 9, 0.6}, {72, 50, 9, 0.6}}
	})
}

func TestLabelsLastWhenTheStageIsJolted(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var still []disc
	for k := range 20 {
		still = append(still, disc{18 + 26*float64(k%5) + 10*rng.Float64(), 12 + 24*float64(k/5) + 10*rng.Float64(), 6, 0.6})
	}
	follow(t, 4, 0, func(n float64) (discs []disc) {
		for _, d := range still {
			discs = append(discs, disc{d.x + 17*math.Mod(n, 2), d.y + 8*math.Mod(n, 2), d.radius, d.light})
		}
		return discs
	})
}

func TestPatternIsFoundWhereItMovedToThoughItFades(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	before, after := disc{50, 50, 20, 0.6}, disc{84, 62, 20, 0.05}
	corners := []r2.Vec{{X: 30, Y: 30}, {X: 70, Y: 30}, {X: 70, Y: 70}, {X: 30, Y: 70}}
	p := newPattern(drawn(rng, []disc{before}).Grey(), shapesOf([]geom.Object{{Rings: []geom.Ring{{Points: corners}}}})[0])
	shift, correlation := p.find(drawn(rng, []disc{after}).Grey(), r2.Vec{})
	if r2.Norm(r2.Sub(r2.Add(before.centre(), shift), after.centre())) > 1.5 || correlation < 0.9 {
		t.Errorf("found a shift of %v, with correlation %.2f", shift, correlation)
	}
	if _, correlation := p.find(drawn(rng, nil).Grey(), r2.Vec{}); correlation >= minCorrelation {
		t.Errorf("noise has correlation %.2f", correlation)
	}
}

func TestAssignIsAsGoodAsTryingEveryWay(t *testing.T) {
	var best func(offers [][]offer, taken int) float64
	best = func(offers [][]offer, taken int) float64 {
		if len(offers) == 0 {
			return 0
		}
		most := best(offers[1:], taken)
		for _, o := range offers[0] {
			if taken&(1<<o.object) == 0 {
				most = max(most, o.value+best(offers[1:], taken|1<<o.object))
			}
		}
		return most
	}
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 300 {
		offers, objects := make([][]offer, 1+rng.IntN(6)), 1+rng.IntN(6)
		for i := range offers {
			for _, k := range rng.Perm(objects)[:rng.IntN(objects+1)] {
				offers[i] = append(offers[i], offer{k, 1.2*rng.Float64() - 0.2})
			}
		}
		sum, used := 0.0, map[int]bool{}
		for i, k := range assign(offers, objects) {
			if k >= 0 && used[k] {
				t.Fatalf("trial %d: object %d is taken twice", trial, k)
			}
			used[k] = true
			for _, o := range offers[i] {
				if o.object == k {
					sum += o.value
				}
			}
		}
		if want := best(offers, 0); sum < want-0.01 {
			t.Fatalf("trial %d: the sum is %.3f, and %.3f is possible", trial, sum, want)
		}
	}
}
