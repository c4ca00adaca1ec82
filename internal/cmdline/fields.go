package cmdline

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
)

// Field is a part of a request that is written as text: a flag of the command,
// and a column of a batch manifest.
type Field struct {
	Name  string
	Kind  string // what the value looks like; a switch has none
	Usage string
	// Repeats tells whether each value adds to the last.
	Repeats bool
	// Single tells whether the value is one quantity, so that a comma in it can only be a decimal mark.
	Single bool

	replaces bool // whether a second value takes the place of the first
	set      func(r *pipeline.Request, text string) error
	values   func(r pipeline.Request) []string
}

// Set gives r one value of the field.
func (f Field) Set(r *pipeline.Request, text string) error {
	if !f.Repeats && !f.replaces && len(f.values(*r)) > 0 {
		return errors.New("it takes one value; give it once")
	}
	return f.set(r, text)
}

// Fields are the prompts, and the settings that choose objects and outlines.
var Fields = []Field{
	markField("fg", "a click on the object, or a stroke x,y,x,y,...; repeatable", false),
	markField("bg", "a click or stroke off the object; --fg and --bg count in the order given", true),
	fileField("scribbles", "painted strokes: green is object, red is not (or values 1 and 2)", func(r *pipeline.Request) *string { return &r.ScribblesFile }),
	{Name: "box", Kind: "x0,y0,x1,y1", Usage: "the object lies in this box, corners included", set: setBox, values: boxValues},
	pointsField("through", "a point on the boundary; give three or more, in order", func(r *pipeline.Request) *[]r2.Vec { return &r.Through }),
	{Name: "init", Kind: "FILE", Usage: "a rough outline to pull onto the boundary: a file as for --outline, or x,y,x,y,...", set: setInit, values: initValues},
	pointsField("seed", "a click in one of several objects; the k-th gets label k", func(r *pipeline.Request) *[]r2.Vec { return &r.Seeds }),
	fileField("seeds", "a point file of seeds, which follow any --seed", func(r *pipeline.Request) *string { return &r.SeedsFile }),
	fileField("outline", "take these outlines as they are, for --fg and --bg to correct: points, result, mask, labelme, COCO, GeoJSON or ROI", func(r *pipeline.Request) *string { return &r.OutlineFile }),
	switchField("all", "find every object in the picture or in --box, with touching ones apart", func(r *pipeline.Request) *bool { return &r.All }),
	sizeField("diameter", "D", "a hint for --all at the objects' size, in pixels or as 8um (default estimated)", func(r *pipeline.Request) *pipeline.Size { return &r.Diameter }),
	sizeField("min-area", areaKind, "leave out smaller objects, in pixels or as 20um2", func(r *pipeline.Request) *pipeline.Size { return &r.MinArea }),
	sizeField("max-area", areaKind, "leave out larger objects", func(r *pipeline.Request) *pipeline.Size { return &r.MaxArea }),
	switchField("drop-edge", "leave out objects that the picture's edge cuts", func(r *pipeline.Request) *bool { return &r.DropEdge }),
	{Name: "smooth", Kind: "S", Single: true, Usage: "the weight of the boundary against the data (default 1)", set: setSmooth, values: smoothValues},
}

// markField has no values of its own: settings lists the marks of both kinds, in order.
func markField(name, usage string, background bool) Field {
	return Field{Name: name, Kind: "x,y", Usage: usage, Repeats: true,
		set: func(r *pipeline.Request, text string) error {
			stroke, err := syntax.ParseStroke(text)
			r.Marks = append(r.Marks, contour.Mark{Points: stroke, Background: background})
			return err
		},
		values: func(pipeline.Request) []string { return nil },
	}
}

// on is the value of a switch that is given.
const on = "true"

func switchField(name, usage string, of func(*pipeline.Request) *bool) Field {
	return Field{Name: name, Usage: usage, replaces: true,
		set: func(r *pipeline.Request, text string) (err error) {
			*of(r), err = syntax.ParseSwitch(text)
			return err
		},
		values: func(r pipeline.Request) []string {
			if *of(&r) {
				return []string{on}
			}
			return nil
		},
	}
}

const areaKind = "AREA"

func sizeField(name, kind, usage string, of func(*pipeline.Request) *pipeline.Size) Field {
	parse, squared := syntax.ParseLength, ""
	if kind == areaKind {
		parse, squared = syntax.ParseArea, "2"
	}
	return Field{Name: name, Kind: kind, Usage: usage, Single: true,
		set: func(r *pipeline.Request, text string) (err error) {
			size := of(r)
			size.Value, size.Unit, err = parse(text)
			return err
		},
		values: func(r pipeline.Request) []string {
			switch size := *of(&r); {
			case size == pipeline.Size{}:
				return nil
			case size.Unit == raster.Pixel:
				return []string{syntax.FormatNumbers(size.Value)}
			default:
				return []string{syntax.FormatNumbers(size.Value) + size.Unit.String() + squared}
			}
		},
	}
}

// pointsField also takes several points in one value.
func pointsField(name, usage string, of func(*pipeline.Request) *[]r2.Vec) Field {
	return Field{Name: name, Kind: "x,y", Usage: usage, Repeats: true,
		set: func(r *pipeline.Request, text string) error {
			points, err := syntax.ParseStroke(text)
			*of(r) = append(*of(r), points...)
			return err
		},
		values: func(r pipeline.Request) []string {
			return xslices.Map(*of(&r), func(p r2.Vec) string { return syntax.FormatStroke(p) })
		},
	}
}

func fileField(name, usage string, of func(*pipeline.Request) *string) Field {
	return Field{Name: name, Kind: "FILE", Usage: usage,
		set: func(r *pipeline.Request, text string) error {
			*of(r) = text
			return syntax.CheckFileName(text)
		},
		values: func(r pipeline.Request) []string { return ifGiven(*of(&r)) },
	}
}

func ifGiven(text string) []string {
	if text == "" {
		return nil
	}
	return []string{text}
}

func setBox(r *pipeline.Request, text string) error {
	box, err := syntax.ParseBox(text)
	r.Box = &box
	return err
}

func boxValues(r pipeline.Request) []string {
	if r.Box == nil {
		return nil
	}
	box := r.Box.Canon()
	return []string{syntax.FormatStroke(box.Min, box.Max)}
}

func setInit(r *pipeline.Request, text string) error {
	if points, err := syntax.ParseStroke(text); err == nil {
		r.Init = points
	} else {
		r.InitFile = text
	}
	return syntax.CheckFileName(text)
}

func initValues(r pipeline.Request) []string {
	return append(ifGiven(syntax.FormatStroke(r.Init...)), ifGiven(r.InitFile)...)
}

func setSmooth(r *pipeline.Request, text string) (err error) {
	r.Smooth, err = syntax.ParsePositive(text)
	return err
}

func smoothValues(r pipeline.Request) []string {
	if r.Smooth == 0 {
		return nil
	}
	return []string{syntax.FormatNumbers(r.Smooth)}
}

// ParseMetric reads the value of --centers.
func ParseMetric(text string) (pipeline.Metric, error) {
	if m := pipeline.Metric(text); m == pipeline.Flat || m == pipeline.OnImage {
		return m, nil
	}
	return "", fmt.Errorf("centres are %s or %s", pipeline.Flat, pipeline.OnImage)
}
