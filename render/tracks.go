package render

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"io"
	"iter"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// planeDelay is how long a GIF shows each plane, in hundredths of a second.
const planeDelay = 15

// TrackScene is one plane of a stack, with the tracks that lead up to it.
type TrackScene struct {
	// Scene holds the plane and its objects.
	Scene
	Tracks []Track
	// Caption names the plane.
	Caption string
}

// Track is the way of one object's forward and backward centre through the planes.
type Track struct {
	Label             int
	Forward, Backward []r2.Vec
}

// Tracks draws each object's track over a plane, with its outline there.
func Tracks(scene TrackScene, style Style) (*Figure, error) {
	if err := scene.check(); err != nil {
		return nil, err
	}
	w, h := scene.Picture.Size()
	f, picture := frameOf(w, h, style), scene.Picture.NRGBA()
	d := newTrackDrawing(scene, f.unitsPerPixel())
	entries := []legendEntry{lineEntry(outlinePen, "outline in "+cmp.Or(scene.Caption, "this plane")), markerEntry(pointMarker, "start of a track")}
	if scene.Shape.Symmetric() {
		entries = append(entries, lineEntry(pen{color: outlineColor, width: 1.2, cased: true}, "track of the centre"), markerEntry(bothMarker, "its end"))
	} else {
		entries = append(entries, lineEntry(forwardPen, "track of the forward centre"), markerEntry(forwardMarker, "its end"),
			lineEntry(backwardPen, "track of the backward centre"), markerEntry(backwardMarker, "its end"))
	}
	return f.figure(func(p panel) {
		p.picture(picture)
		d.draw(p)
		if !style.Plain && d.Calibration.Known() {
			d.scaleBar(p, 12)
		}
	}, legend(entries, coincideNote(scene.Shape.Symmetric())), wulffInset(scene.Shape))
}

type trackDrawing struct {
	*sceneDrawing
	tracks []Track
}

func newTrackDrawing(scene TrackScene, scale float64) trackDrawing {
	scene.Centers = nil
	d := trackDrawing{newSceneDrawing(scene.Scene, nil, scale, 1), scene.Tracks}
	for k, object := range d.Objects {
		d.colors[k] = labelColor(object.Label)
	}
	return d
}

// labelColor is the same for an object in every plane.
func labelColor(label int) color.NRGBA { return seriesColor(max(label-1, 0)) }

func (d trackDrawing) draw(p panel) {
	d.drawOutlines(p, d.detail)
	line := func(points []r2.Vec, with pen, end marker) {
		if len(points) > 0 {
			with.width *= max(d.detail, 0.6)
			p.stroke(with.onPicture(), points)
			p.marker(points[0], pointMarker.scaled(d.detail))
			p.marker(points[len(points)-1], end.scaled(d.detail))
		}
	}
	p.canvas.group("tracks", nil, func() {
		for _, t := range d.tracks {
			if d.Shape.Symmetric() {
				line(t.Forward, pen{color: labelColor(t.Label), width: forwardPen.width}, bothMarker)
				continue
			}
			line(t.Forward, forwardPen, forwardMarker)
			line(t.Backward, backwardPen, backwardMarker)
		}
	})
	d.drawNumbers(p, d.detail)
}

// TracksGIF writes a GIF file that loops over count planes of one size. It
// holds one at a time. A plain animation has no captions.
func TracksGIF(ctx context.Context, w io.Writer, planes iter.Seq2[TrackScene, error], count int, style Style) error {
	var stream gifStream
	k := 0
	for scene, err := range planes {
		if err := cmp.Or(err, ctx.Err(), scene.check(), style.Check()); err != nil {
			return err
		}
		k++
		view := pixelBox(scene.Picture.Size())
		zoom := animationSide / longerSide(view)
		size := r2.Vec{X: max(1, math.Round(zoom*view.Size().X)), Y: max(1, math.Round(zoom*view.Size().Y))}
		if pixels := r2.Scale(style.factor(), size); pixels.X*pixels.Y > mostAnimationPixels {
			return fmt.Errorf("at scale %g a GIF would be %.0f x %.0f pixels: use a smaller scale", style.Scale, pixels.X, pixels.Y)
		}
		frame := window(view, size, func(p panel) {
			p.canvas.paper()
			p.picture(scene.Picture.NRGBA())
			newTrackDrawing(scene, zoom).draw(p)
		})
		if !style.Plain {
			frame = captioned(frame, scene.Caption, float64(k)/float64(count))
		}
		figure, err := newFigure(frame, 1, style)
		if err != nil {
			return err
		}
		if err := stream.add(w, figure.Image()); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, gifTrailer)
	return err
}

const (
	// gifHeader is the length of a file's signature and screen descriptor, when it has no global palette.
	gifHeader  = 13
	gifLoop    = "\x21\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"
	gifTrailer = "\x3b"
)

// A gifStream joins one-frame files, since image/gif takes all frames at once.
// Each frame has its own palette, as the light may change through a stack.
type gifStream struct{ begun bool }

func (s *gifStream) add(w io.Writer, frame *image.RGBA) error {
	q := newQuantizer([]*image.RGBA{frame}, ink, forwardColor, backwardColor, seriesColor(0), seriesColor(1), seriesColor(2), seriesColor(3), seriesColor(4))
	var file bytes.Buffer
	one := gif.GIF{Image: []*image.Paletted{q.paletted(frame)}, Delay: []int{planeDelay}, Config: image.Config{Width: frame.Rect.Dx(), Height: frame.Rect.Dy()}}
	if err := gif.EncodeAll(&file, &one); err != nil {
		return err
	}
	if header := string(file.Next(gifHeader)); !s.begun {
		if _, err := io.WriteString(w, header+gifLoop); err != nil {
			return err
		}
	}
	s.begun = true
	_, err := w.Write(file.Next(file.Len() - len(gifTrailer)))
	return err
}
