package render

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

const (
	// roomyObject is the width, in units, from which an object has room for
	// lines and markers of full size. leastDetail is the least that they shrink to.
	roomyObject = 90
	leastDetail = 0.4
	// leastNumbered is the width, in units, of the least object that gets its number.
	leastNumbered = 11
	// tinyObject is the width, in units, below which the largest object gets a close-up.
	tinyObject    = 32
	closeUpDetail = 0.7
	tintOpacity   = 0.1
)

// Scene is one finished segmentation. Only Picture is required.
type Scene struct {
	Picture *raster.Image
	Prompt  contour.Prompt
	Objects []geom.Object
	// Centers[k] holds the centres of Objects[k].
	Centers [][]center.Result
	Shape   wulff.Shape
}

func (s Scene) check() error {
	if s.Picture == nil || len(s.Picture.Channels) == 0 || len(s.Picture.Channels[0].Pix) == 0 {
		return errors.New("the scene has no picture")
	}
	if len(s.Centers) > len(s.Objects) {
		return fmt.Errorf("the scene has centres for %d objects, but %d objects", len(s.Centers), len(s.Objects))
	}
	return nil
}

// Overlay draws the outlines, prompts and centres on the picture. Beside it
// stand a legend, the Wulff shape, and magnified insets if the objects are
// tiny or centres overlap.
func Overlay(scene Scene, style Style) (*Figure, error) {
	if err := scene.check(); err != nil {
		return nil, err
	}
	w, h := scene.Picture.Size()
	f := frameOf(w, h, style)
	d := newSceneDrawing(scene, scene.Picture.NRGBA(), f.unitsPerPixel(), 1)
	if style.Plain {
		return f.figure(func(p panel) {
			p.layer(d.picture, f.view)
			d.drawMarks(p, d.detail)
		})
	}
	d.addCloseUp(f.unitsPerPixel())
	side := []block{centerLegend(d.entries(), slices.Concat(d.centers...), scene.Shape.Symmetric()), wulffInset(scene.Shape)}
	return f.figure(d.draw, append(side, d.insets()...)...)
}

// A sceneDrawing is a scene prepared for a panel of one scale.
type sceneDrawing struct {
	Scene
	picture *image.NRGBA
	prompt  promptLayer
	centers [][]centerMark
	colors  []color.NRGBA
	// detail is the size of lines and markers, as a fraction of the usual.
	detail float64
	// magnified is the object whose centres the magnifiers show.
	magnified  int
	magnifiers []magnifier
	// closeUp, if set, shows all of that object, which is tiny in the main panel.
	closeUp *magnifier
}

// newSceneDrawing prepares scene for a panel with scale units to a pixel, and
// room for this much detail.
func newSceneDrawing(scene Scene, picture *image.NRGBA, scale, detail float64) *sceneDrawing {
	d := &sceneDrawing{Scene: scene, picture: picture, prompt: newPromptLayer(scene.Prompt), detail: detail}
	d.colors = objectColors(scene.Objects)
	widths := make([]float64, len(scene.Objects))
	for k, object := range scene.Objects {
		widths[k] = math.Sqrt(object.Area()) * scale
	}
	if len(widths) > 0 {
		typical := slices.Sorted(slices.Values(widths))[len(widths)/2]
		d.detail = min(max(math.Sqrt(typical/roomyObject)*1.2-0.2, leastDetail), detail)
	}
	for k, centers := range scene.Centers {
		marks := centerMarks(centers, scene.Shape.Symmetric())
		d.centers = append(d.centers, marks)
		if insets := magnifiers(marks, d.detail, scale); insets != nil && (d.magnifiers == nil || widths[k] > widths[d.magnified]) {
			d.magnified, d.magnifiers = k, insets
		}
	}
	return d
}

// objectColors goes round the series, skipping the colours of earlier objects
// that may touch this one.
func objectColors(objects []geom.Object) []color.NRGBA {
	// With more objects than this, none is large enough for its colour to matter.
	const mostCompared = 4000
	colors, bounds := make([]color.NRGBA, len(objects)), make([]r2.Box, len(objects))
	for k, object := range objects {
		bounds[k] = grown(object.Bounds(), 1)
		var near []color.NRGBA
		for j := max(0, k-mostCompared); j < k; j++ {
			if planar.Overlap(bounds[j], bounds[k]) {
				near = append(near, colors[j])
			}
		}
		colors[k] = seriesColor(k)
		for skip := 1; skip <= len(near) && slices.Contains(near, colors[k]); skip++ {
			colors[k] = seriesColor(k + skip)
		}
	}
	return colors
}

// addCloseUp magnifies the largest object if even that is tiny. The magnifiers
// then enlarge what is still crowded in the close-up.
func (d *sceneDrawing) addCloseUp(scale float64) {
	largest, side := 0, 0.0
	for k, object := range d.Objects {
		if s := longerSide(object.Bounds()); s > side {
			largest, side = k, s
		}
	}
	if side == 0 || side*scale >= tinyObject {
		return
	}
	bounds := d.Objects[largest].Bounds()
	m := magnifier{bounds: bounds, ringed: bounds, size: magnifierSize, scale: 0.66 * magnifierSize.Y / side}
	m.zoom = m.scale / scale
	d.closeUp, d.magnified, d.magnifiers = &m, largest, nil
	if largest < len(d.centers) {
		d.magnifiers = magnifiers(d.centers[largest], closeUpDetail, m.scale)
	}
	for k := range d.magnifiers {
		d.magnifiers[k].zoom *= m.zoom
		d.magnifiers[k].letter = ""
	}
}

func (d *sceneDrawing) draw(p panel) {
	p.picture(d.picture)
	d.drawOver(p)
}

// drawOver draws all but the picture.
func (d *sceneDrawing) drawOver(p panel) {
	d.tint(p)
	d.drawMarks(p, d.detail)
	if d.closeUp != nil {
		d.closeUp.locate(p, d.detail)
		return
	}
	for _, m := range d.magnifiers {
		m.locate(p, d.detail)
	}
}

// tint tells inside from outside. One ring needs none, so its picture keeps its colours.
func (d *sceneDrawing) tint(p panel) {
	if len(d.Objects) == 1 && len(d.Objects[0].Rings) == 1 {
		return
	}
	p.canvas.group("tint", nil, func() {
		for k, object := range d.Objects {
			p.fill(withOpacity(d.colors[k], tintOpacity), ringPoints(object.Rings)...)
		}
	})
}

func (d *sceneDrawing) drawMarks(p panel, detail float64) {
	d.prompt.drawLines(p, detail)
	d.drawOutlines(p, detail)
	d.prompt.drawPoints(p, detail)
	d.drawNumbers(p, detail)
	p.canvas.group("centers", nil, func() {
		for _, marks := range d.centers {
			p.centers(marks, detail)
		}
	})
}

// drawOutlines lays all casings first, so that touching objects keep their lines.
func (d *sceneDrawing) drawOutlines(p panel, detail float64) {
	width := outlinePen.width * detail
	p.canvas.group("casing", nil, func() {
		for _, object := range d.Objects {
			p.outline(pen{color: casingColor, width: width + 2*casingWidth*detail}, ringPoints(object.Rings)...)
		}
	})
	p.canvas.group("outline", nil, func() {
		for k, object := range d.Objects {
			p.outline(pen{color: d.colors[k], width: width}, ringPoints(object.Rings)...)
		}
	})
}

// drawNumbers sets each label on its outline, clear of the centres within. A
// label that has no free place is left out.
func (d *sceneDrawing) drawNumbers(p panel, detail float64) {
	if len(d.Objects) < 2 {
		return
	}
	size := 5.5 + 5.5*detail
	var taken []r2.Box
	p.canvas.group("labels", nil, func() {
		for _, object := range d.Objects {
			if longerSide(object.Bounds())*p.scale() < leastNumbered {
				continue
			}
			text := strconv.Itoa(object.Label)
			half := r2.Vec{X: (0.3*float64(len(text)) + 0.25) * size, Y: 0.58 * size}
			places := object.Samples(24)
			slices.SortStableFunc(places, func(a, b r2.Vec) int { return int(math.Round(100 * (a.Y - b.Y))) })
			for _, place := range places {
				plate := r2.Box{Min: r2.Sub(p.at(place), half), Max: r2.Add(p.at(place), half)}
				if p.box.Contains(plate.Min) && p.box.Contains(plate.Max) &&
					!slices.ContainsFunc(taken, func(b r2.Box) bool { return planar.Overlap(b, plate) }) {
					p.canvas.tag(plate.Center(), text, size)
					taken = append(taken, plate)
					break
				}
			}
		}
	})
}

func (d *sceneDrawing) entries() []legendEntry {
	var entries []legendEntry
	switch n := len(d.Objects); {
	case n == 1:
		entries = append(entries, lineEntry(outlinePen, "outline"))
	case n > 1:
		entries = append(entries, lineEntry(outlinePen, fmt.Sprintf("%d outlines", n)))
	}
	return append(entries, d.prompt.entries()...)
}

func (d *sceneDrawing) insets() []block {
	object, subject := "Object", "Centres"
	if len(d.Objects) > 1 {
		label := d.Objects[d.magnified].Label
		object, subject = fmt.Sprintf("Object %d", label), fmt.Sprintf("Centres of %d", label)
	}
	var blocks []block
	if d.closeUp != nil {
		blocks = append(blocks, d.closeUp.inset(object, " px", func(p panel) { d.drawMagnified(p, closeUpDetail) }))
	}
	for _, m := range d.magnifiers {
		blocks = append(blocks, m.inset(subject, " px", func(p panel) { d.drawMagnified(p, 1) }))
	}
	return blocks
}

func (d *sceneDrawing) drawMagnified(p panel, detail float64) {
	p.picture(d.picture)
	d.drawOutlines(p, detail)
	if d.magnified < len(d.centers) {
		p.centers(d.centers[d.magnified], detail)
	}
}
