// Package neural runs the small convolutional networks that train/network.py
// exports, which also describes the file. The output has the same bits on every
// processor and with any number of threads.
package neural

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/gonum"

	"github.com/finsler/finsler/internal/parallel"
)

// A Tensor holds C values for each pixel: channel c of (x, y) is Data[(y*W+x)*C+c].
type Tensor struct {
	W, H, C int
	Data    []float32
}

// NewTensor returns a tensor of zeros.
func NewTensor(w, h, c int) Tensor { return Tensor{w, h, c, make([]float32, w*h*c)} }

// At returns the channels of a pixel, to read or write.
func (t Tensor) At(x, y int) []float32 { return t.Data[(y*t.W+x)*t.C:][:t.C] }

func (t Tensor) row(y int) []float32 { return t.Data[y*t.W*t.C:][:t.W*t.C] }

// A Network is a graph of layers. It is safe for concurrent use.
type Network struct {
	inputs, stride int
	layers         []layer
	lastUse        []int     // for each value, the last layer that reads it
	workspaces     sync.Pool // of *workspace
}

// Stride is the number that the input's width and height must be multiples of.
func (n *Network) Stride() int { return n.stride }

// Run returns the network's output. It panics if the input has the wrong shape.
func (n *Network) Run(input Tensor) Tensor {
	if input.C != n.inputs || input.W <= 0 || input.H <= 0 || input.W%n.stride != 0 || input.H%n.stride != 0 {
		panic(fmt.Sprintf("neural: input of %d x %d x %d, want multiples of %d and %d channels",
			input.W, input.H, input.C, n.stride, n.inputs))
	}
	space, ok := n.workspaces.Get().(*workspace)
	if !ok {
		space = new(workspace)
	}
	defer n.workspaces.Put(space)

	values := make([]Tensor, 1, len(n.layers)+1)
	values[0] = space.take(input.W, input.H, input.C)
	copy(values[0].Data, input.Data)
	for k := range n.layers {
		l := &n.layers[k]
		first := values[l.first]
		w, h := l.resized(first.W), l.resized(first.H)
		var out Tensor
		switch {
		case k == len(n.layers)-1:
			out = NewTensor(w, h, l.channels)
		case l.op == opAdd && n.lastUse[l.first] == k:
			out, values[l.first] = first, Tensor{}
		default:
			out = space.take(w, h, l.channels)
		}
		second := values[l.second]
		if l.second == l.first {
			second = first
		}
		l.apply(out, first, second)
		for _, v := range l.reads() {
			if n.lastUse[v] == k && values[v].Data != nil {
				space.free, values[v] = append(space.free, values[v].Data), Tensor{}
			}
		}
		values = append(values, out)
	}
	return values[len(n.layers)]
}

// A workspace keeps the memory of values that are no longer needed.
type workspace struct{ free [][]float32 }

// take returns a tensor of arbitrary values. Past its end is one pixel of
// zeros, which a convolution reads in place of those outside.
func (s *workspace) take(w, h, c int) Tensor {
	size, best := (w*h+1)*c, -1
	for k, data := range s.free {
		if cap(data) >= size && (best < 0 || cap(data) < cap(s.free[best])) {
			best = k
		}
	}
	if best < 0 {
		return Tensor{w, h, c, make([]float32, size-c, size)}
	}
	data := s.free[best][:size]
	s.free = slices.Delete(s.free, best, best+1)
	clear(data[size-c:])
	return Tensor{w, h, c, data[:size-c]}
}

type op uint8

const (
	opConv op = iota + 1
	opAdd
	opConcat
	opUpsample
	opShuffle
)

type layer struct {
	op                       op
	first, second            int // the values read: 0 is the input, k the output of layers[k-1]
	channels                 int
	relu                     bool
	kernel, stride, dilation int
	weights                  []float32 // for each group of output channels: the biases, then [tap][input][lane]
}

func (l *layer) reads() []int {
	if l.op == opAdd || l.op == opConcat {
		return []int{l.first, l.second}
	}
	return []int{l.first}
}

func (l *layer) resized(side int) int {
	switch l.op {
	case opConv:
		return side / l.stride
	case opUpsample, opShuffle:
		return 2 * side
	}
	return side
}

// floor is the least value that the layer gives.
func (l *layer) floor() float32 {
	if l.relu {
		return 0
	}
	return float32(math.Inf(-1))
}

func (l *layer) apply(out, first, second Tensor) {
	if l.op == opConv {
		l.convolve(out, first)
		return
	}
	parallel.Rows(out.W*out.C/16, out.H, func(y0, y1 int) {
		for y := y0; y < y1; y++ {
			l.applyRow(out, first, second, y)
		}
	})
}

func (l *layer) applyRow(out, first, second Tensor, y int) {
	switch l.op {
	case opAdd:
		sum := out.row(y)
		copy(sum, first.row(y))
		gonum.Implementation{}.Saxpy(len(sum), 1, second.row(y), 1, sum, 1)
		if l.relu {
			for i, v := range sum {
				sum[i] = max(v, 0)
			}
		}
	case opConcat:
		for x := range out.W {
			copy(out.At(x, y), first.At(x, y))
			copy(out.At(x, y)[first.C:], second.At(x, y))
		}
	case opUpsample:
		for x := range out.W {
			copy(out.At(x, y), first.At(x/2, y/2))
		}
	case opShuffle:
		for x := range out.W {
			to, from := out.At(x, y), first.At(x/2, y/2)[y%2*2+x%2:]
			for c := range to {
				to[c] = from[4*c]
			}
		}
	}
}
