// Package region has the operations on sets of pixels that segmentation needs:
// connected parts, holes and distances.
package region

import (
	"image"

	"github.com/finsler/finsler/internal/hugepage"
	"github.com/finsler/finsler/raster"
)

// Set says, for each pixel of a W by H grid, whether it belongs.
type Set struct {
	W, H int
	In   []bool
}

// New returns the empty set.
func New(w, h int) Set { return Set{W: w, H: h, In: hugepage.Make[bool](w * h)} }

// Above returns the pixels of g that exceed level.
func Above(g *raster.Grid, level float32) Set {
	s := New(g.W, g.H)
	for i, v := range g.Pix {
		s.In[i] = v > level
	}
	return s
}

// Indicator returns 1 on the set and 0 off it.
func (s Set) Indicator() *raster.Grid {
	g := raster.NewGrid(s.W, s.H)
	for i, in := range s.In {
		if in {
			g.Pix[i] = 1
		}
	}
	return g
}

// Complement returns the other pixels.
func (s Set) Complement() Set {
	c := New(s.W, s.H)
	for i, in := range s.In {
		c.In[i] = !in
	}
	return c
}

// Indices returns the index of each pixel, in order.
func (s Set) Indices() []int {
	var indices []int
	for i, in := range s.In {
		if in {
			indices = append(indices, i)
		}
	}
	return indices
}

// Count returns the number of pixels.
func (s Set) Count() int {
	n := 0
	for _, in := range s.In {
		if in {
			n++
		}
	}
	return n
}

// Bounds returns the smallest rectangle that holds the set.
func (s Set) Bounds() image.Rectangle {
	var bounds image.Rectangle
	s.EachRun(func(y, from, to int) { bounds = bounds.Union(image.Rect(from, y, to, y+1)) })
	return bounds
}

// Outline returns the index of each pixel that differs from the next one across or down.
func (s Set) Outline() []int {
	var outline []int
	for y := range s.H {
		row, below := s.In[y*s.W:(y+1)*s.W], s.In[min(y+1, s.H-1)*s.W:][:s.W]
		for x, in := range row {
			if in != below[x] || in != row[min(x+1, len(row)-1)] {
				outline = append(outline, y*s.W+x)
			}
		}
	}
	return outline
}

// EachRun visits the runs of pixels along each row, in reading order.
func (s Set) EachRun(visit func(y, from, to int)) {
	for y := range s.H {
		row := s.In[y*s.W : (y+1)*s.W]
		for x := 0; x < len(row); x++ {
			from := x
			for x < len(row) && row[x] {
				x++
			}
			if x > from {
				visit(y, from, x)
			}
		}
	}
}

// Labelled returns the pixels that have a label.
func Labelled(mask *raster.Labels) Set {
	s := New(mask.W, mask.H)
	for i, label := range mask.Pix {
		s.In[i] = label != 0
	}
	return s
}

// Labels returns the set with the label 1.
func (s Set) Labels() *raster.Labels {
	mask := raster.NewLabels(s.W, s.H)
	for i, in := range s.In {
		if in {
			mask.Pix[i] = 1
		}
	}
	return mask
}

// Put puts the pixels of r in the set, or takes them out.
func (s Set) Put(r image.Rectangle, in bool) {
	r = r.Intersect(image.Rect(0, 0, s.W, s.H))
	if r.Empty() {
		return
	}
	first := s.In[r.Min.Y*s.W:][r.Min.X:r.Max.X]
	for x := range first {
		first[x] = in
	}
	for y := r.Min.Y + 1; y < r.Max.Y; y++ {
		copy(s.In[y*s.W+r.Min.X:], first)
	}
}

// Touching returns the parts of s that hold a pixel of other.
func (s Set) Touching(other Set) Set {
	kept := New(s.W, s.H)
	for _, part := range s.Parts() {
		if part.Any(func(i int) bool { return other.In[i] }) {
			part.Set(kept, true)
		}
	}
	return kept
}
