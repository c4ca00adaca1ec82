package measure

// An object's boundary is its pixels that have a 4-neighbour outside it. The
// boundary F-score is the harmonic mean of the shares of each boundary that lie
// within a tolerance of the other. The cost is one pass over the pixels, plus a
// few binary searches for each boundary pixel.

import (
	"fmt"
	"math"
	"slices"

	"github.com/finsler/finsler/raster"
)

// In a truth of 0, mixed and solid, mixed marks pixels that are partly object.
const (
	mixed = 128
	solid = 255
)

// detectionIoU is what a pair of objects must exceed to count as a detection.
// No object can have two such partners.
const detectionIoU = 0.5

// CompareOptions choose how masks are compared.
type CompareOptions struct {
	Tolerance int  // of the boundary F-score, in pixels
	Binary    bool // take all labels as one object
	ByLabel   bool // pair objects of equal label, not those that overlap most
	// Void, if not nil, is nonzero where the truth is unknown. Whatever was
	// found there is neither right nor wrong.
	Void *raster.Labels
}

// Score is the agreement on one true object.
type Score struct {
	Label     int
	IoU, Dice float64
	BoundaryF float64
	Hausdorff float64 // in pixels; +Inf if just one of the two is empty
}

// Comparison is the agreement of two masks. Those of several pictures can be added up.
type Comparison struct {
	Scores []Score // of each true object, in order of label; an empty truth has one
	// True and Found count the objects. Matched counts their pairs of IoU over 0.5.
	True, Found, Matched int
}

// Compare scores each object of truth. A truth with at most one object is
// compared with everything found.
func Compare(found, truth *raster.Labels, opt CompareOptions) (Comparison, error) {
	if found.W != truth.W || found.H != truth.H {
		return Comparison{}, fmt.Errorf("the found mask is %dx%d but the true one is %dx%d; compare masks of one picture", found.W, found.H, truth.W, truth.H)
	}
	var unknown func(i int) bool
	if void := opt.Void; void != nil {
		if void.W != truth.W || void.H != truth.H {
			return Comparison{}, fmt.Errorf("the void is %dx%d but the true mask is %dx%d", void.W, void.H, truth.W, truth.H)
		}
		unknown = func(i int) bool { return void.Pix[i] != 0 }
	}
	labels := labelsOf(truth)
	switch {
	case opt.Void == nil && slices.Equal(labels, []uint16{mixed, solid}):
		original := truth
		unknown = func(i int) bool { return original.Pix[i] == mixed }
		found, truth, labels = merge(found, 1), merge(truth, solid), []uint16{1}
	case len(labels) == 0 && !opt.Binary:
		c, err := Compare(found, truth, CompareOptions{Tolerance: opt.Tolerance, Binary: true, Void: opt.Void})
		c.Found = len(newOverlap(found, truth, unknown).found)
		return c, err
	case opt.Binary || len(labels) == 1:
		found, truth, labels = merge(found, 1), merge(truth, 1), []uint16{1}
	}
	areas := newOverlap(found, truth, unknown)
	partners := map[uint16]uint16{}
	if opt.ByLabel || len(labels) == 1 {
		for _, label := range labels {
			partners[label] = label
		}
	} else {
		partners = areas.match()
	}
	if opt.Void != nil {
		truth = completed(truth, found, opt.Void, partners)
	}
	foundEdges, trueEdges := boundaries(found), boundaries(truth)
	c := Comparison{True: len(areas.truth), Found: len(areas.found)}
	for _, label := range labels {
		p := pair{partners[label], label}
		iou := areas.iou(p)
		if iou > detectionIoU && areas.shared[p] > 0 {
			c.Matched++
		}
		a, b := foundEdges[p.found], trueEdges[label]
		c.Scores = append(c.Scores, Score{Label: int(label), IoU: iou, Dice: 2 * iou / (1 + iou), BoundaryF: fScore(a, b, opt.Tolerance), Hausdorff: hausdorff(a, b)})
	}
	return c, nil
}

// completed returns the truth with its void filled in as it was found, so that
// a boundary anywhere in the void is right.
func completed(truth, found, void *raster.Labels, partners map[uint16]uint16) *raster.Labels {
	trueLabel := make([]uint16, math.MaxUint16+1)
	for label, partner := range partners {
		trueLabel[partner] = label
	}
	out := raster.NewLabels(truth.W, truth.H)
	for i, label := range truth.Pix {
		if out.Pix[i] = label; void.Pix[i] != 0 {
			out.Pix[i] = trueLabel[found.Pix[i]]
		}
	}
	return out
}

// Add includes the objects of another picture.
func (c *Comparison) Add(other Comparison) {
	c.Scores = append(c.Scores, other.Scores...)
	c.True, c.Found, c.Matched = c.True+other.True, c.Found+other.Found, c.Matched+other.Matched
}

// F1 is the harmonic mean of the shares of true and of found objects that are
// matched. It is 1 if there are none of either.
func (c Comparison) F1() float64 {
	if c.True+c.Found == 0 {
		return 1
	}
	return 2 * float64(c.Matched) / float64(c.True+c.Found)
}

// labelsOf returns the labels that mask uses, in order, without 0.
func labelsOf(mask *raster.Labels) []uint16 {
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

// Mean averages the scores. The Hausdorff distance is averaged over those that have one.
func (c Comparison) Mean() Score {
	var mean Score
	finite := 0
	for _, s := range c.Scores {
		mean.IoU += s.IoU
		mean.Dice += s.Dice
		mean.BoundaryF += s.BoundaryF
		if !math.IsInf(s.Hausdorff, 1) {
			mean.Hausdorff += s.Hausdorff
			finite++
		}
	}
	n := float64(len(c.Scores))
	mean.IoU, mean.Dice, mean.BoundaryF = mean.IoU/n, mean.Dice/n, mean.BoundaryF/n
	if finite == 0 {
		mean.Hausdorff = math.Inf(1)
	} else {
		mean.Hausdorff /= float64(finite)
	}
	return mean
}
