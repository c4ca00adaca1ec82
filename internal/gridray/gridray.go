// Package gridray lists the pixels under a straight line.
package gridray

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Piece is the part of a ray in one pixel, from Begin to End as shares of the ray.
type Piece struct {
	X, Y       int
	Begin, End float64
	// Cornered says that the ray came in through a corner, by the move FromX, FromY.
	Cornered     bool
	FromX, FromY int
}

// Pieces yields the pixels under the ray from a, which is in pixel (x,y), to b.
func Pieces(a, b r2.Vec, x, y int) func(yield func(Piece) bool) {
	return func(yield func(Piece) bool) {
		const tie = 1e-11
		stepX, nextX, perX := gridLines(a.X, b.X, x)
		stepY, nextY, perY := gridLines(a.Y, b.Y, y)
		p := Piece{X: x, Y: y, FromX: stepX, FromY: stepY}
		for {
			if p.End = nextX; nextY < nextX {
				p.End = nextY
			}
			if p.End > 1-tie {
				p.End = 1
			}
			if !yield(p) || p.End == 1 {
				return
			}
			crossX, crossY := nextX <= p.End+tie, nextY <= p.End+tie
			if crossX {
				p.X, nextX = p.X+stepX, nextX+perX
			}
			if crossY {
				p.Y, nextY = p.Y+stepY, nextY+perY
			}
			p.Begin, p.Cornered = p.End, crossX && crossY
		}
	}
}

// gridLines describes where a coordinate, going from a in pixel n to b, crosses
// the edges of pixels: its direction, the first crossing, and their spacing.
func gridLines(a, b float64, n int) (direction int, first, spacing float64) {
	switch {
	case b > a:
		return 1, (float64(n) + 0.5 - a) / (b - a), 1 / (b - a)
	case b < a:
		return -1, (a - float64(n) + 0.5) / (a - b), 1 / (a - b)
	}
	return 0, math.Inf(1), math.Inf(1)
}
