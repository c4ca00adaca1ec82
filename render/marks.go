package render

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
)

// magnifierSize is the size of a magnifier's panel in the side column.
var magnifierSize = r2.Vec{X: sideWidth, Y: 0.72 * sideWidth}

const (
	// overlapGap is the distance, in marker radii, within which markers overlap.
	overlapGap = 2
	// clearGap is the distance, in marker radii, at which markers stand well apart.
	clearGap = 6
	// mostMagnifiers is one for the forward centres and one for the backward.
	mostMagnifiers = 2
	// mostMagnification keeps an inset from showing mere rounding error.
	mostMagnification  = 2000
	leastMagnification = 1.5
	locatorRadius      = 13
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
	return "p = " + numberText(p, 6)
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
	markers := make([]marker, len(marks))
	for k, m := range marks {
		covers := 0.0
		for _, later := range marks[k+1:] {
			if r2.Norm(r2.Sub(p.at(later.at), p.at(m.at))) < 0.15*size*m.marker.radius {
				covers++
			}
		}
		markers[k] = m.marker.scaled(size * (1 + 0.5*min(covers, 2)))
		if p.shows(m.at) {
			p.canvas.halo(p.at(m.at), markers[k])
		}
	}
	for k, m := range marks {
		p.marker(m.at, markers[k])
	}
}

// A magnifier is an inset on centres that overlap in the main panel.
type magnifier struct {
	letter string // empty if the figure has no other
	points []r2.Vec
	bounds r2.Box // of the points
	ringed r2.Box // what the ring in the main panel holds
	size   r2.Vec // of the inset's panel
	scale  float64
	zoom   float64 // against the main panel
}

// magnifiers finds the marks that overlap when drawn at this size in a panel of
// this scale. They share one inset, unless that would not part them.
func magnifiers(marks []centerMark, size, scale float64) []magnifier {
	radius := forwardMarker.radius
	groups := clusters(marks, overlapGap*size*radius/scale)
	if len(groups) == 0 {
		return nil
	}
	all := slices.Concat(groups...)
	one := newMagnifier(all, magnifierSize, scale)
	if len(groups) != mostMagnifiers || leastGap(all)*one.scale > 1.5*radius {
		groups = [][]r2.Vec{all}
	}
	// Two rings that would run into each other give way to one.
	adjoining := longerSide(one.bounds)*scale < 2*(locatorRadius*size+radius)
	var insets []magnifier
	for k, group := range groups {
		inset := newMagnifier(group, magnifierSize, scale)
		if adjoining {
			inset.ringed = one.bounds
		} else if len(groups) > 1 {
			inset.letter = string(rune('A' + k))
		}
		if inset.zoom > leastMagnification {
			insets = append(insets, inset)
		}
	}
	return insets
}

// newMagnifier enlarges only as much as parts the points, to keep some of their
// surroundings in view. mainScale is that of the main panel.
func newMagnifier(points []r2.Vec, size r2.Vec, mainScale float64) magnifier {
	m := magnifier{points: points, bounds: boundsOf(points), size: size}
	m.ringed = m.bounds
	radius, extent := forwardMarker.radius, m.bounds.Size()
	m.scale = min(clearGap*radius/leastGap(points), 0.7*size.X/extent.X, 0.56*size.Y/extent.Y)
	// Centres that are as good as equal gain nothing from the closest look.
	if m.scale > mostMagnification*mainScale {
		m.scale = 8 * mainScale
	}
	m.zoom = m.scale / mainScale
	return m
}

func leastGap(points []r2.Vec) float64 {
	least := math.Inf(1)
	for k, p := range points {
		for _, q := range points[:k] {
			least = min(least, r2.Norm(r2.Sub(p, q)))
		}
	}
	return least
}

// clusters groups the marks that are linked by steps shorter than gap, leaving
// out those that stand alone.
func clusters(marks []centerMark, gap float64) [][]r2.Vec {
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
	at := p.at(m.ringed.Center())
	radius := locatorRadius*size + p.scale()*r2.Norm(m.ringed.Size())/2
	p.canvas.outline(pen{color: white, width: 0.9, cased: true}, circleRing(at, radius))
	if m.letter != "" {
		p.canvas.tag(polar(at, radius+5, math.Pi/4), m.letter, 10)
	}
}

// plot is the inset's panel, on which draw redraws the main panel's content.
func (m magnifier) plot(draw func(panel)) block { return plot(m.view(), m.size, draw) }

func (m magnifier) view() r2.Box {
	half := r2.Scale(0.5/m.scale, m.size)
	// The centres sit a little high, clear of what is written below.
	middle := r2.Add(m.bounds.Center(), r2.Vec{Y: 0.16 * half.Y})
	return r2.Box{Min: r2.Sub(middle, half), Max: r2.Add(middle, half)}
}

func zoomText(zoom float64) string { return "×" + numberText(zoom, 2) }

// inset is the side block.
func (m magnifier) inset(subject string, draw func(panel)) block {
	if m.letter != "" {
		subject = m.letter + ": " + subject
	}
	// The zoom is known only once the layout has settled the inset's size.
	height := leading * headingText.size
	heading := block{r2.Vec{X: m.size.X, Y: height}, func(c *canvas, corner r2.Vec) {
		c.text(r2.Vec{X: corner.X, Y: corner.Y + height/2}, subject+", "+zoomText(m.zoom*c.unit), headingText)
	}}
	return column(4, heading, m.plot(draw))
}
