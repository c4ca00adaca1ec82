package export

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"strings"
	"time"
	"unicode/utf16"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/result"
)

// roiHeader starts an ImageJ ROI, big-endian. The coordinates follow it.
type roiHeader struct {
	Magic                    [4]byte
	Version                  uint16
	Type, _                  uint8
	Top, Left, Bottom, Right int16
	Points                   uint16
	Box                      [4]float32 // x, y, width and height of a sub-pixel rectangle or oval
	_                        [2]byte    // the stroke's width
	ShapeSize                uint32     // how many numbers a shape's segments have
	StrokeColor              uint32
	_                        [4]byte // the fill's colour
	Subtype, Options         uint16
	_                        [2]byte
	CornerDiameter           uint16
	Position                 uint32 // in a stack of one axis
	Header2                  uint32
}

// roiHeader2 follows the coordinates. Its texts are in UTF-16.
type roiHeader2 struct {
	_                                  [4]byte
	Channel, Slice, Frame              uint32
	NameOffset, NameLength             uint32
	_                                  [16]byte
	PropertiesOffset, PropertiesLength uint32
	_                                  [16]byte
}

const (
	roiMagic       = "Iout"
	roiVersion     = 227
	roiHeaderBytes = 64
	// ImageJ reads 16-bit coordinates as running from roiLeast to roiMost.
	roiLeast, roiMost = -5000, 60535

	roiPolygon, roiRectangle, roiOval, roiPolyline, roiFreehand, roiTraced = 0, 1, 2, 5, 7, 8
	roiSplineFit, roiSubpixel                                              = 1, 128
)

// The segments of a shape, which are those of Java's PathIterator.
const (
	segmentMove = iota
	segmentLine
	segmentQuadratic
	segmentCubic
	segmentClose
)

// roi is an object or a path, with its origin at the picture's corner.
type roi struct {
	label        int
	class, color string
	lines        [][]r2.Vec
	open         bool
}

func roisOf(d *result.Document, opt Options) (all []roi) {
	for _, o := range d.Objects {
		r := roi{label: o.Label, class: opt.named(o.Class), color: o.Color}
		for _, ring := range opt.polygons(o.Outline()).Rings {
			r.lines = append(r.lines, ring.Points)
		}
		all = append(all, r)
	}
	for _, path := range tracedPaths(d) {
		all = append(all, roi{path.Label, opt.named(path.Class), path.Color, [][]r2.Vec{xslices.Map(result.Vecs(path.Points), fromCorner)}, true})
	}
	return all
}

// ROI writes d's one object or path as an ImageJ .roi file.
func ROI(w io.Writer, d *result.Document, opt Options) error {
	all := roisOf(d, opt)
	if len(all) != 1 {
		return fmt.Errorf("a .roi file holds one outline, and there are %d; end the name in .zip", len(all))
	}
	return all[0].write(w, planeOf(d.Image))
}

// ROISet writes a zip file for ImageJ's ROI Manager, one plane at a time.
type ROISet struct{ zip *zip.Writer }

// NewROISet starts a set.
func NewROISet(w io.Writer) *ROISet { return &ROISet{zip.NewWriter(w)} }

// Add writes the objects and paths of a plane that has not been added before.
func (s *ROISet) Add(d *result.Document, opt Options) error {
	at := planeOf(d.Image)
	for _, r := range roisOf(d, opt) {
		// A fixed date keeps the bytes the same.
		entry, err := s.zip.CreateHeader(&zip.FileHeader{Name: r.id(at) + ".roi", Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err == nil {
			err = r.write(entry, at)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close finishes the set.
func (s *ROISet) Close() error { return s.zip.Close() }

// id is such as "t003-0012": distinct in a set, and sorted by plane, then by label.
func (r roi) id(at plane) (id string) {
	for i, number := range []int{at.Frame, at.Slice, at.Page} {
		if number > 0 {
			id += fmt.Sprintf("%c%03d-", "tzp"[i], number)
		}
	}
	if r.open {
		id += "path-"
	}
	return id + fmt.Sprintf("%04d", r.label)
}

func (r roi) write(w io.Writer, at plane) error {
	box := planar.BoundsOf()
	for _, line := range r.lines {
		box = planar.Including(box, line...)
	}
	if min(box.Min.X, box.Min.Y) < roiLeast || max(box.Max.X, box.Max.Y) > roiMost {
		return fmt.Errorf("outline %d reaches beyond the %d pixels that an ImageJ ROI can; use GeoJSON", r.label, roiMost)
	}
	bounds := image.Rect(int(math.Floor(box.Min.X)), int(math.Floor(box.Min.Y)), int(math.Ceil(box.Max.X)), int(math.Ceil(box.Max.Y)))
	head := roiHeader{
		Magic: [4]byte([]byte(roiMagic)), Version: roiVersion,
		Top: int16(bounds.Min.Y), Left: int16(bounds.Min.X), Bottom: int16(bounds.Max.Y), Right: int16(bounds.Max.X),
	}
	if rgb, ok := parseColor(r.color); ok {
		head.StrokeColor = uint32(0xff<<24 | rgb[0]<<16 | rgb[1]<<8 | rgb[2])
	}
	var whole []int16
	var exact []float32
	switch n := len(r.lines[0]); {
	case r.open && n > math.MaxUint16:
		return errors.New("an ImageJ line has at most 65535 points; use GeoJSON for this path")
	case r.open || len(r.lines) == 1 && n <= math.MaxInt16:
		head.Points, head.Options = uint16(n), roiSubpixel
		if r.open {
			head.Type = roiPolyline
		}
		whole, exact = r.vertices(bounds.Min)
	default:
		exact = r.segments()
		head.Type, head.ShapeSize = roiRectangle, uint32(len(exact))
	}
	name, properties := utf16.Encode([]rune(strings.TrimSpace(r.id(at)+" "+r.class))), utf16.Encode([]rune(r.properties(at)))
	head.Header2 = uint32(roiHeaderBytes + 2*len(whole) + 4*len(exact))
	tail := roiHeader2{NameOffset: head.Header2 + roiHeaderBytes, NameLength: uint32(len(name)), PropertiesLength: uint32(len(properties))}
	tail.PropertiesOffset = tail.NameOffset + 2*tail.NameLength
	// The channel stays unset, so that the outline shows on all of them. On a
	// stack of one axis and one channel, ImageJ heeds only the plain position.
	if at.Slice > 0 && at.Frame > 0 {
		tail.Slice, tail.Frame = uint32(at.Slice), uint32(at.Frame)
	} else {
		head.Position = uint32(max(at.Slice, at.Frame, at.Page))
	}
	return errors.Join(binary.Write(w, binary.BigEndian, head), binary.Write(w, binary.BigEndian, whole), binary.Write(w, binary.BigEndian, exact),
		binary.Write(w, binary.BigEndian, tail), binary.Write(w, binary.BigEndian, append(name, properties...)))
}

// vertices lists every x and then every y: in whole pixels from corner, and exactly.
func (r roi) vertices(corner image.Point) (whole []int16, exact []float32) {
	n, shift := len(r.lines[0]), 0.0
	if r.open {
		shift = cornerOrigin // ImageJ's lines, unlike its areas, count from the pixel's centre
	}
	whole, exact = make([]int16, 2*n), make([]float32, 2*n)
	for i, p := range r.lines[0] {
		whole[i], whole[n+i] = int16(int(math.Round(p.X-shift))-corner.X), int16(int(math.Round(p.Y-shift))-corner.Y)
		exact[i], exact[n+i] = float32(p.X-shift), float32(p.Y-shift)
	}
	return whole, exact
}

func (r roi) segments() (numbers []float32) {
	for _, ring := range r.lines {
		kind := float32(segmentMove)
		for _, p := range ring {
			numbers, kind = append(numbers, kind, float32(p.X), float32(p.Y)), segmentLine
		}
		numbers = append(numbers, segmentClose)
	}
	return numbers
}

// properties is in the format of Java's Properties.
func (r roi) properties(at plane) string {
	text := fmt.Appendf(nil, "label: %d\n", r.label)
	if r.class != "" {
		text = append(text, "class: "...)
		for i, unit := range utf16.Encode([]rune(r.class)) {
			if unit < ' ' || unit > '~' || unit == '\\' || unit == ' ' && i == 0 {
				text = fmt.Appendf(text, `\u%04x`, unit)
			} else {
				text = append(text, byte(unit))
			}
		}
		text = append(text, '\n')
	}
	if at != (plane{}) {
		text = fmt.Appendf(text, "source: %s\n", at)
	}
	return string(text)
}
