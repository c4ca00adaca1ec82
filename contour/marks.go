package contour

import (
	"fmt"
	"image"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/hugepage"
	"github.com/finsler/finsler/raster"
)

// pin is what is certain about a pixel.
type pin uint8

const (
	free pin = iota
	onObject
	offObject
	// transparent pixels are background too, but say nothing of how it looks.
	transparent
)

// sign is 1 on the object and -1 off it.
func (p pin) sign() float32 {
	if p == onObject {
		return 1
	}
	return -1
}

// marks are the pixels that the user, or the picture's alpha, has decided.
type marks struct {
	w, h int
	// pins is nil if there are none.
	pins                           []pin
	objectBounds, backgroundBounds image.Rectangle
	hasAlpha                       bool
	seeds                          []image.Point
}

func newMarks(prompt Prompt, picture *raster.Image) (*marks, error) {
	m := &marks{hasAlpha: picture.Alpha != nil}
	m.w, m.h = picture.Size()
	if picture.Alpha != nil {
		m.pins = hugepage.Make[pin](m.w * m.h)
		for i, alpha := range picture.Alpha.Pix {
			if alpha < 0.5 {
				m.pins[i] = transparent
			}
		}
	}
	if s := prompt.Scribbles; s != nil {
		for i, label := range s.Pix {
			if label > uint16(offObject) {
				return nil, fmt.Errorf("the scribbles hold the value %d at %d,%d: use 1 for the object and 2 for the background", label, i%m.w, i/m.w)
			}
			if label != 0 {
				m.set(image.Pt(i%m.w, i/m.w), pin(label))
			}
		}
	}
	if err := m.drawAll(prompt.Foreground, onObject); err != nil {
		return nil, err
	}
	if err := m.drawAll(prompt.Background, offObject); err != nil {
		return nil, err
	}
	return m, m.placeSeeds(prompt.Seeds)
}

func (m *marks) at(p image.Point) pin {
	if m.pins == nil {
		return free
	}
	return m.pins[p.Y*m.w+p.X]
}

func (m *marks) set(p image.Point, kind pin) {
	if m.pins == nil {
		m.pins = hugepage.Make[pin](m.w * m.h)
	}
	m.pins[p.Y*m.w+p.X] = kind
	bounds := &m.objectBounds
	if kind == offObject {
		bounds = &m.backgroundBounds
	}
	if !p.In(*bounds) {
		*bounds = bounds.Union(image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))})
	}
}

// nearestPixel returns the pixel of a w by h grid that is nearest to p.
func nearestPixel(p r2.Vec, w, h int) image.Point {
	return image.Pt(int(min(max(math.Floor(p.X+0.5), 0), float64(w-1))), int(min(max(math.Floor(p.Y+0.5), 0), float64(h-1))))
}

// drawAll marks strokes whose pixels hang together by their sides, so that
// strokes that cross always share a pixel.
func (m *marks) drawAll(strokes [][]r2.Vec, kind pin) error {
	for _, stroke := range strokes {
		for k, to := range stroke {
			from := stroke[max(k-1, 0)]
			p, end := nearestPixel(from, m.w, m.h), nearestPixel(to, m.w, m.h)
			for {
				if was := m.at(p); was != kind && (was == onObject || was == offObject) {
					return fmt.Errorf("the pixel %d,%d is marked as both object and background: move one of the marks", p.X, p.Y)
				}
				m.set(p, kind)
				if p == end {
					break
				}
				p = stepTowards(p, end, from, to)
			}
		}
	}
	return nil
}

// stepTowards moves one pixel towards end, keeping near the line from, to.
func stepTowards(p, end image.Point, from, to r2.Vec) image.Point {
	sign := func(v int) int { return min(max(v, -1), 1) }
	across, down := p.Add(image.Pt(sign(end.X-p.X), 0)), p.Add(image.Pt(0, sign(end.Y-p.Y)))
	if down == p || across != p && geom.DistanceToSegment(vec(across), from, to) <= geom.DistanceToSegment(vec(down), from, to) {
		return across
	}
	return down
}

func vec(p image.Point) r2.Vec { return r2.Vec{X: float64(p.X), Y: float64(p.Y)} }

func (m *marks) placeSeeds(seeds []r2.Vec) error {
	owner := make(map[image.Point]int, len(seeds))
	for k, seed := range seeds {
		p := nearestPixel(seed, m.w, m.h)
		if first, taken := owner[p]; taken {
			return fmt.Errorf("seeds %d and %d are both on the pixel %d,%d: give each object one seed", first+1, k+1, p.X, p.Y)
		}
		if m.at(p) == offObject {
			return fmt.Errorf("seed %d at %d,%d is also marked as background: move one of them", k+1, p.X, p.Y)
		}
		owner[p], m.seeds = k, append(m.seeds, p)
	}
	return nil
}

// within returns the pins of a frame's pixels. One that covers marks of both
// kinds is object, until a finer frame tells them apart.
func (m *marks) within(f frame) []pin {
	pins := hugepage.Make[pin](f.w * f.h)
	if m.pins == nil {
		return pins
	}
	// The low bits gather the kinds of mark; transparency is read at the middle alone.
	const both = onObject | offObject
	var mixed []int
	marked := m.objectBounds.Union(m.backgroundBounds).Intersect(f.rect)
	for y := marked.Min.Y; y < marked.Max.Y; y++ {
		row := f.row(y) * f.w
		for x, kind := range decided(m.pins[y*m.w:][marked.Min.X:marked.Max.X]) {
			if i := row + f.column(marked.Min.X+x); kind != transparent && pins[i] != both {
				if pins[i] |= kind; pins[i] == both {
					mixed = append(mixed, i)
				}
			}
		}
	}
	for _, i := range mixed {
		pins[i] = onObject
	}
	if !m.hasAlpha {
		return pins
	}
	for y := range f.h {
		sourceY := f.rect.Min.Y + (2*y+1)*f.rect.Dy()/(2*f.h)
		for x, kind := range pins[y*f.w : (y+1)*f.w] {
			if kind == free && m.pins[sourceY*m.w+f.rect.Min.X+(2*x+1)*f.rect.Dx()/(2*f.w)] == transparent {
				pins[y*f.w+x] = transparent
			}
		}
	}
	return pins
}

// decided yields the pins that are not free. Few are, so it skips blocks of the others.
func decided(pins []pin) iter.Seq2[int, pin] {
	const block = 32
	return func(yield func(int, pin) bool) {
		for first := 0; first < len(pins); first += block {
			part := pins[first:min(first+block, len(pins))]
			if len(part) == block && [block]pin(part) == [block]pin{} {
				continue
			}
			for k, kind := range part {
				if kind != free && !yield(first+k, kind) {
					return
				}
			}
		}
	}
}

// enforce makes the finished mask obey the marks and the seeds.
func (m *marks) enforce(mask *raster.Labels, rough *draft) {
	for i, kind := range decided(m.pins) {
		switch {
		case kind == offObject || kind == transparent:
			mask.Pix[i] = 0
		case kind == onObject && mask.Pix[i] == 0:
			mask.Pix[i] = rough.ownerOf(image.Pt(i%m.w, i/m.w))
		}
	}
	for k, p := range m.seeds {
		mask.Pix[p.Y*m.w+p.X] = uint16(k + 1)
	}
}

// obeyedBy reports whether the mask agrees with every mark.
func (m *marks) obeyedBy(mask *raster.Labels) bool {
	for i, kind := range decided(m.pins) {
		if (kind == onObject) != (mask.Pix[i] != 0) {
			return false
		}
	}
	return true
}

// flatten paints transparent pixels with a colour far from the picture's own,
// so that what they hide changes nothing.
func flatten(picture *raster.Image) *raster.Image {
	if picture.Alpha == nil || !slices.ContainsFunc(picture.Alpha.Pix, func(a float32) bool { return a < 1 }) {
		return &raster.Image{Channels: picture.Channels}
	}
	flat := &raster.Image{}
	for _, channel := range picture.Channels {
		var brightness float64
		for i, alpha := range picture.Alpha.Pix {
			brightness += float64(alpha * (channel.Pix[i] - 0.5))
		}
		var backdrop float32
		if brightness < 0 {
			backdrop = 1
		}
		painted := channel.Clone()
		for i, alpha := range picture.Alpha.Pix {
			painted.Pix[i] = alpha*painted.Pix[i] + (1-alpha)*backdrop
		}
		flat.Channels = append(flat.Channels, painted)
	}
	return flat
}
