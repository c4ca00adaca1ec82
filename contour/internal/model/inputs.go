package model

// The network sees the picture and the prompt as planes on a square grid. The
// weights were trained on exactly these planes: a change here needs new weights.

import (
	"cmp"
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/marks"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/fastmarch"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

// Side is the width and height of the network's grid.
const Side = 128

// The input planes.
const (
	inColour = iota // lightness and two colour differences, standardised
	_
	_
	inNearObject // within a few pixels of an object mark
	inNearBackground
	inAroundObject // the same, falling off slowly
	inAroundBackground
	inCorrection // a cone on the correcting mark, as wide as its distance from the outline
	inPrevious   // the outline so far
	inBox
	inRough // the depth within a rough outline
	inThrough
	inLikelihood // of the colour, by the appearance model
	inObjectFront
	inBackgroundFront
	inMarkedColour // the likeness to the colour under the newest mark
	// Planes is their number.
	Planes
)

// Hints are what the user has said about the object.
type Hints struct {
	Strokes marks.Strokes
	Box     image.Rectangle
	Through []r2.Vec
	Rough   []geom.Ring
}

// Query asks for the evidence in a window of the picture.
type Query struct {
	Hints
	Window image.Rectangle
	// Previous is the outline so far, if there is one.
	Previous []geom.Object
	// Correction, if not empty, is the part of the newest mark that Previous
	// disobeys, and Depth is how far that is from the outline.
	Correction marks.Stroke
	Depth      float64
}

// Frame returns the network's grid over the window. Its pixels need not be square.
func (q Query) Frame() frame.Frame { return frame.Frame{Rect: q.Window, W: Side, H: Side} }

// Inputs are the planes of one query.
type Inputs struct {
	// Planes holds nil where the prompt says nothing, which the network sees as zeros.
	Planes [Planes]*raster.Grid
	// ToObject and ToBackground are the arrival times of the fronts. Either may be nil.
	ToObject, ToBackground *raster.Grid
}

// Colour returns the picture's planes: one or three.
func (in *Inputs) Colour() []*raster.Grid {
	if in.Planes[inColour+1] == nil {
		return in.Planes[inColour : inColour+1]
	}
	return in.Planes[inColour : inColour+3]
}

// NewInputs draws a query's planes. The fronts run under shape.
func NewInputs(ctx context.Context, picture *frame.Pyramid, shape wulff.Shape, q Query) (*Inputs, error) {
	f, in := q.Frame(), &Inputs{}
	colour := standardised(picture.Window(f))
	copy(in.Planes[inColour:], colour)
	object, background := q.Strokes.On(f)
	var palette *appearance.Palette
	var cost *raster.Grid
	var outside region.Set
	parallel.Do(func() {
		palette, cost = appearance.NewPalette(colour, 96, 0.5), frontCost(colour)
	}, func() {
		in.Planes[inNearObject], in.Planes[inAroundObject] = nearness(object)
		in.Planes[inNearBackground], in.Planes[inAroundBackground] = nearness(background)
		outside = in.drawOutlines(f, q)
		in.drawCorrection(f, q, colour, object)
	})
	var errs [2]error
	parallel.Do(
		func() { in.ToObject, errs[0] = march(ctx, shape, cost, f, object, region.Set{}) },
		func() { in.ToBackground, errs[1] = march(ctx, shape, cost, f, background, outside) },
	)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	in.Planes[inObjectFront], in.Planes[inBackgroundFront] = proximity(in.ToObject), proximity(in.ToBackground)
	in.Planes[inLikelihood] = in.likelihood(f, palette)
	return in, nil
}

// standardised returns opponent colours of mean 0 and unit spread, so that exposure and bit depth do not matter.
func standardised(picture *raster.Image) []*raster.Grid {
	colour := picture.Channels
	if len(colour) == 3 {
		red, green, blue := colour[0].Pix, colour[1].Pix, colour[2].Pix
		for i, r := range red {
			g, b := green[i], blue[i]
			red[i], green[i], blue[i] = (r+g+b)/3, 1.5*(r-g), (r+g)/2-b
		}
	}
	// The floor is above the rounding of resampling, and below one level of 16 bits.
	var gain float32
	if variance := appearance.Variance(colour); variance > 1e-13 {
		gain = 1.5 / plane.Sqrt(variance+1e-11)
	}
	for _, channel := range colour {
		mean := plane.Mean(channel)
		for i, v := range channel.Pix {
			// Compressing the extremes keeps a speck on a plain ground in range.
			z := (v - mean) * gain
			channel.Pix[i] = z / plane.Sqrt(1+z*z/36)
		}
	}
	return colour
}

// nearness returns two cones round a set of pixels: a narrow one and a wide one.
func nearness(set region.Set) (near, around *raster.Grid) {
	if set.Count() == 0 {
		return nil, nil
	}
	around = set.Depth()
	near = around.Clone()
	for i, d := range around.Pix {
		near.Pix[i], around.Pix[i] = plane.Clamp(3+0.75*d, 0, 3), 2/(1+plane.Clamp(-d, 0, Side*2)/12)
	}
	return near, around
}

// drawOutlines draws the planes of whatever encloses the object, and returns the
// pixels that are likely but not surely background.
func (in *Inputs) drawOutlines(f frame.Frame, q Query) region.Set {
	outside := region.New(f.W, f.H).Complement()
	outside.Put(f.All().Inset(1), false)
	if !q.Box.Empty() {
		box, pixels := region.New(f.W, f.H), f.Covering(q.Box)
		box.Put(pixels, true)
		outside.Put(pixels, true)
		outside.Put(pixels.Inset(1), false)
		in.Planes[inBox] = plane.Logistic(box.Depth(), 0.3)
		centre(in.Planes[inBox])
	}
	if len(q.Rough) > 0 {
		in.Planes[inRough] = plane.Logistic(f.Fill(geom.Object{Rings: q.Rough}).Depth(), 0.3)
		centre(in.Planes[inRough])
	}
	if near, around := nearness(f.Points(q.Through)); near != nil {
		plane.AddScaled(near, around, 0.5)
		in.Planes[inThrough] = near
	}
	if len(q.Previous) > 0 {
		in.Planes[inPrevious] = geom.Coverage(frame.Moved(q.Previous, f.FromPicture), f.W, f.H)
		centre(in.Planes[inPrevious])
	}
	if guess := cmp.Or(in.Planes[inPrevious], in.Planes[inRough]); guess != nil {
		for i, v := range guess.Pix {
			outside.In[i] = outside.In[i] && v < 0
		}
	}
	return outside
}

// centre maps shares to the range from -1 to 1.
func centre(g *raster.Grid) {
	for i, v := range g.Pix {
		g.Pix[i] = 2*v - 1
	}
}

// drawCorrection draws the planes about the correcting mark, or else about the object marks.
func (in *Inputs) drawCorrection(f frame.Frame, q Query, colour []*raster.Grid, marked region.Set) {
	sign := float32(1)
	if !q.Correction.Empty() {
		if marked = q.Correction.On(f); !q.Correction.Object {
			sign = -1
		}
		cone, radius := marked.Depth(), float32(2*q.Depth/f.PixelSize()+2)
		for i, d := range cone.Pix {
			cone.Pix[i] = 2 * sign * plane.Clamp(1+d/radius, 0, 1)
		}
		in.Planes[inCorrection] = cone
	}
	pixels := marked.Indices()
	if len(pixels) == 0 {
		return
	}
	likeness := f.Grid()
	for _, channel := range colour {
		var mean float32
		for _, i := range pixels {
			mean += channel.Pix[i] / float32(len(pixels))
		}
		for i, v := range channel.Pix {
			likeness.Pix[i] += (v - mean) * (v - mean)
		}
	}
	for i, squared := range likeness.Pix {
		likeness.Pix[i] = 2 * sign / (1 + 2*squared)
	}
	in.Planes[inMarkedColour] = likeness
}

// frontCost is low on flat ground and high across edges.
func frontCost(colour []*raster.Grid) *raster.Grid {
	cost := appearance.Contrast(colour)
	for i, z := range cost.Pix {
		cost.Pix[i] = 0.005 + 0.07*z*z/(1+0.3*z)
	}
	return cost
}

// march returns the arrival times, on f, of a front from the sure pixels and, a
// little later, from the likely ones. It runs on square pixels, so that the
// Wulff shape keeps its form.
func march(ctx context.Context, shape wulff.Shape, cost *raster.Grid, f frame.Frame, sure, likely region.Set) (*raster.Grid, error) {
	const likelyStart, side = 0.3, 96
	stretch := math.Sqrt(min(max(float64(f.Rect.Dx())/float64(f.Rect.Dy()), 1.0/side), side))
	square := frame.Frame{Rect: f.All(), W: int(math.Round(side * stretch)), H: int(math.Round(side / stretch))}
	var sources []fastmarch.Source
	taken := region.New(square.W, square.H)
	for k, set := range [...]region.Set{sure, likely} {
		for _, i := range set.Indices() {
			at := frame.Nearest(square.FromPicture(frame.Vec(image.Pt(i%f.W, i/f.W))), square.All())
			if j := at.Y*square.W + at.X; !taken.In[j] {
				taken.In[j], sources = true, append(sources, fastmarch.Source{At: frame.Vec(at), Start: likelyStart * float64(k)})
			}
		}
	}
	if len(sources) == 0 {
		return nil, nil
	}
	metric := fastmarch.Metric{Shape: shape, Cost: plane.Scaled(cost.Resize(square.W, square.H), meanRadius(shape)*Side/side)}
	field, err := fastmarch.Solve(ctx, metric, sources, fastmarch.Options{FirstOrder: true})
	if err != nil {
		return nil, err
	}
	return field.Grid().Resize(f.W, f.H), nil
}

// meanRadius lets a front's times leave out the size of the Wulff shape.
func meanRadius(shape wulff.Shape) float64 {
	const directions = 16
	slowness := 0.0
	for k := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / directions)
		slowness += shape.F(r2.Vec{X: cos, Y: sin})
	}
	return directions / slowness
}

// proximity falls from 2 at a front's sources.
func proximity(times *raster.Grid) *raster.Grid {
	if times == nil {
		return nil
	}
	g := times.Clone()
	for i, t := range g.Pix {
		g.Pix[i] = 2 / (1 + t*(1+t))
	}
	return g
}

// likelihood is the log odds of each colour, with examples from the best
// outline so far and from where the fronts arrive early.
func (in *Inputs) likelihood(f frame.Frame, palette *appearance.Palette) *raster.Grid {
	examples := f.Grid()
	if guess := cmp.Or(in.Planes[inPrevious], in.Planes[inRough], in.Planes[inBox]); guess != nil {
		copy(examples.Pix, guess.Pix)
	}
	for k, front := range in.Planes[inObjectFront : inBackgroundFront+1] {
		if front != nil {
			for i, v := range front.Pix {
				examples.Pix[i] += float32(1-2*k) * v * v * v / 3
			}
		}
	}
	odds := f.Grid()
	palette.AddEvidence(odds, examples, appearance.Model{Cell: Side / 4, Global: 1, Floor: 0.07}, 0.4)
	return odds
}
