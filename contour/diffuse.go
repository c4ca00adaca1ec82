package contour

// Diffusion that stops at edges: weighted least squares, solved along rows and
// columns in turn (Min et al., Fast global image smoothing, 2014).

import (
	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of diffusion.
const (
	conduitFall = 20 // a conduit closes as this times the usual squared step passes 1
	detailKept  = 0.3
)

// conduits holds how freely each pixel exchanges with the next across and
// the next down. across is transposed.
type conduits struct{ across, down *raster.Grid }

func conduitsOf(colour []*raster.Grid) conduits {
	w, h := colour[0].W, colour[0].H
	k := conduits{raster.NewGrid(w, h), raster.NewGrid(w, h)}
	for _, channel := range colour {
		for y := range h {
			row, below, across, down := channel.Row(y), channel.Row(min(y+1, h-1)), k.across.Row(y), k.down.Row(y)
			for x, v := range row {
				a, d := row[min(x+1, w-1)]-v, below[x]-v
				across[x] += a * a
				down[x] += d * d
			}
		}
	}
	usual := plane.Scaled(k.across, 1)
	plane.AddScaled(usual, k.down, 1)
	overall := plane.Mean(usual) + appearance.Quietest
	usual = plane.BroadBlur(usual, appearance.EdgeReach)
	for _, g := range []*raster.Grid{k.across, k.down} {
		for i, step := range g.Pix {
			z := 1 + conduitFall*step/((1-appearance.EdgeLocal)*overall+appearance.EdgeLocal*usual.Pix[i])
			g.Pix[i] = 1 / (z * z)
		}
	}
	k.across = transposed(k.across)
	return k
}

// soften evens g out within regions, and keeps some of its own detail.
func (k conduits) soften(g *raster.Grid, reach float64) *raster.Grid {
	out := k.diffuse(g, reach)
	for i, v := range g.Pix {
		out.Pix[i] += detailKept * (v - out.Pix[i])
	}
	return out
}

// diffuse spreads g about reach pixels over flat ground. Each row, and then each
// column, is a tridiagonal system.
func (k conduits) diffuse(g *raster.Grid, reach float64) *raster.Grid {
	// Columns are solved side by side, which keeps the divider busy; rows become columns for that.
	strength := float32(reach * reach)
	out := transposed(g)
	diffuseColumns(out, k.across, strength)
	out = transposed(out)
	diffuseColumns(out, k.down, strength)
	return out
}

func diffuseColumns(g, links *raster.Grid, strength float32) {
	// pull is each pixel's share of the value below it; slack is what the rows above leave of a link.
	pull, slack, carried := raster.NewGrid(g.W, g.H), make([]float32, g.W), make([]float32, g.W)
	for y := range g.H {
		row, scale := g.Row(y), strength
		if y == g.H-1 {
			scale = 0
		}
		link, share, slack, carried := links.Row(y)[:len(row)], pull.Row(y)[:len(row)], slack[:len(row)], carried[:len(row)]
		for x, v := range row {
			after := scale * link[x]
			inverse := 1 / (1 + after + slack[x])
			own, value := after*inverse, (v+carried[x])*inverse
			share[x], row[x], slack[x], carried[x] = own, value, after*(1-own), after*value
		}
	}
	for y := g.H - 2; y >= 0; y-- {
		row := g.Row(y)
		share, below := pull.Row(y)[:len(row)], g.Row(y + 1)[:len(row)]
		for x := range row {
			row[x] += share[x] * below[x]
		}
	}
}

func transposed(g *raster.Grid) *raster.Grid {
	out := raster.NewGrid(g.H, g.W)
	for y := range g.H {
		for x, v := range g.Row(y) {
			out.Pix[x*g.H+y] = v
		}
	}
	return out
}
