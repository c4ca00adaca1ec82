package imagefile

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/sample"
	"github.com/finsler/finsler/raster"
)

// The marks.
const (
	unmarked   = 0
	object     = 1
	background = 2
)

// The tuning of scribbles. Levels and chromas run from 0 to 255.
const (
	// Green is from yellow-green to blue-green; red stops short of orange and pink.
	greenFrom, greenTo = 70, 165
	redWithin          = 22
	// On a plain background a stroke ends at half of its brush's chroma, held to this range.
	faintestStroke, surestStroke = 24, 76
)

const paintAdvice = "paint the object green and the background red, or use the values 1 and 2"

// ReadScribbles reads marks for picture: 1 is object and 2 is background. They
// are green and red strokes, on anything plain or on the picture itself, or the
// values 1 and 2. A file with no marks is an error.
func ReadScribbles(path string, picture *raster.Image, o Options) (*raster.Labels, error) {
	s, err := OpenScribbles(path, o)
	if err != nil {
		return nil, err
	}
	return s.Labels(picture)
}

// Scribbles are a decoded file of marks that waits for its picture.
type Scribbles struct {
	name    string
	w, h    int
	marks   *raster.Labels // if the file holds values
	fault   error          // what is wrong with those; a wrong size is said first
	strokes *strokeImage   // if it holds colours
}

// OpenScribbles is the part of ReadScribbles that needs no picture, so that the
// two files can be decoded side by side.
func OpenScribbles(path string, o Options) (*Scribbles, error) {
	return input.With(path, func(file *io.SectionReader) (*Scribbles, error) { return decodeScribbles(path, file, o) })
}

func decodeScribbles(name string, file *io.SectionReader, o Options) (*Scribbles, error) {
	s, err := decodeStored(file, o)
	if err != nil {
		return nil, err
	}
	if s.Colours() == 1 {
		s = withoutLUT(s)
	}
	if s.Model == sample.Indexed && marksByIndex(s) {
		s = s.indices()
	}
	out := &Scribbles{name: name}
	out.w, out.h = s.size()
	if s.Model == sample.Grey {
		out.marks, out.fault = numberedMarks(s)
	} else {
		out.strokes = newStrokeImage(s)
	}
	return out, nil
}

// Labels is the rest of ReadScribbles.
func (s *Scribbles) Labels(picture *raster.Image) (*raster.Labels, error) {
	if w, h := picture.Size(); w != s.w || h != s.h {
		advice := "paint on a copy of the picture, and do not crop or resize it"
		if w == s.h && h == s.w {
			advice = "one of them is turned, perhaps by an orientation tag that the editor ignored: rotate the scribbles to match the picture as a viewer shows it"
		}
		return nil, input.Named(s.name, fmt.Errorf("the scribbles are %dx%d but the picture is %dx%d; %s", s.w, s.h, w, h, advice))
	}
	if s.strokes == nil {
		return s.marks, input.Named(s.name, s.fault)
	}
	marks, err := s.strokes.marksOn(picture)
	return marks, input.Named(s.name, err)
}

// marksByIndex reports whether a palette's indices are the marks. Colours come
// first, because editors order a palette as they please.
func marksByIndex(s stored) bool {
	var used [background + 1]bool
	row := make([]float32, s.W)
	for y := range s.H {
		sample.Row(row, &s.Array, y, 0)
		for _, index := range row {
			if index > background {
				return false
			}
			used[int(index)] = true
		}
	}
	colour := func(index int) rgb { c := s.Entry(index); return rgb{c.R, c.G, c.B} }
	// Labelling tools write PASCAL VOC's palette, which happens to start red, green.
	if colour(1) == (rgb{128, 0, 0}) && colour(2) == (rgb{0, 128, 0}) && colour(3) == (rgb{128, 128, 0}) {
		return true
	}
	grounds, numbers := 0, true
	for index, isUsed := range used {
		if c := colour(index); isUsed && (s.Entry(index).A == 0 || c.mark() == unmarked) {
			grounds++
			numbers = numbers && max(c[0], c[1], c[2]) <= background
		}
	}
	// Index 0 must be the background, not a stroke that happens to come first.
	first := s.Entry(0).A == 0 || colour(0).mark() == unmarked
	return grounds > 1 && !numbers && first && (used[background] || s.Entry(object).A > 0 && commonest(s.indices()) == 0)
}

func commonest(s stored) float32 {
	counts := map[float32]int{}
	samplePixels(s.W, s.H, toneSamples, func(x, y int) { counts[float32(s.Type.Value(s.From(x, y, 0)))]++ })
	return byCount(counts, cmp.Compare[float32])[0]
}

// byCount lists the keys, commonest first.
func byCount[K comparable](counts map[K]int, compare func(K, K) int) []K {
	return slices.SortedFunc(maps.Keys(counts), func(a, b K) int { return cmp.Or(counts[b]-counts[a], compare(a, b)) })
}

// numberedMarks reads a grey file, whose values must be the marks themselves.
func numberedMarks(s stored) (*raster.Labels, error) {
	const other = background + 1
	w, h := s.size()
	marks := &raster.Labels{W: w, H: h, Pix: mapPixels(s, s.Counting(1), func(v, _, _, alpha float32) uint16 {
		switch {
		case alpha == 0 || isNaN(v):
			return unmarked
		case v == unmarked || v == object || v == background:
			return uint16(v)
		}
		return other
	})}
	var counts [other + 1]int
	for _, mark := range marks.Pix {
		counts[mark]++
	}
	// In black and white, a mostly white file is dark strokes on paper.
	paper := s.White == 1 && counts[background] == 0 && counts[object] > counts[unmarked]
	if counts[other] > 0 || paper || counts[unmarked] == len(marks.Pix) {
		return nil, fmt.Errorf("no marks: it is grey, with %s; %s", describeValues(mapPixels(s, s.Counting(1), visible)), paintAdvice)
	}
	return marks, nil
}

func visible(v, _, _, alpha float32) float32 {
	if alpha < 0.5 || isNaN(v) {
		return 0
	}
	return v + 0 // never -0
}

func describeValues(values []float32) string {
	const listed = 6
	var distinct []float32
	for _, v := range values {
		if !slices.Contains(distinct, v) {
			if distinct = append(distinct, v); len(distinct) > listed {
				return fmt.Sprintf("many values from %g to %g", slices.Min(values), slices.Max(values))
			}
		}
	}
	slices.Sort(distinct)
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(distinct), "[]"), " ", ", ")
	if len(distinct) == 1 {
		return "only the value " + list
	}
	return "the values " + list
}
