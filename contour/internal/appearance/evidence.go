package appearance

// Each class has a histogram of shades at every node of a coarse lattice, made
// from the examples near that node. Where a class has few examples nearby, its
// histogram over the whole picture takes over. Two passes over the pixels.

import (
	"math"

	"github.com/finsler/finsler/raster"
)

// Model says how examples are turned into evidence.
type Model struct {
	// Cell is the spacing of the lattice, in pixels.
	Cell float64
	// Global is the weight of the whole picture's histogram at a node, against
	// the mean weight of the examples at a node.
	Global float64
	// Floor is the probability of a shade that a class never showed, times the
	// number of shades. It bounds the evidence.
	Floor float64
	// Stray is the share of the object's examples that are taken to be background in truth.
	Stray float64
}

// lattice holds one value for each shade at each node.
type lattice struct {
	columns, rows, shades int
	values                []float32
}

func (l lattice) at(column, row int) []float32 {
	return l.values[(row*l.columns+column)*l.shades:][:l.shades]
}

// AddEvidence adds to sum, for each pixel, gain times the log of how much
// likelier its shade is in the object than in the background. An example is
// positive on the object and negative off it, and its size is its weight.
func (p *Palette) AddEvidence(sum, examples *raster.Grid, m Model, gain float64) {
	object, background := p.count(examples, m.Cell)
	p.normalise(object, m)
	p.normalise(background, m)
	floor, stray := float32(m.Floor)/float32(object.shades), float32(m.Stray)
	for i, inside := range object.values {
		outside := background.values[i]
		object.values[i] = float32(gain) * log((positive(inside-stray*outside)+floor)/(outside+floor))
	}
	p.addInterpolated(sum, object, m.Cell)
}

func positive(v float32) float32 {
	bits := math.Float32bits(v)
	return math.Float32frombits(bits &^ uint32(int32(bits)>>31))
}

// log is the natural logarithm to within 1e-4, several times faster than math.Log.
func log(v float32) float32 {
	bits := math.Float32bits(v)
	exponent, mantissa := float32(int32(bits>>23)-127), math.Float32frombits(bits&(1<<23-1)|127<<23)
	z := (mantissa - math.Sqrt2) / (mantissa + math.Sqrt2)
	return (exponent+0.5)*math.Ln2 + z*(2+z*z*(2.0/3))
}

// count files each example under its nearest node.
func (p *Palette) count(examples *raster.Grid, cell float64) (object, background lattice) {
	object = lattice{columns: int(float64(p.w-1)/cell) + 2, rows: int(float64(p.h-1)/cell) + 2, shades: len(p.shares)}
	background = object
	size := object.columns * object.rows * object.shades
	object.values, background.values = make([]float32, size), make([]float32, size)
	offsets := make([]int, p.w)
	for x := range offsets {
		offsets[x] = int(float64(x)/cell+0.5) * object.shades
	}
	for y := range p.h {
		row, shades := int(float64(y)/cell+0.5)*object.columns*object.shades, p.shade[y*p.w:][:p.w]
		for x, weight := range examples.Row(y) {
			if at := row + offsets[x] + int(shades[x]); weight > 0 {
				object.values[at] += weight
			} else {
				background.values[at] -= weight
			}
		}
	}
	return object, background
}

// normalise turns counts into probabilities, shared among near shades and nodes.
func (p *Palette) normalise(l lattice, m Model) {
	global, shared := make([]float32, l.shades), make([]float32, l.shades)
	var total, squares float32
	for node := range l.columns * l.rows {
		counts := l.at(node, 0)
		clear(shared)
		var atNode float32
		for shade, count := range counts {
			if count > 0 {
				atNode += count
				for _, s := range &p.shares[shade] {
					shared[s.to] += count * s.weight
				}
			}
		}
		for shade, count := range shared {
			counts[shade] = count
			global[shade] += count
		}
		total, squares = total+atNode, squares+atNode*atNode
	}
	if !(squares > 0) { // nothing is known of this class: every shade is as likely
		for i := range l.values {
			l.values[i] = 1 / float32(l.shades)
		}
		return
	}
	smooth(l.values, l.shades, l.columns)
	smooth(l.values, l.shades*l.columns, l.rows)
	prior := float32(m.Global) * squares / total
	for shade := range global {
		global[shade] *= prior / total
	}
	for node := range l.columns * l.rows {
		counts, sum := l.at(node, 0), prior
		for _, count := range counts {
			sum += count
		}
		scale := 1 / sum
		for shade, count := range counts {
			counts[shade] = (count + global[shade]) * scale
		}
	}
}

// smooth applies [1 2 1]/4 across each n consecutive blocks of the given size.
func smooth(values []float32, block, n int) {
	previous := make([]float32, block)
	for at := 0; at < len(values); at += block {
		here := values[at : at+block]
		next := here
		if k := at / block % n; k == 0 {
			copy(previous, here)
		}
		if at/block%n < n-1 {
			next = values[at+block : at+2*block]
		}
		for i, v := range here {
			here[i], previous[i] = (previous[i]+next[i])/4+v/2, v
		}
	}
}

func (p *Palette) addInterpolated(sum *raster.Grid, l lattice, cell float64) {
	type place struct {
		offset   int
		fraction float32
	}
	places := make([]place, p.w)
	for x := range places {
		column, fraction := math.Modf(float64(x) / cell)
		places[x] = place{int(column) * l.shades, float32(fraction)}
	}
	for y := range p.h {
		row, fraction := math.Modf(float64(y) / cell)
		upper, lower := l.values[int(row)*l.columns*l.shades:], l.values[(int(row)+1)*l.columns*l.shades:]
		fy, shades, out := float32(fraction), p.shade[y*p.w:][:p.w], sum.Row(y)
		for x, at := range places {
			i := at.offset + int(shades[x])
			left := upper[i] + fy*(lower[i]-upper[i])
			right := upper[i+l.shades] + fy*(lower[i+l.shades]-upper[i+l.shades])
			out[x] += left + at.fraction*(right-left)
		}
	}
}
