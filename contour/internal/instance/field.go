package instance

// Telling a field of objects from a photograph, and from a blank.

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/finsler/finsler/contour/internal/plane"
	"github.com/finsler/finsler/raster"
)

const (
	minClarity          = 0.5     // of a field; photographs have less
	manyObjects         = 5       // a field has at least this many,
	maxShare            = 0.5     // and none with more of their area than this
	minSeededConfidence = 0.35    // with this mean confidence, many seeds make a field of a less clear picture
	probePixels         = 1 << 19 // a larger picture is first judged by a small copy and by its middle

	// In Gaussian noise the 99.8th percentile of the detail's size is 4.6 times its median.
	noiseQuantile, noiseRatio = 0.998, 6
	groundLevel               = 0.02 // as a share of the picture's range, from its median
	minSeedContrast           = 1.5  // in deviations of the ground
)

// clarity is the share of all that the model takes for objects which it is confident of.
func (l *level) clarity() float64 {
	var seen, confident float64
	for _, odds := range l.inside {
		if odds > -3*oddsSteps {
			seen += float64(odds.probability())
		}
	}
	for _, o := range l.objects {
		confident += o.confidence * o.area
	}
	return confident / max(seen*l.pixel.X*l.pixel.Y, 1)
}

// many reports whether the picture is a field of many objects.
func (f *Field) many() bool {
	var total, largest float64
	for _, o := range f.objects {
		total, largest = total+o.area, max(largest, o.area)
	}
	return len(f.objects) >= manyObjects && largest <= maxShare*total && f.Plain
}

// trusted returns the seeds' objects that the model can be believed about. It
// knows only compact ones, so outside a field it may have taken a part for the whole.
func (f *Field) trusted() []*object {
	seeded := slices.DeleteFunc(slices.Clone(f.objects), func(o *object) bool { return o.seed == noSeed })
	confidence := 0.0
	for _, o := range seeded {
		confidence += o.confidence / float64(len(f.Seeds))
	}
	switch {
	case f.many() || len(seeded) >= manyObjects && confidence >= minSeededConfidence:
		return seeded
	case len(f.Seeds) > 1 && f.Plain:
		return slices.DeleteFunc(seeded, func(o *object) bool { return !o.explained })
	}
	return nil
}

// FindMany is [Find] if the picture is a field of many objects, and otherwise returns nil.
func FindMany(ctx context.Context, picture *raster.Image, options Options) (*Field, error) {
	w, h := picture.Size()
	if scale := math.Sqrt(probePixels / float64(w*h)); scale < 0.7 {
		size := image.Pt(scaled(w, scale), scaled(h, scale))
		middle := image.Rectangle{Max: size}.Add(image.Pt(w, h).Sub(size).Div(2))
		likely := false
		for _, part := range []image.Rectangle{image.Rect(0, 0, w, h), middle} {
			probe, err := Find(ctx, picture.Window(part, size.X, size.Y), options)
			if err != nil {
				return nil, err
			}
			if likely = probe.many(); likely {
				break
			}
		}
		if !likely {
			return nil, nil
		}
	}
	f, err := Find(ctx, picture, options)
	if err != nil || !f.many() {
		return nil, err
	}
	return f, nil
}

// Blank reports whether the picture holds only noise and uneven light.
func Blank(ctx context.Context, picture *raster.Image) (bool, error) {
	w, h := picture.Size()
	scale := min(0.5, math.Sqrt(probePixels/float64(w*h)))
	small := oneChannel(picture.Resize(scaled(w, scale), scaled(h, scale)))
	detail := small.Blur(1)
	for i, v := range small.Pix {
		detail.Pix[i] = plane.Abs(v - detail.Pix[i])
	}
	if values := sortedSample(detail.Crop(image.Rect(0, 0, detail.W, detail.H).Inset(2))); len(values) == 0 || quantile(values, noiseQuantile) > noiseRatio*quantile(values, 0.5) {
		return false, nil
	}
	f, err := Find(ctx, picture, Options{})
	return err == nil && len(f.objects) == 0, err
}

// StandsOut reports whether a patch differs from the ground round it by more
// than that varies. The pixels that have a label in taken are no ground.
func (f *Field) StandsOut(p Patch, taken *raster.Labels) bool {
	var count, sum, squares [2]float64
	for i, depth := range p.Inside.Depth().Pix {
		x, y, side := p.Window.Min.X+i%p.Inside.W, p.Window.Min.Y+i/p.Inside.W, 0
		if depth > 0 {
			side = 1
		}
		if v := float64(f.grey.At(x, y)); taken.At(x, y) == 0 && (depth > 0 || depth < -2) {
			count[side], sum[side], squares[side] = count[side]+1, sum[side]+v, squares[side]+v*v
		}
	}
	ground := sum[0] / count[0]
	step := sum[1]/count[1] - ground
	if f.main.clarity() >= minClarity && math.Abs(sum[1]/count[1]-float64(f.grey.median))*float64(f.grey.gain) < groundLevel {
		return false // the ground itself, with objects round it
	}
	return count[1] >= minPixels && step*step > minSeedContrast*minSeedContrast*max(squares[0]/count[0]-ground*ground, 1e-10)
}
