package geom

import (
	"cmp"
	"slices"
)

// Largest returns the ring of the largest area. The object must have one.
func (o Object) Largest() Ring {
	return slices.MaxFunc(o.Rings, func(a, b Ring) int { return cmp.Compare(a.Area(), b.Area()) })
}
