package raster

import (
	"fmt"
	"strings"
)

// Dimensions are the lengths of a stack's axes beside x and y. An ordinary
// colour picture has 3 channels, 1 slice and 1 frame.
type Dimensions struct{ Channels, Slices, Frames int }

// Plane says which part of a stack a picture shows. Its numbers count from 1.
type Plane struct {
	Channel    int // 0 if the picture shows all the channels: colour, or the only one
	Slice      int // 0 if there is only one, or under a projection
	Frame      int // 0 if there is only one
	Projection Projection
}

// String is such as "channel 2, slice 5", and empty for an ordinary picture.
func (p Plane) String() string {
	var parts []string
	for i, n := range []int{p.Channel, p.Slice, p.Frame} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", [...]string{"channel", "slice", "frame"}[i], n))
		}
	}
	if p.Projection != NoProjection {
		parts = append(parts, p.Projection.String()+" projection")
	}
	return strings.Join(parts, ", ")
}

// Projection is a way to merge a stack's slices into one picture.
type Projection uint8

// The projections.
const (
	NoProjection  Projection = iota
	MaxProjection            // each pixel's greatest value
)

// String returns "max", or nothing for NoProjection.
func (p Projection) String() string {
	if p == MaxProjection {
		return "max"
	}
	return ""
}

// MarshalText writes what String returns.
func (p Projection) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads what String returns.
func (p *Projection) UnmarshalText(text []byte) error {
	switch strings.ToLower(string(text)) {
	case "":
		*p = NoProjection
	case "max":
		*p = MaxProjection
	default:
		return fmt.Errorf("%.40q is not a projection; use max", text)
	}
	return nil
}

// Values are a picture's intensities in its file's own units, such as counts
// or Hounsfield units, whatever range an Image shows. They are read a run at a
// time, so that measuring needs no copy, and from any number of goroutines.
type Values interface {
	// Channels returns how many channels there are. Opacity is not one.
	Channels() int
	// Row fills dst with the pixels of a channel (from 0) from (x,y)
	// rightwards, which must all lie in the picture. A missing value is NaN.
	Row(dst []float64, channel, x, y int)
}
