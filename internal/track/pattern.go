package track

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
)

// Sizes in a pattern's cells, of which an object is at most patternCells across.
const (
	patternCells  = 24
	patternRim    = 1.5 // how much of the ground round the object is part of it
	searchRadius  = 24
	distancePrice = 0.15 // the correlation that a match at searchRadius must gain over one at the prediction
)

// A pattern is a small copy of an object and its rim, to be found again by
// normalised cross-correlation, which fading does not change.
type pattern struct {
	window image.Rectangle // in the picture, of whole cells
	cell   int             // in pixels
	points []image.Point
	values []float64
}

func newPattern(grey *raster.Grid, s shape) *pattern {
	p := &pattern{cell: int(math.Ceil(s.diameter() / patternCells))}
	box := s.Bounds()
	corner := image.Pt(int(box.Min.X), int(box.Min.Y)).Sub(image.Pt(2, 2).Mul(p.cell))
	size := image.Pt(int(box.Size().X), int(box.Size().Y)).Div(p.cell).Add(image.Pt(5, 5))
	p.window = image.Rectangle{Min: corner, Max: corner.Add(size.Mul(p.cell))}
	cells := cellMeans(grey, p.window, p.cell)
	for i, v := range cells.Pix {
		at := image.Pt(i%cells.W, i/cells.W)
		centre := r2.Add(vec(corner.Add(at.Mul(p.cell))), r2.Scale(float64(p.cell-1)/2, r2.Vec{X: 1, Y: 1}))
		if !math.IsNaN(float64(v)) && (s.holds(centre) || s.DistanceTo(centre) <= patternRim*float64(p.cell)) {
			p.points, p.values = append(p.points, at), append(p.values, float64(v))
		}
	}
	return p
}

func (s shape) holds(p r2.Vec) (inside bool) {
	for _, ring := range s.Rings {
		inside = inside != ring.Contains(p)
	}
	return inside
}

// find returns the shift near the expected one at which the pattern fits best, and the correlation there.
func (p *pattern) find(grey *raster.Grid, expected r2.Vec) (shift r2.Vec, correlation float64) {
	start := image.Pt(int(math.Round(expected.X)), int(math.Round(expected.Y)))
	cells := cellMeans(grey, p.window.Add(start).Inset(-searchRadius*p.cell), p.cell)
	best := math.Inf(-1)
	for y := -searchRadius; y <= searchRadius; y++ {
		for x := -searchRadius; x <= searchRadius; x++ {
			c := p.correlation(cells, image.Pt(x+searchRadius, y+searchRadius))
			if score := c - distancePrice*math.Hypot(float64(x), float64(y))/searchRadius; score > best {
				best, correlation, shift = score, c, vec(start.Add(image.Pt(x, y).Mul(p.cell)))
			}
		}
	}
	return shift, correlation
}

// correlation is 0 where either side is flat, or less than half the pattern is in the picture.
func (p *pattern) correlation(cells *raster.Grid, offset image.Point) float64 {
	var n, a, b, aa, bb, ab float64
	for k, at := range p.points {
		if u, v := p.values[k], float64(cells.At(at.X+offset.X, at.Y+offset.Y)); !math.IsNaN(v) {
			n, a, b, aa, bb, ab = n+1, a+u, b+v, aa+u*u, bb+v*v, ab+u*v
		}
	}
	spreadA, spreadB := aa-a*a/n, bb-b*b/n
	if 2*n < float64(len(p.points)) || !(min(spreadA, spreadB) > 1e-12*n) {
		return 0
	}
	return (ab - a*b/n) / math.Sqrt(spreadA*spreadB)
}

// cellMeans averages over the square cells of a window. One that is not wholly in the picture is NaN.
func cellMeans(grey *raster.Grid, window image.Rectangle, cell int) *raster.Grid {
	return raster.GridOf(window.Dx()/cell, window.Dy()/cell, func(x, y int) float64 {
		r := image.Rect(x*cell, y*cell, (x+1)*cell, (y+1)*cell).Add(window.Min)
		if !r.In(image.Rect(0, 0, grey.W, grey.H)) {
			return math.NaN()
		}
		sum := 0.0
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for _, v := range grey.Row(y)[r.Min.X:r.Max.X] {
				sum += float64(v)
			}
		}
		return sum / float64(cell*cell)
	})
}

func vec(p image.Point) r2.Vec { return r2.Vec{X: float64(p.X), Y: float64(p.Y)} }
