package fastmarch

// A traced geodesic is tightened by local changes that never make it costlier.
// They leave a smooth one as it is, and remove the kinks left by hops and the
// zigzag along a crease of the distance. The cost is O(length).

import (
	"gonum.org/v1/gonum/spatial/r2"
)

// tighten works on points that are in the order of the march, and returns their cost.
func (t *trace) tighten() float64 {
	costs := make([]float64, len(t.points)-1)
	t.measure(t.points, costs)
	for span := 2; span <= longestShortcut; span *= 2 {
		for k := 0; k < len(costs)-1; k += max(span/4, 1) {
			end := min(k+span, len(costs))
			t.shortcut(t.points[k:end+1], costs[k:end])
		}
	}
	for range easingPasses {
		for k := range len(costs) - 1 {
			t.ease(t.points[k:k+3], costs[k:k+2])
		}
	}
	tight := t.points
	t.points = []r2.Vec{tight[0]}
	for _, p := range tight[1:] {
		t.lineTo(p, widestGap)
	}
	return sum(costs)
}

func sum(costs []float64) (total float64) {
	for _, c := range costs {
		total += c
	}
	return total
}

// noCostlier allows for rounding, so that ties go to the straighter path.
func noCostlier(cost, than float64) bool { return cost <= than*(1+1e-9) }

// shortcut puts a run of points on the line between its ends, if that is no
// costlier. A polygon travels as fast along the two corners of a side as along any
// direction between them, so it also tries each order of those two legs.
func (t *trace) shortcut(points []r2.Vec, costs []float64) {
	a, b, before := points[0], points[len(costs)], sum(costs)
	elbow, least := a, t.openRay(a, b)
	if legs, ok := t.legs(r2.Sub(b, a)); ok && len(costs) > 2 {
		for _, leg := range legs {
			if e := r2.Add(a, leg); t.covers(e) && t.nudge(e) == e {
				if cost := t.openRay(a, e) + t.openRay(e, b); !noCostlier(least, cost) {
					elbow, least = e, cost
				}
			}
		}
	}
	if least == inf || !noCostlier(least, before) {
		return
	}
	n, turn := len(costs), 0
	if elbow != a {
		first, second := r2.Norm(r2.Sub(elbow, a)), r2.Norm(r2.Sub(b, elbow))
		turn = min(max(int(float64(n)*first/(first+second)+0.5), 1), n-1)
	}
	for k := 1; k < n; k++ {
		if k < turn {
			points[k] = mix(a, elbow, float64(k)/float64(turn))
		} else {
			points[k] = mix(elbow, b, float64(k-turn)/float64(n-turn))
		}
	}
	t.measure(points, costs)
}

func (t *trace) measure(points []r2.Vec, costs []float64) {
	for k := range costs {
		costs[k] = t.ray(points[k], points[k+1])
	}
}

// openRay is ray, but +Inf if it comes too near a wall.
func (t *trace) openRay(a, b r2.Vec) float64 {
	if !t.clear(a, b) {
		return inf
	}
	return t.ray(a, b)
}

// legs splits v along the two corners of the shape that it lies between.
func (t *trace) legs(v r2.Vec) (legs [2]r2.Vec, ok bool) {
	for k, p := range t.corners {
		q := t.corners[(k+1)%len(t.corners)]
		if along, across := r2.Cross(v, q)/r2.Cross(p, q), r2.Cross(p, v)/r2.Cross(p, q); along > 0 && across > 0 {
			return [2]r2.Vec{r2.Scale(along, p), r2.Scale(across, q)}, true
		}
	}
	return legs, false
}

// ease moves the middle one of three points towards the others, if that is no costlier.
func (t *trace) ease(points []r2.Vec, costs []float64) {
	const negligible = 1e-3 // pixels
	a, b := points[0], points[2]
	eased := mix(points[1], mix(a, b, 0.5), 0.5)
	if r2.Norm(r2.Sub(eased, points[1])) < negligible || t.nudge(eased) != eased {
		return
	}
	if first, second := t.openRay(a, eased), t.openRay(eased, b); first+second < inf && noCostlier(first+second, costs[0]+costs[1]) {
		points[1], costs[0], costs[1] = eased, first, second
	}
}
