package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/center"
	"github.com/finsler/finsler/measure"
	"github.com/finsler/finsler/result"
)

// Columns are those that a table needs for some results. The zero value has the
// columns that every table has.
type Columns struct {
	powers   []float64
	channels int
	units    []string
	plane    plane // nonzero where some picture's is
	class    bool
}

// Include adds the columns for d: its centres, channels, unit, plane and classes.
func (c *Columns) Include(d *result.Document) {
	for _, p := range d.Settings.Powers {
		if !slices.Contains(c.powers, p) {
			c.powers = append(c.powers, p)
		}
	}
	if _, unit := pixelOf(d.Image); unit != "" && !slices.Contains(c.units, unit) {
		c.units = append(c.units, unit)
	}
	c.channels = max(c.channels, d.Image.Channels)
	for _, o := range d.Objects {
		c.channels, c.class = max(c.channels, len(o.Intensity)), c.class || o.Class != ""
	}
	p, q := c.plane, planeOf(d.Image)
	c.plane = plane{max(p.Frame, q.Frame), max(p.Slice, q.Slice), max(p.Page, q.Page), max(p.Channel, q.Channel), max(p.Projection, q.Projection)}
}

// A measurement is one number of an object. NaN stands for none.
type measurement struct {
	name  string
	value float64
}

var none = math.NaN()

// measurements lists the numbers of an object of picture. Their names depend on
// c alone. origin is added to coordinates in pixels.
func (c Columns) measurements(o result.Object, d *result.Document, origin float64) (list []measurement) {
	add := func(name string, value float64) { list = append(list, measurement{name, value}) }
	pixel, unit := pixelOf(d.Image)
	outline := o.Outline()
	inPixels, calibrated := shapesOf(o, d)
	box, shells := outline.Bounds(), float64(len(parts(outline)))
	add("area", result.Round(inPixels.Area))
	add("perimeter", result.Round(inPixels.Perimeter))
	add("parts", shells)
	add("holes", float64(len(o.Rings))-shells)
	for i, v := range []float64{box.Min.X, box.Min.Y, box.Max.X, box.Max.Y} {
		add([...]string{"x_min", "y_min", "x_max", "y_max"}[i], result.Round(v+origin))
	}
	points := append([]namedPoint{{"centroid", outline.Centroid()}}, c.centers(o)...)
	for _, p := range points {
		add(p.name+"_x", result.Round(p.at.X+origin))
		add(p.name+"_y", result.Round(p.at.Y+origin))
	}
	list = append(list, c.intensities(o)...)
	for _, u := range c.units {
		inUnit := func(name string, value float64) {
			if u != unit {
				value = none
			}
			add(name, significant(value))
		}
		inUnit("area_"+u+"2", calibrated.Area)
		inUnit("perimeter_"+u, calibrated.Perimeter)
		for _, m := range lengths(calibrated) {
			inUnit(m.name+"_"+u, m.value)
		}
		for _, p := range points {
			inUnit(p.name+"_x_"+u, (p.at.X+cornerOrigin)*pixel.X)
			inUnit(p.name+"_y_"+u, (p.at.Y+cornerOrigin)*pixel.Y)
		}
	}
	list = append(list, c.planeNumbers(d.Image)...)
	add("pixels", float64(inPixels.Pixels))
	// Where pixels are not square, the true form is the calibrated one.
	for _, m := range append(lengths(inPixels), []measurement{
		{"angle", calibrated.Angle}, {"eccentricity", calibrated.Eccentricity}, {"circularity", calibrated.Circularity}, {"solidity", calibrated.Solidity},
	}...) {
		add(m.name, result.Round(m.value))
	}
	return list
}

func lengths(s measure.Shape) []measurement {
	return []measurement{{"equivalent_diameter", s.EquivalentDiameter}, {"major_axis", s.MajorAxis}, {"minor_axis", s.MinorAxis}, {"feret", s.Feret}}
}

// shapesOf measures what the document has not recorded. With no calibration, the two are the same.
func shapesOf(o result.Object, d *result.Document) (inPixels, calibrated measure.Shape) {
	if o.Shape != nil {
		inPixels = *o.Shape
	} else if inPixels = measure.ShapeOf(o.Outline(), r2.Vec{}); d.Settings.Simplify > 0 {
		inPixels.Area, inPixels.Perimeter = o.Area, o.Perimeter // of the full outline
	}
	switch pixel, unit := pixelOf(d.Image); {
	case unit == "":
		return inPixels, inPixels
	case o.Calibrated != nil:
		return inPixels, *o.Calibrated
	default:
		return inPixels, measure.ShapeOf(o.Outline(), pixel)
	}
}

type namedPoint struct {
	name string
	at   r2.Vec
}

func (c Columns) centers(o result.Object) (points []namedPoint) {
	for _, p := range c.powers {
		for _, direction := range []center.Direction{center.Forward, center.Backward} {
			at := r2.Vec{X: none, Y: none}
			if k := slices.IndexFunc(o.Centers, func(c result.Center) bool { return c.P == p && c.Direction == direction }); k >= 0 {
				at = r2.Vec{X: o.Centers[k].X, Y: o.Centers[k].Y}
			}
			points = append(points, namedPoint{fmt.Sprintf("%s_p%g", direction, p), at})
		}
	}
	return points
}

func (c Columns) intensities(o result.Object) (list []measurement) {
	for k, name := range []string{"mean_c", "min_c", "max_c", "std_c", "sum_c"} {
		for channel := range c.channels {
			value := none
			if channel < len(o.Intensity) && o.Intensity[channel].Count > 0 {
				in := o.Intensity[channel]
				value = significant([...]float64{in.Mean, in.Min, in.Max, in.Std, in.Sum}[k])
			}
			list = append(list, measurement{name + strconv.Itoa(channel+1), value})
		}
	}
	return list
}

// planeNumbers has frame and slice for any plane of a stack, even one that lacks either axis.
func (c Columns) planeNumbers(picture result.Image) (list []measurement) {
	p := planeOf(picture)
	add := func(wanted bool, name string, number int) {
		if wanted && number > 0 {
			list = append(list, measurement{name, float64(number)})
		} else if wanted {
			list = append(list, measurement{name, none})
		}
	}
	if p.Frame > 0 || p.Slice > 0 || p.Projection != "" {
		if p.Frame = max(p.Frame, 1); p.Projection == "" {
			p.Slice = max(p.Slice, 1)
		}
	}
	stack := c.plane.Frame > 0 || c.plane.Slice > 0 || c.plane.Projection != ""
	add(stack, "frame", p.Frame)
	add(stack, "slice", p.Slice)
	add(c.plane.Page > 0, "page", p.Page)
	add(c.plane.Channel > 0, "channel", p.Channel)
	return list
}

// significant rounds a value whose scale is not known: to seven digits, but to
// no fewer than three decimals.
func significant(v float64) float64 {
	if !(math.Abs(v) < 1e4) {
		return result.Round(v)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 7, 64), 64) // it is a number
	return rounded + 0
}

// pathMeasurements lists the numbers of a whole path.
func pathMeasurements(path result.Path, picture result.Image) []measurement {
	pixel, unit := pixelOf(picture)
	points := result.Vecs(path.Points)
	inPixels, _ := measure.Path(points, r2.Vec{})
	length, tortuosity := measure.Path(points, pixel)
	orNone := func(v float64) float64 {
		if v > 0 {
			return v
		}
		return none
	}
	list := []measurement{{"length", result.Round(inPixels)}, {"tortuosity", significant(orNone(tortuosity))}, {"width", result.Round(orNone(path.Width))}}
	if unit != "" {
		// The line's area over its length holds for pixels that are not square, too.
		width := path.Width * inPixels * pixel.X * pixel.Y / length
		list = append(list, measurement{"length_" + unit, significant(length)}, measurement{"width_" + unit, significant(orNone(width))})
	}
	return list
}
