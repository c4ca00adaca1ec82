package neural

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"sync"
)

const (
	magic       = "FNN1"
	layerHeader = 12
	maxLevel    = 8 // how many times a network may halve or double its input
)

var errShort = errors.New("the weights end early")

// Embedded returns a function that parses the weights when it is first called.
// They are part of the program, so it panics if they are malformed.
func Embedded(weights string) func() *Network {
	return sync.OnceValue(func() *Network {
		n, err := parse(weights)
		if err != nil {
			panic("neural: " + err.Error())
		}
		return n
	})
}

// A shape is what is known of a value before the input's size is.
type shape struct {
	channels int
	level    int // how many times the input was halved
}

func parse(data string) (*Network, error) {
	if len(data) < 8 || data[:4] != magic {
		return nil, errors.New("not a weights file")
	}
	n := &Network{inputs: uint16At(data, 4), stride: 1, layers: make([]layer, uint16At(data, 6))}
	if n.inputs == 0 || len(n.layers) == 0 {
		return nil, errors.New("an empty network")
	}
	n.lastUse = make([]int, len(n.layers))
	shapes := []shape{{channels: n.inputs}}
	data = data[8:]
	for k := range n.layers {
		if len(data) < layerHeader {
			return nil, errShort
		}
		l := layer{
			op: op(data[0]), relu: data[1] != 0, kernel: int(data[2]), stride: int(data[3]), dilation: int(data[4]),
			first: uint16At(data, 6), second: uint16At(data, 8), channels: uint16At(data, 10),
		}
		data = data[layerHeader:]
		out, ok := l.shape(shapes)
		if !ok || out.channels != l.channels || l.channels == 0 || max(out.level, -out.level) > maxLevel {
			return nil, fmt.Errorf("layer %d does not fit its input", k+1)
		}
		if l.op == opConv {
			var err error
			if data, err = l.readWeights(data, shapes[l.first].channels); err != nil {
				return nil, err
			}
		}
		for _, v := range l.reads() {
			n.lastUse[v] = k
		}
		n.layers[k], shapes, n.stride = l, append(shapes, out), max(n.stride, 1<<max(0, out.level))
	}
	if data != "" {
		return nil, errors.New("bytes after the last layer")
	}
	return n, nil
}

// shape returns that of the layer's output, and whether the layer is valid.
func (l *layer) shape(earlier []shape) (shape, bool) {
	if max(l.first, l.second) >= len(earlier) {
		return shape{}, false
	}
	a, b := earlier[l.first], earlier[l.second]
	switch l.op {
	case opConv:
		return shape{l.channels, a.level + l.stride - 1},
			(l.kernel == 1 || l.kernel == 3) && (l.stride == 1 || l.stride == 2) && l.dilation > 0
	case opAdd:
		return a, a == b
	case opConcat:
		return shape{a.channels + b.channels, a.level}, a.level == b.level
	case opUpsample:
		return shape{a.channels, a.level - 1}, true
	case opShuffle:
		return shape{a.channels / 4, a.level - 1}, a.channels%4 == 0
	}
	return shape{}, false
}

// readWeights lays a convolution's weights out in the order of their use, and returns the rest of the data.
func (l *layer) readWeights(data string, inputs int) (string, error) {
	rows := l.kernel * l.kernel * inputs
	if len(data)/l.channels < 2*rows+4 {
		return "", errShort
	}
	size := (1 + rows) * lanes
	l.weights = make([]float32, (l.channels+lanes-1)/lanes*size)
	for row := range rows {
		for c := range l.channels {
			l.weights[c/lanes*size+(1+row)*lanes+c%lanes] = fromHalf(uint16At(data, 2*(row*l.channels+c)))
		}
	}
	data = data[2*rows*l.channels:]
	for c := range l.channels {
		l.weights[c/lanes*size+c%lanes] = math.Float32frombits(binary.LittleEndian.Uint32([]byte(data[4*c:][:4])))
	}
	return data[4*l.channels:], nil
}

func uint16At(data string, at int) int { return int(data[at]) | int(data[at+1])<<8 }

// fromHalf converts a finite IEEE 754 binary16: the factor is the difference of the exponents' biases.
func fromHalf(bits int) float32 {
	return math.Float32frombits(uint32(bits&0x8000)<<16|uint32(bits&0x7fff)<<13) * 0x1p112
}
