package neural

import "github.com/finsler/finsler/internal/parallel"

// A convolution is computed in blocks that fit in the registers. Each block
// finds its input through a table of offsets, so that borders, strides and
// dilation need no copies and no kernels of their own.
const (
	blockPixels = 6
	lanes       = 16 // the output channels of a block
	maxTaps     = 9

	// jobProducts is the work that one thread takes at a time.
	jobProducts = 1 << 20
)

// A tap holds, for each pixel of a block, where the input pixel under one
// element of the convolution's kernel begins.
type tap [blockPixels]int

func (l *layer) convolve(out, in Tensor) {
	pixels := out.W * out.H
	job := blockPixels * max(1, jobProducts/(blockPixels*len(l.weights)))
	parallel.Each((pixels+job-1)/job, func(k int) {
		for p := k * job; p < min(pixels, (k+1)*job); p += blockPixels {
			l.convolveBlock(out, in, p, min(blockPixels, pixels-p))
		}
	})
}

// convolveBlock computes all channels of count pixels, from the first in raster order.
func (l *layer) convolveBlock(out, in Tensor, first, count int) {
	var table [maxTaps]tap
	taps := table[:l.kernel*l.kernel]
	reach := l.dilation * (l.kernel / 2)
	x, y := first%out.W*l.stride, first/out.W*l.stride
	for p := range count {
		t := 0
		for v := y - reach; v <= y+reach; v += l.dilation {
			for u := x - reach; u <= x+reach; u += l.dilation {
				if uint(u) < uint(in.W) && uint(v) < uint(in.H) {
					taps[t][p] = (v*in.W + u) * in.C
				} else {
					taps[t][p] = len(in.Data)
				}
				t++
			}
		}
		if x += l.stride; x >= in.W {
			x, y = 0, y+l.stride
		}
	}

	padded, size := in.Data[:len(in.Data)+in.C], (1+len(taps)*in.C)*lanes
	for c := 0; c < out.C; c += lanes {
		weights, to := l.weights[c/lanes*size:][:size], out.Data[first*out.C+c:]
		if count == blockPixels && c+lanes <= out.C {
			block(to, out.C, padded, in.C, taps, weights, l.floor())
			continue
		}
		var whole [blockPixels * lanes]float32
		block(whole[:], lanes, padded, in.C, taps, weights, l.floor())
		for p := range count {
			copy(to[p*out.C:][:min(lanes, out.C-c)], whole[p*lanes:])
		}
	}
}

// blockGo writes one block, whose pixels are step apart in out.
func blockGo(out []float32, step int, in []float32, channels int, taps []tap, weights []float32, floor float32) {
	for p := range blockPixels {
		for half := 0; half < lanes; half += 8 {
			w := weights[half:]
			s0, s1, s2, s3, s4, s5, s6, s7 := w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
			for t := range taps {
				for _, v := range in[taps[t][p]:][:channels] {
					w = w[lanes:]
					_ = w[7]
					// The conversions forbid fused multiply-adds, which round differently.
					s0 += float32(v * w[0])
					s1 += float32(v * w[1])
					s2 += float32(v * w[2])
					s3 += float32(v * w[3])
					s4 += float32(v * w[4])
					s5 += float32(v * w[5])
					s6 += float32(v * w[6])
					s7 += float32(v * w[7])
				}
			}
			for c, s := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
				if !(s > floor) {
					s = floor
				}
				out[p*step+half+c] = s
			}
		}
	}
}
