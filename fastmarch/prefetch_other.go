//go:build !amd64

package fastmarch

func prefetch(*node, int, []int32) {}
