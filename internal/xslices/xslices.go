// Package xslices holds what package slices lacks.
package xslices

// Map converts each element of a list. Nil stays nil.
func Map[A, B any](list []A, convert func(A) B) []B {
	if list == nil {
		return nil
	}
	out := make([]B, len(list))
	for i, a := range list {
		out[i] = convert(a)
	}
	return out
}
