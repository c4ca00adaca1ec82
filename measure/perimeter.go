package measure

// An outline traced from a mask follows the pixels' steps, and is on average 5%
// longer than the curve that was digitised (27% if it keeps to the pixels'
// sides). That curve is estimated in two parts. Where two digital straight
// segments meet at a clear angle, their least-squares lines are intersected,
// which restores the corner that the pixels cut off. Between corners, a
// Savitzky-Golay filter removes the steps without shrinking curves. The cost is
// linear in the length.

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
)

const (
	// smoothingReach is the filter's half width, in steps.
	smoothingReach = 6
	// A corner's arms have from shortestArm to longestArm steps.
	shortestArm, longestArm = 4, 40
	// leastCorner bounds a corner's angle, in radians, times the mean length of
	// its arms. On a digital circle of any radius, that product stays about 8.
	leastCorner = 11
	// A corner stands out from the outline by at most cornerReach of its shorter
	// arm, and takes the place of up to cornerSteps steps.
	cornerReach = 0.2
	cornerSteps = 3
	// cornerSlack is how far, in pixels, a corner may pass on the wrong side of a pixel's centre.
	cornerSlack = 0.2
)

// Perimeter returns the length of all the object's rings. For a ring that was
// traced from a mask, which its vertices show, it is that of the curve without
// the pixels' steps. pixel is as in [ShapeOf].
func Perimeter(o geom.Object, pixel r2.Vec) float64 {
	sum := 0.0
	for _, ring := range o.Rings {
		points := ring.Points
		if steps := pixelSteps(points); steps != nil {
			points = steps.curve()
		}
		sum += geom.Ring{Points: scaled(points, orUnit(pixel))}.Perimeter()
	}
	return sum
}

// staircase is a closed walk along the sides of pixels, given by their midpoints.
type staircase []r2.Vec

// pixelSteps returns the walk that a ring was traced from, or nil if there is none.
func pixelSteps(ring []r2.Vec) staircase {
	const mostSteps = 1 << 22 // bounds the memory, whatever a file claims
	whole := func(v float64) bool { return v == math.Floor(v) }
	onSide := func(p r2.Vec) bool { return whole(p.X) != whole(p.Y) }
	corners, unitSides, length := 0, 0, 0.0
	for i, p := range ring {
		side := r2.Sub(ring[(i+1)%len(ring)], p)
		across, down := math.Abs(side.X), math.Abs(side.Y)
		switch {
		case !whole(2*p.X) || !whole(2*p.Y) || whole(p.X) && whole(p.Y):
			return nil
		case across == 0 && !whole(p.X), down == 0 && !whole(p.Y), across == down && onSide(p):
		default:
			return nil
		}
		if !onSide(p) {
			corners++
		}
		if length += across + down; across+down == 1 {
			unitSides++
		}
	}
	// A figure of upright sides that has few single steps was drawn that way.
	if length > mostSteps || corners == len(ring) && (len(ring) <= 4 || 4*unitSides < len(ring)) {
		return nil
	}
	var steps staircase
	for i, p := range ring {
		side := r2.Sub(ring[(i+1)%len(ring)], p)
		halves := 2 * max(math.Abs(side.X), math.Abs(side.Y))
		half := r2.Vec{X: side.X / halves, Y: side.Y / halves}
		for k := range int(halves) {
			if at := r2.Add(p, r2.Scale(float64(k), half)); onSide(at) {
				steps = append(steps, at)
			}
		}
	}
	return steps
}

func (s staircase) at(i int) r2.Vec { return s[(i%len(s)+len(s))%len(s)] }

// A corner stands in for the steps between last and next.
type corner struct {
	at         r2.Vec
	last, next int
	strength   float64
}

// curve returns the estimate as a polygon.
func (s staircase) curve() []r2.Vec {
	corners := s.corners()
	if len(corners) == 0 {
		return smoothed(len(s), min(smoothingReach, len(s)/6), s.at)
	}
	var curve []r2.Vec
	for k, from := range corners {
		to := corners[(k+1)%len(corners)]
		if k == len(corners)-1 {
			to.last += len(s)
		}
		piece := []r2.Vec{from.at}
		for i := from.next + 1; i < to.last; i++ {
			piece = append(piece, s.at(i))
		}
		piece = append(piece, to.at)
		end := len(piece) - 1
		// Reflecting the piece through its ends keeps them in place, and a line straight.
		curve = append(curve, smoothed(end, min(smoothingReach, end), func(i int) r2.Vec {
			switch {
			case i < 0:
				return r2.Sub(r2.Scale(2, from.at), piece[-i])
			case i > end:
				return r2.Sub(r2.Scale(2, to.at), piece[2*end-i])
			}
			return piece[i]
		})...)
	}
	return curve
}

// smoothed returns points 0 to n-1, each moved to the parabola that best fits
// those within reach of it, the nearer ones counting more.
func smoothed(n, reach int, at func(int) r2.Vec) []r2.Vec {
	weights := make([]float64, 2*reach+1)
	var second, fourth float64
	for k := -reach; k <= reach; k++ {
		w := float64((reach+1)*(reach+1) - k*k)
		weights[k+reach] = w
		second, fourth = second+w*float64(k*k), fourth+w*float64(k*k*k*k)
	}
	out := make([]r2.Vec, n)
	for i := range out {
		total := 0.0
		for k := -reach; k <= reach; k++ {
			weight := weights[k+reach] * (1 - float64(k*k)*second/max(fourth, 1))
			out[i], total = r2.Add(out[i], r2.Scale(weight, at(i+k))), total+weight
		}
		out[i] = r2.Vec{X: out[i].X / total, Y: out[i].Y / total}
	}
	return out
}

// corners returns, in order, the strongest corners that do not overlap.
func (s staircase) corners() []corner {
	n := len(s)
	behind, ahead := make([]arm, n), make([]arm, n)
	for i := range s {
		behind[i], ahead[i] = s.arm(i, -1), s.arm(i, 1)
	}
	var found []corner
	for last, in := range behind {
		for next := last + 1; next <= last+1+cornerSteps; next++ {
			out := ahead[next%n]
			sine := r2.Cross(in.along, out.along)
			if in.length == 0 || out.length == 0 || sine == 0 {
				continue
			}
			c := corner{last: last, next: next, at: r2.Add(in.middle, r2.Scale(r2.Cross(r2.Sub(out.middle, in.middle), out.along)/sine, in.along))}
			c.strength = math.Atan2(math.Abs(sine), -r2.Dot(in.along, out.along)) * math.Sqrt(in.length*out.length)
			// Even the smallest upright rectangle is no disc.
			upright := next == last+1 && math.Abs(in.along.X*in.along.Y)+math.Abs(out.along.X*out.along.Y) < 1e-9 && math.Abs(sine) > 0.5
			if (upright || c.strength >= leastCorner) && s.admits(c, in, out) {
				c.strength /= 1 + r2.Norm(r2.Sub(c.at, s.at(last))) + r2.Norm(r2.Sub(c.at, s.at(next)))
				found = append(found, c)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b corner) int { return cmp.Compare(b.strength, a.strength) })
	taken := make([]bool, n)
	found = slices.DeleteFunc(found, func(c corner) bool {
		for i := c.last; i <= c.next; i++ {
			if taken[i%n] {
				return true
			}
		}
		for i := c.last - shortestArm/2; i <= c.next+shortestArm/2; i++ {
			taken[(i+n)%n] = true
		}
		return false
	})
	slices.SortFunc(found, func(a, b corner) int { return cmp.Compare(a.last, b.last) })
	return found
}

// admits reports whether a corner would have been digitised as the steps were.
// The tip of an ellipse has straight arms too, but their wedge takes in more pixels.
func (s staircase) admits(c corner, in, out arm) bool {
	if r2.Dot(in.along, r2.Sub(c.at, s.at(c.last))) > 0 || r2.Dot(out.along, r2.Sub(c.at, s.at(c.next))) > 0 {
		return false // the curve would double back
	}
	if planar.DistanceToSegment(c.at, s.at(c.last), s.at(c.next)) > cornerReach*min(in.length, out.length) {
		return false
	}
	turn := math.Copysign(1, r2.Cross(in.along, out.along))
	depth := func(p r2.Vec) float64 {
		return min(turn*r2.Cross(in.along, r2.Sub(p, c.at)), -turn*r2.Cross(out.along, r2.Sub(p, c.at)))
	}
	for i := c.last - shortestArm; i <= c.next+shortestArm; i++ {
		p := s.at(i)
		if min(depth(r2.Vec{X: math.Floor(p.X), Y: math.Floor(p.Y)}), depth(r2.Vec{X: math.Ceil(p.X), Y: math.Ceil(p.Y)})) > cornerSlack {
			return false
		}
	}
	return true
}

// An arm is the least-squares line of a digital straight segment.
type arm struct {
	middle, along r2.Vec
	length        float64 // 0 if it is too short to have a direction
}

// arm fits the straight part of the walk from step i, forwards or backwards.
func (s staircase) arm(i, direction int) arm {
	// The last step may be the first one round the next corner.
	count := s.straight(i, direction) - 1
	if count < shortestArm {
		return arm{}
	}
	var sum, chord r2.Vec
	var xx, xy, yy float64
	for k := range count {
		chord = r2.Sub(s.at(i+direction*k), s.at(i))
		sum, xx, xy, yy = r2.Add(sum, chord), xx+chord.X*chord.X, xy+chord.X*chord.Y, yy+chord.Y*chord.Y
	}
	n := float64(count)
	xx, xy, yy = xx-sum.X*sum.X/n, xy-sum.X*sum.Y/n, yy-sum.Y*sum.Y/n
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	along := r2.Vec{X: cos, Y: sin}
	if r2.Dot(along, chord) < 0 {
		along = r2.Scale(-1, along)
	}
	return arm{r2.Add(s.at(i), r2.Scale(1/n, sum)), along, r2.Norm(chord) + 1}
}

// straight counts the steps from i on for which one line can part the pixels on
// their left from those on their right.
func (s staircase) straight(i, direction int) int {
	// Debled-Rennesson and Reveillès's recognition, on the pixels' corners: with
	// the walk turned to go right and down, it keeps low <= a*x - b*y < low+a+b.
	type point struct{ x, y int }
	var p, upperFirst, upperLast, lowerFirst, lowerLast point
	var heading r2.Vec
	a, b, low, count := 0, 1, 0, 0
	level := s.at(i).X == math.Floor(s.at(i).X)
	for ; count < longestArm; count++ {
		here := s.at(i + direction*count)
		move := r2.Sub(here, s.at(i+direction*(count-1)))
		if count > 0 {
			if move.X*heading.X < 0 || move.Y*heading.Y < 0 {
				break
			}
			heading = r2.Add(heading, move)
		}
		if (here.X == math.Floor(here.X)) == level {
			p.x++
		} else {
			p.y++
		}
		r := a*p.x - b*p.y - low
		if r < -1 || r > a+b {
			break
		}
		switch r {
		case -1:
			upperLast, lowerFirst = p, lowerLast
			a, b = p.y-upperFirst.y, p.x-upperFirst.x
			low = a*p.x - b*p.y
		case a + b:
			lowerLast, upperFirst = p, upperLast
			a, b = p.y-lowerFirst.y, p.x-lowerFirst.x
			low = a*p.x - b*p.y - a - b + 1
		}
		if r = a*p.x - b*p.y - low; r == 0 {
			upperLast = p
		}
		if r == a+b-1 {
			lowerLast = p
		}
	}
	return count
}
