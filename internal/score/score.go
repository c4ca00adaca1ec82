// Package score measures how well a found mask agrees with a true one.
//
// An object's boundary is its pixels that have a 4-neighbour outside it. The
// boundary F-score is the harmonic mean of the shares of each boundary that lie
// within a tolerance of the other. The cost is one pass over the pixels, plus a
// few binary searches for each boundary pixel.
package score

import (
	"fmt"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// DefaultTolerance is the boundary tolerance of the accuracy table, in pixels.
const DefaultTolerance = 2

// In a truth of 0, mixed and solid, mixed marks pixels that are partly object.
const (
	mixed = 128
	solid = 255
)

// Options choose how masks are compared.
type Options struct {
	Tolerance int  // of the boundary F-score, in pixels
	Binary    bool // take all labels as one object
	Match     bool // pair objects by overlap, not by label
}

// Score is the agreement on one true object.
type Score struct {
	Label     int
	IoU, Dice float64
	BoundaryF float64
	Hausdorff float64 // in pixels; +Inf if just one of the two is empty
}

// Compare scores each object of truth, in order of label. A truth with at most
// one object is compared with everything found.
func Compare(found, truth *raster.Labels, opt Options) ([]Score, error) {
	if found.W != truth.W || found.H != truth.H {
		return nil, fmt.Errorf("the found mask is %dx%d but the true one is %dx%d; compare masks of one picture", found.W, found.H, truth.W, truth.H)
	}
	labels := Labels(truth)
	hasMixed := slices.Equal(labels, []uint16{mixed, solid})
	var unsure func(i int) bool
	switch {
	case hasMixed:
		original := truth
		unsure = func(i int) bool { return original.Pix[i] == mixed }
		found, truth, labels = merge(found, 1), merge(truth, solid), []uint16{1}
	case opt.Binary || len(labels) <= 1:
		found, truth, labels = merge(found, 1), merge(truth, 1), []uint16{1}
	}
	areas := measure(found, truth, unsure)
	partner := func(label uint16) uint16 { return label }
	if opt.Match && len(labels) > 1 {
		pairs := areas.match()
		partner = func(label uint16) uint16 { return pairs[label] }
	}
	foundEdges, trueEdges := boundaries(found), boundaries(truth)
	scores := make([]Score, len(labels))
	for k, label := range labels {
		other := partner(label)
		iou := areas.iou(pair{other, label})
		a, b := foundEdges[other], trueEdges[label]
		scores[k] = Score{Label: int(label), IoU: iou, Dice: 2 * iou / (1 + iou), BoundaryF: fScore(a, b, opt.Tolerance), Hausdorff: hausdorff(a, b)}
	}
	return scores, nil
}

// Labels returns the labels that mask uses, in order, without 0.
func Labels(mask *raster.Labels) []uint16 {
	used := make([]bool, math.MaxUint16+1)
	for _, label := range mask.Pix {
		used[label] = true
	}
	var labels []uint16
	for label := 1; label < len(used); label++ {
		if used[label] {
			labels = append(labels, uint16(label))
		}
	}
	return labels
}

// merge returns a mask of 1 wherever the label is least or more.
func merge(mask *raster.Labels, least uint16) *raster.Labels {
	merged := raster.NewLabels(mask.W, mask.H)
	for i, label := range mask.Pix {
		if label >= least {
			merged.Pix[i] = 1
		}
	}
	return merged
}

// Mean averages scores. The Hausdorff distance is averaged over those that have one.
func Mean(scores []Score) Score {
	var mean Score
	finite := 0
	for _, s := range scores {
		mean.IoU += s.IoU
		mean.Dice += s.Dice
		mean.BoundaryF += s.BoundaryF
		if !math.IsInf(s.Hausdorff, 1) {
			mean.Hausdorff += s.Hausdorff
			finite++
		}
	}
	n := float64(len(scores))
	mean.IoU, mean.Dice, mean.BoundaryF = mean.IoU/n, mean.Dice/n, mean.BoundaryF/n
	if finite == 0 {
		mean.Hausdorff = math.Inf(1)
	} else {
		mean.Hausdorff /= float64(finite)
	}
	return mean
}
