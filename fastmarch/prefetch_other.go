//go:build !amd64

package fastmarch

func prefetch[T node | int32]([]T, int, []int32) {}
