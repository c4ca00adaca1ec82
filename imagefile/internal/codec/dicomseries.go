package codec

// The spatial order of DICOM slices, be they files of a folder or frames of one file.

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/finsler/finsler/imagefile/internal/dicom"
	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
)

const (
	samePosition  = 0.01  // mm
	sameDirection = 0.999 // the cosine between normals
	evenSpacing   = 0.02  // the share by which steps between slices may differ
)

// slicePlace is where and when a slice was taken.
type slicePlace struct {
	page             int
	position, normal r3.Vec // normal is zero if the slice has no place
	when             [3]float64
}

func placeOf(d dicom.Dataset, page int) slicePlace {
	p := slicePlace{page: page, when: [3]float64{d.Number(dicom.TemporalPosition, 0), d.Number(dicom.TriggerTime, 0), d.Number(dicom.InstanceNumber, 0)}}
	at, axes := d.Numbers(dicom.ImagePosition), d.Numbers(dicom.ImageOrientation)
	if len(at) == 3 && axes == nil {
		axes = []float64{1, 0, 0, 0, 1, 0}
	}
	if len(at) == 3 && len(axes) == 6 {
		vec := func(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
		if normal := r3.Cross(vec(axes), vec(axes[3:])); math.Abs(r3.Norm(normal)-1) < 0.1 && r3.Norm(vec(at)) < 1e12 {
			p.position, p.normal = vec(at), r3.Unit(normal)
		}
	}
	return p
}

func (p slicePlace) parallel(q slicePlace) bool { return r3.Dot(p.normal, q.normal) > sameDirection }

// arrangeSlices orders the pages along their normal, and those at one position
// by time. Pages that are not parallel slices go by time alone. It returns the
// step between slices in mm: 0 if there is none, and -1 if it varies.
func arrangeSlices(file *File, places []slicePlace) (step float64) {
	byTime := func(a, b slicePlace) int { return cmp.Or(slices.Compare(a.when[:], b.when[:]), a.page-b.page) }
	slices.SortFunc(places, byTime)
	file.index = func(_, slice, frame int) int { return places[slice*file.Axes.Frames+frame].page }
	first := places[0]
	if slices.ContainsFunc(places, func(p slicePlace) bool { return !p.parallel(first) }) {
		return 0
	}
	height := func(p slicePlace) float64 { return r3.Dot(p.position, first.normal) }
	slices.SortStableFunc(places, func(a, b slicePlace) int { return cmp.Compare(height(a), height(b)) })
	var steps []float64
	var repeats []int
	for start, end := 0, 1; start < len(places); start, end = end, end+1 {
		for end < len(places) && height(places[end])-height(places[start]) < samePosition {
			end++
		}
		if end < len(places) {
			steps = append(steps, height(places[end])-height(places[start]))
		}
		slices.SortFunc(places[start:end], byTime)
		repeats = append(repeats, end-start)
	}
	file.Axes = raster.Dimensions{Channels: 1, Slices: len(repeats), Frames: repeats[0]}
	switch {
	case slices.Min(repeats) != slices.Max(repeats):
		file.Axes.Slices, file.Axes.Frames = len(places), 1
		file.Notes = append(file.Notes, "some slices lie at the same position, so the stack has them one after another")
		return -1
	case steps == nil:
		return 0
	case slices.Max(steps) > (1+evenSpacing)*slices.Min(steps)+samePosition:
		file.Notes = append(file.Notes, fmt.Sprintf("its slices are from %.4g to %.4g mm apart, so some may be missing", slices.Min(steps), slices.Max(steps)))
		return -1
	}
	return math.Round((height(places[len(places)-1])-height(places[0]))/float64(len(steps))*1e6) / 1e6
}

// seriesKey tells the stacks in a folder apart. It is never shown.
type seriesKey struct {
	uid  string
	w, h int
}

// openSeries makes a stack of the largest series among a folder's DICOM files.
func openSeries(folder string, names []string, o Options) (*File, error) {
	series := map[seriesKey][]slicePlace{}
	var largest seriesKey
	total := 0
	for i, name := range names {
		d, err := inFolder(folder, name, func(file *io.SectionReader) (*dicom.File, error) {
			if !dicom.Is(input.Head(file, headSize)) {
				return nil, input.Damaged("it is not DICOM like the other slices")
			}
			return parseDICOM(file)
		})
		if errors.Is(err, errNoDICOMImage) {
			continue
		} else if err != nil {
			return nil, err
		}
		key := seriesKey{d.Text(dicom.SeriesUID), d.Word(dicom.Columns, 0), d.Word(dicom.Rows, 0)}
		if series[key], total = append(series[key], placeOf(d.Frame(0), i)), total+1; len(series[key]) > len(series[largest]) {
			largest = key
		}
	}
	if total == 0 {
		return nil, errNoPictures
	}
	places := withoutLocalisers(series[largest])
	pages := make([]string, len(places))
	for i := range places {
		pages[i], places[i].page = names[places[i].page], i
	}
	var step float64
	file := newFile(len(places), o.unnamed(false), func(index int) (*Page, error) {
		page, err := memberPage(folder, pages[index], o)
		if err == nil && step != 0 && page.Calibration.Known() {
			page.Calibration.Z = max(step, 0)
		}
		return page, err
	})
	if len(places) < total {
		file.Notes = []string{fmt.Sprintf("using its largest series, %d of its %d DICOM pictures; put another series in a folder of its own", len(places), total)}
	}
	file.Unnamed, step = false, arrangeSlices(file, places)
	return file, nil
}

// withoutLocalisers keeps the slices of one direction, if most have it.
func withoutLocalisers(places []slicePlace) []slicePlace {
	// Boyer and Moore's vote finds the majority if there is one.
	var leader slicePlace
	votes := 0
	for _, p := range places {
		switch {
		case votes == 0:
			leader, votes = p, 1
		case p.parallel(leader):
			votes++
		default:
			votes--
		}
	}
	kept := slices.DeleteFunc(slices.Clone(places), func(p slicePlace) bool { return !p.parallel(leader) })
	if 2*len(kept) > len(places) {
		return kept
	}
	return places
}
