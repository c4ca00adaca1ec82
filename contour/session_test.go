package contour

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

func on(xy ...float64) Mark  { return Mark{Points: points(xy...)} }
func off(xy ...float64) Mark { return Mark{Points: points(xy...), Background: true} }

func sessionOf(t testing.TB, picture *raster.Image, prompt Prompt) *Session {
	t.Helper()
	session, err := NewSession(t.Context(), picture, prompt, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return session
}

func add(t testing.TB, session *Session, mark Mark) *Result {
	t.Helper()
	if err := session.Add(t.Context(), mark); err != nil {
		t.Fatal(err)
	}
	return session.Result()
}

// After any prompt, a mark is obeyed and moves the outline one way only, a replay
// gives the same result, and undoing gives the one before.
func TestMarksReplayAndUndo(t *testing.T) {
	picture := paint(190, 120, moss, 0.05, layer{lopsided, brick}, layer{disc(150, 40, 20), []float64{0.2, 0.3, 0.8}})
	prompts := lopsidedPrompts()
	prompts["outline"], prompts["seeds"] = Prompt{Outline: []Ring{{Points: circle(70, 52, 35, 9)}}}, Prompt{Seeds: points(66, 50, 150, 40)}
	for name, prompt := range prompts {
		t.Run(name, func(t *testing.T) {
			rng, session := rand.New(rand.NewPCG(5, uint64(len(name)))), sessionOf(t, picture, prompt)
			results := []*Result{session.Result()}
			for k := range 5 {
				mark := Mark{Background: k%2 == 1}
				for range 1 + k/3 {
					mark.Points = append(mark.Points, r2.Vec{X: float64(30 + rng.IntN(140)), Y: float64(20 + rng.IntN(70))})
				}
				before, after := results[k], add(t, session, mark)
				results, prompt.Marks = append(results, after), append(prompt.Marks, mark)
				checkPromises(t, after, prompt)
				for i, was := range before.Mask.Pix {
					// Without a prompt, the first object mark starts afresh.
					if now := after.Mask.Pix[i]; now != was && (now == 0) != mark.Background && (name != "none" || k > 0) {
						t.Fatalf("mark %d, %+v, turned pixel %d from %d to %d", k, mark, i, was, now)
					}
				}
			}
			if replayed, err := Segment(t.Context(), picture, prompt, Options{}); err != nil || !reflect.DeepEqual(replayed, session.Result()) {
				t.Errorf("the replay differs: %v", err)
			}
			for k := len(results) - 2; k >= 0; k-- {
				if !session.Undo() || !reflect.DeepEqual(session.Result(), results[k]) {
					t.Fatalf("undoing does not give result %d", k)
				}
			}
			if session.Undo() {
				t.Error("the prompt was undone")
			}
		})
	}
}

func TestACorrectionLeavesTheRestAsItWas(t *testing.T) {
	body, arm := disc(300, 260, 150), slab(440, 240, 600, 280)
	picture := paint(700, 520, moss, 0.02, layer{union(body, arm), brick})
	// The outline is wrong all round, and only the arm is clicked.
	outline := Object{Label: 1, Rings: []Ring{{Points: circle(300, 260, 149, 14)}}}
	session := sessionOf(t, picture, Prompt{Outline: outline.Rings})
	if !reflect.DeepEqual(session.Objects(), []Object{outline}) {
		t.Fatal("the outline was not taken as it is")
	}
	before, after := session.Result(), add(t, session, on(540, 260))
	missing := 0
	for i, label := range after.Mask.Pix {
		x, y := float64(i%700), float64(i/700)
		if x < 250 && label != before.Mask.Pix[i] {
			t.Fatalf("the pixel %v,%v changed", x, y)
		}
		if arm(x, y) && label == 0 {
			missing++
		}
	}
	if missing > 200 {
		t.Errorf("%d pixels of the arm are missing", missing)
	}
	for _, p := range after.Objects[0].Samples(300) {
		if d := outline.DistanceTo(p); p.X < 250 && d > 0.25 {
			t.Fatalf("the outline moved by %.2f at %v", d, p)
		}
	}
}

func TestOfMarksThatCrossTheLaterWins(t *testing.T) {
	picture := paint(190, 120, light, 0.02, layer{disc(90, 60, 40), dark})
	inner, outer := on(70, 60, 133, 60), off(132, 10, 132, 110)
	for want, marks := range [][]Mark{{inner, outer}, {outer, inner}} {
		result, err := Segment(t.Context(), picture, Prompt{Marks: marks}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Mask.At(132, 60); int(got) != want {
			t.Errorf("%+v: the crossing has label %d", marks, got)
		}
		wantIoU(t, result, 1, disc(90, 60, 40), 0.95)
	}
}

func TestOneClickOffRemovesANeighbourThatLooksTheSame(t *testing.T) {
	object, neighbour := disc(120, 115, 55), disc(205, 115, 42)
	picture, grain := paint(320, 240, []float64{0.5}, 0.015), paint(320, 240, []float64{0.5}, 0.2).Channels[0].Blur(1.2)
	for i, v := range grain.Pix {
		picture.Channels[0].Pix[i] += 3 * (v - 0.5) * float32(union(object, neighbour).coverage(i%320, i/320))
	}
	wantIoU(t, segmented(t, picture, Prompt{Box: box(58, 53, 254, 177), Marks: []Mark{on(115, 115), off(212, 115)}}, Options{}), 1, object, 0.85)
}

func TestAStemIsKeptOrAddedWhole(t *testing.T) {
	head := disc(150, 50, 30)
	stem := figure(func(x, y float64) bool { return math.Abs(x-150-20*math.Sin((y-50)/45)) < 2.5 && y > 50 && y < 225 })
	ground := []float64{0.8, 0.8, 0.75}
	for name, c := range map[string]struct {
		colour []float64
		marks  []Mark
	}{"same colour": {brick, []Mark{on(150, 50)}}, "other colour": {moss, []Mark{on(150, 50), on(168, 140)}}} {
		t.Run(name, func(t *testing.T) {
			result := segmented(t, paint(320, 240, ground, 0.015, layer{stem, c.colour}, layer{head, brick}), Prompt{Marks: c.marks}, Options{})
			wantIoU(t, result, 1, union(head, stem), 0.98)
		})
	}
}

func TestUnevenLightDoesNotDecideTheOutline(t *testing.T) {
	truth := disc(80, 100, 42)
	picture := paint(320, 240, []float64{0.9}, 0.012, layer{truth, []float64{0.6}})
	for i := range picture.Channels[0].Pix {
		picture.Channels[0].Pix[i] *= float32(math.Exp(-math.Pow(math.Hypot(float64(i%320-210), float64(i/320-120))/190, 2)))
	}
	for _, prompt := range []Prompt{{Marks: []Mark{on(80, 100)}}, {Box: box(25, 50, 135, 155)}, {Box: box(41, 55, 126, 139)}} {
		wantIoU(t, segmented(t, picture, prompt, Options{}), 1, truth, 0.93)
	}
}

func TestAvoidedObjectsAreLeftOutUnlessMarked(t *testing.T) {
	picture := paint(190, 120, moss, 0.02, layer{lopsided, brick})
	other := Object{Label: 7, Rings: []Ring{{Points: points(110.5, 40, 160, 40, 160, 90, 110.5, 90)}}}
	for name, prompt := range lopsidedPrompts() {
		t.Run(name, func(t *testing.T) {
			prompt.Avoid = []Object{other}
			session := sessionOf(t, picture, prompt)
			wantIoU(t, session.Result(), 1, lopsided.without(slab(110.5, 0, 200, 200)), 0.96)
			if add(t, session, on(130, 65)).Mask.At(130, 65) == 0 {
				t.Error("a mark on the other object was not obeyed")
			}
		})
	}
}

func TestAFailedMarkChangesNothing(t *testing.T) {
	session := sessionOf(t, paint(190, 120, moss, 0.02, layer{lopsided, brick}), lopsidedPrompts()["box"])
	before := session.Result()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := session.Add(ctx, off(120, 65)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if err := session.Add(t.Context(), on(500, 5)); err == nil {
		t.Error("a mark outside the picture is accepted")
	}
	if !reflect.DeepEqual(before, session.Result()) || session.Undo() {
		t.Error("the session changed")
	}
}

func TestAValidPromptHasAnOutlineEvenOnNoise(t *testing.T) {
	picture := paint(120, 90, moss, 0.1)
	for _, prompt := range []Prompt{
		{Through: points(10, 10, 100, 12, 50, 14)}, {Through: points(10, 10, 12, 10, 11, 12)}, {Through: points(10, 10, 100, 80, 100, 10, 10, 70)},
		{Box: box(50, 40, 52, 41)}, {Box: box(0, 0, 119, 89)}, {Init: []Ring{{Points: circle(60, 40, 2, 5)}}}, {Marks: []Mark{on(0, 89)}},
	} {
		if !slices.Contains(segmented(t, picture, prompt, Options{}).Mask.Pix, 1) {
			t.Errorf("%+v: the mask is empty", prompt)
		}
	}
}

// BenchmarkCorrection reports the time of one more click over that of the first answer.
func BenchmarkCorrection(b *testing.B) {
	for _, c := range []struct {
		name  string
		scale float64
	}{{"0.3MP", 1.12}, {"24MP", 10}} {
		b.Run(c.name, func(b *testing.B) {
			s := c.scale
			picture := sampleNamed(b, "coffee").Resize(int(600*s), int(400*s))
			clicks := []Mark{off(360*s, 285*s), off(110*s, 250*s), on(440*s, 340*s), off(290*s, 45*s)}
			var first, more time.Duration
			for b.Loop() {
				began := time.Now()
				session := sessionOf(b, picture, Prompt{Box: box(65*s, 10*s, 490*s, 395*s)})
				first += time.Since(began)
				for _, click := range clicks {
					before, began := session.Objects()[0].Area(), time.Now()
					err := session.Add(b.Context(), click)
					if more += time.Since(began); err != nil || session.Objects()[0].Area() == before {
						b.Fatal("the click changed nothing:", click, err)
					}
					session.Undo()
				}
			}
			b.ReportMetric(float64(more)/float64(len(clicks))/float64(first), "of-first")
			b.ReportMetric(more.Seconds()*1000/float64(len(clicks)*b.N), "ms/click")
		})
	}
}
