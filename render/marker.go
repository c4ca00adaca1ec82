package render

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// haloRadius is the size from which a marker has room for a halo.
const haloRadius = 4.5

type markerShape int

const (
	discShape markerShape = iota
	triangleShape
	squareShape
	diamondShape
)

// A markerCore is what a marker holds in its middle.
type markerCore int

const (
	solidCore markerCore = iota
	lightCore
	darkCore
	plusCore
	minusCore
	barCore
)

// A marker stands for a point. It has a dark edge, to show on any ground.
type marker struct {
	shape  markerShape
	color  color.NRGBA
	radius float64
	core   markerCore
}

var (
	forwardMarker  = marker{shape: triangleShape, color: forwardColor, radius: 6}
	backwardMarker = marker{shape: squareShape, color: backwardColor, radius: 6}
	// bothMarker stands where forward and backward coincide.
	bothMarker = marker{shape: diamondShape, color: white, radius: 6}
	// pointMarker is a point that the user gave.
	pointMarker      = marker{shape: discShape, color: white, radius: 3.5}
	objectMarker     = marker{shape: discShape, color: objectColor, radius: 5.5, core: plusCore}
	backgroundMarker = marker{shape: discShape, color: backgroundColor, radius: 5.5, core: minusCore}
)

// ranked returns the variant of m for the k-th power p in a figure.
func (m marker) ranked(k int) marker {
	cores := [...]markerCore{solidCore, darkCore, lightCore, plusCore, minusCore, barCore}
	if m.color == white {
		cores = [...]markerCore{solidCore, darkCore, plusCore, minusCore, barCore, solidCore}
	}
	m.core = cores[k%len(cores)]
	return m
}

func (m marker) scaled(factor float64) marker {
	m.radius *= factor
	return m
}

// ring returns the marker's edge. The factors give the shapes like weight.
func (m marker) ring(at r2.Vec) []r2.Vec {
	switch m.shape {
	case triangleShape:
		return regularRing(at, 1.3*m.radius, 3, -math.Pi/2)
	case squareShape:
		return regularRing(at, 1.1*m.radius, 4, math.Pi/4)
	case diamondShape:
		return regularRing(at, 1.15*m.radius, 4, 0)
	default:
		return circleRing(at, m.radius)
	}
}

func (m marker) edge() float64 { return min(2.2, 0.45*m.radius) }

// halo goes under a marker, to lift it off a picture of its own colour.
func (c *canvas) halo(at r2.Vec, m marker) {
	if m.color != white && m.radius >= haloRadius {
		c.outline(pen{color: white, width: m.edge() + 1.8}, m.ring(at))
	}
}

func (c *canvas) marker(at r2.Vec, m marker) {
	ring := m.ring(at)
	c.outline(pen{color: ink, width: m.edge()}, ring)
	c.fill(m.color, ring)
	arm := 0.45 * m.radius
	across := []r2.Vec{{X: at.X - arm, Y: at.Y}, {X: at.X + arm, Y: at.Y}}
	down := []r2.Vec{{X: at.X, Y: at.Y - arm}, {X: at.X, Y: at.Y + arm}}
	sign := pen{color: ink, width: 0.24 * m.radius}
	switch m.core {
	case solidCore:
	case lightCore:
		c.fill(white, circleRing(at, 0.42*m.radius))
	case darkCore:
		c.fill(ink, circleRing(at, 0.36*m.radius))
	case plusCore:
		c.stroke(sign, across, down)
	case minusCore:
		c.stroke(sign, across)
	case barCore:
		c.stroke(sign, down)
	}
}
