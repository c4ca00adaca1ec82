package export

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/input"
	"github.com/finsler/finsler/internal/planar"
	"github.com/finsler/finsler/result"
)

const (
	// maxROISetBytes bounds what a set may unpack to.
	maxROISetBytes = 256 << 20

	roiText, roiImage = 1, 4 // subtypes of a rectangle

	// curveSteps is how many sides stand for one piece of a curve.
	curveSteps = 24
)

func isROIEntry(f *zip.File) bool {
	return strings.EqualFold(path.Ext(f.Name), ".roi") && !strings.HasPrefix(path.Base(f.Name), "._")
}

func isROISet(data []byte) bool {
	if !bytes.HasPrefix(data, []byte("PK")) {
		return false
	}
	set, _ := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if set == nil { // cut short, so only the first entry's name can tell
		return bytes.Contains(data[:min(len(data), 256)], []byte(".roi"))
	}
	return len(set.File) == 0 || slices.ContainsFunc(set.File, isROIEntry)
}

func readROISet(data []byte, _ result.Image) (a annotations, err error) {
	set, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if set == nil {
		return a, input.Damaged("%v", err)
	}
	room := uint64(maxROISetBytes)
	for _, f := range set.File {
		if !isROIEntry(f) {
			continue
		}
		if f.UncompressedSize64 > room {
			return a, fmt.Errorf("its ROIs unpack to over %d MiB; save fewer in a set", maxROISetBytes>>20)
		}
		room -= f.UncompressedSize64
		var content []byte
		entry, err := f.Open()
		if err == nil {
			content, err = io.ReadAll(entry) // it stops at the size that was checked
		}
		if err != nil {
			return a, input.Damaged("%.80q: %v", f.Name, err)
		}
		if err := a.addROI(content); err != nil {
			return a, input.Named(f.Name, err)
		}
	}
	return a, nil
}

func readROI(data []byte, _ result.Image) (a annotations, err error) {
	err = a.addROI(data)
	return a, err
}

// numbersAt reads count big-endian numbers, if the file has them.
func numbersAt[T int16 | uint16 | float32](data []byte, offset, count uint32) ([]T, error) {
	if uint64(offset)+uint64(count)*uint64(binary.Size(T(0))) > uint64(len(data)) {
		return nil, input.Damaged("it is cut short")
	}
	numbers := make([]T, count)
	_, err := binary.Decode(data[offset:], binary.BigEndian, numbers)
	return numbers, err
}

func (a *annotations) addROI(data []byte) error {
	var head roiHeader
	if _, err := binary.Decode(data, binary.BigEndian, &head); err != nil || string(head.Magic[:]) != roiMagic {
		return input.Damaged("it has no ROI's header")
	}
	rings, isArea, err := head.rings(data)
	if err != nil || !isArea {
		a.unused++
		return err
	}
	r := region{parts: [][][]r2.Vec{rings}, plane: plane{Page: int(head.Position)}}
	if head.StrokeColor != 0 {
		r.color = fmt.Sprintf("#%06x", head.StrokeColor&0xffffff)
	}
	var tail roiHeader2
	if head.Header2 > 0 && int64(head.Header2) < int64(len(data)) {
		_, _ = binary.Decode(data[head.Header2:], binary.BigEndian, &tail) // old files have a shorter one
	}
	if tail.Slice > 0 || tail.Frame > 0 {
		r.plane = plane{Slice: int(tail.Slice), Frame: int(tail.Frame)}
	}
	text, err := numbersAt[uint16](data, tail.PropertiesOffset, tail.PropertiesLength)
	properties := string(utf16.Decode(text))
	r.label, r.class = scalar{text: property(properties, "label")}.label(), property(properties, "class")
	a.regions = append(a.regions, r)
	return err
}

// property undoes only the escapes that we write, since ImageJ writes none.
func property(properties, key string) string {
	for line := range strings.Lines(properties) {
		value, ok := strings.CutPrefix(strings.TrimRight(line, "\r\n"), key+": ")
		if !ok {
			continue
		}
		if !strings.Contains(value, `\u`) {
			return value
		}
		return regexp.MustCompile(`(\\u[0-9a-fA-F]{4})+`).ReplaceAllStringFunc(value, func(escapes string) string {
			var units []uint16
			for digits := range strings.SplitSeq(escapes[2:], `\u`) {
				unit, _ := strconv.ParseUint(digits, 16, 16) // the pattern has checked them
				units = append(units, uint16(unit))
			}
			return string(utf16.Decode(units))
		})
	}
	return ""
}

func roiCoordinate(v int16) float64 {
	if v < roiLeast {
		return float64(uint16(v))
	}
	return float64(v)
}

func (h roiHeader) rings(data []byte) (rings [][]r2.Vec, isArea bool, err error) {
	box := r2.NewBox(roiCoordinate(h.Left), roiCoordinate(h.Top), roiCoordinate(h.Right), roiCoordinate(h.Bottom))
	subpixel := h.Options&roiSubpixel != 0 && h.Version >= 222
	if b := h.Box; subpixel && h.Version >= 223 && (h.Type == roiRectangle || h.Type == roiOval) {
		box = r2.NewBox(float64(b[0]), float64(b[1]), float64(b[0]+b[2]), float64(b[1]+b[3]))
	}
	switch {
	case h.ShapeSize > 0:
		numbers, err := numbersAt[float32](data, roiHeaderBytes, h.ShapeSize)
		if err == nil {
			rings, err = shapeRings(numbers)
		}
		return rings, true, err
	case h.Type == roiRectangle && h.Subtype != roiText && h.Subtype != roiImage:
		radius := float64(h.CornerDiameter) / 2
		return [][]r2.Vec{rounded(box, r2.Vec{X: radius, Y: radius})}, true, nil
	case h.Type == roiOval:
		return [][]r2.Vec{rounded(box, box.Size())}, true, nil
	case h.Type != roiPolygon && h.Type != roiFreehand && h.Type != roiTraced:
		return nil, false, nil
	}
	// A count that 16 bits cannot hold is in the next four bytes.
	n := min(cmp.Or(uint32(h.Points), binary.BigEndian.Uint32(data[18:])), 1<<28)
	whole, err := numbersAt[int16](data, roiHeaderBytes, 2*n)
	var exact []float32
	if subpixel && err == nil {
		exact, err = numbersAt[float32](data, roiHeaderBytes+4*n, 2*n)
	}
	if err != nil {
		return nil, false, err
	}
	ring := make([]r2.Vec, n)
	for i := range n {
		if ring[i] = r2.Add(box.Min, r2.Vec{X: roiCoordinate(whole[i]), Y: roiCoordinate(whole[n+i])}); subpixel {
			ring[i] = r2.Vec{X: float64(exact[i]), Y: float64(exact[n+i])}
		}
	}
	if h.Options&roiSplineFit != 0 {
		ring = fitted(ring)
	}
	return [][]r2.Vec{ring}, true, nil
}

// fitted returns the closed cubic spline through the knots, with ImageJ's centripetal spacing.
func fitted(knots []r2.Vec) (ring []r2.Vec) {
	// With this many knots repeated at each end, a natural spline is as good as periodic.
	const overlap = 7
	knots = planar.WithoutRepeats(knots)
	n := len(knots)
	if n < 3 {
		return knots
	}
	var ts, xs, ys []float64
	t := 0.0
	for i := overlap * (n - 1); i <= overlap*(n+1)+n; i++ {
		p := knots[i%n]
		ts, xs, ys = append(ts, t), append(xs, p.X), append(ys, p.Y)
		step := math.Sqrt(r2.Norm(r2.Sub(knots[(i+1)%n], p)))
		if !(step < maxCoordinate) {
			return knots // they are refused later
		}
		t += max(step, 0.001)
	}
	var x, y interp.NaturalCubic
	if cmp.Or(x.Fit(ts, xs), y.Fit(ts, ys)) != nil {
		return knots
	}
	for i := overlap; i < overlap+n; i++ {
		for step := range curveSteps {
			t := ts[i] + (ts[i+1]-ts[i])*float64(step)/curveSteps
			ring = append(ring, r2.Vec{X: x.Predict(t), Y: y.Predict(t)})
		}
	}
	return ring
}

func shapeRings(numbers []float32) (rings [][]r2.Vec, err error) {
	for len(numbers) > 0 {
		kind := slices.Index([]float32{segmentMove, segmentLine, segmentQuadratic, segmentCubic, segmentClose}, numbers[0])
		if kind < 0 || kind != segmentMove && rings == nil {
			return nil, input.Damaged("a shape has a segment of the kind %g", numbers[0])
		}
		count := [...]int{1, 1, 2, 3, 0}[kind]
		if len(numbers) <= 2*count {
			return nil, input.Damaged("it is cut short")
		}
		var controls []r2.Vec
		for xy := range slices.Chunk(numbers[1:1+2*count], 2) {
			controls = append(controls, r2.Vec{X: float64(xy[0]), Y: float64(xy[1])})
		}
		if numbers = numbers[1+2*count:]; kind == segmentMove {
			rings = append(rings, nil)
		}
		ring := &rings[len(rings)-1]
		if count > 1 {
			controls = bezier(slices.Insert(controls, 0, (*ring)[len(*ring)-1]))
		}
		*ring = append(*ring, controls...)
	}
	return rings, nil
}

// bezier returns points along a curve, without its start, by de Casteljau's scheme.
func bezier(controls []r2.Vec) (points []r2.Vec) {
	for step := 1.0; step <= curveSteps; step++ {
		p := slices.Clone(controls)
		for n := len(p) - 1; n > 0; n-- {
			for i := range n {
				p[i] = r2.Add(p[i], r2.Scale(step/curveSteps, r2.Sub(p[i+1], p[i])))
			}
		}
		points = append(points, p[0])
	}
	return points
}
