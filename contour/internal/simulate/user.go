// Package simulate is a user who knows the true outline, and draws prompts and
// corrections from it, for training and fitting.
package simulate

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
)

// User draws the prompts for one object.
type User struct {
	Rand  *rand.Rand
	Truth region.Set
}

// Between returns a number from lo to hi.
func (u User) Between(lo, hi float64) float64 { return lo + (hi-lo)*u.Rand.Float64() }

func (u User) bounds() image.Rectangle { return image.Rect(0, 0, u.Truth.W, u.Truth.H) }

func (u User) size() float64 { return math.Sqrt(float64(u.Truth.Count())) }

// Box returns the true bounds with each side moved out by a share from lo to hi.
func (u User) Box(lo, hi float64) image.Rectangle {
	r := u.Truth.Bounds()
	by := func(n int) int { return int(math.Round(u.Between(lo, hi) * float64(n))) }
	return image.Rect(r.Min.X-by(r.Dx()), r.Min.Y-by(r.Dy()), r.Max.X+by(r.Dx()), r.Max.Y+by(r.Dy())).Intersect(u.bounds())
}

// Boundary returns n points along the largest ring, each off by about jitter
// pixels, and along the ring by up to the share uneven of a step.
func (u User) Boundary(n int, jitter, uneven float64) []r2.Vec {
	const steps = 32
	dense, first := geom.Trace(u.Truth.Labels())[0].Largest().Resample(n*steps), u.Rand.IntN(n*steps)
	points := make([]r2.Vec, n)
	for k := range points {
		p := dense[(first+k*steps+int(u.Between(0, uneven*steps)))%len(dense)]
		p = r2.Add(p, r2.Vec{X: jitter * u.Rand.NormFloat64(), Y: jitter * u.Rand.NormFloat64()})
		points[k] = frame.Vec(frame.Nearest(p, u.bounds()))
	}
	return points
}

// Rough returns a polygon of n vertices, each off by about the given share of the object's size.
func (u User) Rough(n int, share float64) []geom.Ring {
	return []geom.Ring{{Points: u.Boundary(n, share*u.size(), 0)}}
}

// Click returns a point of the larger error, and whether that is missed object.
// The point is at least care times as deep in it as any. ok is false if found is right.
func (u User) Click(found region.Set, care float64) (at r2.Vec, object, ok bool) {
	f := frame.Full(u.Truth.Bounds().Union(found.Bounds()).Inset(-1))
	missed, kept := region.New(f.W, f.H), region.New(f.W, f.H)
	for y := 1; y < f.H-1; y++ {
		for x, row := 1, (y+f.Rect.Min.Y)*found.W+f.Rect.Min.X; x < f.W-1; x++ {
			truth, in := u.Truth.In[row+x], found.In[row+x]
			missed.In[y*f.W+x], kept.In[y*f.W+x] = truth && !in, in && !truth
		}
	}
	depth, other := missed.Depth().Pix, kept.Depth().Pix
	if object = slices.Max(depth) > slices.Max(other); !object {
		depth = other
	}
	deepest := slices.Max(depth)
	if deepest < 0 {
		return at, false, false
	}
	return f.ToPicture(u.pick(depth, f.W, float32(care)*deepest, float32(math.Inf(1)))), object, true
}

// pick returns a random pixel whose value is from lo to hi. There must be one.
func (u User) pick(values []float32, w int, lo, hi float32) r2.Vec {
	var pixels []int
	for i, v := range values {
		if v >= lo && v <= hi {
			pixels = append(pixels, i)
		}
	}
	i := pixels[u.Rand.IntN(len(pixels))]
	return frame.Vec(image.Pt(i%w, i/w))
}

// Strokes returns lines on the object and off it. Each wanders for about length
// times the object's size, keeping its distance from the boundary.
func (u User) Strokes(on, off int, length float64) (object, background [][]r2.Vec) {
	depth, size := u.Truth.Depth(), u.size()
	for k := range on + off {
		if k == on {
			for i := range depth.Pix {
				depth.Pix[i] = -depth.Pix[i]
			}
		}
		deepest := slices.Max(depth.Pix)
		if deepest < 1 {
			continue
		}
		keep := min(deepest, float32(size*0.35)) * float32(u.Between(0.15, 0.7))
		highest := deepest
		if k >= on {
			highest = 2*keep + 2
		}
		line := []r2.Vec{u.pick(depth.Pix, depth.W, keep, highest)}
		heading, step, wobble := u.Between(0, 2*math.Pi), max(size/20, 2), u.Between(0.02, 0.2)
		for tries, left := 0, u.Between(0.4, 1.6)*length*size; left > 0 && tries < 30; tries++ {
			// The turn widens until a step is found that keeps the distance.
			turn := heading + u.Rand.NormFloat64()*(wobble+0.15*float64(tries/2))
			next := r2.Add(line[len(line)-1], r2.Vec{X: step * math.Cos(turn), Y: step * math.Sin(turn)})
			p := frame.Nearest(next, u.bounds())
			if d := depth.At(p.X, p.Y); d >= max(keep, float32(step/2)) && d <= highest && r2.Norm(r2.Sub(frame.Vec(p), next)) < 1 {
				line, heading, left = append(line, frame.Vec(p)), turn, left-step
				tries = -1
			}
		}
		if k < on {
			object = append(object, line)
		} else {
			background = append(background, line)
		}
	}
	return object, background
}

// Spines returns up to n lines that join far parts of the object along its middle, as people draw along limbs.
func (u User) Spines(n int) (lines [][]r2.Vec) {
	const candidates = 8
	f := frame.Of(u.Truth.Bounds().Inset(-1), 10_000)
	depth, cost := region.Above(f.CarrySet(u.Truth, frame.Full(u.bounds())), 0.5).Depth(), f.Grid()
	deepest := slices.Max(depth.Pix)
	for i, d := range depth.Pix {
		if cost.Pix[i] = 1 / d; d < 1.5 {
			cost.Pix[i] = float32(math.Inf(1))
		}
	}
	for ; n > 0 && deepest >= 2; n-- {
		from := u.pick(depth.Pix, f.W, 2, deepest)
		field, err := fastmarch.Solve(context.Background(), fastmarch.Metric{Cost: cost}, []fastmarch.Source{{At: from}}, fastmarch.Options{FirstOrder: true})
		if err != nil {
			continue
		}
		to := from
		for range candidates {
			if p := u.pick(depth.Pix, f.W, 2, deepest); field.At(p) > field.At(to) && !math.IsInf(field.At(p), 1) {
				to = p
			}
		}
		if path, err := field.Geodesic(to); err == nil {
			lines = append(lines, xslices.Map(path, f.ToPicture))
		}
	}
	return lines
}

// IoU returns the overlap of found with the truth.
func (u User) IoU(found region.Set) float64 {
	both, either := 0, 0
	for i, in := range found.In {
		if in || u.Truth.In[i] {
			either++
			if in == u.Truth.In[i] {
				both++
			}
		}
	}
	return float64(both) / float64(max(either, 1))
}
