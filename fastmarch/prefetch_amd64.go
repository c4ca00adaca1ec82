package fastmarch

// prefetch starts to load the nodes at these indices, plus offset, into the
// cache. It is only a hint, so an index may lie outside the grid.
//
//go:noescape
func prefetch(base *node, offset int, indices []int32)
