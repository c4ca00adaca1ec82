package region

import "github.com/finsler/finsler/raster"

// Steps of a 3 by 3 chamfer that is within 4% of the Euclidean distance
// (Borgefors, 1986).
const (
	sideStep     = 0.955
	diagonalStep = 1.369
)

// Depth returns each pixel's distance from the border of the set: positive
// inside, negative outside, and 0.5 in size beside the border. The edge of the
// grid is no border; without any, the size is W+H.
func (s Set) Depth() *raster.Grid {
	// A frame of one pixel spares the sweeps their edge cases.
	stride := s.W + 2
	d := make([]float32, stride*(s.H+2))
	for i := range d {
		d[i] = float32(s.W + s.H)
	}
	for y := range s.H {
		row, at := s.In[y*s.W:(y+1)*s.W], (y+1)*stride+1
		below := s.In[min(y+1, s.H-1)*s.W:][:s.W]
		for x, in := range row {
			if x > 0 && row[x-1] != in {
				d[at+x-1], d[at+x] = 0.5, 0.5
			}
			if below[x] != in {
				d[at+x], d[at+x+stride] = 0.5, 0.5
			}
		}
	}
	line := func(y int) []float32 { return d[y*stride : (y+1)*stride] }
	for y := 1; y <= s.H; y++ {
		sweep(line(y), line(y-1), 1, stride-1, 1)
	}
	depth := raster.NewGrid(s.W, s.H)
	for y := s.H; y >= 1; y-- {
		sweep(line(y), line(y+1), stride-2, 0, -1)
		in, out := s.In[(y-1)*s.W:], depth.Row(y-1)
		for x, v := range line(y)[1 : stride-1] {
			if !in[x] {
				v = -v
			}
			out[x] = v
		}
	}
	return depth
}

func sweep(row, done []float32, from, to, step int) {
	last := row[from-step]
	for x := from; x != to; x += step {
		last = least(least(least(row[x], done[x]+sideStep), least(done[x-1], done[x+1])+diagonalStep), last+sideStep)
		row[x] = last
	}
}

// least is min without its care for NaN, which costs several instructions.
func least(a, b float32) float32 {
	if a < b {
		return a
	}
	return b
}
