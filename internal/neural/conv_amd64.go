//go:build !purego

package neural

import "golang.org/x/sys/cpu"

func block(out []float32, step int, in []float32, channels int, taps []tap, weights []float32, floor float32) {
	_ = out[(blockPixels-1)*step+lanes-1]
	switch {
	case cpu.X86.HasAVX512F:
		blockAVX512(&out[0], step, &in[0], channels, &taps[0], len(taps), &weights[0], floor)
	case cpu.X86.HasAVX2:
		blockAVX2(&out[0], step, &in[0], channels, &taps[0], len(taps), &weights[0], floor)
	default:
		blockGo(out, step, in, channels, taps, weights, floor)
	}
}

//go:noescape
func blockAVX2(out *float32, step int, in *float32, channels int, taps *tap, count int, weights *float32, floor float32)

//go:noescape
func blockAVX512(out *float32, step int, in *float32, channels int, taps *tap, count int, weights *float32, floor float32)
