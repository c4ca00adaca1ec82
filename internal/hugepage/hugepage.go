// Package hugepage allocates large grids on huge pages where the system offers
// them on request. That saves most page faults, and the misses in address
// translation that a front suffers as it crosses a thousand rows.
package hugepage

import "unsafe"

// minBytes is the least size that is sure to hold a whole page of 2 MiB.
const minBytes = 4 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	values := make([]T, n)
	if size := n * int(unsafe.Sizeof(*new(T))); size >= minBytes {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), size))
	}
	return values
}
