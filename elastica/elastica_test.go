package elastica

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/fastmarch"
)

// checkPath holds what every path promises.
func checkPath(t *testing.T, m Metric, p Path, through ...r2.Vec) {
	t.Helper()
	if p.Points[0] != through[0] || p.Points[len(p.Points)-1] != through[len(through)-1] || !(p.Distance < inf) {
		t.Fatalf("the path runs from %v to %v at the cost %g, want %v", p.Points[0], p.Points[len(p.Points)-1], p.Distance, through)
	}
	for k, at := range p.Points {
		for len(through) > 0 && at == through[0] {
			through = through[1:]
		}
		before := p.Points[max(k-1, 0)]
		for part := 0.0; part <= 1; part += 0.02 {
			q := mix(before, at, part)
			x, y := math.Round(q.X), math.Round(q.Y)
			inWall := max(math.Abs(q.X-x), math.Abs(q.Y-y)) < 0.5-1e-9 && math.IsInf(float64(m.Cost.At(int(x), int(y))), 1)
			if inWall || !(gap(before, at) <= 1) {
				t.Fatalf("the step from %v to %v is too long, or in a wall", before, at)
			}
		}
	}
	if len(through) > 0 {
		t.Fatalf("the path misses %v", through)
	}
}

func walled(wall func(p r2.Vec) bool) func(r2.Vec) float64 {
	return func(p r2.Vec) float64 {
		if wall(p) {
			return inf
		}
		return 1
	}
}

// turning returns the sum of a path's turns and the sharpest of them, in degrees.
func turning(p Path) (total, sharpest float64) {
	for k := 2; k < len(p.Points); k++ {
		angle := turn(r2.Sub(p.Points[k-1], p.Points[k-2]), r2.Sub(p.Points[k], p.Points[k-1])) * 180 / math.Pi
		total, sharpest = total+angle, max(sharpest, math.Abs(angle))
	}
	return total, sharpest
}

func TestWalls(t *testing.T) {
	from, to := xy(10, 10), xy(50, 10)
	m := metricOf(60, 60, 4, walled(func(p r2.Vec) bool { return p.X == 30 && p.Y < 40 }))
	p := mustPath(t, m, Source{At: from}, Target{At: to}, Options{})
	checkPath(t, m, p, from, to)
	// The taut string is a lower bound, and rounding its corner by a circle of radius R about an upper one.
	total, sharpest := turning(p)
	if taut := 2*gap(from, xy(29.5, 39.5)) + 1; p.Distance < taut || p.Distance > taut+2*4*math.Abs(total)*math.Pi/180 || sharpest > 20 {
		t.Errorf("round the wall: cost %g against %g, turning by %g at most", p.Distance, taut, sharpest)
	}

	m = metricOf(60, 60, 4, walled(func(p r2.Vec) bool { return p.X+p.Y == 45 }))
	paths, err := Paths(t.Context(), m, []Source{{At: from}}, []Target{{At: to}}, Options{})
	if field := mustField(t, m, Options{}, Source{At: from}); err != nil || paths[0].Points != nil || paths[0].Distance != inf || field.Pixel(50, 10) != inf || field.Nearest(50, 10) != -1 {
		t.Errorf("walls that meet at corners were passed: %v, %v", paths, err)
	}

	m = metricOf(12, 9, 10, walled(func(p r2.Vec) bool {
		return p.Y == 1 && p.X < 11 || p.Y == 3 && p.X > 0 || p.Y > 4 && p.X != 5
	}))
	checkPath(t, m, mustPath(t, m, Source{}, Target{At: xy(5, 8)}, Options{}), xy(0, 0), xy(5, 8))
}

func TestAWaypointKeepsTheHeading(t *testing.T) {
	// Two quarters of a circle of radius R cost what the half does only if they join smoothly.
	m, via := metricOf(64, 64, 20, even), xy(40, 30)
	from, to := Source{At: xy(20, 10), Heading: xy(1, 0)}, Target{At: xy(20, 50), Heading: xy(-1, 0)}
	atMost(t, 1e-5, mustPath(t, m, from, to, Options{Via: []r2.Vec{via}}).Distance/(40*math.Pi)-1, "half circle")

	m.Stiffness = 8
	p := mustPath(t, m, Source{At: from.At}, Target{At: to.At}, Options{Via: []r2.Vec{via}})
	checkPath(t, m, p, from.At, via, to.At)
	k := slices.Index(p.Points, via)
	_, sharpest := turning(p)
	atMost(t, 10, sharpest, "degrees at a point")
	atMost(t, 0.02, r2.Unit(r2.Sub(p.Points[k+1], p.Points[k-1])).X, "the heading is down, by symmetry")
}

// The valley is the nodal cubic, whose loop a plain geodesic cuts off at the crossing.
func TestAStiffPathCrossesItself(t *testing.T) {
	cubic := func(s float64) r2.Vec { return xy(65+60*(s*s-1), 40+60*s*(s*s-1)) }
	m := metricOf(100, 80, 70, func(p r2.Vec) float64 {
		nearest := inf
		for s := -1.25; s < 1.25; s += 0.002 {
			nearest = min(nearest, gap(p, cubic(s)))
		}
		return 1 + 3*square(nearest)
	})
	from, to := Source{At: cubic(-1.2)}, Target{At: cubic(1.2)}
	p := mustPath(t, m, from, to, Options{})
	checkPath(t, m, p, from.At, to.At)
	if total, _ := turning(p); math.Abs(total) < 270 || worst(p, func(at r2.Vec) float64 { return 100 - at.X }) < 94 {
		t.Errorf("the stiff path turns by %g degrees, and misses the loop", total)
	}
	m.Stiffness = 10
	if total, _ := turning(mustPath(t, m, from, to, Options{})); math.Abs(total) > 90 {
		t.Errorf("the supple path turns by %g degrees", total)
	}
}

func TestSourcesCompete(t *testing.T) {
	m := metricOf(60, 20, 4, even)
	sources := []Source{{At: xy(5, 10), Start: 120}, {At: xy(55, 10), Start: 100}}
	paths, err := Paths(t.Context(), m, sources, []Target{{At: xy(15, 10)}, {At: xy(25, 10)}, {At: xy(55, 10)}}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	field := mustField(t, m, Options{MaxDistance: 131}, sources...)
	for k, want := range []struct{ x, source, distance int }{{15, 0, 130}, {25, 1, 130}, {55, 1, 100}} {
		if p := paths[k]; p.Source != want.source || field.Nearest(want.x, 10) != want.source ||
			math.Abs(p.Distance-float64(want.distance)) > 1e-3 || math.Abs(float64(field.Grid().At(want.x, 10))-float64(want.distance)) > 1e-3 {
			t.Errorf("got source %d at %g, and %g in the field; want %+v", p.Source, p.Distance, field.Pixel(want.x, 10), want)
		}
	}
	paths, err = Paths(t.Context(), m, sources, []Target{{At: xy(20, 10)}}, Options{MaxDistance: 131})
	if err != nil || paths[0].Points != nil || field.Pixel(20, 10) != inf || field.Pixel(-1, 0) != inf {
		t.Errorf("beyond MaxDistance: %v, %v, and %g in the field", paths, err, field.Pixel(20, 10))
	}
}

func TestTheNearestSourcesPartAtTheirBisectors(t *testing.T) {
	sources := []Source{{At: xy(10.2, 12)}, {At: xy(50, 20.5)}, {At: xy(25, 52)}}
	field := mustField(t, metricOf(64, 64, 6, even), Options{}, sources...)
	excess := 0.0
	for k := range 64 * 64 {
		at := vec(k%64, k/64)
		least := min(gap(at, sources[0].At), gap(at, sources[1].At), gap(at, sources[2].At))
		excess = max(excess, gap(at, sources[field.Nearest(k%64, k/64)].At)-least)
	}
	atMost(t, 1, excess, "pixels farther than the nearest")
}

func TestTooLargeAGridGetsACorridorOrARefusal(t *testing.T) {
	m := metricOf(200, 100, 10, even)
	from, to := Source{At: xy(20, 50), Heading: xy(0, 1)}, Target{At: xy(180, 50), Heading: xy(0, 1)}
	free := mustPath(t, m, from, to, Options{})
	confined := mustPath(t, m, from, to, Options{MaxNodes: 32 * 8000})
	if free.Confined || !confined.Confined || math.Abs(confined.Distance/free.Distance-1) > 1e-3 {
		t.Errorf("cost %g (confined: %v), and %g (%v) with fewer nodes", free.Distance, free.Confined, confined.Distance, confined.Confined)
	}
	for _, nodes := range []int{1, 32 * 100} {
		if _, err := Paths(t.Context(), m, []Source{from}, []Target{to}, Options{MaxNodes: nodes}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%d nodes: %v", nodes, err)
		}
	}
	opt := Options{MaxNodes: 32 * 800}
	if _, err := Distances(t.Context(), m, []Source{from}, opt); !errors.Is(err, ErrTooLarge) || !strings.HasSuffix(err.Error(), "shrink it to 40x20") {
		t.Errorf("a field: %v", err)
	}
	atMost(t, 1e-4, mustField(t, metricOf(40, 20, 10, even), opt, Source{}).Pixel(39, 0)-39, "at the size advised")
}

func TestBadInput(t *testing.T) {
	type problem struct {
		Metric
		Options
		sources []Source
		to      Target
	}
	for want, spoil := range map[string]func(*problem){
		"stiffness is -1":     func(p *problem) { p.Stiffness = -1 },
		"stiffness is NaN":    func(p *problem) { p.Stiffness = math.NaN() },
		"20 headings":         func(p *problem) { p.Headings = 20 },
		"MaxNodes is -1":      func(p *problem) { p.MaxNodes = -1 },
		"heading NaN,0":       func(p *problem) { p.to.Heading.X = math.NaN() },
		"no source":           func(p *problem) { p.sources = nil },
		"cost":                func(p *problem) { p.Cost = nil },
		"cost at 3,0 is 0":    func(p *problem) { p.Cost.Pix[3] = 0 },
		"target 30,1 is out":  func(p *problem) { p.to.At = xy(30, 1) },
		"waypoint 30,1 is":    func(p *problem) { p.Via = []r2.Vec{xy(30, 1)} },
		"source 0,0 is in a":  func(p *problem) { p.Cost.Pix[0] = float32(inf) },
		"is 0.5: it must be ": func(p *problem) { p.Factor = func(int, int, float64) float64 { return 0.5 } },
	} {
		p := problem{Metric: metricOf(20, 20, 3, even), sources: []Source{{}}, to: Target{At: xy(15, 15)}}
		spoil(&p)
		if _, err := Paths(t.Context(), p.Metric, p.sources, []Target{p.to}, p.Options); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Distances(ctx, metricOf(20, 20, 3, even), []Source{{}}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// randomProblem has waves of cost, scattered walls, and ends anywhere that is open.
func randomProblem(t *testing.T, seed uint64) (m Metric, from Source, via []r2.Vec, to Target) {
	rng := rand.New(rand.NewPCG(seed, 5))
	w, h, walls := 1+rng.IntN(48), 1+rng.IntN(48), 0.08*float64(rng.IntN(3))
	wave := polar(0.3*rng.Float64(), 360*rng.Float64())
	m = metricOf(w, h, []float64{0, 1, 3, 8, 40}[rng.IntN(5)], func(p r2.Vec) float64 {
		return (2 + math.Sin(r2.Dot(wave, p))) * walled(func(r2.Vec) bool { return rng.Float64() < walls })(p)
	})
	m.Shape = shapeOf(t, []string{"circle", "randers:drift=0.6,angle=100", "polygon:sides=3"}[rng.IntN(3)])
	point := func() r2.Vec {
		x, y := rng.IntN(w), rng.IntN(h)
		m.Cost.Pix[y*w+x] = 2
		return r2.Add(vec(x, y), polar(0.49*float64(rng.IntN(2)), 360*rng.Float64()))
	}
	heading := func() r2.Vec { return polar(float64(rng.IntN(2)), 360*rng.Float64()) }
	for range rng.IntN(3) {
		via = append(via, point())
	}
	return m, Source{At: point(), Heading: heading()}, via, Target{At: point(), Heading: heading()}
}

func TestRandomProblems(t *testing.T) {
	for seed := range uint64(300) {
		m, from, via, to := randomProblem(t, seed)
		solve := func(m Metric, opt Options) Path {
			paths, err := Paths(t.Context(), m, []Source{from}, []Target{to}, opt)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return paths[0]
		}
		p := solve(m, Options{Via: via})
		through := slices.Concat([]r2.Vec{from.At}, via, []r2.Vec{to.At})
		plain := 0.0
		for k, at := range through[1:] {
			field, err := fastmarch.Solve(t.Context(), m.Metric, []fastmarch.Source{{At: through[k]}}, fastmarch.Options{})
			if err != nil {
				t.Fatal(err)
			}
			plain += field.At(at)
		}
		// A heading to keep may leave no room to turn, beside a wall or the grid's edge.
		free := via == nil && from.Heading == r2.Vec{} && to.Heading == r2.Vec{}
		roomy := !slices.Contains(m.Cost.Pix, float32(inf)) && !slices.ContainsFunc(through, func(at r2.Vec) bool {
			return min(at.X, at.Y, float64(m.Cost.W-1)-at.X, float64(m.Cost.H-1)-at.Y) < 2
		})
		if found := p.Points != nil; found != (plain < inf) && (found || free || roomy) {
			t.Errorf("seed %d: the plain distance is %g, and the stiff one %g", seed, plain, p.Distance)
		}
		if p.Points == nil {
			continue
		}
		checkPath(t, m, p, through...)
		if p.Distance < 0.95*plain-1 {
			t.Errorf("seed %d: the cost %g is below the plain %g", seed, p.Distance, plain)
		}
		if seed%4 != 0 {
			continue
		}
		if again := solve(m, Options{Via: via}); !reflect.DeepEqual(again, p) {
			t.Errorf("seed %d: a second run differs", seed)
		}
		// Travelling to the source under the reversed shape is the same problem.
		m.Shape, from.Heading, to.Heading = m.Shape.Reverse(), r2.Scale(-1, from.Heading), r2.Scale(-1, to.Heading)
		back := solve(m, Options{Via: via, Backward: true})
		slices.Reverse(through)
		if checkPath(t, m, back, through...); math.Abs(back.Distance-p.Distance) > 1e-6*p.Distance {
			t.Errorf("seed %d: the cost is %g, and %g backward", seed, p.Distance, back.Distance)
		}
	}
}

// bytesPerNode counts all that a march over a whole grid allocates, garbage included.
func bytesPerNode(t testing.TB, side int, sources ...Source) float64 {
	m := metricOf(side, side, 6, func(p r2.Vec) float64 { return 2 + math.Sin(p.X/7)*math.Cos(p.Y/11) })
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	mustField(t, m, Options{}, sources...)
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / float64(side*side*defaultHeadings)
}

func BenchmarkDistances(b *testing.B) {
	const mostBytes = 16
	for _, side := range []int{256, 512} {
		for count := 1; count <= 2; count++ {
			b.Run(fmt.Sprintf("side=%d/sources=%d", side, count), func(b *testing.B) {
				var bytes float64
				for b.Loop() {
					bytes = bytesPerNode(b, side, []Source{{At: xy(100, 120)}, {At: xy(200, 30)}}[:count]...)
				}
				if b.ReportMetric(bytes, "B/node"); bytes > mostBytes {
					b.Errorf("%.1f bytes a node, want at most %d", bytes, mostBytes)
				}
			})
		}
	}
}
