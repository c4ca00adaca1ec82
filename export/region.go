package export

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

// maxCoordinate is beyond any picture, and far from overflow.
const maxCoordinate = 1e9

// object returns the region as valid rings within a w by h picture, which has no
// bounds if w is 0. Rings that are valid keep their vertices. Others are filled
// and traced, which keeps their pixels.
func (r region) object(w, h int) (geom.Object, error) {
	picture := r2.Box{Min: r2.Vec{X: -maxCoordinate, Y: -maxCoordinate}, Max: r2.Vec{X: maxCoordinate, Y: maxCoordinate}}
	within := picture
	if w > 0 {
		within = r2.Box{Max: r2.Vec{X: float64(w), Y: float64(h)}}
	}
	parts, all := make([]geom.Object, len(r.parts)), geom.Object{Label: r.label}
	var partOf []int
	for k, rings := range r.parts {
		for _, points := range rings {
			if slices.ContainsFunc(points, func(p r2.Vec) bool { return !picture.Contains(p) }) {
				return all, input.Damaged("outline %d has a point that is no place in a picture", r.label)
			}
			points = planar.WithoutRepeats(xslices.Map(planar.Clip(within, points, true), func(p r2.Vec) r2.Vec {
				return r2.Vec{X: result.Round(p.X - cornerOrigin), Y: result.Round(p.Y - cornerOrigin)}
			}))
			if len(points) >= 3 {
				ring := geom.Ring{Points: points}
				parts[k].Rings, all.Rings, partOf = append(parts[k].Rings, ring), append(all.Rings, ring), append(partOf, k)
			}
		}
	}
	if all.Valid() {
		if rings, ok := nested(all.Rings, partOf); ok {
			return geom.Object{Label: r.label, Rings: rings}, nil
		}
	}
	return traced(parts, all, within)
}

// nested turns and orders rings that do not meet, each outer one before its
// holes. It fails if one part lies on another.
func nested(rings []geom.Ring, partOf []int) (ordered []geom.Ring, ok bool) {
	boxes := xslices.Map(rings, func(r geom.Ring) r2.Box { return planar.BoundsOf(r.Points...) })
	areas := xslices.Map(rings, geom.Ring.Area)
	bySize := make([]int, len(rings))
	for k := range bySize {
		bySize[k] = k
	}
	slices.SortStableFunc(bySize, func(a, b int) int { return cmp.Compare(areas[b], areas[a]) })
	holes := make([][]int, len(rings))
	for n, k := range bySize {
		// The least ring that holds this one is its parent.
		for _, parent := range slices.Backward(bySize[:n]) {
			if p := rings[k].Points[0]; !boxes[parent].Contains(p) || !rings[parent].Contains(p) {
				continue
			}
			if rings[k].Hole = !rings[parent].Hole; rings[k].Hole {
				if partOf[parent] != partOf[k] {
					return nil, false
				}
				holes[parent] = append(holes[parent], k)
			}
			break
		}
	}
	for k, ring := range rings {
		if (planar.SignedArea(ring.Points) < 0) != ring.Hole {
			slices.Reverse(ring.Points)
		}
		if !ring.Hole {
			slices.Sort(holes[k])
			ordered = append(append(ordered, ring), xslices.Map(holes[k], func(hole int) geom.Ring { return rings[hole] })...)
		}
	}
	return ordered, true
}

// traced returns the outline of the pixels that lie in any of the parts of all.
func traced(parts []geom.Object, all geom.Object, within r2.Box) (geom.Object, error) {
	box := all.Bounds()
	// With a margin, only the picture's own corners are traced as corners.
	window := image.Rect(int(math.Floor(box.Min.X))-1, int(math.Floor(box.Min.Y))-1, int(math.Ceil(box.Max.X))+2, int(math.Ceil(box.Max.Y))+2).
		Intersect(image.Rect(int(within.Min.X), int(within.Min.Y), int(within.Max.X), int(within.Max.Y)))
	if err := input.CheckSize(int64(window.Dx()), int64(window.Dy()), 0); err != nil {
		return all, input.Damaged("outline %d crosses itself, and spans %dx%d pixels", all.Label, window.Dx(), window.Dy())
	}
	origin := r2.Vec{X: float64(window.Min.X), Y: float64(window.Min.Y)}
	for k := range parts {
		parts[k] = moved(geom.Object{Label: all.Label, Rings: parts[k].Rings}, func(p r2.Vec) r2.Vec { return r2.Sub(p, origin) })
	}
	for _, o := range geom.Trace(geom.Fill(parts, window.Dx(), window.Dy())) {
		return moved(o, func(p r2.Vec) r2.Vec { return r2.Add(p, origin) }), nil
	}
	return geom.Object{}, nil
}

// maskRings traces a mask of ones whose first pixel has its corner at origin.
func maskRings(mask *raster.Labels, origin r2.Vec) (rings [][]r2.Vec) {
	origin = r2.Add(origin, r2.Vec{X: cornerOrigin, Y: cornerOrigin})
	for _, o := range geom.Trace(mask) {
		for _, ring := range o.Rings {
			rings = append(rings, xslices.Map(ring.Points, func(p r2.Vec) r2.Vec { return r2.Add(p, origin) }))
		}
	}
	return rings
}

// rounded returns a box whose corners are quarters of an ellipse with these
// radii. With half the box's size it is that ellipse, and with none the box.
func rounded(box r2.Box, radii r2.Vec) (ring []r2.Vec) {
	box = box.Canon()
	radii = r2.Vec{X: min(radii.X, box.Size().X/2), Y: min(radii.Y, box.Size().Y/2)}
	if !(radii.X > 0 && radii.Y > 0) {
		return box.Vertices()
	}
	// The sides stray about a hundredth of a pixel from the arc.
	steps := int(min(8+6*math.Sqrt(max(radii.X, radii.Y)), 1000))
	inner := r2.Box{Min: r2.Add(box.Min, radii), Max: r2.Sub(box.Max, radii)}
	for k, middle := range inner.Vertices() {
		for step := range steps + 1 {
			sin, cos := math.Sincos(math.Pi / 2 * (float64(k+2) + float64(step)/float64(steps)))
			ring = append(ring, r2.Vec{X: middle.X + radii.X*cos, Y: middle.Y + radii.Y*sin})
		}
	}
	return ring
}
