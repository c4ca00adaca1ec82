package codec

import (
	"image"
	"image/color"
	"image/draw"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// disposal is what happens to a cel's area before the next is drawn.
type disposal uint8

const (
	keep disposal = iota
	erase
	restore
)

// cel is one frame of a GIF, PNG or WebP animation: a patch on the last.
type cel struct {
	area    image.Rectangle
	op      draw.Op
	dispose disposal
	decode  func() (*sample.Frame, error)
}

// animate makes page the requested frame of an animation.
func (q request) animate(page *Page, cels []cel) (*Page, error) {
	if len(cels) == 0 {
		return nil, input.Damaged("it holds no frame")
	}
	index, err := input.PageIndex(q.page, len(cels))
	if err != nil {
		return nil, err
	}
	bounds := image.Rect(0, 0, page.W, page.H)
	page.Pages, page.PageWord, cels = len(cels), "frame", cels[:index+1]
	if slices.ContainsFunc(cels, func(c cel) bool { return c.area.Empty() || !c.area.In(bounds) }) {
		return nil, input.Damaged("a frame lies outside the picture")
	}
	page.decode = func() (*sample.Frame, error) { return compose(bounds, cels) }
	if last := cels[index]; last.area == bounds && (index == 0 || last.op == draw.Src) {
		page.decode = last.decode
	}
	return page, nil
}

func compose(bounds image.Rectangle, cels []cel) (*sample.Frame, error) {
	canvas, lossy := image.NewNRGBA(bounds), false
	for i, c := range cels {
		last := i == len(cels)-1
		if !last && c.dispose == restore {
			continue
		}
		if !last && c.dispose == erase {
			draw.Draw(canvas, c.area, image.Transparent, image.Point{}, draw.Src)
			continue
		}
		patch, err := c.decode()
		if err != nil {
			return nil, err
		}
		lossy = lossy || patch.Lossy
		draw.Draw(canvas, c.area, toNRGBA(patch), image.Point{}, c.op)
	}
	frame := sample.FromImage(canvas)
	frame.Lossy = lossy
	return frame, nil
}

func toNRGBA(f *sample.Frame) *image.NRGBA {
	out := image.NewNRGBA(image.Rect(0, 0, f.W, f.H))
	reader := f.Reader(f.Nominal())
	planes := reader.Planes()
	red, green, blue, alpha := sample.RGBA(planes)
	for y := range f.H {
		reader.Row(y, planes)
		for x := range f.W {
			c := color.NRGBA{R: sample.ToByte(red[x]), G: sample.ToByte(green[x]), B: sample.ToByte(blue[x]), A: 255}
			if alpha != nil {
				c.A = sample.ToByte(alpha[x])
			}
			out.SetNRGBA(x, y, c)
		}
	}
	return out
}
