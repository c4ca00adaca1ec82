package export

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/result"
)

// annotations are what another program's file says about one picture.
type annotations struct {
	picture result.Image // as far as the file tells
	regions []region
	unused  int // points, lines and texts
	notes   []string
}

// A region is one object as a file gives it, with the origin at the picture's
// corner. Its rings may cross, and its parts overlap.
type region struct {
	label        int // 0 if the file has none
	class, color string
	plane        plane        // zero if it is on all planes
	parts        [][][]r2.Vec // the rings of each part, which is filled by the even-odd rule
}

type reader func(data []byte, want result.Image) (annotations, error)

// CanDecode reports whether data is in one of the formats that [Decode] reads.
func CanDecode(data []byte) bool {
	read, _ := readerOf(data)
	return read != nil
}

// Decode reads the outlines in a labelme, COCO or GeoJSON file, an ImageJ ROI or
// a set of them, told apart by their content. Errors start with name.
//
// want may be zero. Its path picks one of a file's pictures, its slice and frame
// pick a plane, and outlines are clipped to its size. The result's rings are
// valid, its notes say what was left out, and its size is 0 if nothing tells it.
func Decode(name string, data []byte, want result.Image) (*result.Document, error) {
	read, data := readerOf(data)
	if read == nil {
		return nil, input.Named(name, input.Errorf(input.ErrUnsupported, "this is not a labelme, COCO, GeoJSON or ImageJ ROI file"))
	}
	found, err := read(data, want)
	if err == nil {
		err = found.keepPlane(want)
	}
	if err != nil {
		return nil, input.Named(name, err)
	}
	d, err := found.document(want)
	return d, input.Named(name, err)
}

// readerOf also returns JSON as UTF-8 with no byte-order mark.
func readerOf(data []byte) (reader, []byte) {
	switch {
	case bytes.HasPrefix(data, []byte(roiMagic+"\x00")):
		return readROI, data
	case isROISet(data):
		return readROISet, data
	case !result.Is(data) && !result.Is(bytes.TrimPrefix(bytes.TrimLeft(data, " \t\r\n\x00\xef\xbb\xbf\xff\xfe"), []byte("["))):
		return nil, nil
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, nil
	}
	tokens := json.NewDecoder(bytes.NewReader(data))
	if first, _ := tokens.Token(); first == json.Delim('[') {
		if _, err := tokens.Token(); err != nil {
			return nil, nil
		}
	}
	// The first key that only one format has decides.
	for {
		key, err := tokens.Token()
		switch key {
		case "shapes":
			return readLabelme, data
		case "annotations", "images":
			return readCOCO, data
		case "features", "geometry", "geometries", "coordinates":
			return readGeoJSON, data
		case "settings", "objects":
			return nil, nil
		}
		if err != nil || tokens.Decode(new(json.RawMessage)) != nil {
			return nil, nil
		}
	}
}

// unmarshal words JSON's errors for a file of this format.
func unmarshal[T any](format string, data []byte) (value T, err error) {
	err = json.Unmarshal(data, &value)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return value, input.Damaged("line %d: %v", 1+bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n")), err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return value, input.Damaged("in %s, %s cannot be a %s", format, cmp.Or(mismatch.Field, "a value"), mismatch.Value)
	}
	return value, err
}

// position is [x, y], which GeoJSON lets a height follow.
type position r2.Vec

func (p *position) UnmarshalJSON(data []byte) error {
	var numbers []*float64
	if json.Unmarshal(data, &numbers) != nil || len(numbers) < 2 || numbers[0] == nil || numbers[1] == nil {
		return input.Damaged("%.40s is not a point", bytes.Join(bytes.Fields(data), nil))
	}
	*p = position{X: *numbers[0], Y: *numbers[1]}
	return nil
}

func vecs(positions []position) []r2.Vec {
	points := make([]r2.Vec, len(positions))
	for i, p := range positions {
		points[i] = r2.Vec(p)
	}
	return points
}

// scalar is a field that programs fill with a number, a text or neither, as text.
type scalar struct {
	text     string
	isNumber bool
}

func (s *scalar) UnmarshalJSON(data []byte) error {
	if s.isNumber = json.Unmarshal(data, new(float64)) == nil && string(data) != "null"; s.isNumber {
		s.text = string(data)
	} else if json.Unmarshal(data, &s.text) != nil {
		s.text = ""
	}
	return nil
}

// label returns the value if an object can have it as its label, and otherwise 0.
func (s scalar) label() int {
	var v float64
	if json.Unmarshal([]byte(s.text), &v) != nil || v < 1 || v > math.MaxUint16 || v != math.Floor(v) {
		return 0
	}
	return int(v)
}

// holds reports whether what lies on p shows on the wanted plane.
func (p plane) holds(want plane) bool {
	index := func(p plane) int { return max(p.Frame, p.Slice, p.Page) }
	switch {
	case index(p) == 0:
		return true
	case want.Projection != "":
		// All slices count. A plain position is a frame, if there are frames.
		return want.Frame == 0 || cmp.Or(p.Frame, p.Page, want.Frame) == want.Frame
	case want.Frame > 0 && want.Slice > 0:
		return cmp.Or(p.Frame, want.Frame) == want.Frame && cmp.Or(p.Slice, want.Slice) == want.Slice
	}
	// Programs disagree on whether the one axis of a stack is of slices or of frames.
	return index(p) == index(want)
}

// keepPlane leaves out the regions of other planes. With no plane wanted, that
// of the first region is kept.
func (a *annotations) keepPlane(picture result.Image) error {
	first := slices.IndexFunc(a.regions, func(r region) bool { return max(r.plane.Frame, r.plane.Slice, r.plane.Page) > 0 })
	if first < 0 {
		return nil
	}
	want, has, all := planeOf(picture), a.regions[first].plane, len(a.regions)
	if want.Channel = 0; want == (plane{}) {
		want = has
	}
	a.regions = slices.DeleteFunc(a.regions, func(r region) bool { return !r.plane.holds(want) })
	switch {
	case len(a.regions) == 0:
		return fmt.Errorf("it has no outline on %s; its first is on %s", want, has)
	case len(a.regions) < all:
		a.notes = append(a.notes, fmt.Sprintf("using the %d of its %d outlines that are on %s", len(a.regions), all, want))
	}
	return nil
}

func (a *annotations) document(want result.Image) (*result.Document, error) {
	d := &result.Document{Format: result.Format, Image: a.picture, Notes: a.notes, Objects: []result.Object{}}
	if min(d.Image.Width, d.Image.Height) <= 0 || max(d.Image.Width, d.Image.Height) > maxCoordinate {
		d.Image.Width, d.Image.Height = want.Width, want.Height
	}
	if len(a.regions) > math.MaxUint16 {
		return nil, fmt.Errorf("it has %d outlines, and a picture can have %d; split the picture", len(a.regions), math.MaxUint16)
	}
	a.number()
	for _, r := range a.regions {
		o, err := r.object(d.Image.Width, d.Image.Height)
		if err != nil {
			return nil, err
		}
		if len(o.Rings) > 0 {
			object := result.NewObject(o)
			object.Class, object.Color = r.class, r.color
			d.Objects = append(d.Objects, object)
		}
	}
	lost := len(a.regions) - len(d.Objects)
	switch {
	case len(d.Objects) == 0 && lost > 0:
		return nil, errors.New("none of its outlines encloses an area of the picture; give their points in pixels")
	case len(d.Objects) == 0 && a.unused > 0:
		return nil, errors.New("it has only points, lines or texts; draw a closed outline")
	case lost > 0:
		d.Notes = append(d.Notes, fmt.Sprintf("left out for enclosing no area of the picture: %d of its %d outlines", lost, len(a.regions)))
	}
	if a.unused > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("left out as points, lines or texts: %d of its %d shapes", a.unused, a.unused+len(a.regions)))
	}
	return d, nil
}

// number gives the least free labels to the regions that have none of their own.
func (a *annotations) number() {
	taken := map[int]bool{}
	for k, r := range a.regions {
		if taken[r.label] {
			a.regions[k].label = 0
		}
		taken[r.label] = true
	}
	next := 1
	for k, r := range a.regions {
		if r.label == 0 {
			for taken[next] {
				next++
			}
			a.regions[k].label, taken[next] = next, true
		}
	}
}
