package render

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
)

// sampleOf magnifies the surroundings of the object that is nearest to the middle
// of them all. width is that of a typical object, in pixels.
func sampleOf(scene Scene, width, scale float64) *magnifier {
	places := xslices.Map(scene.Objects, func(o geom.Object) r2.Vec { return o.Bounds().Center() })
	middle := boundsOf(places).Center()
	at := slices.MinFunc(places, func(a, b r2.Vec) int { return cmp.Compare(r2.Norm2(r2.Sub(a, middle)), r2.Norm2(r2.Sub(b, middle))) })
	m := &magnifier{bounds: r2.Box{Min: at, Max: at}, size: r2.Vec{X: sideWidth, Y: 1.2 * sideWidth}, scale: sampledObject / width}
	m.zoom = m.scale / scale
	return m
}

// addCloseUp magnifies the largest object if even that is tiny. The magnifiers
// then enlarge what still overlaps in the close-up.
func (d *sceneDrawing) addCloseUp(scale float64) {
	largest, side := 0, 0.0
	for k, object := range d.Objects {
		if s := longerSide(object.Bounds()); s > side {
			largest, side = k, s
		}
	}
	if d.sample != nil || side == 0 || side*scale >= tinyObject {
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

func (d *sceneDrawing) insets() []block {
	object, subject := "Object", "Centres"
	if len(d.Objects) > 1 {
		label := d.Objects[d.magnified].Label
		object, subject = fmt.Sprintf("Object %d", label), fmt.Sprintf("Centres of %d", label)
	}
	var blocks []block
	if d.sample != nil {
		blocks = append(blocks, d.sample.inset("Detail", func(p panel) {
			p.picture(d.picture)
			d.drawOutlines(p, 1.5*leastDetail)
			d.drawPoints(p, leastDetail)
			d.scaleBar(p, 9)
		}))
	}
	if d.closeUp != nil {
		blocks = append(blocks, d.closeUp.inset(object, func(p panel) { d.drawMagnified(p, closeUpDetail) }))
	}
	for _, m := range d.magnifiers {
		blocks = append(blocks, m.inset(subject, func(p panel) { d.drawMagnified(p, 1) }))
	}
	return blocks
}

func (d *sceneDrawing) drawMagnified(p panel, detail float64) {
	p.picture(d.picture)
	d.drawOutlines(p, detail)
	if d.magnified < len(d.centers) {
		p.centers(d.centers[d.magnified], detail)
	}
	d.scaleBar(p, 9)
}
