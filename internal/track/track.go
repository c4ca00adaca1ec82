// Package track follows objects through the planes of a stack.
//
// Each object's outline, moved by its velocity and by the drift of the whole
// field, predicts the next one. Compact objects are found afresh in each plane
// and matched to the predictions; where two have run together, their
// predictions are the seeds that part them. A prompted object that is not found
// so is sought by correlation, and its moved outline starts the contour.
package track

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/raster"
)

// Constants of tracking. Lengths are in diameters of the object.
const (
	firstReach, laterReach = 3, 1.5 // how far from its prediction an object is sought, before and after its velocity is known
	minDiameter            = 8      // in pixels: smaller objects get the reach of this one
	areaWeight             = 0.3    // of the squared log of the change in area, against the squared share of the reach
	velocityGain           = 0.7    // the share of a prediction's error that the velocity takes up
	maxMissed              = 2      // planes that an object may be absent from and keep its label
	sameObject             = 0.7    // the IoU at which a prompted outline is one that the model found
	mergedShare            = 0.6    // two objects that have run together keep this much of their area
	minCorrelation         = 0.4    // below this, an object is lost
)

// A Tracker holds the objects of the planes so far.
type Tracker struct {
	options contour.AllOptions
	all     bool
	// detect is whether any object is of the kind that SegmentAll finds.
	detect bool
	// tracks holds the neighbours of prompted objects too, so that none is taken for one that has gone.
	tracks    []*track
	lastLabel int
}

type track struct {
	label    int // 0 if it was not asked for
	outline  shape
	velocity r2.Vec // for each plane, less the field's drift
	shift    r2.Vec // from the outline to its prediction
	seen     int    // in how many planes
	missed   int    // planes since the last of those
	// compact is whether SegmentAll finds the object.
	compact bool
	// pattern is how a prompted object last looked.
	pattern *pattern
}

func (t *track) predicted() r2.Vec { return r2.Add(t.outline.centre, t.shift) }

func (t *track) reach() float64 {
	if t.seen == 1 {
		return firstReach * max(t.outline.diameter(), minDiameter)
	}
	return laterReach * max(t.outline.diameter(), minDiameter)
}

// New starts from the objects of the first plane. If all is set they are all
// that it has, and objects that appear later get labels too.
func New(ctx context.Context, first *raster.Image, objects []geom.Object, all bool, options contour.AllOptions) (*Tracker, error) {
	t := &Tracker{options: options, all: all, detect: all}
	for _, s := range shapesOf(objects) {
		t.tracks = append(t.tracks, &track{label: s.Label, outline: s, seen: 1, compact: all})
		t.lastLabel = max(t.lastLabel, s.Label)
	}
	if all {
		return t, nil
	}
	found, err := contour.SegmentAll(ctx, first, options)
	if err != nil {
		return nil, err
	}
	others, grey := shapesOf(found.Objects), first.Grey()
	prompted := make([]bool, len(others))
	for _, tr := range t.tracks {
		tr.pattern = newPattern(grey, tr.outline)
		for label, shared := range overlaps(tr.outline.Object, found.Mask) {
			other := others[label-1]
			prompted[label-1] = prompted[label-1] || shared > min(other.area, tr.outline.area)/2
			tr.compact = tr.compact || shared/(other.area+tr.outline.area-shared) >= sameObject
		}
		t.detect = t.detect || tr.compact
	}
	for k, s := range others {
		if t.detect && !prompted[k] {
			t.tracks = append(t.tracks, &track{outline: s, seen: 1, compact: true})
		}
	}
	return t, nil
}

// A step is the work on one plane.
type step struct {
	*Tracker
	picture *raster.Image
	found   []shape
	mask    *raster.Labels // of found
	// next holds each track's new outline, and owner each found object's track.
	next  map[*track]shape
	owner []*track
}

// Next returns the objects in the next plane, in the order of their labels.
func (t *Tracker) Next(ctx context.Context, picture *raster.Image) ([]geom.Object, error) {
	s := step{Tracker: t, picture: picture, next: map[*track]shape{}}
	for _, tr := range t.tracks {
		tr.shift = r2.Add(tr.shift, tr.velocity)
	}
	if t.detect {
		found, err := contour.SegmentAll(ctx, picture, t.options)
		if err != nil {
			return nil, err
		}
		s.found, s.mask = shapesOf(found.Objects), found.Mask
		s.link()
		if err := s.partMerged(ctx); err != nil {
			return nil, err
		}
	}
	if err := s.followPrompted(ctx); err != nil {
		return nil, err
	}
	return s.finish()
}

// link matches the compact tracks to the objects found.
func (s *step) link() {
	compact := slices.DeleteFunc(slices.Clone(s.tracks), func(tr *track) bool { return !tr.compact })
	near := newNeighbourhood(s.found)
	drift := fieldDrift(compact, near)
	offers := make([][]offer, len(compact))
	for i, tr := range compact {
		tr.shift = r2.Add(tr.shift, drift)
		for _, k := range near.within(tr.predicted(), tr.reach()) {
			away := r2.Norm(r2.Sub(s.found[k].centre, tr.predicted())) / tr.reach()
			growth := math.Log(s.found[k].area / tr.outline.area)
			// Of two tracks that fit alike, the one that was seen last is likelier.
			offers[i] = append(offers[i], offer{k, (1 - away*away - min(areaWeight*growth*growth, 0.5)) / float64(1+tr.missed)})
		}
	}
	s.owner = make([]*track, len(s.found))
	for i, k := range assign(offers, len(s.found)) {
		if k >= 0 {
			s.owner[k], s.next[compact[i]] = compact[i], s.found[k]
		}
	}
}

// foundAt returns the index of the found object at a point, or -1.
func (s *step) foundAt(p r2.Vec) int {
	if x, y := int(math.Round(p.X)), int(math.Round(p.Y)); s.mask != nil && x >= 0 && y >= 0 && x < s.mask.W && y < s.mask.H {
		return int(s.mask.At(x, y)) - 1
	}
	return -1
}

// partMerged splits each found object that holds the predictions of several tracks.
func (s *step) partMerged(ctx context.Context) error {
	groups := make([][]*track, len(s.found))
	for _, tr := range s.tracks {
		if _, linked := s.next[tr]; tr.compact && !linked && tr.missed == 0 {
			// A track of one plane that touched the other was more likely a fragment of it.
			if k := s.foundAt(tr.predicted()); k >= 0 && s.owner[k] != nil && (tr.seen > 1 || !s.all || tr.outline.apartFrom(s.owner[k].outline)) {
				groups[k] = append(groups[k], tr)
			}
		}
	}
	var seeds []r2.Vec
	var seeded []*track
	for k, group := range groups {
		if len(group) == 0 {
			continue
		}
		group = append(group, s.owner[k])
		area, largest := 0.0, 0.0
		for _, tr := range group {
			area, largest = area+tr.outline.area, max(largest, tr.outline.area)
		}
		if s.found[k].area < mergedShare*area || s.found[k].area <= largest || s.foundAt(s.owner[k].predicted()) != k {
			continue
		}
		for _, tr := range group {
			seeds, seeded = append(seeds, tr.predicted()), append(seeded, tr)
		}
	}
	if len(seeds) == 0 {
		return nil
	}
	parted, err := contour.Segment(ctx, s.picture, contour.Prompt{Seeds: seeds}, s.options.Options)
	if err != nil {
		return ignoreNoObject(err)
	}
	for _, part := range shapesOf(parted.Objects) {
		if k := s.foundAt(seeds[part.Label-1]); s.foundAt(part.centre) == k && part.area < s.found[k].area {
			s.next[seeded[part.Label-1]] = part
		}
	}
	return nil
}

// followPrompted seeks by correlation each prompted object that has no outline yet.
func (s *step) followPrompted(ctx context.Context) error {
	if s.all {
		return nil
	}
	grey := s.picture.Grey()
	for _, tr := range s.tracks {
		if tr.label == 0 {
			continue
		}
		if _, linked := s.next[tr]; !linked {
			if err := s.follow(ctx, tr, grey); err != nil {
				return err
			}
		}
		if outline, ok := s.next[tr]; ok {
			tr.pattern = newPattern(grey, outline)
		}
	}
	return nil
}

func (s *step) follow(ctx context.Context, tr *track, grey *raster.Grid) error {
	shift, correlation := tr.pattern.find(grey, tr.shift)
	k := s.foundAt(r2.Add(tr.outline.centre, shift))
	if correlation < minCorrelation || tr.compact && k >= 0 && s.owner[k] != nil {
		return nil
	}
	prompt := contour.Prompt{Init: moved(tr.outline.Rings, shift)}
	for _, other := range s.tracks {
		if outline, ok := s.next[other]; ok && other.label != 0 {
			prompt.Avoid = append(prompt.Avoid, outline.Object)
		}
	}
	found, err := contour.Segment(ctx, s.picture, prompt, s.options.Options)
	if err != nil {
		return ignoreNoObject(err)
	}
	s.next[tr] = shapesOf(found.Objects)[0]
	if k >= 0 && s.owner[k] == nil {
		s.owner[k] = tr
	}
	return nil
}

func ignoreNoObject(err error) error {
	if errors.Is(err, contour.ErrNoObject) {
		return nil
	}
	return err
}

// finish moves the tracks on, ends those that are gone, and starts one for each new object.
func (s *step) finish() ([]geom.Object, error) {
	w, h := s.picture.Size()
	s.tracks = slices.DeleteFunc(s.tracks, func(tr *track) bool {
		outline, ok := s.next[tr]
		if !ok {
			tr.missed++
			p := tr.predicted()
			return tr.missed > maxMissed || p.X < 0 || p.Y < 0 || p.X > float64(w-1) || p.Y > float64(h-1)
		}
		gain := velocityGain
		if tr.seen == 1 {
			gain = 1
		}
		tr.velocity = r2.Add(tr.velocity, r2.Scale(gain/float64(1+tr.missed), r2.Sub(outline.centre, tr.predicted())))
		tr.outline, tr.shift, tr.seen, tr.missed = outline, r2.Vec{}, tr.seen+1, 0
		return false
	})
	for k, outline := range s.found {
		if s.owner[k] == nil {
			s.tracks = append(s.tracks, &track{outline: outline, seen: 1, compact: true})
			if s.all {
				s.lastLabel++
				s.tracks[len(s.tracks)-1].label = s.lastLabel
			}
		}
	}
	if s.lastLabel > math.MaxUint16 {
		return nil, fmt.Errorf("more than %d objects have appeared, which is all that a mask holds: track a part of the picture, with a box", math.MaxUint16)
	}
	var objects []geom.Object
	for _, tr := range s.tracks {
		if tr.label != 0 && tr.missed == 0 {
			objects = append(objects, geom.Object{Label: tr.label, Rings: tr.outline.Rings})
		}
	}
	slices.SortFunc(objects, func(a, b geom.Object) int { return cmp.Compare(a.Label, b.Label) })
	return objects, nil
}
