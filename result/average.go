package result

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
)

// Average is a Document that holds the average of several outlines, and says what was averaged.
type Average struct {
	Document
	Average AverageSettings `json:"average"`
}

// AverageSettings are the power, the direction and the files of an average.
type AverageSettings struct {
	P         float64          `json:"p"`
	Direction center.Direction `json:"direction"`
	Inputs    []string         `json:"inputs"`
}

// RoundRing keeps three decimals, as other results do, unless the ring is too fine for that.
func RoundRing(ring geom.Ring) geom.Ring {
	const leastArea = 100
	rounded := geom.Ring{Points: xslices.Map(ring.Points, func(p r2.Vec) r2.Vec { return r2.Vec{X: Round(p.X), Y: Round(p.Y)} })}
	if ring.Area() < leastArea || !rounded.Simple() {
		return ring
	}
	return rounded
}
