//go:build !purego

package neural

import "golang.org/x/sys/cpu"

func block(out []float32, step int, in []float32, channels int, taps []tap, weights []float32, floor float32) {
	if !cpu.X86.HasAVX2 {
		blockGo(out, step, in, channels, taps, weights, floor)
		return
	}
	_ = out[(blockPixels-1)*step+lanes-1]
	blockAVX2(&out[0], step, &in[0], channels, &taps[0], len(taps), &weights[0], floor)
}

//go:noescape
func blockAVX2(out *float32, step int, in *float32, channels int, taps *tap, count int, weights *float32, floor float32)
