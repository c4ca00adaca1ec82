package wulff

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// length is several times faster than r2.Norm, which guards against overflow.
func length(v r2.Vec) float64 { return math.Sqrt(v.X*v.X + v.Y*v.Y) }

func unit(v r2.Vec) r2.Vec { return r2.Scale(1/length(v), v) }

// across is v turned a quarter towards increasing angle.
func across(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }

// times multiplies as complex numbers: it takes b out of the frame with axis a.
func times(a, b r2.Vec) r2.Vec {
	return r2.Vec{X: a.X*b.X - a.Y*b.Y, Y: a.X*b.Y + a.Y*b.X}
}

// inFrame returns the components of v along and across the unit vector axis.
func inFrame(axis, v r2.Vec) r2.Vec {
	return r2.Vec{X: r2.Dot(axis, v), Y: r2.Cross(axis, v)}
}

// nudge turns the unit vector n by atan(t).
func nudge(n r2.Vec, t float64) r2.Vec {
	return unit(r2.Vec{X: n.X - t*n.Y, Y: n.Y + t*n.X})
}

// heading is the unit vector at an angle in degrees, exact on the axes.
func heading(degrees float64) r2.Vec {
	degrees = math.Mod(degrees, 360)
	quarters := math.Round(degrees / 90)
	sin, cos := math.Sincos((degrees - 90*quarters) * math.Pi / 180)
	u := r2.Vec{X: cos, Y: sin}
	for range int(quarters) & 3 {
		u = r2.Vec{X: 0 - u.Y, Y: u.X}
	}
	return u
}

// sweep returns point(u) for n evenly spaced unit vectors u.
func sweep(n int, point func(u r2.Vec) r2.Vec) []r2.Vec {
	points := make([]r2.Vec, n)
	for k := range points {
		points[k] = point(heading(360 * float64(k) / float64(n)))
	}
	return points
}

// fan finds which two of a cycle of rays a direction lies between, in constant
// time if the rays are spread fairly evenly.
type fan struct {
	first r2.Vec
	turns []float64 // of each ray from the first, then a sentinel
	start []int32   // the last ray at or before each bucket of turns
}

// newFan takes rays in order of increasing angle, once round.
func newFan(rays []r2.Vec) fan {
	f := fan{first: unit(rays[0]), turns: make([]float64, len(rays)+1), start: make([]int32, 4*len(rays)+1)}
	for k := 1; k < len(rays); k++ {
		turn := f.turn(rays[k])
		if turn-f.turns[k-1] > 0.75 {
			turn = 0 // rounding put the ray just before the first
		}
		f.turns[k] = max(turn, f.turns[k-1])
	}
	f.turns[len(rays)] = math.Inf(1)
	ray := 0
	for bucket := range f.start {
		for f.turns[ray+1] <= float64(bucket)/float64(len(f.start)-1) {
			ray++
		}
		f.start[bucket] = int32(ray)
	}
	return f
}

// turn grows from 0 to 1 with the angle from the first ray, without trigonometry.
func (f *fan) turn(v r2.Vec) float64 {
	v = inFrame(f.first, v)
	return 0.5 - math.Copysign(0.25+0.25*v.X/(math.Abs(v.X)+math.Abs(v.Y)), v.Y)
}

// sector returns the k for which v lies between rays k and k+1.
func (f *fan) sector(v r2.Vec) int {
	turn := f.turn(v)
	if !(turn > 0) {
		return 0
	}
	k := int(f.start[int(turn*float64(len(f.start)-1))])
	for f.turns[k+1] <= turn {
		k++
	}
	return k
}
