package contour

// Many small objects on a plain ground, as under a microscope, differ too much in
// brightness for one level to find them all. So each is given a seed.

import (
	"cmp"
	"image"
	"slices"

	"github.com/finsler/finsler/contour/internal/appearance"
	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/contour/internal/region"
	"github.com/finsler/finsler/raster"
)

// Tuned constants of finding a crowd.
const (
	crowdPixels, crowdBlur = 640_000, 1.2
	// A spot differs from the ground by this many times as much as the rim usually
	// does, and by this share of what the boldest do.
	spotOverNoise, spotShare    = 4, 0.12
	minSpotPixels, minSpotDepth = 16, 2
	minCrowd                    = 20
	crowdGain                   = 1.5  // a crowd has this many times the parts found otherwise
	maxSpotShare                = 0.25 // and none with more of its area than this
)

// asCrowd returns the draft of a crowd, or nil if the picture shows none that
// clearly outnumbers the parts already found.
func (t *task) asCrowd(found int) (*draft, error) {
	seeds := t.spots(max(minCrowd, int(crowdGain*float64(found))))
	if len(seeds) == 0 || len(seeds) > maxSeeds {
		return nil, nil
	}
	seeded, copied := *t, *t.marks
	copied.seeds, seeded.marks = seeds, &copied
	d, err := seeded.fromSeeds()
	if err != nil {
		return nil, err
	}
	d.owners = nil // they are all one object
	return d, nil
}

// spots returns the middles of the patches that differ from the rim's usual
// colour, if there are least of them and none is much of the whole.
func (t *task) spots(least int) []image.Point {
	f := frameOf(t.bounds, crowdPixels)
	rim, difference := f.rim().Indices(), raster.NewGrid(f.w, f.h)
	for _, channel := range t.picture.Window(f.rect, f.w, f.h).Channels {
		channel = channel.Blur(crowdBlur)
		ground := medianAt(channel, rim)
		for i, v := range channel.Pix {
			difference.Pix[i] += (v - ground) * (v - ground)
		}
	}
	boldest := plane.Quantile(difference.Pix, 0.99, func(int) bool { return true })
	patches := region.Above(difference, max(spotOverNoise*spotOverNoise*medianAt(difference, rim), spotShare*spotShare*boldest, appearance.Quietest))
	parts, total := patches.Parts(), float64(patches.Count())
	parts = slices.DeleteFunc(parts, func(p region.Part) bool { return p.Area < minSpotPixels })
	if len(parts) < least || slices.ContainsFunc(parts, func(p region.Part) bool { return float64(p.Area) > maxSpotShare*total }) {
		return nil
	}
	var seeds []image.Point
	for _, middle := range middles(patches.Depth()) {
		if p := nearestPixel(f.toPicture(vec(middle)), t.marks.w, t.marks.h); t.marks.at(p) == free {
			seeds = append(seeds, p)
		}
	}
	return seeds
}

// middles returns the peaks of depth, leaving out those nearer to a deeper one than it is deep.
func middles(depth *raster.Grid) []image.Point {
	square := func(i, radius int) image.Rectangle {
		return image.Rect(0, 0, 1, 1).Add(image.Pt(i%depth.W, i/depth.W)).Inset(-radius)
	}
	peaks := slices.DeleteFunc(region.Above(depth, minSpotDepth).Indices(), func(i int) (lower bool) {
		plane.EachPixel(square(i, 1), depth.W, depth.H, func(j int) { lower = lower || depth.Pix[j] > depth.Pix[i] })
		return lower
	})
	slices.SortStableFunc(peaks, func(i, j int) int { return cmp.Compare(depth.Pix[j], depth.Pix[i]) })
	var kept []image.Point
	taken := region.New(depth.W, depth.H)
	for _, i := range peaks {
		if !taken.In[i] {
			kept = append(kept, square(i, 0).Min)
			plane.EachPixel(square(i, int(depth.Pix[i])), depth.W, depth.H, func(j int) { taken.In[j] = true })
		}
	}
	return kept
}

func medianAt(g *raster.Grid, indices []int) float32 {
	values := make([]float32, len(indices))
	for k, i := range indices {
		values[k] = g.Pix[i]
	}
	slices.Sort(values)
	return values[len(values)/2]
}
