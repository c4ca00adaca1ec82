package fastmarch

import "unsafe"

// prefetch starts to load the values at these indices, plus offset, into the
// cache. It is only a hint, so an index may lie outside the slice.
func prefetch[T node | int32](values []T, offset int, indices []int32) {
	prefetchSized(unsafe.Pointer(unsafe.SliceData(values)), unsafe.Sizeof(values[0]), offset, indices)
}

//go:noescape
func prefetchSized(base unsafe.Pointer, size uintptr, offset int, indices []int32)
