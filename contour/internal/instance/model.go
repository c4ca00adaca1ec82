package instance

// The model's input and output. train/nuclei.py computes the same features.

import (
	"context"
	_ "embed"
	"image"
	"math"
	"slices"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/internal/neural"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

//go:embed nuclei.weights
var weights string

var model = neural.Embedded(weights)

const (
	contrastRadius = 12 // of the box that local contrast is taken in

	tileSide, tileMargin = 368, 24 // in the model's pixels
	// tilesAtOnce bounds the memory. Further cores share the work within a tile.
	tilesAtOnce = 2
)

// logOdds are kept in a byte, in steps of 1/oddsSteps.
type logOdds int8

const oddsSteps = 16

func toLogOdds(v float32) logOdds {
	return logOdds(int(plane.Clamp(v*oddsSteps, math.MinInt8, math.MaxInt8)+128.5) - 128)
}

func (l logOdds) value() float32 { return float32(l) / oddsSteps }

func (l logOdds) probability() float32 { return logistic[uint8(l)] }

var logistic = func() (table [256]float32) {
	for k := range table {
		table[k] = float32(1 / (1 + math.Exp(-float64(logOdds(k).value()))))
	}
	return table
}()

// maps are the model's output for w by h pixels.
type maps struct {
	w, h   int
	inside []logOdds
	depth  []logOdds // of a share: 0 on an object's outline, 1 in its middle
}

func (m maps) bounds() image.Rectangle { return image.Rect(0, 0, m.w, m.h) }

func (m maps) index(p image.Point) int { return p.Y*m.w + p.X }

// average replaces the maps by their mean with others of the same size.
func (m maps) average(other maps) {
	for i := range m.inside {
		m.inside[i] = logOdds((int(m.inside[i]) + int(other.inside[i])) >> 1)
		m.depth[i] = logOdds((int(m.depth[i]) + int(other.depth[i])) >> 1)
	}
}

// A view is how the model is shown the picture.
type view struct {
	zoom   float64
	turned bool // by half a turn
}

// predict runs the model in tiles. The maps have the picture's size, and are empty in tiles that are not wanted.
func (in intensity) predict(ctx context.Context, v view, wanted func(tile image.Rectangle) bool) (maps, error) {
	m := maps{in.W, in.H, make([]logOdds, len(in.Pix)), make([]logOdds, len(in.Pix))}
	side, margin := int(tileSide/v.zoom), int(tileMargin/v.zoom)
	count := func(length int) int { return max(1, (length-2*margin+side-1)/side) }
	columns, rows := count(in.W), count(in.H)
	var tiles []image.Rectangle
	for k := range columns * rows {
		x, y := k%columns, k/columns
		if tile := image.Rect(x*in.W/columns, y*in.H/rows, (x+1)*in.W/columns, (y+1)*in.H/rows); wanted(tile) {
			tiles = append(tiles, tile)
		} else {
			plane.EachPixel(tile, in.W, in.H, func(i int) { m.inside[i] = math.MinInt8 })
		}
	}
	parallel.Each(min(tilesAtOnce, len(tiles)), func(first int) {
		for k := first; k < len(tiles) && ctx.Err() == nil; k += tilesAtOnce {
			in.predictTile(m, tiles[k], tiles[k].Inset(-margin).Intersect(m.bounds()), v)
		}
	})
	return m, ctx.Err()
}

// predictTile fills in a tile of the maps, from a larger window of the picture.
func (in intensity) predictTile(m maps, tile, window image.Rectangle, v view) {
	seen := in.Window(window, scaled(window.Dx(), v.zoom), scaled(window.Dy(), v.zoom))
	if v.turned {
		slices.Reverse(seen.Pix)
	}
	out := model().Run(in.features(seen))
	for c, whole := range [][]logOdds{m.inside, m.depth} {
		part := seen
		for y := range part.H {
			from, row := out.Data[y*out.W*out.C+c:], part.Row(y)
			for x := range row {
				row[x] = from[x*out.C]
			}
		}
		if v.turned {
			slices.Reverse(part.Pix)
		}
		if v.zoom != 1 {
			part = part.Resize(window.Dx(), window.Dy())
		}
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			row := whole[y*m.w:][tile.Min.X:tile.Max.X]
			for x, v := range part.Row(y - window.Min.Y)[tile.Min.X-window.Min.X:][:len(row)] {
				row[x] = toLogOdds(v)
			}
		}
	}
}

// features returns the value, the value with dim objects lifted, and the local
// contrast of a tile, which is mirrored out to a size that the model takes.
func (in intensity) features(tile *raster.Grid) neural.Tensor {
	stride := model().Stride()
	v := raster.NewGrid((tile.W+stride-1)/stride*stride, (tile.H+stride-1)/stride*stride)
	for y := range v.H {
		row := v.Row(y)
		for x, value := range tile.Row(mirrored(y, tile.H)) {
			row[x] = (value - in.median) * in.gain
		}
		for x := tile.W; x < v.W; x++ {
			row[x] = row[mirrored(x, tile.W)]
		}
	}
	detail, size := boxMean(v), raster.NewGrid(v.W, v.H)
	for i, mean := range detail.Pix {
		detail.Pix[i] = v.Pix[i] - mean
		size.Pix[i] = plane.Abs(detail.Pix[i])
	}
	t := neural.NewTensor(v.W, v.H, 3)
	for i, usual := range boxMean(size).Pix {
		value, to := v.Pix[i], t.Data[3*i:][:3]
		to[0] = plane.Clamp(value, -3, 3)
		to[1] = value / (plane.Abs(value) + 0.1)
		to[2] = plane.Clamp(detail.Pix[i]/(usual+usual+0.02), -3, 3)
	}
	return t
}

// boxMean averages over squares of contrastRadius, with the grid mirrored at its edges.
func boxMean(g *raster.Grid) *raster.Grid {
	const r, side = contrastRadius, 2*contrastRadius + 1
	out, line := raster.NewGrid(g.W, g.H), make([]float64, g.W+side)
	columns := line[r:][:g.W]
	for y := -r - 1; y < r; y++ {
		for x, v := range g.Row(mirrored(y, g.H)) {
			columns[x] += float64(v)
		}
	}
	for y := range g.H {
		leaving := g.Row(mirrored(y-r-1, g.H))
		for x, v := range g.Row(mirrored(y+r, g.H)) {
			columns[x] += float64(v) - float64(leaving[x])
		}
		for x := range r {
			line[r-1-x], line[r+g.W+x] = columns[mirrored(x, g.W)], columns[mirrored(g.W+x, g.W)]
		}
		sum := 0.0
		for _, v := range line[:side] {
			sum += v
		}
		for x, row := 0, out.Row(y); x < g.W; x++ {
			row[x] = float32(sum * (1.0 / (side * side)))
			sum += line[x+side] - line[x]
		}
	}
	return out
}

func mirrored(i, n int) int {
	for uint(i) >= uint(n) {
		if i < 0 {
			i = -1 - i
		} else {
			i = 2*n - 1 - i
		}
	}
	return i
}

func scaled(length int, scale float64) int { return max(1, int(math.Round(float64(length)*scale))) }
