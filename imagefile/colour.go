package imagefile

import (
	"math"
	"slices"
)

// rgb is a colour as it looks over black.
type rgb [3]uint8

func (c rgb) chroma() int { return int(max(c[0], c[1], c[2]) - min(c[0], c[1], c[2])) }

func (c rgb) distance(d rgb) int {
	r, g, b := int(c[0])-int(d[0]), int(c[1])-int(d[1]), int(c[2])-int(d[2])
	return max(r, -r, g, -g, b, -b)
}

// hue is in degrees from -60 to 300, with red at 0. The colour must have chroma.
func (c rgb) hue() int {
	r, g, b := int(c[0]), int(c[1]), int(c[2])
	switch max(r, g, b) {
	case r:
		return 60 * (g - b) / c.chroma()
	case g:
		return 120 + 60*(b-r)/c.chroma()
	}
	return 240 + 60*(r-g)/c.chroma()
}

// mark is what a stroke of this colour means.
func (c rgb) mark() uint16 {
	if c.chroma() < faintestStroke {
		return unmarked
	}
	switch hue := c.hue(); {
	case hue >= greenFrom && hue <= greenTo:
		return object
	case hue >= -redWithin && hue <= redWithin:
		return background
	}
	return unmarked
}

func (c rgb) name() string {
	if c.chroma() < faintestStroke {
		return [...]string{"black", "grey", "grey", "grey", "white"}[int(c[1])*5/256]
	}
	if mark := c.mark(); mark != unmarked {
		return [...]string{object: "green", background: "red"}[mark]
	}
	ends := []int{0, 45, greenTo, 195, 260, 301}
	return []string{"pink", "orange", "yellow", "cyan", "blue", "purple"}[slices.IndexFunc(ends, func(end int) bool { return c.hue() < end })]
}

// vector is a difference of colours.
type vector [3]int

func (c rgb) to(d rgb) vector {
	return vector{int(d[0]) - int(c[0]), int(d[1]) - int(c[1]), int(d[2]) - int(c[2])}
}

// excess says by how much each channel exceeds the mean of the other two.
func (c rgb) excess() vector {
	r, g, b := int(c[0]), int(c[1]), int(c[2])
	return vector{r - (g+b)/2, g - (r+b)/2, b - (r+g)/2}
}

func (v vector) plus(w vector) vector { return vector{v[0] + w[0], v[1] + w[1], v[2] + w[2]} }

func (v vector) dot(w vector) float64 { return float64(v[0]*w[0] + v[1]*w[1] + v[2]*w[2]) }

func cosine(v, w vector) float64 { return v.dot(w) / math.Sqrt(v.dot(v)*w.dot(w)) }
