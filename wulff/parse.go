package wulff

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// Lengths stay in this range so that their sixth powers are ordinary numbers.
	minSize, maxSize = 1e-6, 1e6
	// maxOrder bounds the sides of a regular polygon and the lobes of a crystal.
	maxOrder = 1000
)

// parameters holds the values of a SPEC. Each family reads its own.
type parameters struct {
	angle, drift, a, b, cx, cy, grade, k, eps, sides, round float64
}

type field struct {
	name  string
	value *float64
}

// family is one row of the table in Parse's comment.
type family struct {
	name, example string
	fields        []field
	required      int // how many of the first fields have no default
	build         func() (b body, symmetric bool, err error)
}

func (p *parameters) families() []family {
	angle := field{"angle", &p.angle}
	return []family{
		{"circle", "circle", nil, 0, nil},
		{"randers", "randers:drift=0.5,angle=30", []field{{"drift", &p.drift}, angle}, 1, p.randers},
		{"ellipse", "ellipse:a=2,b=1,angle=30", []field{{"a", &p.a}, {"b", &p.b}, angle, {"cx", &p.cx}, {"cy", &p.cy}}, 2, p.ellipse},
		{"slope", "slope:grade=0.3,angle=90", []field{{"grade", &p.grade}, angle}, 1, p.slope},
		{"crystal", "crystal:k=3,eps=0.1", []field{{"k", &p.k}, {"eps", &p.eps}, angle}, 2, p.crystal},
		{"polygon", "polygon:sides=3,round=0.1", []field{{"sides", &p.sides}, angle, {"round", &p.round}}, 1, p.polygon},
	}
}

// Parse reads a SPEC. With u the unit vector at angle t:
//
//	circle                             F(v) = |v|
//	randers:drift=b,angle=t            F(v) = |v| - b <u,v>, for |b| < 1
//	ellipse:a=A,b=B,angle=t,cx=X,cy=Y  semi-axes A along u and B across, centre (X,Y)
//	slope:grade=s,angle=t              F(v) = |v|² / (|v| + s <u,v>), for |s| < 1/2
//	crystal:k=K,eps=e,angle=t          F* = 1 + e cos(K (theta-t)), for |e| < 1/(K²-1)
//	polygon:sides=N,angle=t,round=r    the regular N-gon with a vertex at u, plus a disc
//	polygon:points=x y;x y;x y         as Polygon
//
// angle, cx, cy and round default to 0. A shape that is not convex, or misses
// the origin, is refused with the bound that it breaks.
func Parse(spec string) (Shape, error) {
	name, list, _ := strings.Cut(strings.ToLower(spec), ":")
	name = strings.TrimSpace(name)
	if key, points, _ := strings.Cut(list, "="); name == "polygon" && strings.TrimSpace(key) == "points" {
		return parsePoints(points)
	}
	var p parameters
	families := p.families()
	k := slices.IndexFunc(families, func(f family) bool { return f.name == name })
	if k < 0 {
		return Shape{}, fmt.Errorf("unknown shape %q: use circle, randers, ellipse, slope, crystal or polygon, as in randers:drift=0.5,angle=30", name)
	}
	f := families[k]
	if err := f.read(list); err != nil {
		return Shape{}, fmt.Errorf("%w; write it as in %s", err, f.example)
	}
	if f.build == nil {
		return Shape{}, nil
	}
	b, symmetric, err := f.build()
	if err != nil {
		return Shape{}, err
	}
	d := &definition{body: b, symmetric: symmetric, spec: f.spec()}
	p.angle, p.cx, p.cy = math.Mod(math.Mod(p.angle, 360)+180, 360), -p.cx, -p.cy
	d.reversedSpec = f.spec()
	return Shape{definition: d}, nil
}

// read fills the family's fields from "name=value,name=value".
func (f family) read(list string) error {
	given := make([]bool, len(f.fields))
	for item := range strings.SplitSeq(list, ",") {
		if strings.TrimSpace(item) == "" {
			continue
		}
		name, text, hasValue := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		k := slices.IndexFunc(f.fields, func(x field) bool { return x.name == name })
		switch {
		case !hasValue:
			return fmt.Errorf("%s: %q is not name=value", f.name, name)
		case k < 0:
			return fmt.Errorf("%s has no parameter %q (it takes %s)", f.name, name, f.names())
		case given[k]:
			return fmt.Errorf("%s: %s is given twice", f.name, name)
		}
		value, ok := parseNumber(text)
		if !ok {
			return fmt.Errorf("%s: %s must be a finite number, not %q", f.name, name, text)
		}
		*f.fields[k].value, given[k] = value, true
	}
	if k := slices.Index(given[:f.required], false); k >= 0 {
		return fmt.Errorf("%s needs a value for %s", f.name, f.fields[k].name)
	}
	return nil
}

func (f family) names() string {
	if len(f.fields) == 0 {
		return "none"
	}
	names := make([]string, len(f.fields))
	for k, x := range f.fields {
		names[k] = x.name
	}
	return strings.Join(names, ", ")
}

func (f family) spec() string {
	items := make([]string, len(f.fields))
	for k, x := range f.fields {
		items[k] = x.name + "=" + number(*x.value)
	}
	return f.name + ":" + strings.Join(items, ",")
}

func (p *parameters) randers() (body, bool, error) {
	if math.Abs(p.drift) >= 1 {
		return nil, false, fmt.Errorf("randers: drift=%g makes some steps free: it needs |drift| < 1", p.drift)
	}
	return newRanders(p.drift, heading(p.angle)), p.drift == 0, nil
}

func (p *parameters) ellipse() (body, bool, error) {
	if min(p.a, p.b) < minSize || max(p.a, p.b) > maxSize {
		return nil, false, fmt.Errorf("ellipse: the semi-axes a=%g and b=%g must be positive, between %g and %g", p.a, p.b, minSize, maxSize)
	}
	e := newEllipse(p.a, p.b, heading(p.angle), r2.Vec{X: p.cx, Y: p.cy})
	if !(e.offset < 1-leastMargin) {
		return nil, false, fmt.Errorf("ellipse: the origin must lie strictly inside: the centre cx=%g,cy=%g needs (along/a)^2 + (across/b)^2 < 1, and has %.4g",
			p.cx, p.cy, e.offset*e.offset)
	}
	return e, e.offset == 0, nil
}

func (p *parameters) slope() (body, bool, error) {
	switch {
	case math.Abs(p.grade) >= 0.5:
		return nil, false, fmt.Errorf("slope: grade=%g is not convex: it needs |grade| < 0.5", p.grade)
	case p.grade == 0:
		return unitDisc, true, nil
	}
	return newSlope(p.grade, heading(p.angle)), false, nil
}

func (p *parameters) crystal() (body, bool, error) {
	switch size := math.Abs(p.eps); {
	case !wholeWithin(p.k, 1, maxOrder):
		return nil, false, fmt.Errorf("crystal: k=%g must be a whole number from 1 to %d", p.k, maxOrder)
	case p.k == 1 && size >= 1:
		return nil, false, fmt.Errorf("crystal: eps=%g misses the origin: with k=1 it needs |eps| < 1", p.eps)
	case size*(p.k*p.k-1) >= 1:
		return nil, false, fmt.Errorf("crystal: eps=%g is not convex: with k=%g it needs |eps| < 1/(k^2-1) = %.6g", p.eps, p.k, 1/(p.k*p.k-1))
	case p.k == 1 || size == 0: // a disc, moved by eps
		u := heading(p.angle)
		return newEllipse(1, 1, u, r2.Scale(p.eps, u)), size == 0, nil
	}
	return newCrystal(int(p.k), p.eps, heading(p.angle)), int(p.k)%2 == 0, nil
}

func (p *parameters) polygon() (body, bool, error) {
	if !wholeWithin(p.sides, 3, maxOrder) {
		return nil, false, fmt.Errorf("polygon: sides=%g must be a whole number from 3 to %d", p.sides, maxOrder)
	}
	if p.round != 0 && (p.round < minSize || p.round > maxSize) {
		return nil, false, fmt.Errorf("polygon: round=%g must be 0, or between %g and %g", p.round, minSize, maxSize)
	}
	axis := heading(p.angle)
	vertices := sweep(int(p.sides), func(u r2.Vec) r2.Vec { return times(axis, u) })
	return newPolygon(vertices, p.round), len(vertices)%2 == 0, nil
}

func parsePoints(list string) (Shape, error) {
	var vertices []r2.Vec
	for item := range strings.SplitSeq(list, ";") {
		if item = strings.TrimSpace(item); item == "" {
			continue
		}
		first, second, _ := strings.Cut(item, " ")
		x, okX := parseNumber(first)
		y, okY := parseNumber(second)
		if !okX || !okY {
			return Shape{}, errors.New("polygon: " + strconv.Quote(item) + " is not two finite numbers; write it as in polygon:points=1 0;-1 1;-1 -1")
		}
		vertices = append(vertices, r2.Vec{X: x, Y: y})
	}
	return Polygon(vertices)
}

func parseNumber(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

func wholeWithin(x, lo, hi float64) bool { return x == math.Floor(x) && x >= lo && x <= hi }

// number is the shortest text that reads back as x, without a sign on zero.
func number(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
