package region

import (
	"math"
	"math/rand/v2"
	"testing"
)

func randomSet(rng *rand.Rand) Set {
	s := New(1+rng.IntN(20), 1+rng.IntN(14))
	density := rng.Float64()
	for i := range s.In {
		s.In[i] = rng.Float64() < density
	}
	return s
}

// flood is the slow, obvious way to find the part that holds (x,y).
func flood(s Set, x, y int, found map[int]bool) {
	if i := y*s.W + x; x >= 0 && y >= 0 && x < s.W && y < s.H && s.In[i] && !found[i] {
		found[i] = true
		flood(s, x-1, y, found)
		flood(s, x+1, y, found)
		flood(s, x, y-1, found)
		flood(s, x, y+1, found)
	}
}

func TestPartsMatchAFloodFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		s, total := randomSet(rng), 0
		for _, part := range s.Parts() {
			want := map[int]bool{}
			flood(s, part.Runs[0].From%s.W, part.Runs[0].From/s.W, want)
			atRim := part.Any(func(i int) bool { return i%s.W == 0 || i%s.W == s.W-1 || i/s.W == 0 || i/s.W == s.H-1 })
			if part.Area != len(want) || part.Any(func(i int) bool { return !want[i] }) || part.AtRim != atRim {
				t.Fatalf("in %v, the part %v is wrong", s, part)
			}
			total += part.Area
		}
		if total != s.Count() {
			t.Fatalf("the parts of %v hold %d pixels", s, total)
		}
	}
}

func TestDepthIsNearTheDistanceToTheOtherSide(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		s := randomSet(rng)
		for i, got := range s.Depth().Pix {
			want := float64(s.W + s.H)
			for j, in := range s.In {
				if in != s.In[i] {
					want = min(want, math.Hypot(float64(i%s.W-j%s.W), float64(i/s.W-j/s.W))-0.5)
				}
			}
			if (got > 0) != s.In[i] || math.Abs(math.Abs(float64(got))-want) > 0.55+0.05*want {
				t.Fatalf("in %v, pixel %d has depth %v, want %v", s, i, got, want)
			}
		}
	}
}
