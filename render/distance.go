package render

import (
	"cmp"
	"errors"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/wulff"
)

const (
	// mostLevels is about how many iso-distance lines are drawn.
	mostLevels = 24
	// Over a picture there are fewer, and none shorter than leastLevelLength
	// units, so that the picture still shows.
	mostLevelsOnPicture = 10
	leastLevelLength    = 40
	// If the farthest outlierShare of the pixels would take up more than half
	// of the colour bar, it leaves them out.
	outlierShare = 0.03
	// Over a picture, the scale ends at this multiple of the costliest path.
	pathHeadroom = 1.5
	// pairedSide is the longer side of each of two panels, over that of one.
	pairedSide = 0.72
	// A geodesic has an arrowhead if it is arrowedLength units long.
	arrowedLength = 40
	// Beyond fewPoints sources or targets, their markers shrink.
	fewPoints = 20
)

var (
	wallColor      = ink
	unreachedColor = rule
	levelPen       = pen{color: withOpacity(white, 0.75), width: 0.7}
	// levelHalo lifts the dark end of the ramp off a dark picture.
	levelHalo      = pen{color: withOpacity(white, 0.3), width: 2.2}
	sourceMarker   = marker{shape: discShape, color: objectColor, radius: 5.5, core: darkCore}
	targetMarker   = pointMarker.scaled(1.25)
	waypointMarker = sourceMarker.scaled(0.6)
)

// DistanceScene is what [Distances] draws.
type DistanceScene struct {
	// Picture lies under the lines. If it is nil, the distances are coloured in.
	Picture *raster.Image
	// Cost shows its walls, the pixels at +Inf. It may be nil.
	Cost             *raster.Grid
	Shape            wulff.Shape
	Sources, Targets []r2.Vec
	Waypoints        []r2.Vec
	// Maps stand side by side, on one colour scale.
	Maps []DistanceMap
}

// DistanceMap is the result of one solve.
type DistanceMap struct {
	Backward bool
	Distance *raster.Grid // +Inf where unreached; nil to draw only the paths
	Paths    [][]r2.Vec   // in the direction of travel
}

// grid returns one of the scene's grids, having checked that all are of its size.
func (s DistanceScene) grid() (*raster.Grid, error) {
	grids := []*raster.Grid{s.Cost}
	if s.Picture != nil {
		grids = append(grids, s.Picture.Channels...)
	}
	for _, m := range s.Maps {
		grids = append(grids, m.Distance)
	}
	grids = slices.DeleteFunc(grids, func(g *raster.Grid) bool { return g == nil })
	if len(s.Maps) == 0 || len(grids) == 0 || len(grids[0].Pix) == 0 {
		return nil, errors.New("a figure of distances needs a map of them")
	}
	if slices.ContainsFunc(grids, func(g *raster.Grid) bool { return g.W != grids[0].W || g.H != grids[0].H }) ||
		slices.ContainsFunc(s.Maps, func(m DistanceMap) bool { return (m.Distance == nil) != (s.Maps[0].Distance == nil) }) {
		return nil, errors.New("the picture, the cost and the distances must have one size")
	}
	return grids[0], nil
}

// Distances draws iso-distance lines and geodesics, with a colour bar.
func Distances(scene DistanceScene, style Style) (*Figure, error) {
	grid, err := scene.grid()
	if err != nil {
		return nil, err
	}
	d := distanceDrawing{DistanceScene: scene}
	if scene.Picture != nil {
		d.photo = scene.Picture.NRGBA()
	}
	var side []block
	if scene.Maps[0].Distance != nil {
		d.chooseScale()
		side = append(side, d.bar())
	} else if d.photo == nil {
		d.photo = costBackground(scene.Cost)
	}
	d.walls = scene.Cost != nil && slices.Contains(scene.Cost.Pix, float32(math.Inf(1)))
	frame := frameOf(grid.W, grid.H, style)
	side = append(side, legend(d.entries(), ""), wulffInset(scene.Shape))
	if len(scene.Maps) == 1 {
		return frame.figure(func(p panel) { d.draw(p, scene.Maps[0]) }, side...)
	}
	var panels []block
	for _, m := range scene.Maps {
		draw := func(p panel) { d.draw(p, m) }
		if style.Plain {
			panels = append(panels, window(frame.view, frame.size, draw))
		} else {
			b := plot(frame.view, r2.Scale(pairedSide, frame.size), draw)
			panels = append(panels, column(4, paragraph(m.heading(), headingText, max(b.size.X, sideWidth)), b))
		}
	}
	if style.Plain {
		return newFigure(row(0, panels...), frame.density, style)
	}
	return compose(row(blockGap, panels...), side, frame.density, style)
}

func (m DistanceMap) heading() string {
	if m.Backward {
		return "Backward: to the source"
	}
	return "Forward: from the source"
}

func (m DistanceMap) pen() pen {
	if m.Backward {
		return backwardPen.onPicture()
	}
	return forwardPen.onPicture()
}

type distanceDrawing struct {
	DistanceScene
	photo *image.NRGBA
	// The colour scale runs from lo to hi, and farthest may lie beyond it.
	lo, hi, farthest float64
	levels           []float64
	walls, unreached bool
}

func (d *distanceDrawing) isWall(i int) bool {
	return d.Cost != nil && d.Cost.Pix[i] > math.MaxFloat32
}

func (d *distanceDrawing) chooseScale() {
	const samples = 1 << 15
	var some []float32
	lo, hi := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	for _, m := range d.Maps {
		every := len(m.Distance.Pix)/samples | 1
		for i, u := range m.Distance.Pix {
			switch {
			case d.isWall(i):
			case !(math.Abs(float64(u)) <= math.MaxFloat32):
				d.unreached = true
			default:
				if lo, hi = min(lo, u), max(hi, u); i%every == 0 {
					some = append(some, u)
				}
			}
		}
	}
	if lo > hi {
		return
	}
	d.lo, d.hi, d.farthest = float64(lo), float64(hi), float64(hi)
	if slices.Sort(some); len(some) > 0 {
		if most := float64(some[int(float64(len(some))*(1-outlierShare))]); most > d.lo && most-d.lo < (d.hi-d.lo)/2 {
			d.hi = most
		}
	}
	if longest := d.longestDistance(); d.photo != nil && longest > d.lo {
		d.hi = min(d.hi, d.lo+pathHeadroom*(longest-d.lo))
	}
	// A source between pixels is a little below them all, and most start at 0.
	if d.lo > 0 && d.lo < d.hi/mostLevels {
		d.lo = 0
	}
	if d.hi > d.lo && d.photo != nil {
		d.levels = ticks(d.lo, d.hi, mostLevelsOnPicture)
	} else if d.hi > d.lo {
		d.levels = ticks(d.lo, d.hi, mostLevels)
	}
}

func (d *distanceDrawing) longestDistance() float64 {
	longest := math.Inf(-1)
	for _, m := range d.Maps {
		for _, p := range slices.Concat(m.Paths...) {
			if u := m.Distance.Sample(p); u > longest && u <= d.farthest {
				longest = u
			}
		}
	}
	return longest
}

func (d *distanceDrawing) color(u float64) color.NRGBA { return rampColor((u - d.lo) / (d.hi - d.lo)) }

func (d *distanceDrawing) bar() block {
	heading := "Distance"
	if len(d.Maps) == 1 && d.Maps[0].Backward {
		heading = "Distance to the source"
	} else if len(d.Maps) == 1 {
		heading = "Distance from the source"
	}
	var note string
	if len(d.levels) > 1 {
		note = "Lines are " + numberText(d.levels[1]-d.levels[0], 3) + " apart."
	}
	if d.farthest > d.hi {
		note += " The farthest pixel is off the scale, at " + numberText(d.farthest, 3) + "."
	}
	return titled("", colorBar(heading, d.lo, d.hi), note)
}

func (d *distanceDrawing) entries() []legendEntry {
	entries := []legendEntry{markerEntry(sourceMarker, "source")}
	if len(d.Waypoints) > 0 {
		entries = append(entries, markerEntry(waypointMarker, "waypoint"))
	}
	if len(d.Targets) > 0 {
		entries = append(entries, markerEntry(targetMarker, "target"))
	}
	for _, m := range d.Maps {
		if len(m.Paths) > 0 && m.Backward {
			entries = append(entries, lineEntry(m.pen(), "backward geodesic"))
		} else if len(m.Paths) > 0 {
			entries = append(entries, lineEntry(m.pen(), "forward geodesic"))
		}
	}
	if d.walls {
		entries = append(entries, areaEntry(wallColor, "wall"))
	}
	if d.unreached {
		entries = append(entries, areaEntry(unreachedColor, "not reached"))
	}
	return entries
}

func (d *distanceDrawing) draw(p panel, m DistanceMap) {
	if d.photo != nil {
		p.picture(d.photo)
	}
	if d.photo == nil || d.walls || d.unreached {
		p.layer(d.background(cmp.Or(m.Distance, d.Cost)), p.view)
	}
	p.canvas.group("distances", nil, func() {
		for _, level := range d.levels {
			with, lines := levelPen, levelLines(m.Distance, level)
			if d.photo != nil {
				with = pen{color: d.color(level), width: 1.1}
				lines = slices.DeleteFunc(lines, func(line []r2.Vec) bool { return p.scale()*lineLength(line) < leastLevelLength })
				p.stroke(levelHalo, lines...)
			}
			p.stroke(with, lines...)
		}
	})
	p.canvas.group("geodesics", nil, func() {
		p.stroke(m.pen(), m.Paths...)
		for _, path := range m.Paths {
			markDirection(p, m.pen(), path)
		}
	})
	p.canvas.group("points", nil, func() {
		markAll(p, d.Waypoints, waypointMarker)
		markAll(p, d.Targets, targetMarker)
		markAll(p, d.Sources, sourceMarker)
	})
}

// background colours the walls, what was not reached and, without a picture, the rest.
func (d *distanceDrawing) background(distance *raster.Grid) *image.NRGBA {
	im := image.NewNRGBA(image.Rect(0, 0, distance.W, distance.H))
	for i, u := range distance.Pix {
		var c color.NRGBA
		switch {
		case d.isWall(i):
			c = wallColor
		case u > math.MaxFloat32 && d.photo != nil:
			c = withOpacity(unreachedColor, 0.7)
		case u > math.MaxFloat32:
			c = unreachedColor
		case d.photo == nil:
			c = d.color(float64(u))
		}
		im.SetNRGBA(i%distance.W, i/distance.W, c)
	}
	return im
}

// markDirection puts an arrowhead past the middle of a path, clear of its markers.
func markDirection(p panel, with pen, path []r2.Vec) {
	const headLength = 11 // units
	if p.scale()*lineLength(path) < arrowedLength {
		return
	}
	tip := len(path) * 3 / 5
	base := tip
	for base > 0 && p.scale()*r2.Norm(r2.Sub(path[tip], path[base])) < headLength {
		base--
	}
	p.arrow(pen{color: with.color, width: with.width * 1.3, cased: true}, path[base], path[tip])
}

func lineLength(line []r2.Vec) (length float64) {
	for k := 1; k < len(line); k++ {
		length += r2.Norm(r2.Sub(line[k], line[k-1]))
	}
	return length
}

func markAll(p panel, points []r2.Vec, with marker) {
	if len(points) > fewPoints {
		with = with.scaled(0.5)
	}
	for _, point := range points {
		p.marker(point, with)
	}
}
