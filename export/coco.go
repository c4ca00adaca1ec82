package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"image"
	"io"

	"github.com/finsler/finsler/geom"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

type cocoImage struct {
	ID       int    `json:"id"`
	FileName string `json:"file_name"`
	Width    int    `json:"width"`
	Height   int    `json:"height"`
	plane
}

type cocoCategory struct {
	ID            int    `json:"id"`
	Name          string `json:"name"`
	Supercategory string `json:"supercategory"`
}

type cocoIDs struct {
	ID         int64 `json:"id"`
	ImageID    int   `json:"image_id"`
	CategoryID int   `json:"category_id"`
	Instance   int   `json:"instance"` // the object's label
}

type cocoAnnotation[S cocoPolygons | cocoRLE] struct {
	cocoIDs
	IsCrowd int        `json:"iscrowd"` // 0 for RLE too: trainers drop crowds
	Area    float64    `json:"area"`
	BBox    [4]float64 `json:"bbox"`
	Shape   S          `json:"segmentation"`
}

type cocoPolygons [][]float64

type cocoRLE struct {
	Size   [2]int `json:"size"`
	Counts []int  `json:"counts"`
}

// COCO writes a data set one picture at a time, keeping only the pictures'
// names and sizes in memory. Each annotation takes one line.
type COCO struct {
	w           *bufio.Writer // holds the first error
	images      []cocoImage
	imageIDs    numbering[cocoImage]
	classes     numbering[string]
	annotations int
}

// numbering gives values the numbers from 1, in order of first use.
type numbering[T comparable] struct {
	values []T
	ids    map[T]int
}

func (n *numbering[T]) id(value T) int {
	if n.ids == nil {
		n.ids = map[T]int{}
	}
	if n.ids[value] == 0 {
		n.values = append(n.values, value)
		n.ids[value] = len(n.values)
	}
	return n.ids[value]
}

// NewCOCO starts a data set. The categories are the given classes, in order and
// from 1, and then any others in the order of their first use.
func NewCOCO(w io.Writer, classes ...string) *COCO {
	c := &COCO{w: bufio.NewWriter(w)}
	for _, class := range classes {
		c.classes.id(class)
	}
	fmt.Fprint(c.w, `{"info": {"description": "Outlines found by segment"},`, "\n", `"licenses": [],`, "\n", `"annotations": [`)
	return c
}

// Add writes objects of the picture with this file name, which may have had
// others added. Pictures and annotations are numbered from 1. An object with
// holes, which polygons cannot say, is run-length encoded.
func (c *COCO) Add(name string, d *result.Document, opt Options) error {
	picture, known := newCOCOImage(name, d), len(c.imageIDs.values)
	if picture.ID = c.imageIDs.id(picture); picture.ID > known {
		c.images = append(c.images, picture)
	}
	return c.annotate(picture.ID, d, opt, func(result.Object) int64 { return int64(c.annotations) + 1 })
}

// AddAs is Add for all of a picture's objects, with ids that do not depend on
// the other pictures: its own is given, and an annotation's is 100000 times that
// plus the object's label. A data set uses either Add or AddAs.
func (c *COCO) AddAs(id int, name string, d *result.Document, opt Options) error {
	picture := newCOCOImage(name, d)
	picture.ID = id
	c.images = append(c.images, picture)
	return c.annotate(id, d, opt, func(o result.Object) int64 { return 100000*int64(id) + int64(o.Label) })
}

func newCOCOImage(name string, d *result.Document) cocoImage {
	return cocoImage{FileName: name, Width: d.Image.Width, Height: d.Image.Height, plane: planeOf(d.Image)}
}

func (c *COCO) annotate(imageID int, d *result.Document, opt Options, idOf func(result.Object) int64) error {
	for _, object := range d.Objects {
		o, ids := object.Outline(), cocoIDs{idOf(object), imageID, c.classes.id(opt.class(object.Class)), object.Label}
		var err error
		if len(parts(o)) == len(o.Rings) {
			err = writeElement(c.w, c.annotations, polygonAnnotation(ids, opt.polygons(o)))
		} else {
			err = writeElement(c.w, c.annotations, rleAnnotation(ids, o, d.Image))
		}
		if err != nil {
			return err
		}
		c.annotations++
	}
	return nil
}

// Close finishes the data set.
func (c *COCO) Close() error {
	fmt.Fprint(c.w, "\n],\n\"images\": [")
	for i, picture := range c.images {
		if err := writeElement(c.w, i, picture); err != nil {
			return err
		}
	}
	fmt.Fprint(c.w, "\n],\n\"categories\": [")
	for i, class := range c.classes.values {
		if err := writeElement(c.w, i, cocoCategory{i + 1, class, class}); err != nil {
			return err
		}
	}
	fmt.Fprint(c.w, "\n]}\n")
	return c.w.Flush()
}

// writeElement writes element i of a list, on a line of its own.
func writeElement[T any](w io.Writer, i int, element T) error {
	text, err := json.Marshal(element)
	if err != nil {
		return err
	}
	separator := ",\n"
	if i == 0 {
		separator = "\n"
	}
	_, err = fmt.Fprintf(w, "%s%s", separator, text)
	return err
}

func polygonAnnotation(ids cocoIDs, o geom.Object) cocoAnnotation[cocoPolygons] {
	box := o.Bounds()
	return cocoAnnotation[cocoPolygons]{
		cocoIDs: ids,
		Area:    result.Round(o.Area()),
		BBox:    [4]float64{box.Min.X, box.Min.Y, result.Round(box.Size().X), result.Round(box.Size().Y)},
		Shape: xslices.Map(o.Rings, func(r geom.Ring) (flat []float64) {
			for _, p := range r.Points {
				flat = append(flat, p.X, p.Y)
			}
			return flat
		}),
	}
}

// rleAnnotation counts runs down the columns, starting with one of background.
func rleAnnotation(ids cocoIDs, o geom.Object, picture result.Image) cocoAnnotation[cocoRLE] {
	pixels, r := patch(o, picture)
	var counts []int
	var box image.Rectangle
	area, counted := 0, 0 // counted is the index after the last run of object
	for x := r.Min.X; x < r.Max.X; x++ {
		for y := r.Min.Y; y < r.Max.Y; y++ {
			if pixels.At(x-r.Min.X, y-r.Min.Y) == 0 {
				continue
			}
			index := x*picture.Height + y
			if index > counted || area == 0 {
				counts = append(counts, index-counted, 0)
			}
			counts[len(counts)-1]++
			area, counted, box = area+1, index+1, box.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	if rest := picture.Width*picture.Height - counted; rest > 0 {
		counts = append(counts, rest)
	}
	return cocoAnnotation[cocoRLE]{
		cocoIDs: ids,
		Area:    float64(area),
		BBox:    [4]float64{float64(box.Min.X), float64(box.Min.Y), float64(box.Dx()), float64(box.Dy())},
		Shape:   cocoRLE{Size: [2]int{picture.Height, picture.Width}, Counts: counts},
	}
}
