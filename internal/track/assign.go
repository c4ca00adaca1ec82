package track

import "gonum.org/v1/gonum/spatial/r2"

// An offer is what it is worth to a track to take an object.
type offer struct {
	object int
	value  float64
}

// assign gives each track one of its offers, or -1, so that no object is taken
// twice and the sum of the values is greatest, to within minBid for each track.
// It is the auction algorithm (Bertsekas, 1988), with a free choice of nothing.
func assign(offers [][]offer, objects int) []int {
	const minBid = 1e-3
	prices, holder := make([]float64, objects), make([]int, objects)
	taken, waiting := make([]int, len(offers)), make([]int, len(offers))
	for i := range offers {
		taken[i], waiting[i] = -1, i
	}
	for len(waiting) > 0 {
		i := waiting[0]
		waiting = waiting[1:]
		choice, best, second := -1, 0.0, 0.0
		for _, o := range offers[i] {
			if gain := o.value - prices[o.object]; gain > best {
				choice, best, second = o.object, gain, best
			} else {
				second = max(second, gain)
			}
		}
		if choice < 0 {
			continue
		}
		if prices[choice] > 0 {
			taken[holder[choice]], waiting = -1, append(waiting, holder[choice])
		}
		prices[choice] += best - second + minBid
		taken[i], holder[choice] = choice, i
	}
	return taken
}

// fieldDrift returns the shift that all the objects share beyond their
// predictions, as when the stage is jolted. It tries those that would explain a
// few tracks, and takes one only if it explains most, and far more than no shift does.
func fieldDrift(tracks []*track, near neighbourhood) r2.Vec {
	const minTracks, proposers, voters, tolerance = 5, 8, 100, 0.25
	if len(tracks) < minTracks {
		return r2.Vec{}
	}
	support := func(shift r2.Vec) float64 {
		votes, n := 0.0, min(voters, len(tracks))
		for k := range n {
			tr := tracks[k*len(tracks)/n]
			if len(near.within(r2.Add(tr.predicted(), shift), tolerance*max(tr.outline.diameter(), minDiameter))) > 0 {
				votes++
			}
		}
		return votes / float64(n)
	}
	var drift r2.Vec
	best := max(0.5, 2*support(drift))
	for k := 0; k < proposers && best < 1; k++ {
		tr := tracks[(2*k+1)*len(tracks)/(2*proposers)]
		reach := firstReach * max(tr.outline.diameter(), minDiameter)
		for _, j := range near.within(tr.predicted(), reach) {
			// In a regular array many shifts fit, and the shortest is likeliest.
			shift := r2.Sub(near.shapes[j].centre, tr.predicted())
			if score := support(shift) - 0.2*r2.Norm(shift)/reach; score > best {
				drift, best = shift, score
			}
		}
	}
	return drift
}
