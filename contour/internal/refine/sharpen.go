package refine

// Sharpening carries a draft to full size, a level of the pyramid at a time. Each
// step solves the convex contour again in a narrow band round the outline, tile by
// tile, with the colours on either side of the band in that tile. Its cost goes
// with the outline's length, not the picture's area.

import (
	"context"
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// The resolutions of sharpening.
const (
	tileSide, tileHalo     = 48, 8
	tileShades, tileSpread = 32, 0.84
	tileIterations         = 24
	// minStep is the least enlargement that is worth a step of its own.
	minStep = 1.5
	// edgeSpread keeps noise in a tile with one clear edge from offering others.
	edgeSpread = 0.05
)

// Sharpen returns the part of a draft that lies in rect, at full size. If only
// is set, the result is right at its pixels alone.
func (r Refiner) Sharpen(ctx context.Context, d Draft, rect image.Rectangle, only *Draft) (Draft, error) {
	level, size := 0, 1
	for float64(size*frame.Reduction)*minStep <= d.PixelSize() {
		level, size = level+1, size*frame.Reduction
	}
	for ; level >= 0 && ctx.Err() == nil; level, size = level-1, size/frame.Reduction {
		pixels := image.Rectangle{Min: rect.Min.Div(size), Max: rect.Max.Add(image.Pt(size-1, size-1)).Div(size)}
		d = r.sharpenOn(ctx, grid{r.Picture.Level(level), size}, pixels, d, only)
	}
	r.Pins.Enforce(d.Inside, d.Frame)
	return d, ctx.Err()
}

// grid is a level of the pyramid, whose pixels have the given size.
type grid struct {
	*raster.Image
	size int
}

func (g grid) frame(pixels image.Rectangle) frame.Frame {
	return frame.Frame{Rect: image.Rectangle{Min: pixels.Min.Mul(g.size), Max: pixels.Max.Mul(g.size)}, W: pixels.Dx(), H: pixels.Dy()}
}

func (r Refiner) sharpenOn(ctx context.Context, g grid, pixels image.Rectangle, coarse Draft, only *Draft) Draft {
	fine := Draft{g.frame(pixels), region.New(pixels.Dx(), pixels.Dy())}
	band := r.Band * coarse.PixelSize() / float64(g.size)
	columns, rows := (fine.W+tileSide-1)/tileSide, (fine.H+tileSide-1)/tileSide
	parallel.Each(columns*rows, func(k int) {
		core := image.Rect(0, 0, tileSide, tileSide).Add(image.Pt(k%columns, k/columns).Mul(tileSide)).Intersect(fine.All())
		around := g.frame(core.Inset(-int(band)).Add(pixels.Min)).Rect
		mixed, in := coarse.mixedIn(around)
		if !mixed || only != nil && !only.meets(g.frame(core.Add(pixels.Min)).Rect) {
			fine.Inside.Put(core, in)
			return
		}
		fine.put(core, g.frame(core.Add(pixels.Min)).CarrySet(coarse.Inside, coarse.Frame), core.Min)
		if core = core.Intersect(fine.Covering(coarse.outlineIn(around)).Inset(-int(band))); core.Empty() {
			return
		}
		tile := core.Inset(-tileHalo).Add(pixels.Min).Intersect(image.Rect(0, 0, g.Channels[0].W, g.Channels[0].H))
		u, err := r.sharpenTile(ctx, g, tile, g.frame(tile).CarrySet(coarse.Inside, coarse.Frame), band)
		if err != nil {
			return // only cancelling fails, and the context keeps that
		}
		fine.put(core, u, tile.Min.Sub(pixels.Min))
	})
	return fine
}

// put sets the draft's pixels r from an indicator, whose first pixel is at origin in the draft.
func (d Draft) put(r image.Rectangle, u *raster.Grid, origin image.Point) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x, v := range u.Row(y - origin.Y)[r.Min.X-origin.X : r.Max.X-origin.X] {
			d.Inside.In[y*d.W+r.Min.X+x] = v > 0.5
		}
	}
}

// under returns the draft's pixels that decide the picture's pixels r. There is always one.
func (d Draft) under(r image.Rectangle) image.Rectangle {
	first, last := frame.Nearest(d.FromPicture(frame.Vec(r.Min)), d.All()), frame.Nearest(d.FromPicture(frame.Vec(r.Max)), d.All())
	return frame.Pixel(first).Union(frame.Pixel(last)).Inset(-1).Intersect(d.All())
}

// mixedIn reports whether the outline passes through the picture's pixels r, and if not, whether they are inside.
func (d Draft) mixedIn(r image.Rectangle) (mixed, in bool) {
	under := d.under(r)
	in = d.Inside.In[under.Min.Y*d.W+under.Min.X]
	for y := under.Min.Y; y < under.Max.Y; y++ {
		if slices.Contains(d.Inside.In[y*d.W:][under.Min.X:under.Max.X], !in) {
			return true, false
		}
	}
	return false, in
}

// meets reports whether any of the picture's pixels r may be inside.
func (d Draft) meets(r image.Rectangle) bool {
	mixed, in := d.mixedIn(r)
	return mixed || in
}

// outlineIn bounds the outline's way through the picture's pixels r.
func (d Draft) outlineIn(r image.Rectangle) (bounds image.Rectangle) {
	under := d.under(r)
	for y := under.Min.Y; y < under.Max.Y; y++ {
		row, below := d.Inside.In[y*d.W:], d.Inside.In[min(y+1, under.Max.Y-1)*d.W:]
		for x := under.Min.X; x < under.Max.X; x++ {
			if row[x] != below[x] || row[x] != row[min(x+1, under.Max.X-1)] {
				bounds = bounds.Union(image.Rect(x, y, x+2, y+2))
			}
		}
	}
	return d.Covered(bounds)
}

func (r Refiner) sharpenTile(ctx context.Context, g grid, tile image.Rectangle, start *raster.Grid, band float64) (*raster.Grid, error) {
	picture, depth := g.Crop(tile), region.Above(start, 0.5).Depth()
	evidence, examples := plane.Scaled(depth, r.Prior/band), raster.NewGrid(start.W, start.H)
	for i, d := range depth.Pix {
		// Pixels just clear of the band are the best examples of what it holds.
		z := d / float32(band)
		examples.Pix[i] = z / (1 + z*z)
	}
	colour := appearance.Opponent(g.Crop(tile))
	local := appearance.Model{Cell: tileSide / 2, Global: 2.0 / cells, Floor: shadeFloor}
	appearance.NewPalette(colour, tileShades, tileSpread).AddEvidence(evidence, examples, local, r.SharpColour)
	BlendMatte(evidence, picture.Channels, depth, float32(band), Matting{Cell: 4, Clear: 1.2, Strictness: 1, Ramp: 1})
	for i, d := range depth.Pix {
		if plane.Abs(d) > float32(band) {
			evidence.Pix[i] = d / plane.Abs(d) * convex.Pinned
		}
	}
	r.Pins.Fix(evidence, g.frame(tile), convex.Pinned)
	boundary := r.SharpBoundary * r.Smooth
	weight := plane.Scaled(appearance.EdgeWeight(colour, r.SharpEdgeFall, edgeSpread), boundary)
	return convex.New(r.Shape, start).Solve(ctx, convex.Problem{Weight: weight, Evidence: evidence, DualStep: dualStep * boundary}, tileIterations)
}
