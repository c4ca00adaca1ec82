package marks

import (
	"image"

	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Pins are all the pixels whose side is certain. The strokes overrule the rest.
type Pins struct {
	Strokes Strokes
	// Alpha, if set, is the picture's opacity. What is mostly transparent is background.
	Alpha *raster.Grid
	// Box, if not empty, has only background outside it.
	Box   image.Rectangle
	avoid []avoided
}

type avoided struct {
	geom.Object
	bounds image.Rectangle
}

// Avoiding returns p with the objects' pixels as background too.
func (p Pins) Avoiding(objects ...geom.Object) Pins {
	p.avoid = p.avoid[:len(p.avoid):len(p.avoid)]
	for _, o := range objects {
		p.avoid = append(p.avoid, avoided{o, frame.Bounds(o)})
	}
	return p
}

// each visits the pinned working pixels. A later visit overrules an earlier one.
func (p Pins) each(f frame.Frame, visit func(r image.Rectangle, object bool)) {
	if !p.Box.Empty() {
		box := f.Covering(p.Box)
		for _, r := range [...]image.Rectangle{
			image.Rect(0, 0, f.W, box.Min.Y), image.Rect(0, box.Max.Y, f.W, f.H), image.Rect(0, 0, box.Min.X, f.H), image.Rect(box.Max.X, 0, f.W, f.H),
		} {
			visit(r, false)
		}
	}
	background := func(y, from, to int) { visit(image.Rect(from, y, to, y+1), false) }
	if p.Alpha != nil {
		p.transparent(f).EachRun(background)
	}
	var near []geom.Object
	for _, a := range p.avoid {
		if a.bounds.Overlaps(f.Rect) {
			near = append(near, a.Object)
		}
	}
	if near != nil {
		f.Fill(near...).EachRun(background)
	}
	for _, s := range p.Strokes {
		s.Each(f, func(r image.Rectangle) { visit(r, s.Object) })
	}
}

// transparent reads the opacity at the middle of each working pixel.
func (p Pins) transparent(f frame.Frame) region.Set {
	set := region.New(f.W, f.H)
	for y := range f.H {
		row := p.Alpha.Row(min(f.Rect.Min.Y+(2*y+1)*f.Rect.Dy()/(2*f.H), p.Alpha.H-1))
		for x := range f.W {
			set.In[y*f.W+x] = row[min(f.Rect.Min.X+(2*x+1)*f.Rect.Dx()/(2*f.W), len(row)-1)] < 0.5
		}
	}
	return set
}

// Enforce makes a set of the frame's pixels obey the pins.
func (p Pins) Enforce(inside region.Set, f frame.Frame) { p.each(f, inside.Put) }

// Fix sets the pinned pixels of g, which lies on f, to certain or its negative.
func (p Pins) Fix(g *raster.Grid, f frame.Frame, certain float32) {
	p.each(f, func(r image.Rectangle, object bool) {
		value := certain
		if !object {
			value = -certain
		}
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				g.Pix[y*g.W+x] = value
			}
		}
	})
}

// Any reports whether a pixel may be pinned.
func (p Pins) Any() bool { return len(p.Strokes)+len(p.avoid) > 0 || p.Alpha != nil || !p.Box.Empty() }
