package fastmarch

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// maxPixels keeps a pixel's index within an int32.
const maxPixels = math.MaxInt32

var inf = math.Inf(1)

// node is all that the march knows of a pixel, in a quarter of a cache line.
type node struct {
	// u is the distance above the lowest start: the best offer until the node
	// is settled. It is a float64 so that a cheap step still counts after a
	// million costly ones.
	u         float64
	cost      float32
	via       route
	flags     flags
	ambiguity uint8 // about its label; see nearest.go
}

// route says how a node's best offer came. It is twice the index of a step,
// plus the side of that step on which the front was heading, if known. The bit
// inCone marks a front that still has the form of its source's cone.
type route uint16

const inCone route = 1 << 15

func (r route) step() int { return int(r&^inCone) / 2 }

type flags uint8

const (
	settled flags = 1 << iota
	// exact: the source is in view across a constant metric.
	exact
	// besideExact: an exact node is one step upwind.
	besideExact
	// direct: the best offer is a straight ray from the source, not a step.
	direct
	// awaited: a target needs this node.
	awaited
	// rough: the rim, a wall or a sharp change of cost is within two steps.
	rough
)

// mark returns the flags that a node passes on with its offers.
func (f flags) mark() flags { return f & exact * (besideExact / exact) }

func isWall(cost float32) bool { return cost > math.MaxFloat32 }

// extent is the size of a grid.
type extent struct{ w, h int }

// pixel is a place in a grid, both ways.
type pixel struct{ x, y, index int }

func (p pixel) centre() r2.Vec { return r2.Vec{X: float64(p.x), Y: float64(p.y)} }

func (e extent) pixel(x, y int) pixel { return pixel{x, y, y*e.w + x} }

func (e extent) pixelAt(index int) pixel {
	y := int(uint32(index) / uint32(e.w))
	return pixel{index - y*e.w, y, index}
}

// pixelOf returns the pixel nearest to p.
func (e extent) pixelOf(p r2.Vec) pixel {
	x, y := int(math.Floor(p.X+0.5)), int(math.Floor(p.Y+0.5))
	return e.pixel(min(max(x, 0), e.w-1), min(max(y, 0), e.h-1))
}

func (e extent) holds(x, y int) bool { return uint(x) < uint(e.w) && uint(y) < uint(e.h) }

func (e extent) covers(p r2.Vec) bool {
	return p.X >= -0.5 && p.X <= float64(e.w)-0.5 && p.Y >= -0.5 && p.Y <= float64(e.h)-0.5
}

// around yields the pixels of the grid in the square of side 2*radius about p.
func (e extent) around(p r2.Vec, radius int) func(yield func(pixel) bool) {
	return func(yield func(pixel) bool) {
		x0, y0 := int(math.Floor(p.X)), int(math.Floor(p.Y))
		for y := max(y0+1-radius, 0); y <= min(y0+radius, e.h-1); y++ {
			for x := max(x0+1-radius, 0); x <= min(x0+radius, e.w-1); x++ {
				if !yield(e.pixel(x, y)) {
					return
				}
			}
		}
	}
}

func (e extent) outsideError(role string, p r2.Vec) error {
	return fmt.Errorf("%s %g,%g is outside the %dx%d grid: x runs from 0 to %d and y from 0 to %d",
		role, p.X, p.Y, e.w, e.h, e.w-1, e.h-1)
}

// lesser and greater are min and max without their care for NaN and signed
// zeros, which costs several instructions in the march.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
