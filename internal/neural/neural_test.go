package neural

import (
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
)

func noise(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(rng.NormFloat64())
	}
	return values
}

func fixture(t testing.TB) string {
	data, err := os.ReadFile("testdata/layers.weights")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func sameBits(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

func TestKernelsGiveTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		channels, taps, step := 1+rng.IntN(40), make([]tap, 1+rng.IntN(maxTaps)), lanes+rng.IntN(5)
		in, weights := noise(rng, 100+channels), noise(rng, (1+len(taps)*channels)*lanes)
		for k := range taps {
			for p := range taps[k] {
				taps[k][p] = rng.IntN(100)
			}
		}
		floor := (&layer{relu: trial%2 == 0}).floor()
		got, want := make([]float32, blockPixels*step), make([]float32, blockPixels*step)
		block(got, step, in, channels, taps, weights, floor)
		blockGo(want, step, in, channels, taps, weights, floor)
		if !sameBits(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestThreadsDoNotChangeTheOutput(t *testing.T) {
	network := Embedded(fixture(t))()
	in := Tensor{96, 64, 3, noise(rand.New(rand.NewPCG(3, 4)), 96*64*3)}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := network.Run(in)
	runtime.GOMAXPROCS(5)
	if !sameBits(network.Run(in).Data, want.Data) {
		t.Error("five threads and one give different outputs")
	}
}

func TestHalfPrecision(t *testing.T) {
	for bits, want := range map[int]float32{0: 0, 1: 0x1p-24, 0x3c00: 1, 0xc100: -2.5, 0x7bff: 65504} {
		if got := fromHalf(bits); got != want {
			t.Errorf("%#x is %g, want %g", bits, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fixture(f))
	f.Add(magic + "\x01\x00\x01\x00" + "\x02\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00")
	f.Fuzz(func(t *testing.T, data string) {
		n, err := parse(data)
		if err != nil || n.stride > 8 || n.inputs > 8 || len(n.layers) > 16 {
			return
		}
		if out := n.Run(NewTensor(n.stride, n.stride, n.inputs)); out.C != n.layers[len(n.layers)-1].channels {
			t.Errorf("%d channels came out", out.C)
		}
	})
}

func BenchmarkConvolution(b *testing.B) {
	const side, channels = 64, 48
	rng := rand.New(rand.NewPCG(5, 6))
	l := layer{op: opConv, channels: channels, kernel: 3, stride: 1, dilation: 1, weights: noise(rng, (1+9*channels)*channels)}
	in, out := new(workspace).take(side, side, channels), NewTensor(side, side, channels)
	copy(in.Data, noise(rng, len(in.Data)))
	for b.Loop() {
		l.convolve(out, in)
	}
	b.ReportMetric(side*side*9*channels*channels*float64(b.N)/b.Elapsed().Seconds()/1e9, "GMAC/s")
}
