package imagecost

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/finsler/finsler/raster"
)

const (
	// A profile is the mean over profilePoints of a path, sampled every profileStep pixels across.
	profilePoints, profileStep = 16, 0.25
	// A profile reaches leastReach pixels to each side, or reachShare of the picture's shorter side.
	leastReach, reachShare = 24.0, 0.03
	// Widths beyond widestRatio times the median are of crossings, and are left out.
	widestRatio = 2
)

// Width returns the mean width, at half its depth, of the bright or dark line
// that a path runs along, or 0 if there is no line. Points should be about a
// pixel apart. pixel is a pixel's width and height, in the unit wanted.
func Width(im *raster.Image, dark bool, path []r2.Vec, pixel r2.Vec) float64 {
	grey, sign := im.Grey(), 1.0
	if dark {
		sign = -1
	}
	side := int(max(leastReach, reachShare*float64(min(grey.W, grey.H))) / profileStep)
	profile := make([]float64, 2*side+1)
	var widths []float64
	for first := 0; first+1 < len(path); first += profilePoints {
		piece := path[first:min(first+profilePoints, len(path))]
		clear(profile)
		stretch := 0.0
		for k, p := range piece {
			along := r2.Unit(r2.Sub(path[min(first+k+2, len(path)-1)], path[max(first+k-2, 0)]))
			if math.IsNaN(along.X) {
				continue
			}
			stretch += pixel.X * pixel.Y / math.Hypot(along.X*pixel.X, along.Y*pixel.Y) / float64(len(piece))
			for i := range profile {
				profile[i] += sign * grey.Sample(r2.Add(p, r2.Scale(float64(i-side)*profileStep, r2.Vec{X: -along.Y, Y: along.X})))
			}
		}
		if width := peakWidth(profile); width > 0 {
			widths = append(widths, width*profileStep*stretch)
		}
	}
	if len(widths) == 0 {
		return 0
	}
	slices.Sort(widths)
	usual, _ := slices.BinarySearch(widths, widestRatio*widths[len(widths)/2])
	return stat.Mean(widths[:usual], nil)
}

// peakWidth is the full width at half height, in samples, of the peak in the middle of a profile.
func peakWidth(profile []float64) float64 {
	const (
		// The peak's foot is where its height over this power of the distance is greatest.
		footPower = 0.25
		// The background on each side is the mean from the foot to this multiple of its distance.
		backgroundReach = 1.6
		// rounding is the least height that is no error of rounding.
		rounding = 1e-4
	)
	middle := len(profile) / 2
	foot, steepest := 0, rounding
	for k := 1; k <= middle; k++ {
		if v := (profile[middle] - max(profile[middle-k], profile[middle+k])) / math.Pow(float64(k), footPower); v > steepest {
			foot, steepest = k, v
		}
	}
	if foot == 0 {
		return 0
	}
	top, far := slices.Max(profile[middle-foot/2:middle+foot/2+1]), min(int(backgroundReach*float64(foot)), middle)
	left := slices.Clone(profile[:middle+1])
	slices.Reverse(left)
	width := 0.0
	for _, half := range [][]float64{left, profile[middle:]} {
		level := (top + min(stat.Mean(half[foot:far+1], nil), half[foot])) / 2
		k := slices.IndexFunc(half, func(v float64) bool { return v < level })
		if k < 1 {
			return 0
		}
		width += float64(k) - (level-half[k])/(half[k-1]-half[k])
	}
	return width
}
