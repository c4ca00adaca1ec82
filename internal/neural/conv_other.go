//go:build !amd64 || purego

package neural

func block(out []float32, step int, in []float32, channels int, taps []tap, weights []float32, floor float32) {
	blockGo(out, step, in, channels, taps, weights, floor)
}
