package result

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
)

// Paths is the JSON form of minimal paths. docs/distance.md describes it.
type Paths struct {
	Width     int        `json:"width"`
	Height    int        `json:"height"`
	Wulff     string     `json:"wulff"`
	Stiffness float64    `json:"stiffness,omitempty"`
	PixelSize *PixelSize `json:"pixel_size,omitempty"`
	Paths     []Geodesic `json:"paths"`
}

// Geodesic is the way to one target. Source and Distance are nil if there is none.
type Geodesic struct {
	Target    Point            `json:"target"`
	Direction center.Direction `json:"direction"`
	Source    *int             `json:"source"`
	Distance  *float64         `json:"distance"`
	PathMeasures
	// Calibrated has the measures in the unit of the pixel size, if that is known.
	Calibrated *PathMeasures `json:"calibrated,omitempty"`
	Points     []Point       `json:"points"`
}

// PathMeasures are the sizes of a path.
type PathMeasures struct {
	Length float64 `json:"length"`
	// Tortuosity is the length over the distance between the ends, or 0 if they coincide.
	Tortuosity float64 `json:"tortuosity,omitempty"`
	// Width is the mean width of the line that was followed, or 0 if none was.
	Width float64 `json:"width,omitempty"`
}

// NewPathPoints keeps a path's ends as they are, and four decimals of the rest.
func NewPathPoints(points []r2.Vec) []Point {
	const grain = 1e4
	list := make([]Point, len(points))
	for k, v := range points {
		if k > 0 && k < len(points)-1 {
			v = r2.Vec{X: math.Round(v.X*grain) / grain, Y: math.Round(v.Y*grain) / grain}
		}
		list[k] = Point{v.X, v.Y}
	}
	return list
}
