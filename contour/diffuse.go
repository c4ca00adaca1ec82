package contour

// Diffusion that stops at edges: weighted least squares, solved along rows and
// columns in turn (Min et al., Fast global image smoothing, 2014).

import "github.com/finsler/finsler/raster"

// conduits holds how freely each pixel exchanges with the next across and the next down.
type conduits struct{ across, down *raster.Grid }

func conduitsOf(colour []*raster.Grid, fall float64) conduits {
	w, h := colour[0].W, colour[0].H
	k := conduits{raster.NewGrid(w, h), raster.NewGrid(w, h)}
	for _, plane := range colour {
		for y := range h {
			row, below, across, down := plane.Row(y), plane.Row(min(y+1, h-1)), k.across.Row(y), k.down.Row(y)
			for x, v := range row {
				a, d := row[min(x+1, w-1)]-v, below[x]-v
				across[x] += a * a
				down[x] += d * d
			}
		}
	}
	usual := scaled(k.across, 1)
	addScaled(usual, k.down, 1)
	overall := mean(usual) + quietest
	usual = broadBlur(usual, edgeReach)
	for _, g := range []*raster.Grid{k.across, k.down} {
		for i, step := range g.Pix {
			z := 1 + float32(fall)*step/(float32(1-edgeLocal)*overall+float32(edgeLocal)*usual.Pix[i])
			g.Pix[i] = 1 / (z * z)
		}
	}
	return k
}

// diffuse spreads g about reach pixels over flat ground.
func (k conduits) diffuse(g *raster.Grid, reach float64) *raster.Grid {
	out, carried := g.Clone(), raster.NewGrid(g.W, g.H)
	strength := float32(reach * reach)
	for range int(diffRounds) {
		for y := range g.H {
			sweep(out.Pix[y*g.W:], k.across.Pix[y*g.W:], carried.Pix[y*g.W:], g.W, 1, strength)
		}
		for x := range g.W {
			sweep(out.Pix[x:], k.down.Pix[x:], carried.Pix[x:], g.H, g.W, strength)
		}
		strength /= 4
	}
	return out
}

func sweep(v, link, carried []float32, n, stride int, strength float32) {
	var before, c, d float32
	for j := range n {
		i := j * stride
		after := strength * link[i]
		if j == n-1 {
			after = 0
		}
		inverse := 1 / (1 + after + before*(1-c))
		c, d = after*inverse, (v[i]+before*d)*inverse
		carried[i], v[i], before = c, d, after
	}
	for j := n - 2; j >= 0; j-- {
		v[j*stride] += carried[j*stride] * v[(j+1)*stride]
	}
}
