package measure

import (
	"math"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Intensity sums up one channel's values at the pixels whose centres lie in an object.
type Intensity struct {
	// Count leaves out values that are not finite. If it is 0, so are the others.
	Count int     `json:"count"`
	Mean  float64 `json:"mean"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Std   float64 `json:"std"` // of the population: it divides by Count
	Sum   float64 `json:"sum"`
}

// Intensities measures an object in each channel of a w by h picture. It reads
// only the object's pixels.
func Intensities(o geom.Object, values raster.Values, w, h int) []Intensity {
	runs, longest := o.Runs(w, h), 0
	for _, run := range runs {
		longest = max(longest, run.X1-run.X0)
	}
	buffer, all := make([]float64, longest), make([]Intensity, values.Channels())
	for channel := range all {
		// Sums are of differences from the first value, so that a large offset costs no precision.
		var first, sum, squares float64
		in := &all[channel]
		for _, run := range runs {
			row := buffer[:run.X1-run.X0]
			values.Row(row, channel, run.X0, run.Y)
			for _, v := range row {
				if !(math.Abs(v) <= math.MaxFloat32) {
					continue
				}
				if in.Count++; in.Count == 1 {
					first, in.Min, in.Max = v, v, v
				}
				if v < in.Min {
					in.Min = v
				} else if v > in.Max {
					in.Max = v
				}
				sum, squares = sum+(v-first), squares+(v-first)*(v-first)
			}
		}
		if n := float64(in.Count); n > 0 {
			in.Mean, in.Sum, in.Std = first+sum/n, first*n+sum, math.Sqrt(max(squares-sum*sum/n, 0)/n)
		}
	}
	return all
}
