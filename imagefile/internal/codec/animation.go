package codec

import (
	"image"
	"image/color"
	"image/draw"
	"slices"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
)

// disposal is what happens to a subframe's area before the next is drawn.
type disposal uint8

const (
	keep disposal = iota
	erase
	restore
)

// subframe is one frame of a GIF, PNG or WebP animation: a patch on the last.
type subframe struct {
	area    image.Rectangle
	op      draw.Op
	dispose disposal
	decode  func() (*sample.Frame, error)
}

// animate makes a file of an animation's frames, which are as large as canvas.
func animate(canvas *Page, subframes []subframe) (*File, error) {
	if len(subframes) == 0 {
		return nil, input.Damaged("it holds no frame")
	}
	a := &animation{bounds: image.Rect(0, 0, canvas.W, canvas.H), subframes: subframes}
	file := newFile(len(subframes), FrameAxis, func(index int) (*Page, error) {
		if slices.ContainsFunc(subframes[:index+1], func(c subframe) bool { return c.area.Empty() || !c.area.In(a.bounds) }) {
			return nil, input.Damaged("a frame lies outside the picture")
		}
		page := *canvas
		page.decode = func() (*sample.Frame, error) { return a.frame(index) }
		if c := subframes[index]; c.area == a.bounds && (index == 0 || c.op == draw.Src) {
			page.decode = c.decode
		}
		return &page, nil
	})
	file.Unnamed = false
	return file, nil
}

// animation keeps what its first subframes leave behind, so that reading all the
// frames in order takes linear time.
type animation struct {
	bounds    image.Rectangle
	subframes []subframe
	canvas    *image.NRGBA
	done      int // how many subframes the canvas has seen
	lossy     bool
}

func (a *animation) frame(index int) (*sample.Frame, error) {
	if a.canvas == nil || a.done > index {
		a.canvas, a.done, a.lossy = image.NewNRGBA(a.bounds), 0, false
	}
	for ; a.done < index; a.done++ {
		switch c := a.subframes[a.done]; c.dispose {
		case restore:
		case erase:
			draw.Draw(a.canvas, c.area, image.Transparent, image.Point{}, draw.Src)
		default:
			if err := a.draw(a.canvas, c); err != nil {
				return nil, err
			}
		}
	}
	shown := *a.canvas
	shown.Pix = slices.Clone(shown.Pix)
	if err := a.draw(&shown, a.subframes[index]); err != nil {
		return nil, err
	}
	frame := sample.FromImage(&shown)
	frame.Lossy = a.lossy
	return frame, nil
}

func (a *animation) draw(canvas *image.NRGBA, c subframe) error {
	patch, err := c.decode()
	if err != nil {
		return err
	}
	a.lossy = a.lossy || patch.Lossy
	draw.Draw(canvas, c.area, toNRGBA(patch), image.Point{}, c.op)
	return nil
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
