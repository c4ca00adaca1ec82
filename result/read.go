package result

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/finsler/finsler/geom"
)

// maxCoordinate is beyond any picture, and far from overflow.
const maxCoordinate = 1e9

// Is reports whether a file that starts with head is a JSON object.
func Is(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, " \t\r\n\x00\xef\xbb\xbf\xff\xfe"), []byte("{"))
}

// Decode reads and checks a result file. Errors start with name.
func Decode(name string, data []byte) (*Document, error) {
	// PowerShell's > saves UTF-16, and Notepad may add a byte-order mark.
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var d Document
	err = json.Unmarshal(data, &d)
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		err = fmt.Errorf("line %d: damaged JSON (%w); write it again with --json", line, err)
	case d.Format > Format:
		err = fmt.Errorf("this is result format %d, and this version reads format %d; update segment", d.Format, Format)
	case d.Format < 1 && (err == nil || errors.As(err, &mismatch)):
		err = errors.New(`this JSON has no "format": 1, so it is not a result; give a file written by --json`)
	case errors.As(err, &mismatch):
		err = fmt.Errorf("%s cannot be a %s; write the file again with --json", mismatch.Field, mismatch.Value)
	case err == nil:
		err = d.Check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &d, nil
}

// UnmarshalJSON refuses what would otherwise be padded with zeros or cut short.
func (p *Point) UnmarshalJSON(data []byte) error {
	// A result is mostly points, and the decoder has checked their syntax already.
	first, second, _ := bytes.Cut(bytes.TrimSuffix(bytes.TrimPrefix(data, []byte("[")), []byte("]")), []byte(","))
	x, errX := strconv.ParseFloat(string(bytes.TrimSpace(first)), 64)
	y, errY := strconv.ParseFloat(string(bytes.TrimSpace(second)), 64)
	if errX != nil || errY != nil || !(max(math.Abs(x), math.Abs(y)) <= maxCoordinate) {
		return fmt.Errorf("%.40s is not a point; write [x, y] in pixels", bytes.Join(bytes.Fields(data), nil))
	}
	*p = Point{x, y}
	return nil
}

// Check reports what Decode would refuse in d.
func (d *Document) Check() error {
	if d.Objects == nil {
		return errors.New("it holds no objects; give the result of segmenting a picture")
	}
	if s := d.Image.PixelSize; s != nil && !(s.X > 0 && s.Y > 0 && s.Unit != "") {
		return errors.New(`its pixel size needs x and y above 0 and a unit, as in {"x": 0.25, "y": 0.25, "unit": "um"}`)
	}
	if err := d.Prompts.check(); err != nil {
		return err
	}
	for _, o := range d.Unfinished {
		if err := o.Prompts.check(); err != nil {
			return fmt.Errorf("object %d: %w", o.Label, err)
		}
	}
	seen := map[int]bool{}
	for _, o := range d.Objects {
		if o.Label < 1 || o.Label > math.MaxUint16 || seen[o.Label] {
			return fmt.Errorf("the label %d is repeated or out of range; give each object its own, from 1 to 65535", o.Label)
		}
		seen[o.Label] = true
		if err := cmp.Or(checkRings(o.Outline()), o.Prompts.check()); err != nil {
			return fmt.Errorf("object %d: %w", o.Label, err)
		}
	}
	return nil
}

func checkRings(o geom.Object) error {
	if len(o.Rings) == 0 || o.Rings[0].Hole {
		return errors.New("it has no outer ring; list each outer ring, then its holes")
	}
	var shell geom.Ring
	for _, ring := range o.Rings {
		switch {
		case len(ring.Points) < 3:
			return fmt.Errorf("a ring has %d points; give it at least 3", len(ring.Points))
		case !ring.Hole:
			shell = ring
		case !shell.Contains(ring.Points[0]):
			return errors.New("a hole lies outside the ring before it; list each outer ring, then its holes")
		}
	}
	if !o.Valid() {
		return errors.New("its rings cross or touch; move them apart, and do not repeat a ring's first point")
	}
	return nil
}
