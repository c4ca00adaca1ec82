package render

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/gif"
	"io"
	"math"
	"slices"

	"github.com/disintegration/imaging"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/parallel"
	"github.com/finsler/finsler/raster"
)

const (
	// animationSide is the picture's longer side in a GIF, in pixels, at scale 1.
	animationSide = 640
	// mostAnimationPixels bounds one frame.
	mostAnimationPixels = 4 << 20
	captionHeight       = 34
	leastCaptionWidth   = 400
	frontFrames         = 24
	mostContourFrames   = 36
	frontOpacity        = 0.3
	// trailEvery is how often a front leaves a line behind, in frames.
	trailEvery = 3
	// displayBlur rounds off the steps of the working grid, in its pixels.
	displayBlur = 0.7
)

// How long frames are shown, in hundredths of a second.
const (
	promptDelay = 70
	stepDelay   = 8
	pauseDelay  = 50
	settleDelay = 160 // for all its frames together
	resultDelay = 300
)

// Animation shows how an outline was found.
type Animation struct {
	frames []animationFrame
}

type animationFrame struct {
	figure *Figure
	delay  int
}

// A moment is what one frame draws over the picture.
type moment struct {
	caption string
	delay   int
	// grey takes the colour out of the picture, to leave it to the fronts.
	grey bool
	draw func(panel)
}

// Animate shows the prompt, the fronts advancing, the outline settling, and
// last the scene itself. states are those that contour.Options.Observe was
// given, in order. A plain animation has no captions.
func Animate(scene Scene, states []contour.State, style Style) (*Animation, error) {
	if err := cmp.Or(scene.check(), style.Check()); err != nil {
		return nil, err
	}
	view := pixelBox(scene.Picture.Size())
	zoom := animationSide / longerSide(view)
	size := r2.Vec{X: max(1, math.Round(zoom*view.Size().X)), Y: max(1, math.Round(zoom*view.Size().Y))}
	pixels := r2.Scale(style.factor(), size)
	if pixels.X*pixels.Y > mostAnimationPixels {
		return nil, fmt.Errorf("at scale %g a GIF would be %.0f x %.0f pixels: use a smaller scale", style.Scale, pixels.X, pixels.Y)
	}
	// Every frame shares the picture, so it is resized once.
	picture := imageMark{image: scene.Picture.NRGBA()}.resized(max(1, int(math.Round(pixels.X))), max(1, int(math.Round(pixels.Y))))
	grey := imaging.Grayscale(picture)
	d := newSceneDrawing(scene, nil, zoom, 1)
	moments := d.moments(states)
	a := &Animation{}
	for k, m := range moments {
		frame := window(view, size, func(p panel) {
			p.canvas.paper()
			if !picture.Opaque() {
				p.board(view)
			}
			if m.grey {
				p.layer(grey, view)
			} else {
				p.layer(picture, view)
			}
			m.draw(p)
		})
		if !style.Plain {
			frame = captioned(frame, m.caption, float64(k)/float64(len(moments)-1))
		}
		figure, err := newFigure(frame, 1, style)
		if err != nil {
			return nil, err
		}
		a.frames = append(a.frames, animationFrame{figure, m.delay})
	}
	return a, nil
}

// captioned sets a line of text and a progress bar under a frame.
func captioned(frame block, caption string, progress float64) block {
	size := r2.Vec{X: max(frame.size.X, leastCaptionWidth), Y: frame.size.Y + captionHeight}
	return block{size, func(c *canvas, corner r2.Vec) {
		c.paper()
		frame.draw(c, r2.Add(corner, r2.Vec{X: (size.X - frame.size.X) / 2}))
		below := r2.Add(corner, r2.Vec{Y: frame.size.Y})
		c.fill(rule, boxRing(boxAt(below, r2.Vec{X: size.X, Y: 3})))
		c.fill(ink, boxRing(boxAt(below, r2.Vec{X: progress * size.X, Y: 3})))
		c.text(r2.Add(below, r2.Vec{X: 10, Y: captionHeight/2 + 1}), caption, textStyle{size: 14, color: ink})
	}}
}

func (d *sceneDrawing) moments(states []contour.State) []moment {
	withPrompt := func(m moment) moment {
		draw := m.draw
		m.draw = func(p panel) {
			draw(p)
			d.prompt.drawLines(p, d.detail)
			d.prompt.drawPoints(p, d.detail)
		}
		return m
	}
	moments := []moment{withPrompt(moment{caption: "The picture and its prompt", delay: promptDelay, draw: func(panel) {}})}
	var fronts, contours []contour.State
	for _, state := range states {
		switch {
		case state.Stage == contour.StageFronts && (state.Object != nil || state.Background != nil):
			fronts = append(fronts, state)
		case state.Stage == contour.StageContour && state.Inside != nil:
			contours = append(contours, state)
		}
	}
	for _, stage := range [][]moment{frontMoments(fronts), contourMoments(contours, d.detail)} {
		for k, m := range stage {
			if k == len(stage)-1 {
				m.delay = pauseDelay
			}
			moments = append(moments, withPrompt(m))
		}
	}
	return append(moments, moment{caption: d.resultCaption(), delay: resultDelay, draw: func(p panel) {
		d.tint(p)
		d.drawMarks(p, d.detail)
	}})
}

func (d *sceneDrawing) resultCaption() string {
	switch {
	case len(d.centers) == 0:
		return "The outline"
	case d.Shape.Symmetric():
		return "The outline and its centres"
	}
	return "The outline, with its forward (▲) and backward (■) centres"
}

// frontMoments sweeps through one march, the first with two fronts if there is
// one; later marches only correct it. Each frame reaches as many new pixels as
// the last, since arrival times are skewed.
func frontMoments(states []contour.State) []moment {
	if len(states) == 0 {
		return nil
	}
	state := states[max(0, slices.IndexFunc(states, func(s contour.State) bool { return s.Object != nil && s.Background != nil }))]
	var arrivals []float32
	for i, t := range cmp.Or(state.Object, state.Background).Pix {
		if state.Background != nil {
			t = min(t, state.Background.Pix[i])
		}
		if t > 0 && !math.IsInf(float64(t), 0) {
			arrivals = append(arrivals, t)
		}
	}
	if len(arrivals) == 0 {
		return nil
	}
	slices.Sort(arrivals)
	var moments []moment
	var object, background [][][]r2.Vec // the rings of each frame so far
	for k := 1; k <= frontFrames; k++ {
		now := arrivals[(len(arrivals)-1)*k/frontFrames]
		object = append(object, reached(state.Object, state.Background, now, state.Region))
		background = append(background, reached(state.Background, state.Object, now, state.Region))
		moments = append(moments, moment{caption: "Fronts advance", delay: stepDelay, grey: true, draw: func(p panel) {
			drawFront(p, background[:k], pen{color: backgroundColor, width: 1.6, dash: []float64{4, 4}, cased: true})
			drawFront(p, object[:k], pen{color: objectColor, width: 1.6, cased: true})
		}})
	}
	return moments
}

// reached returns the rings round where a front has come by now, and before its
// rival. Either may be nil.
func reached(front, rival *raster.Grid, now float32, region r2.Box) [][]r2.Vec {
	if front == nil {
		return nil
	}
	held := raster.NewGrid(front.W, front.H)
	for i, t := range front.Pix {
		if t <= now && (rival == nil || t <= rival.Pix[i]) {
			held.Pix[i] = 1
		}
	}
	return halfLevel(held, region)
}

// drawFront draws the last of a front's places, over the trail of earlier ones.
func drawFront(p panel, places [][][]r2.Vec, with pen) {
	last := len(places) - 1
	p.fill(withOpacity(with.color, frontOpacity), places[last]...)
	for k := trailEvery - 1; k < last; k += trailEvery {
		p.outline(pen{color: with.color, width: 0.9}, places[k]...)
	}
	p.outline(with, places[last]...)
}

func contourMoments(states []contour.State, detail float64) []moment {
	var moments []moment
	count := min(len(states), mostContourFrames)
	for k := range count {
		state := states[(len(states)-1)*k/max(count-1, 1)]
		moments = append(moments, moment{caption: "The outline settles", delay: max(stepDelay, settleDelay/count), draw: func(p panel) {
			rings := halfLevel(state.Inside, state.Region)
			p.outline(pen{color: outlineColor, width: outlinePen.width * detail, cased: true}, rings...)
		}})
	}
	return moments
}

// halfLevel returns the rings at level 0.5 of a grid that covers region, closed
// along the region's edge.
func halfLevel(g *raster.Grid, region r2.Box) [][]r2.Vec {
	g = g.Blur(displayBlur)
	padded := raster.NewGrid(g.W+2, g.H+2)
	for y := range g.H {
		copy(padded.Row(y + 1)[1:], g.Row(y))
	}
	onRegion := panel{box: region, view: boxAt(r2.Vec{X: 0.5, Y: 0.5}, r2.Vec{X: float64(g.W), Y: float64(g.H)})}
	rings := levelLines(padded, 0.5)
	for _, ring := range rings {
		for k, v := range ring {
			ring[k] = onRegion.at(v)
		}
	}
	return rings
}

// GIF writes the animation as a GIF file that loops.
func (a *Animation) GIF(ctx context.Context, w io.Writer) error {
	n := len(a.frames)
	var typical []*image.RGBA
	for _, k := range []int{0, n / 4, n / 2, n - 2, n - 1} {
		typical = append(typical, a.frames[k].figure.Image())
	}
	q := newQuantizer(typical, white, ink, rule, outlineColor, objectColor, backgroundColor, forwardColor, backwardColor)
	size := typical[0].Rect.Size()
	out := &gif.GIF{Config: image.Config{ColorModel: q.palette, Width: size.X, Height: size.Y}}
	var before *image.Paletted
	for batch := range slices.Chunk(a.frames, 4) {
		if err := ctx.Err(); err != nil {
			return err
		}
		drawn := make([]*image.RGBA, len(batch))
		parallel.Each(len(batch), func(k int) { drawn[k] = batch[k].figure.Image() })
		for k, frame := range batch {
			whole := q.paletted(drawn[k])
			part := whole
			if before != nil {
				part = changes(before, whole)
			}
			before = whole
			out.Image, out.Delay = append(out.Image, part), append(out.Delay, frame.delay)
			out.Disposal = append(out.Disposal, gif.DisposalNone)
		}
	}
	return gif.EncodeAll(w, out)
}
