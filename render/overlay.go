package render

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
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
	// A scene is dense if it has denseCount objects, and the typical one is under
	// denseObject units wide. Markers would then hide the objects.
	denseCount, denseObject = 50, 16
	// sampledObject is the width, in units, of a dense scene's typical object in its inset.
	sampledObject = 30
)

// Scene is one finished segmentation. Only Picture is required.
type Scene struct {
	Picture *raster.Image
	Prompt  contour.Prompt
	Objects []geom.Object
	// Centers[k] holds the centres of Objects[k].
	Centers [][]center.Result
	Shape   wulff.Shape
	// Classes[k] is the class of Objects[k], or empty.
	Classes []string
	// Calibration, if it is known, gives the figure a scale bar.
	Calibration raster.Calibration
	Plane       raster.Plane
}

func (s Scene) check() error {
	if s.Picture == nil || len(s.Picture.Channels) == 0 || len(s.Picture.Channels[0].Pix) == 0 {
		return errors.New("the scene has no picture")
	}
	if len(s.Centers) > len(s.Objects) {
		return fmt.Errorf("the scene has centres for %d objects, but %d objects", len(s.Centers), len(s.Objects))
	}
	if len(s.Classes) > len(s.Objects) {
		return fmt.Errorf("the scene has classes for %d objects, but %d objects", len(s.Classes), len(s.Objects))
	}
	return nil
}

// Overlay draws the outlines, prompts and centres on the picture. Beside it
// stand a legend, the Wulff shape, and magnified insets if the objects are
// tiny or centres overlap. Of many small objects it draws only the outlines,
// and an inset shows some of them in full.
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
	key := column(4, centerLegend(d.entries(), slices.Concat(d.centers...), scene.Shape.Symmetric()), paragraph(scene.caption(), noteText, sideWidth))
	return f.figure(d.draw, append([]block{key, wulffInset(scene.Shape)}, d.insets()...)...)
}

// caption says what the picture is of, where that is not plain to see.
func (s Scene) caption() string {
	var sentences []string
	if plane := s.Plane.String(); plane != "" {
		sentences = append(sentences, strings.ToUpper(plane[:1])+plane[1:]+".")
	}
	if c := s.Calibration; c.Known() && c.X != c.Y {
		sentences = append(sentences, fmt.Sprintf("Pixels are %s × %s %s, and scale bars hold along x only.", numberText(c.X, 4), numberText(c.Y, 4), c.Unit.Symbol()))
	}
	return strings.Join(sentences, " ")
}

func (s Scene) scaleBar(p panel, textSize float64) {
	if c := s.Calibration; c.Known() {
		p.scaleBarIn(" "+c.Unit.Symbol(), c.X, textSize)
	} else {
		p.scaleBarIn(" px", 1, textSize)
	}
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
	// sample is set in a dense scene. It shows the objects round a typical one.
	sample *magnifier
	// classes are those that have a colour of their own.
	classes []string
	palette []color.NRGBA
}

// newSceneDrawing prepares scene for a panel with scale units to a pixel, and
// room for this much detail.
func newSceneDrawing(scene Scene, picture *image.NRGBA, scale, detail float64) *sceneDrawing {
	d := &sceneDrawing{Scene: scene, picture: picture, prompt: newPromptLayer(scene.Prompt), detail: detail}
	widths := make([]float64, len(scene.Objects))
	for k, object := range scene.Objects {
		widths[k] = math.Sqrt(object.Area()) * scale
	}
	if len(widths) > 0 {
		typical := slices.Sorted(slices.Values(widths))[len(widths)/2]
		d.detail = min(max(math.Sqrt(typical/roomyObject)*1.2-0.2, leastDetail), detail)
		if len(widths) >= denseCount && typical < denseObject && typical > 0 {
			d.detail, d.sample = leastDetail, sampleOf(scene, typical/scale, scale)
		}
	}
	d.colorObjects()
	for k, centers := range scene.Centers {
		marks := centerMarks(centers, scene.Shape.Symmetric())
		d.centers = append(d.centers, marks)
		if d.sample != nil {
			continue
		}
		if insets := magnifiers(marks, d.detail, scale); insets != nil && (d.magnifiers == nil || widths[k] > widths[d.magnified]) {
			d.magnified, d.magnifiers = k, insets
		}
	}
	return d
}

// colorObjects colours by class if there are several, and colours enough.
func (d *sceneDrawing) colorObjects() {
	d.Classes = append(slices.Clone(d.Classes), make([]string, len(d.Objects)-len(d.Classes))...)
	d.classes = slices.Compact(slices.Sorted(slices.Values(d.Classes)))
	if d.palette = series[:]; d.sample != nil {
		d.palette = denseSeries[:]
	}
	if len(d.classes) < 2 || len(d.classes) > len(d.palette) {
		d.classes, d.colors = nil, objectColors(d.Objects, d.palette)
		return
	}
	d.colors = xslices.Map(d.Classes, func(class string) color.NRGBA { return d.palette[slices.Index(d.classes, class)] })
}

// objectColors goes round the palette, skipping the colours of earlier objects
// that may touch this one.
func objectColors(objects []geom.Object, palette []color.NRGBA) []color.NRGBA {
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
		colors[k] = palette[k%len(palette)]
		for skip := 1; skip <= len(near) && slices.Contains(near, colors[k]); skip++ {
			colors[k] = palette[(k+skip)%len(palette)]
		}
	}
	return colors
}

func (d *sceneDrawing) draw(p panel) {
	p.picture(d.picture)
	d.drawOver(p)
	if d.sample != nil {
		p.outline(pen{color: white, width: 0.9, cased: true}, boxRing(d.sample.view()))
	}
	if d.Calibration.Known() {
		d.scaleBar(p, 12)
	}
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
	if d.sample == nil {
		d.drawPoints(p, detail)
	}
}

func (d *sceneDrawing) drawPoints(p panel, detail float64) {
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
	width, casing := outlinePen.width*detail, casingWidth*detail
	if d.sample != nil {
		casing /= 2
	}
	p.canvas.group("casing", nil, func() {
		for _, object := range d.Objects {
			p.outline(pen{color: casingColor, width: width + 2*casing}, ringPoints(object.Rings)...)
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
			if box := object.Bounds(); longerSide(box)*p.scale() < leastNumbered || !planar.Overlap(box, p.view) {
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
	for k, class := range d.classes {
		count := len(slices.DeleteFunc(slices.Clone(d.Classes), func(c string) bool { return c != class }))
		with := outlinePen
		with.color = d.palette[k]
		entries = append(entries, lineEntry(with, fmt.Sprintf("%s (%d)", bodyText.shortened(cmp.Or(class, "no class"), sideWidth), count)))
	}
	switch n := len(d.Objects); {
	case d.classes != nil:
	case n == 0:
		entries = append(entries, legendEntry{"no objects", func(*canvas, r2.Vec) {}})
	case n == 1:
		entries = append(entries, lineEntry(outlinePen, "outline"))
	default:
		entries = append(entries, lineEntry(outlinePen, countText(n, "outline")))
	}
	return append(entries, d.prompt.entries()...)
}
