package instance

// A clump is a connected piece of what the model calls inside. Fronts from its
// markers, under the user's Wulff shape, share it out among its objects.

import (
	"context"
	"errors"
	"image"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// margin is how many of a level's pixels an object's window has round it.
const margin = 3

// noSeed is the seed of an object that has none.
const noSeed = -1

// A level is what the model sees of the picture at one scale.
type level struct {
	maps
	grey    *raster.Grid // as large as the maps
	scale   float64      // the model's pixels to one of the picture's
	pixel   r2.Vec       // the size of a pixel of the maps, in the picture's
	objects []*object
}

// An object is a set of a level's pixels.
type object struct {
	level  *level
	window image.Rectangle
	own    region.Set // as large as the window
	seed   int
	middle r2.Vec // its deepest point, in the picture
	// area is in the picture's pixels.
	area float64
	// confidence, from 0 to 1, is high if the model is sure of the pixels and their depth fits the shape.
	confidence float64
	// explained is whether its clump is made of clear objects, or parted by seeds.
	explained bool
}

func (o *object) diameter() float64 { return 2 * math.Sqrt(o.area/math.Pi) }

// fromPicture returns the level's pixel under a point of the picture.
func (l *level) fromPicture(p r2.Vec) image.Point {
	return image.Pt(min(max(int((p.X+0.5)/l.pixel.X), 0), l.w-1), min(max(int((p.Y+0.5)/l.pixel.Y), 0), l.h-1))
}

func (l *level) toPicture(p image.Point) r2.Vec {
	return r2.Vec{X: (float64(p.X)+0.5)*l.pixel.X - 0.5, Y: (float64(p.Y)+0.5)*l.pixel.Y - 0.5}
}

var solvers = sync.Pool{New: func() any { return new(fastmarch.Solver) }}

// split finds the level's objects.
func (l *level) split(ctx context.Context, shape wulff.Shape, seeds []r2.Vec) error {
	seedsAt := map[int][]int{}
	for k, seed := range seeds {
		if p, ok := l.insideNear(l.fromPicture(seed)); ok {
			seedsAt[l.index(p)] = append(seedsAt[l.index(p)], k)
		}
	}
	inside := region.New(l.w, l.h)
	for i, odds := range l.inside {
		inside.In[i] = odds > 0
	}
	clumps := inside.Parts()
	found, errs := make([][]*object, len(clumps)), make([]error, len(clumps))
	parallel.Each(len(clumps), func(k int) {
		c := l.newClump(clumps[k], seedsAt)
		found[k], errs[k] = c.split(ctx, shape)
	})
	l.objects = slices.Concat(found...)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return errors.Join(errs...)
}

// insideNear returns p or, for a seed that just misses its object, the neighbour that is most surely inside.
func (l *level) insideNear(p image.Point) (image.Point, bool) {
	best := l.index(p)
	if l.inside[best] <= 0 {
		plane.EachPixel(pixelAt(p).Inset(-1), l.w, l.h, func(i int) {
			if l.inside[i] > l.inside[best] {
				best = i
			}
		})
	}
	return image.Pt(best%l.w, best/l.w), l.inside[best] > 0
}

func vec(p image.Point) r2.Vec { return r2.Vec{X: float64(p.X), Y: float64(p.Y)} }

func pixelAt(p image.Point) image.Rectangle {
	return image.Rectangle{Min: p, Max: p.Add(image.Pt(1, 1))}
}

type clump struct {
	level   *level
	window  image.Rectangle
	depth   *raster.Grid  // as large as the window; -1 outside the clump
	seedsAt map[int][]int // by the index in depth
}

func (l *level) newClump(part region.Part, seedsAt map[int][]int) clump {
	c, w := clump{level: l}, l.w
	for _, run := range part.Runs {
		c.window = c.window.Union(image.Rect(run.From%w, run.From/w, (run.To-1)%w+1, run.From/w+1))
	}
	c.depth = raster.NewGrid(c.window.Dx(), c.window.Dy())
	for i := range c.depth.Pix {
		c.depth.Pix[i] = -1
	}
	for _, run := range part.Runs {
		at := (run.From/w-c.window.Min.Y)*c.depth.W + run.From%w - c.window.Min.X
		for k, odds := range l.depth[run.From:run.To] {
			c.depth.Pix[at+k] = odds.probability()
			if seeds := seedsAt[run.From+k]; seeds != nil {
				if c.seedsAt == nil {
					c.seedsAt = map[int][]int{}
				}
				c.seedsAt[at+k] = seeds
			}
		}
	}
	return c
}

func (c clump) split(ctx context.Context, shape wulff.Shape) ([]*object, error) {
	markers := c.oneForEachSeed(findMarkers(c.depth, c.seedsAt))
	owner := func(_, _ int) int { return 0 }
	if len(markers) > 1 {
		var sources []fastmarch.Source
		var markerOf []int
		for k, m := range markers {
			for _, p := range m.core {
				sources = append(sources, fastmarch.Source{At: vec(p)})
				markerOf = append(markerOf, k)
			}
		}
		solver := solvers.Get().(*fastmarch.Solver)
		defer solvers.Put(solver)
		field, err := solver.Solve(ctx, fastmarch.Metric{Shape: shape, Cost: c.cost()}, sources, fastmarch.Options{FirstOrder: true, Nearest: true})
		if err != nil {
			return nil, err
		}
		owner = func(x, y int) int { return markerOf[max(field.Nearest(x, y), 0)] }
	}

	pixels := make([][]image.Point, len(markers))
	for y := range c.depth.H {
		for x, d := range c.depth.Row(y) {
			if d >= 0 {
				k := owner(x, y)
				pixels[k] = append(pixels[k], c.window.Min.Add(image.Pt(x, y)))
			}
		}
	}
	var objects []*object
	for k, m := range markers {
		if len(pixels[k]) == 0 {
			continue
		}
		o := c.level.newObject(pixels[k])
		if len(m.seeds) > 0 {
			o.seed = m.seeds[0]
		}
		objects = append(objects, o)
	}
	doubtful := slices.ContainsFunc(objects, func(o *object) bool { return o.seed == noSeed && o.confidence < highConfidence })
	for _, o := range objects {
		o.explained = !doubtful && (o.confidence >= highConfidence || len(c.seedsAt) > 1)
	}
	return objects, nil
}

// oneForEachSeed replaces a marker that holds several seeds by the seeds themselves.
func (c clump) oneForEachSeed(markers []marker) []marker {
	var single []marker
	var at map[int]image.Point
	for _, m := range markers {
		if len(m.seeds) <= 1 {
			single = append(single, m)
			continue
		}
		if at == nil {
			at = map[int]image.Point{}
			for i, seeds := range c.seedsAt {
				at[seeds[0]] = image.Pt(i%c.depth.W, i/c.depth.W) // of seeds on one pixel, the first has it
			}
		}
		for _, seed := range m.seeds {
			if p, ok := at[seed]; ok {
				single = append(single, marker{core: []image.Point{p}, seeds: []int{seed}})
			}
		}
	}
	return single
}

// cost slows a front where the depth is low, so that two fronts meet in the valley between their objects.
func (c clump) cost() *raster.Grid {
	cost := raster.NewGrid(c.depth.W, c.depth.H)
	for i, d := range c.depth.Pix {
		if d < 0 {
			cost.Pix[i] = float32(math.Inf(1))
		} else {
			cost.Pix[i] = 1 / ((d + valleySoftness) * (d + valleySoftness))
		}
	}
	return cost
}

func (l *level) newObject(pixels []image.Point) *object {
	o := &object{level: l, seed: noSeed, area: float64(len(pixels)) * l.pixel.X * l.pixel.Y, window: pixelAt(pixels[0])}
	for _, p := range pixels {
		o.window.Min.X, o.window.Max.X = min(o.window.Min.X, p.X), max(o.window.Max.X, p.X+1)
	}
	o.window.Max.Y = pixels[len(pixels)-1].Y + 1
	o.window = o.window.Inset(-margin).Intersect(l.bounds())
	o.own = region.New(o.window.Dx(), o.window.Dy())
	for _, p := range pixels {
		o.own.In[(p.Y-o.window.Min.Y)*o.own.W+p.X-o.window.Min.X] = true
	}

	depth := o.own.Depth()
	deepest := slices.Max(depth.Pix)
	at := slices.Index(depth.Pix, deepest)
	o.middle = l.toPicture(o.window.Min.Add(image.Pt(at%depth.W, at/depth.W)))
	var sure, misfit float32
	for _, p := range pixels {
		sure += l.inside[l.index(p)].probability()
		misfit += plane.Abs(l.depth[l.index(p)].probability() - depth.At(p.X-o.window.Min.X, p.Y-o.window.Min.Y)/max(deepest, 1.5))
	}
	n := float32(len(pixels))
	o.confidence = float64((2*sure/n - 1) * max(0, 1-misfit/n/maxMisfit))
	if p := o.window.Min.Add(image.Pt(at%depth.W, at/depth.W)); p.X%max(l.w-1, 1) == 0 && p.Y%max(l.h-1, 1) == 0 {
		o.confidence *= o.confidence // any uneven light is deepest in a corner of the picture
	}
	if n > largeShare*float32(len(l.inside)) && !o.hasEdge(depth) {
		o.confidence = 0
	}
	return o
}

// hasEdge tells a large object from the bright middle of uneven light, by the
// step across its outline. depth is its own, on its window.
func (o *object) hasEdge(depth *raster.Grid) bool {
	grey := o.level.grey.Crop(o.window)
	var sum, count [2]float32
	for i, d := range depth.Pix {
		if plane.Abs(d) < 2 {
			side := int(d+2) / 2
			sum[side], count[side] = sum[side]+grey.Pix[i], count[side]+1
		}
	}
	slices.Sort(grey.Pix)
	return plane.Abs(sum[1]/count[1]-sum[0]/count[0]) > minEdge*(quantile(grey.Pix, 0.9)-quantile(grey.Pix, 0.1))
}

// holds reports whether a point of the picture is in the object.
func (o *object) holds(point r2.Vec) bool {
	p := o.level.fromPicture(point)
	return p.In(o.window) && o.own.In[(p.Y-o.window.Min.Y)*o.own.W+p.X-o.window.Min.X]
}
