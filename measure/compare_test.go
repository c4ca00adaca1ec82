package measure

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/finsler/finsler/raster"
)

func paint(mask *raster.Labels, r image.Rectangle, label uint16) *raster.Labels {
	r = r.Intersect(image.Rect(0, 0, mask.W, mask.H))
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			mask.Pix[y*mask.W+x] = label
		}
	}
	return mask
}

func blank() *raster.Labels { return raster.NewLabels(40, 30) }

func compare(t *testing.T, found, truth *raster.Labels, opt CompareOptions) Comparison {
	t.Helper()
	c, err := Compare(found, truth, opt)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func near(a, b Score) bool {
	within := func(x, y float64) bool { return x == y || math.Abs(x-y) < 1e-12 }
	return a.Label == b.Label && within(a.IoU, b.IoU) && within(a.Dice, b.Dice) && within(a.BoundaryF, b.BoundaryF) && within(a.Hausdorff, b.Hausdorff)
}

func TestClosedForms(t *testing.T) {
	square, all := image.Rect(5, 5, 15, 15), image.Rect(0, 0, 40, 30)
	for name, c := range map[string]struct {
		found, truth *raster.Labels
		want         Score
	}{
		"equal, under other labels": {paint(blank(), square, 7), paint(blank(), square, 255), Score{1, 1, 1, 1, 0}},
		"shifted by the tolerance":  {paint(blank(), square.Add(image.Pt(2, 0)), 1), paint(blank(), square, 1), Score{1, 80. / 120, 0.8, 1, 2}},
		"apart":                     {paint(blank(), square.Add(image.Pt(20, 15)), 1), paint(blank(), square, 1), Score{1, 0, 0, 0, 25}},
		"nothing found":             {blank(), paint(blank(), square, 1), Score{1, 0, 0, 0, math.Inf(1)}},
		"both empty":                {blank(), blank(), Score{1, 1, 1, 1, 0}},
		"both full":                 {paint(blank(), all, 1), paint(blank(), all, 1), Score{1, 1, 1, 1, 0}},
		"mixed pixels do not count": {paint(blank(), square.Inset(-1), 1), paint(paint(blank(), square.Inset(-1), 128), square, 255), Score{1, 1, 1, 1, math.Sqrt2}},
	} {
		if got := compare(t, c.found, c.truth, CompareOptions{Tolerance: 2, ByLabel: true}).Scores; len(got) != 1 || !near(got[0], c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestLabelImages(t *testing.T) {
	left, right := image.Rect(2, 2, 12, 12), image.Rect(12, 2, 22, 12)
	truth, swapped := paint(paint(blank(), left, 1), right, 300), paint(paint(blank(), left, 300), right, 1)
	ious := func(opt CompareOptions) (all []float64) {
		for _, s := range compare(t, swapped, truth, opt).Scores {
			all = append(all, s.IoU)
		}
		return all
	}
	for opt, want := range map[CompareOptions][]float64{{ByLabel: true}: {0, 0}, {}: {1, 1}, {Binary: true}: {1}} {
		if got := ious(opt); !slices.Equal(got, want) {
			t.Errorf("%+v: IoU %v, want %v", opt, got, want)
		}
	}
	// One found object can stand for only one true one.
	scores := compare(t, paint(blank(), left.Union(right), 5), truth, CompareOptions{})
	if mean := scores.Mean(); mean.IoU != 0.25 || mean.Hausdorff != 10 {
		t.Errorf("merged objects: %+v", scores)
	}
}

func TestF1CountsMissedAndExtraObjects(t *testing.T) {
	square := func(k int) image.Rectangle { return image.Rect(8*k, 2, 8*k+6, 8) }
	truth := paint(paint(paint(blank(), square(0), 1), square(1), 2), square(2), 3)
	// The third is off by half its width, which leaves an IoU of a third.
	found := paint(paint(paint(paint(blank(), square(0), 9), square(1), 1), square(2).Add(image.Pt(3, 0)), 2), square(4), 4)
	c := compare(t, found, truth, CompareOptions{})
	if c.True != 3 || c.Found != 4 || c.Matched != 2 || c.F1() != 4./7 || math.Abs(c.Mean().IoU-7./9) > 1e-12 {
		t.Errorf("got %+v", c)
	}
	if c.Add(compare(t, found, blank(), CompareOptions{})); c.F1() != 4./11 {
		t.Errorf("with four objects in a blank field: %+v", c)
	}
	if c := compare(t, blank(), blank(), CompareOptions{}); c.F1() != 1 || c.Matched != 0 {
		t.Errorf("both empty: %+v", c)
	}
}

func TestVoidIsNeitherRightNorWrong(t *testing.T) {
	square := image.Rect(10, 10, 20, 20)
	truth, void := paint(blank(), square, 15), paint(paint(blank(), square.Inset(-4), 1), square, 0)
	for grown, want := range map[int]Score{0: {1, 1, 1, 1, 0}, 3: {1, 1, 1, 1, 0}, 5: {1, 100. / 176, 200. / 276, 0, math.Sqrt2}} {
		if got := compare(t, paint(blank(), square.Inset(-grown), 1), truth, CompareOptions{Void: void}).Scores[0]; !near(got, want) {
			t.Errorf("grown by %d: got %+v, want %+v", grown, got, want)
		}
	}
}

func TestSizesMustAgree(t *testing.T) {
	if _, err := Compare(blank(), raster.NewLabels(30, 40), CompareOptions{}); err == nil || !strings.Contains(err.Error(), "40x30") {
		t.Errorf("got %v", err)
	}
}

// slowEdge lists the object's pixels that have a neighbour outside it.
func slowEdge(mask *raster.Labels, label uint16, rim bool) (edge []image.Point) {
	for i, l := range mask.Pix {
		p := image.Pt(i%mask.W, i/mask.W)
		if l == label && slices.ContainsFunc([]image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}, func(step image.Point) bool {
			if q := p.Add(step); q.In(image.Rect(0, 0, mask.W, mask.H)) {
				return mask.At(q.X, q.Y) != label
			}
			return rim
		}) {
			edge = append(edge, p)
		}
	}
	return edge
}

func slowShare(a, b []image.Point) (share float64) {
	// OpenCV's 5x5 ellipse.
	disc := [5]string{"  #  ", "#####", "#####", "#####", "  #  "}
	for _, p := range a {
		if slices.ContainsFunc(b, func(q image.Point) bool {
			d := q.Sub(p).Add(image.Pt(2, 2))
			return d.In(image.Rect(0, 0, 5, 5)) && disc[d.Y][d.X] == '#'
		}) {
			share += 1 / float64(len(a))
		}
	}
	return share
}

func slowFarthest(a, b []image.Point) (worst float64) {
	for _, p := range a {
		best := math.Inf(1)
		for _, q := range b {
			best = min(best, math.Hypot(float64(p.X-q.X), float64(p.Y-q.Y)))
		}
		worst = max(worst, best)
	}
	return worst
}

func TestAgainstSlowVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scatter := func() *raster.Labels {
		mask := blank()
		for k := range 6 {
			x, y := random.IntN(42)-4, random.IntN(32)-4
			paint(mask, image.Rect(x, y, x+5+random.IntN(12), y+5+random.IntN(12)), uint16(1+k%2))
		}
		return mask
	}
	for range 200 {
		found, truth := scatter(), scatter()
		for _, got := range compare(t, found, truth, CompareOptions{Tolerance: 2, ByLabel: true}).Scores {
			label := uint16(got.Label)
			var both, sum float64
			for i := range truth.Pix {
				if a, b := found.Pix[i] == label, truth.Pix[i] == label; a && b {
					both, sum = both+1, sum+2
				} else if a || b {
					sum++
				}
			}
			a, b := slowEdge(found, label, false), slowEdge(truth, label, false)
			p, r := slowShare(a, b), slowShare(b, a)
			a, b = slowEdge(found, label, true), slowEdge(truth, label, true)
			want := Score{got.Label, both / (sum - both), 2 * both / sum, 2 * p * r / max(p+r, 1e-9), max(slowFarthest(a, b), slowFarthest(b, a))}
			if !near(got, want) {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	}
}
