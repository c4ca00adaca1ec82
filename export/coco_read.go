package export

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/raster"
	"github.com/finsler/finsler/result"
)

const cocoFormat = "a COCO file"

type cocoPicture struct {
	ID            scalar
	FileName      string `json:"file_name"`
	Width, Height float64
	plane
}

type cocoInput struct {
	ImageID      scalar `json:"image_id"`
	CategoryID   scalar `json:"category_id"`
	Instance     scalar
	BBox         []float64
	Segmentation json.RawMessage
}

func readCOCO(data []byte, want result.Image) (a annotations, err error) {
	file, err := unmarshal[struct {
		Images      []cocoPicture
		Annotations []cocoInput
		Categories  []struct{ ID, Name scalar }
	}](cocoFormat, data)
	if err != nil {
		return a, err
	}
	picture, err := pickPicture(file.Images, want)
	if err != nil {
		return a, err
	}
	if want.Path != "" && likeness(picture.FileName, want.Path) == 0 {
		a.notes = append(a.notes, fmt.Sprintf("using the outlines of its one picture, %.80q", picture.FileName))
	}
	a.picture = picture.of(picture.FileName, int(min(picture.Width, maxCoordinate)), int(min(picture.Height, maxCoordinate)))
	classes := map[string]string{}
	for _, c := range file.Categories {
		classes[c.ID.text] = c.Name.text
	}
	boxes := 0
	for _, in := range file.Annotations {
		if in.ImageID.text != picture.ID.text {
			continue
		}
		r := region{label: in.Instance.label(), class: cmp.Or(classes[in.CategoryID.text], in.CategoryID.text), plane: picture.plane}
		if r.parts, err = in.parts(a.picture); err != nil {
			return a, err
		}
		if b := in.BBox; len(r.parts) == 0 && len(b) == 4 {
			r.parts = [][][]r2.Vec{{r2.NewBox(b[0], b[1], b[0]+b[2], b[1]+b[3]).Vertices()}}
			boxes++
		}
		a.regions = append(a.regions, r)
	}
	if boxes > 0 {
		a.notes = append(a.notes, fmt.Sprintf("%d of its %d annotations have no segmentation, so their boxes are used", boxes, len(a.regions)))
	}
	return a, nil
}

// pickPicture takes the only picture, or else the one whose name is most like the wanted one.
func pickPicture(pictures []cocoPicture, want result.Image) (cocoPicture, error) {
	switch {
	case len(pictures) == 0:
		return cocoPicture{}, errors.New("this COCO file lists no images; give one that has them")
	case len(pictures) == 1:
		return pictures[0], nil
	case want.Path == "":
		return cocoPicture{}, fmt.Errorf("this COCO file has %d pictures; take one out with: segment IMAGE --outline FILE --json one.json", len(pictures))
	}
	var best []cocoPicture
	most := 1
	for _, p := range pictures {
		if like := likeness(p.FileName, want.Path); like > most {
			most, best = like, []cocoPicture{p}
		} else if like == most {
			best = append(best, p)
		}
	}
	if len(best) == 0 {
		return cocoPicture{}, fmt.Errorf("none of its %d pictures is named %.80q; the first is %.80q", len(pictures), path.Base(want.Path), pictures[0].FileName)
	}
	if k := slices.IndexFunc(best, func(p cocoPicture) bool { return p.FileName != best[0].FileName }); k >= 0 {
		return cocoPicture{}, fmt.Errorf("both %.80q and %.80q could be this picture; name it with its folder, as the file does", best[0].FileName, best[k].FileName)
	}
	return best[max(slices.IndexFunc(best, func(p cocoPicture) bool { return p.holds(planeOf(want)) }), 0)], nil
}

// likeness is 0 for paths of different stems. It grows with the folders that
// they share from the end, and then with the same file extension.
func likeness(a, b string) int {
	split := func(name string) (parts []string, extension string) {
		name = strings.ReplaceAll(name, `\`, "/")
		extension = path.Ext(name)
		parts = strings.Split(path.Clean(strings.TrimSuffix(name, extension)), "/")
		slices.Reverse(parts)
		return parts, extension
	}
	x, xExtension := split(a)
	y, yExtension := split(b)
	shared := 0
	for shared < min(len(x), len(y)) && x[shared] == y[shared] {
		shared++
	}
	like := 4 * shared
	if shared > 0 && xExtension == yExtension {
		like += 2
	}
	if shared == len(x) { // all of a is in b
		like++
	}
	return like
}

func (in cocoInput) parts(picture result.Image) (parts [][][]r2.Vec, err error) {
	if bytes.HasPrefix(in.Segmentation, []byte("{")) {
		rings, err := readRLE(in.Segmentation, picture)
		return [][][]r2.Vec{rings}, err
	}
	if len(in.Segmentation) == 0 {
		return nil, nil
	}
	polygons, err := unmarshal[[][]float64](cocoFormat+"'s segmentation", in.Segmentation)
	for _, flat := range polygons {
		if len(flat)%2 == 1 {
			return nil, input.Damaged("a polygon has an odd count of numbers, %d", len(flat))
		}
		var ring []r2.Vec
		for xy := range slices.Chunk(flat, 2) {
			ring = append(ring, r2.Vec{X: xy[0], Y: xy[1]})
		}
		if ring != nil {
			parts = append(parts, [][]r2.Vec{ring})
		}
	}
	return parts, err
}

func readRLE(data []byte, picture result.Image) ([][]r2.Vec, error) {
	rle, err := unmarshal[struct {
		Size   [2]int
		Counts json.RawMessage
	}](cocoFormat, data)
	if err != nil {
		return nil, err
	}
	h, w := rle.Size[0], rle.Size[1]
	if err := input.CheckSize(int64(w), int64(h), 0); err != nil {
		return nil, err
	}
	if picture.Width > 0 && (w != picture.Width || h != picture.Height) {
		return nil, input.Damaged("a run-length mask is %dx%d, but its picture %dx%d", w, h, picture.Width, picture.Height)
	}
	var counts []int
	var packed string
	if json.Unmarshal(rle.Counts, &packed) == nil {
		counts = unpackCounts(packed)
	} else if counts, err = unmarshal[[]int](cocoFormat+"'s counts", rle.Counts); err != nil {
		return nil, err
	}
	var columns []image.Rectangle
	var box image.Rectangle
	at := 0
	for k, count := range counts {
		if count < 0 || count > w*h-at {
			at = -1
			break
		}
		for i, end := at, at+count; k%2 == 1 && i < end; i += h - i%h {
			column := image.Rect(i/h, i%h, i/h+1, min(i%h+end-i, h))
			columns, box = append(columns, column), box.Union(column)
		}
		at += count
	}
	if at != w*h {
		return nil, input.Damaged("a run-length mask's counts do not add up to %dx%d", w, h)
	}
	box = box.Inset(-1).Intersect(image.Rect(0, 0, w, h))
	mask := raster.NewLabels(box.Dx(), box.Dy())
	for _, column := range columns {
		for y := column.Min.Y; y < column.Max.Y; y++ {
			mask.Row(y - box.Min.Y)[column.Min.X-box.Min.X] = 1
		}
	}
	return maskRings(mask, r2.Vec{X: float64(box.Min.X), Y: float64(box.Min.Y)}), nil
}

// unpackCounts reads compressed counts, and returns nil if they are damaged. A
// character, less '0', holds five bits of a signed number, low ones first, and a
// sixth if more follow. From the fourth on, a number is added to the count two before.
func unpackCounts(text string) (counts []int) {
	const bits, more, sign = 5, 1 << 5, 1 << 4
	value, shift := 0, 0
	for _, c := range []byte(text) {
		if c -= '0'; c >= 2*more || shift > 7*bits {
			return nil
		}
		value, shift = value|int(c&^more)<<shift, shift+bits
		if c&more != 0 {
			continue
		}
		if c&sign != 0 {
			value -= 1 << shift
		}
		if n := len(counts); n > 2 {
			value += counts[n-2]
		}
		counts, value, shift = append(counts, value), 0, 0
	}
	return counts
}
