package contour

// Sharpening carries a draft to full size in steps. Each step solves the convex
// contour again in a narrow band round the outline, tile by tile, with the
// colours learnt on either side of the band in that tile. Its cost goes with the
// outline's length, not the picture's area.

import (
	"image"
	"math"
	"slices"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/refine"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of sharpening.
const (
	maxSharpenStep     = 3 // the most that one step enlarges by
	tileSide, tileHalo = 48, 10
	sharpenBand        = 1.8  // reaches this many of the coarser pixels to either side
	sharpenMinStep     = 0.82 // which count as at least this many of the finer
	sharpenPrior       = 1.3  // the evidence at the band's edge

	sharpenShades, sharpenSpread                     = 32, 0.84        // as in appearance.NewPalette
	sharpenCell, sharpenGlobal                       = 24, 0.24        // as in appearance.Model
	sharpenMatteCell, sharpenMatteClear              = 4, 1.2          // as in matting
	sharpenFall, sharpenEaseFloor, sharpenEdgeSpread = 0.4, 0.13, 0.05 // as in boundaryEase
	sharpenBoundary, sharpenIterations               = 4, 30
)

// draft is a segmentation on a frame.
type draft struct {
	frame
	labels *raster.Labels
	// owners, with several objects, says whose each pixel is if it is anyone's.
	owners *raster.Labels
	// limit is the part of the picture that objects may take.
	limit image.Rectangle
}

func (c *canvas) draftOf(inside region.Set) *draft {
	labels := raster.NewLabels(c.w, c.h)
	for i, in := range inside.In {
		if in {
			labels.Pix[i] = 1
		}
	}
	return &draft{frame: c.frame, labels: labels, limit: c.bounds}
}

// objectBounds returns the picture's pixels that hold the objects.
func (d *draft) objectBounds() image.Rectangle { return d.covered(labelled(d.labels).Bounds()) }

// ownerOf returns the label that the picture's pixel p has if it is in an object.
func (d *draft) ownerOf(p image.Point) uint16 {
	if d.owners == nil {
		return 1
	}
	return d.owners.At(min(max(d.column(p.X), 0), d.w-1), min(max(d.row(p.Y), 0), d.h-1))
}

func (t *task) sharpen(d *draft) (*raster.Labels, error) {
	at, inside := d.frame, labelled(d.labels)
	if size := d.pixelSize(); !inside.Bounds().Empty() && (size > 1 || d.owners == nil) {
		rect := d.covered(inside.Bounds().Inset(-tileHalo)).Intersect(d.rect)
		steps := max(1, int(math.Ceil(math.Log(size)/math.Log(maxSharpenStep))))
		for _, l := range t.pyramid(rect, size, steps) {
			finer, err := t.sharpenOn(l, inside, at)
			if err != nil {
				return nil, err
			}
			at, inside = l.frame, finer
		}
	}
	mask := raster.NewLabels(t.bounds.Dx(), t.bounds.Dy())
	if at.pixelSize() > 1 {
		return mask, nil
	}
	kept := at.rect.Intersect(d.limit)
	parallel.Rows(kept.Dx(), kept.Dy(), func(y0, y1 int) {
		for y := kept.Min.Y + y0; y < kept.Min.Y+y1; y++ {
			row := mask.Row(y)[kept.Min.X:kept.Max.X]
			for x, in := range inside.In[(y-at.rect.Min.Y)*at.w+kept.Min.X-at.rect.Min.X:][:len(row)] {
				if in && d.owners == nil {
					row[x] = 1
				} else if in {
					row[x] = d.ownerOf(image.Pt(kept.Min.X+x, y))
				}
			}
		}
	})
	return mask, nil
}

// level is one size of the picture. The frame's first pixel is at origin in it.
type level struct {
	frame
	picture *raster.Image
	origin  image.Point
}

// pyramid returns levels from just finer than pixelSize down to full size.
func (t *task) pyramid(rect image.Rectangle, pixelSize float64, steps int) []level {
	levels := []level{{frameAt(rect, 1), t.picture, rect.Min}}
	for k := 1; k < steps; k++ {
		finer, f := levels[k-1], frameAt(rect, math.Pow(pixelSize, float64(k)/float64(steps)))
		levels = append(levels, level{frame: f, picture: finer.picture.Window(finer.all().Add(finer.origin), f.w, f.h)})
	}
	slices.Reverse(levels)
	return levels
}

func (t *task) sharpenOn(l level, coarse region.Set, from frame) (region.Set, error) {
	indicator, inside := coarse.Indicator(), region.New(l.w, l.h)
	pins := t.marks.within(l.frame)
	band := sharpenBand * max(from.pixelSize()/l.pixelSize(), sharpenMinStep)
	columns, rows := (l.w+tileSide-1)/tileSide, (l.h+tileSide-1)/tileSide
	parallel.Each(columns*rows, func(k int) {
		core := image.Rect(0, 0, tileSide, tileSide).Add(image.Pt(k%columns, k/columns).Mul(tileSide)).Intersect(l.all())
		tile := core.Inset(-tileHalo).Intersect(l.all())
		var settled region.Set
		if mixed, in := l.survey(core.Inset(-int(band)), coarse, from); mixed {
			u, err := t.sharpenTile(l, tile, l.carry(indicator, from, tile), cropPins(pins, l.w, tile), band)
			if err != nil {
				return // only cancelling fails, and the context keeps that
			}
			settled = region.Above(u, 0.5)
		} else if !in {
			return
		}
		for y := core.Min.Y; y < core.Max.Y; y++ {
			row := inside.In[y*l.w:][core.Min.X:core.Max.X]
			if settled.In != nil {
				copy(row, settled.In[(y-tile.Min.Y)*settled.W+core.Min.X-tile.Min.X:])
				continue
			}
			for x := range row {
				row[x] = true
			}
		}
	})
	return inside, t.ctx.Err()
}

// survey reports whether the coarse pixels under r are mixed, and if not, whether they are inside.
func (l level) survey(r image.Rectangle, coarse region.Set, from frame) (mixed, in bool) {
	under := l.covered(r.Intersect(l.all()))
	under = image.Rect(from.column(under.Min.X), from.row(under.Min.Y), from.column(under.Max.X-1)+1, from.row(under.Max.Y-1)+1).Inset(-1).Intersect(from.all())
	in = coarse.In[under.Min.Y*coarse.W+under.Min.X]
	for y := under.Min.Y; y < under.Max.Y; y++ {
		if slices.Contains(coarse.In[y*coarse.W:][under.Min.X:under.Max.X], !in) {
			return true, false
		}
	}
	return false, in
}

func cropPins(pins []pin, w int, r image.Rectangle) []pin {
	out := make([]pin, 0, r.Dx()*r.Dy())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		out = append(out, pins[y*w:][r.Min.X:r.Max.X]...)
	}
	return out
}

func (t *task) sharpenTile(l level, tile image.Rectangle, start *raster.Grid, pins []pin, band float64) (*raster.Grid, error) {
	picture := l.picture.Crop(tile.Add(l.origin))
	depth := region.Above(start, 0.5).Depth()
	evidence, examples := plane.Scaled(depth, sharpenPrior/band), raster.NewGrid(start.W, start.H)
	for i, d := range depth.Pix {
		// Pixels just clear of the band are the best examples of what it holds.
		z := d / float32(band)
		examples.Pix[i] = z / (1 + z*z)
	}
	colour := appearance.Opponent(picture.Crop(image.Rect(0, 0, start.W, start.H)))
	model := appearance.Model{Cell: sharpenCell, Global: sharpenGlobal, Floor: shadeFloor}
	appearance.NewPalette(colour, sharpenShades, sharpenSpread).AddEvidence(evidence, examples, model, 1)
	refine.BlendMatte(evidence, picture.Channels, depth, float32(band), refine.Matting{Cell: sharpenMatteCell, Clear: sharpenMatteClear, Strictness: 1, Ramp: 1})
	for i, d := range depth.Pix {
		if plane.Abs(d) > float32(band) {
			evidence.Pix[i] = d / plane.Abs(d) * convex.Pinned
		}
	}
	pinEvidence(evidence, pins)
	boundary := sharpenBoundary * t.Smooth
	weight := plane.Scaled(appearance.EdgeWeight(colour, sharpenFall, sharpenEaseFloor, sharpenEdgeSpread), boundary)
	return convex.New(t.boundary, start).Solve(t.ctx, convex.Problem{Weight: weight, Evidence: evidence, DualStep: dualStep * boundary}, sharpenIterations)
}
