package contour

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour/internal/convex"
	"github.com/finsler/finsler/contour/internal/frame"
	"github.com/finsler/finsler/contour/internal/prompt"
	"github.com/finsler/finsler/raster"
)

// maxSmooth keeps the boundary term far below the evidence that pins a mark.
const maxSmooth = 1000

// task is a checked picture and options, which every kind of prompt starts from.
type task struct {
	ctx      context.Context
	picture  *raster.Image // opaque
	bounds   image.Rectangle
	boundary *convex.Shape
	Options
}

func newTask(ctx context.Context, picture *raster.Image, p Prompt, options Options) (*task, error) {
	if err := checkPicture(picture); err != nil {
		return nil, err
	}
	if !(options.Smooth >= 0 && options.Smooth <= maxSmooth) {
		return nil, fmt.Errorf("the smoothness is %g: it must be above 0 and at most %d", options.Smooth, maxSmooth)
	}
	if options.Smooth == 0 {
		options.Smooth = 1
	}
	w, h := picture.Size()
	if err := p.check(w, h); err != nil {
		return nil, err
	}
	return &task{ctx: ctx, picture: flatten(picture), bounds: image.Rect(0, 0, w, h), boundary: convex.NewShape(options.Shape), Options: options}, nil
}

// outliner returns the finder of single objects, which gives the observer its own copy of each state.
func (t *task) outliner() *prompt.Outliner {
	o := prompt.NewOutliner(t.picture, t.Shape, t.boundary, t.Smooth)
	if observe := t.Observe; observe != nil {
		o.OnFronts = func(f frame.Frame, toObject, toBackground *raster.Grid) {
			observe(State{Stage: StageFronts, Region: f.Extent(), Object: toObject, Background: toBackground})
		}
		o.OnContour = func(f frame.Frame, inside *raster.Grid) {
			observe(State{Stage: StageContour, Region: f.Extent(), Inside: inside.Clone()})
		}
	}
	return o
}

func pixelsIn(box r2.Box) image.Rectangle { return frame.PixelsIn(box) }

func checkPicture(picture *raster.Image) error {
	if picture == nil || len(picture.Channels) != 1 && len(picture.Channels) != 3 {
		return errors.New("the picture must have one channel or three")
	}
	planes := picture.Channels[:len(picture.Channels):len(picture.Channels)]
	if picture.Alpha != nil {
		planes = append(planes, picture.Alpha)
	}
	for _, channel := range planes {
		if channel == nil || channel.W < 1 || channel.H < 1 || channel.W != planes[0].W || channel.H != planes[0].H || len(channel.Pix) != channel.W*channel.H {
			return errors.New("the picture's channels must be of one size, and not empty")
		}
	}
	return nil
}

// flatten paints transparent pixels with a colour far from the picture's own,
// so that what they hide changes nothing.
func flatten(picture *raster.Image) *raster.Image {
	if picture.Alpha == nil || !slices.ContainsFunc(picture.Alpha.Pix, func(a float32) bool { return a < 1 }) {
		return &raster.Image{Channels: picture.Channels}
	}
	flat := &raster.Image{}
	for _, channel := range picture.Channels {
		var brightness float64
		for i, alpha := range picture.Alpha.Pix {
			brightness += float64(alpha * (channel.Pix[i] - 0.5))
		}
		var backdrop float32
		if brightness < 0 {
			backdrop = 1
		}
		painted := channel.Clone()
		for i, alpha := range picture.Alpha.Pix {
			painted.Pix[i] = alpha*painted.Pix[i] + (1-alpha)*backdrop
		}
		flat.Channels = append(flat.Channels, painted)
	}
	return flat
}
