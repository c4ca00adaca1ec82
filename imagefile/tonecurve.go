package imagefile

import "slices"

// toneLine maps the picture's levels to the scribble file's.
type toneLine struct{ gain, offset float64 }

func (l toneLine) curve() (curve [256]uint8) {
	for v := range curve {
		curve[v] = uint8(min(max(l.gain*float64(v)+l.offset+0.5, 0), 255))
	}
	return curve
}

func (c rgb) through(curve *[256]uint8) rgb { return rgb{curve[c[0]], curve[c[1]], curve[c[2]]} }

func (l toneLine) fitting(pairs []pair) (n int) {
	curve := l.curve()
	for _, s := range pairs {
		if s.before.through(&curve).distance(s.after) <= 2*sameColour {
			n++
		}
	}
	return n
}

// fitLine tries lines through two samples each, and returns the one that fits
// the most. No change is tried first, and kept unless another is clearly better.
func fitLine(pairs []pair) (best toneLine, fitting int) {
	const trials = 48
	best = toneLine{gain: 1}
	fitting = best.fitting(pairs)
	if fitting >= len(pairs)*9/10 {
		return best, fitting
	}
	toBeat := fitting + fitting/20
	for k := range trials {
		a, b := pairs[k*len(pairs)/trials], pairs[(k*29+17)%trials*len(pairs)/trials]
		// The darkest level of one and the brightest of the other lie far apart.
		i, j := slices.Index(a.before[:], slices.Min(a.before[:])), slices.Index(b.before[:], slices.Max(b.before[:]))
		if a.before[i] == b.before[j] {
			continue
		}
		gain := (float64(b.after[j]) - float64(a.after[i])) / (float64(b.before[j]) - float64(a.before[i]))
		line := toneLine{gain, float64(a.after[i]) - gain*float64(a.before[i])}
		if n := line.fitting(pairs); n > toBeat {
			best, fitting, toBeat = line, n, n
		}
	}
	return best, fitting
}

// bentTo corrects the line by the median residual in each band of levels.
func (l toneLine) bentTo(pairs []pair) [256]uint8 {
	const band, enough = 8, 16
	curve := l.curve()
	if l == (toneLine{gain: 1}) && l.fitting(pairs) >= len(pairs)*9/10 {
		return curve
	}
	var residuals [256 / band][]int
	for _, s := range pairs {
		if expected := s.before.through(&curve); expected.distance(s.after) <= toneBend {
			for c, residual := range expected.to(s.after) {
				residuals[s.before[c]/band] = append(residuals[s.before[c]/band], residual)
			}
		}
	}
	for k, some := range residuals {
		slices.Sort(some)
		for v := k * band; len(some) >= enough && v < (k+1)*band; v++ {
			curve[v] = uint8(min(max(int(curve[v])+some[len(some)/2], 0), 255))
		}
	}
	return curve
}
