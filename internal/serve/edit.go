package serve

// Changes by hand: the brush, merging, and the repair of an outline whose vertices
// were dragged across each other. All three fill the outlines in a window and trace
// them again, with each vertex where the old outline or the brush's rim crossed
// between two pixels, so that what the change does not touch stays where it was.

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

type brush struct {
	Points []result.Point `json:"points"`
	Radius float64        `json:"radius"`
	Erase  bool           `json:"erase"`
}

type editRequest struct {
	Outlines [][]result.Ring `json:"outlines"` // to be joined
	Brush    *brush          `json:"brush"`
}

type editAnswer struct {
	Rings []result.Ring `json:"rings"`
}

func editOutline(ctx context.Context, p *picture, req editRequest) (editAnswer, error) {
	if b := req.Brush; b != nil && (len(b.Points) == 0 || !(b.Radius > 0 && b.Radius <= float64(p.Width+p.Height))) {
		return editAnswer{}, errors.New("a brush needs a point, and a radius above 0 that fits the picture")
	}
	rings := slices.Concat(req.Outlines...)
	for _, ring := range rings {
		for k, at := range ring.Points {
			ring.Points[k] = result.Point{min(max(at[0], -0.5), float64(p.Width)-0.5), min(max(at[1], -0.5), float64(p.Height)-0.5)}
		}
	}
	if req.Brush == nil && len(req.Outlines) == 1 && checkRings(rings) == nil {
		return editAnswer{rings}, nil
	}
	traced, err := retrace(ctx, result.ContourRings(rings), req.Brush, image.Rect(0, 0, p.Width, p.Height))
	return editAnswer{append([]result.Ring{}, result.NewRings(traced)...)}, err
}

func retrace(ctx context.Context, rings []geom.Ring, b *brush, picture image.Rectangle) ([]geom.Ring, error) {
	bounds := planar.BoundsOf()
	for _, ring := range rings {
		bounds = planar.Including(bounds, ring.Points...)
	}
	var stroke []r2.Vec
	var area image.Rectangle
	if bounds.Min.X <= bounds.Max.X {
		area = pixelsNear(bounds, 1)
	}
	if b != nil {
		if stroke = result.Vecs(b.Points); !b.Erase {
			area = area.Union(pixelsNear(planar.BoundsOf(stroke...), b.Radius+1))
		}
	}
	if area = area.Intersect(picture); area.Empty() {
		return nil, nil
	}
	origin := vec(area.Min)
	rings, stroke = movedRings(rings, r2.Scale(-1, origin)), moved(stroke, r2.Scale(-1, origin))

	// Each part is filled by itself, so that parts that overlap add up.
	var parts []geom.Object
	for _, ring := range rings {
		if !ring.Hole || len(parts) == 0 {
			parts = append(parts, geom.Object{Label: 1})
		}
		parts[len(parts)-1].Rings = append(parts[len(parts)-1].Rings, ring)
	}
	mask := geom.Fill(parts, area.Dx(), area.Dy())
	if b != nil {
		if err := b.paint(ctx, mask, stroke); err != nil {
			return nil, err
		}
	}
	old := crossingsOf(rings)
	traced := geom.TraceSubpixel(mask, func(in, out image.Point) float64 {
		along, crossed := old.farthest(in, out)
		if b == nil {
			return along
		}
		inner, outer := distanceToLine(vec(in), stroke)-b.Radius, distanceToLine(vec(out), stroke)-b.Radius
		switch rim := inner / (inner - outer); {
		case (inner > 0) == (outer > 0) || (inner > 0) != b.Erase:
			return along
		case !crossed:
			return rim
		case b.Erase:
			return min(along, rim)
		default:
			return max(along, rim)
		}
	})
	if len(traced) == 0 {
		return nil, nil
	}
	return movedRings(traced[0].Rings, origin), nil
}

func vec(p image.Point) r2.Vec { return r2.Vec{X: float64(p.X), Y: float64(p.Y)} }

// pixelsNear returns the pixels within a margin of a box.
func pixelsNear(box r2.Box, margin float64) image.Rectangle {
	return image.Rect(int(math.Floor(box.Min.X-margin)), int(math.Floor(box.Min.Y-margin)), int(math.Ceil(box.Max.X+margin))+1, int(math.Ceil(box.Max.Y+margin))+1)
}

// moved rounds, so that a point that is moved and moved back is the same number.
func moved(points []r2.Vec, by r2.Vec) []r2.Vec {
	return xslices.Map(points, func(p r2.Vec) r2.Vec { return r2.Vec{X: result.Round(p.X + by.X), Y: result.Round(p.Y + by.Y)} })
}

func movedRings(rings []geom.Ring, by r2.Vec) []geom.Ring {
	return xslices.Map(rings, func(r geom.Ring) geom.Ring { return geom.Ring{Points: moved(r.Points, by), Hole: r.Hole} })
}

func distanceToLine(p r2.Vec, line []r2.Vec) float64 {
	least := math.Inf(1)
	for k, to := range line {
		least = min(least, planar.DistanceToSegment(p, line[max(k-1, 0)], to))
	}
	return least
}

// paint sets or clears the pixels whose centres the brush covers, and those that its points lie in.
func (b *brush) paint(ctx context.Context, mask *raster.Labels, stroke []r2.Vec) error {
	label := uint16(1)
	if b.Erase {
		label = 0
	}
	for k, to := range stroke {
		from, under := stroke[max(k-1, 0)], image.Pt(int(math.Round(to.X)), int(math.Round(to.Y)))
		area := pixelsNear(planar.BoundsOf(from, to), b.Radius).Intersect(image.Rect(0, 0, mask.W, mask.H))
		for y := area.Min.Y; y < area.Max.Y && ctx.Err() == nil; y++ {
			for x, row := area.Min.X, mask.Row(y); x < area.Max.X; x++ {
				if p := image.Pt(x, y); row[x] != label && (p == under || planar.DistanceToSegment(vec(p), from, to) <= b.Radius) {
					row[x] = label
				}
			}
		}
	}
	return ctx.Err()
}

// A link is the line from a pixel's centre to that of the next along an axis.
type link struct {
	from     image.Point
	vertical bool
}

// crossings lists how far along each link rings cross it.
type crossings map[link][]float64

func crossingsOf(rings []geom.Ring) crossings {
	all := crossings{}
	add := func(a, b r2.Vec, vertical bool) {
		for y := math.Ceil(min(a.Y, b.Y)); y <= max(a.Y, b.Y) && a.Y != b.Y; y++ {
			x := a.X + (y-a.Y)*(b.X-a.X)/(b.Y-a.Y)
			// A crossing on a pixel's centre belongs to the links on both sides.
			for left := math.Ceil(x) - 1; left <= x; left++ {
				at := link{image.Pt(int(left), int(y)), vertical}
				if vertical {
					at.from = image.Pt(at.from.Y, at.from.X)
				}
				all[at] = append(all[at], x-left)
			}
		}
	}
	for _, ring := range rings {
		for k, a := range ring.Points {
			b := ring.Points[(k+1)%len(ring.Points)]
			add(a, b, false)
			add(r2.Vec{X: a.Y, Y: a.X}, r2.Vec{X: b.Y, Y: b.X}, true)
		}
	}
	return all
}

// farthest returns the last crossing on the way from one pixel to its neighbour, or the middle if there is none.
func (c crossings) farthest(in, out image.Point) (along float64, crossed bool) {
	first := image.Pt(min(in.X, out.X), min(in.Y, out.Y))
	switch found := c[link{first, in.X == out.X}]; {
	case len(found) == 0:
		return 0.5, false
	case first == in:
		return slices.Max(found), true
	default:
		return 1 - slices.Min(found), true
	}
}
