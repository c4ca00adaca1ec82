package render

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
)

const (
	// crowdedGap is the distance, in marker radii, within which markers overlap.
	crowdedGap = 2
	// mostMagnifiers is one for the forward centres and one for the backward.
	mostMagnifiers = 2
	// mostMagnification keeps an inset from showing mere rounding error.
	mostMagnification = 2000
)

// A centerMark is a centre as it is drawn.
type centerMark struct {
	at     r2.Vec
	marker marker
	name   string
	power  float64
}

// centerMarks gives each centre its marker. Under a symmetric shape, one marker
// stands for the forward and the backward centre.
func centerMarks(centers []center.Result, symmetric bool) []centerMark {
	var marks []centerMark
	var powers []float64
	for _, c := range centers {
		rank := slices.Index(powers, c.P)
		if rank >= 0 && symmetric {
			continue
		}
		if rank < 0 {
			rank, powers = len(powers), append(powers, c.P)
		}
		m, name := forwardMarker, c.Direction.String()+" "+powerName(c.P)
		switch {
		case symmetric:
			m, name = bothMarker, powerName(c.P)
		case c.Direction == center.Backward:
			m = backwardMarker
		}
		marks = append(marks, centerMark{at: c.At, marker: m.ranked(rank), name: name, power: c.P})
	}
	return marks
}

func powerName(p float64) string {
	switch p {
	case 1:
		return "median"
	case 2:
		return "mean"
	}
	return numberText(p, 6) + "-mean"
}

// centerLegend is the legend of a figure with centres, below its other entries.
func centerLegend(others []legendEntry, marks []centerMark, symmetric bool) block {
	return legend(append(others, centerEntries(marks)...), coincideNote(symmetric && len(marks) > 0))
}

func centerEntries(marks []centerMark) []legendEntry {
	var entries []legendEntry
	for _, m := range marks {
		if !slices.ContainsFunc(entries, func(e legendEntry) bool { return e.text == m.name }) {
			entries = append(entries, markerEntry(m.marker, m.name))
		}
	}
	return entries
}

func coincideNote(symmetric bool) string {
	if !symmetric {
		return ""
	}
	return "Forward and backward coincide: the shape is symmetric."
}

// centers draws the marks at this fraction of their size. A marker that others
// would hide is drawn larger, so that it shows around them.
func (p panel) centers(marks []centerMark, size float64) {
	for k, m := range marks {
		covers := 0.0
		for _, later := range marks[k+1:] {
			if r2.Norm(r2.Sub(p.at(later.at), p.at(m.at))) < 0.5*size*m.marker.radius {
				covers++
			}
		}
		p.marker(m.at, m.marker.scaled(size*(1+0.55*math.Sqrt(covers))))
	}
}

// A magnifier is an inset on centres that overlap in the main panel.
type magnifier struct {
	letter string // empty if the figure has no other
	view   r2.Box
	zoom   float64 // against the main panel, when the inset is sideWidth wide
}

// magnifiers finds the groups of marks that overlap when drawn at this size in
// a panel of this scale.
func magnifiers(marks []centerMark, size, scale float64) []magnifier {
	groups := crowds(marks, crowdedGap*size*forwardMarker.radius/scale)
	if len(groups) > mostMagnifiers {
		groups = [][]r2.Vec{slices.Concat(groups...)}
	}
	var insets []magnifier
	for k, group := range groups {
		bounds := boundsOf(group)
		side := max(2*longerSide(bounds), sideWidth/scale/mostMagnification)
		// Centres that are as good as equal gain nothing from the closest look.
		if longerSide(bounds)*scale*mostMagnification < forwardMarker.radius {
			side = sideWidth / scale / 8
		}
		inset := magnifier{view: squareAround(bounds.Center(), side), zoom: sideWidth / side / scale}
		if len(groups) > 1 {
			inset.letter = string(rune('A' + k))
		}
		if inset.zoom > 1.5 {
			insets = append(insets, inset)
		}
	}
	return insets
}

// crowds groups the marks that are linked by steps shorter than gap, leaving
// out those that stand alone.
func crowds(marks []centerMark, gap float64) [][]r2.Vec {
	var groups [][]r2.Vec
	taken := make([]bool, len(marks))
	for first := range marks {
		if taken[first] {
			continue
		}
		taken[first] = true
		group := []r2.Vec{marks[first].at}
		for next := 0; next < len(group); next++ {
			for k, m := range marks {
				if !taken[k] && r2.Norm(r2.Sub(m.at, group[next])) < gap {
					taken[k], group = true, append(group, m.at)
				}
			}
		}
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

// locate rings the magnified place in the main panel.
func (m magnifier) locate(p panel, size float64) {
	at := p.at(m.view.Center())
	radius := max(15*size, p.scale()*longerSide(m.view)/4+11*size)
	p.canvas.outline(pen{color: white, width: 0.9, cased: true}, circleRing(at, radius))
	if m.letter != "" {
		p.canvas.tag(polar(at, radius+4, -math.Pi/4), m.letter, 10)
	}
}

// inset is the side block. draw redraws the main panel's content, and unit
// follows the scale bar's number.
func (m magnifier) inset(subject, unit string, draw func(panel)) block {
	heading := fmt.Sprintf("%s, ×%s", subject, numberText(m.zoom, 2))
	if m.letter != "" {
		heading = m.letter + ": " + heading
	}
	size := r2.Vec{X: sideWidth, Y: 0.7 * sideWidth}
	half := r2.Scale(m.view.Size().X/2/size.X, size)
	view := r2.Box{Min: r2.Sub(m.view.Center(), half), Max: r2.Add(m.view.Center(), half)}
	return titled(heading, plot(view, size, func(p panel) {
		draw(p)
		p.scaleBar(unit)
	}), "")
}
