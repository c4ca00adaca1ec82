package cmdline

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
)

// Field is a part of a request that is written as text: a flag of the command,
// and a column of a batch manifest.
type Field struct {
	Name  string
	Kind  string // what the value looks like
	Usage string
	// Repeats tells whether each value adds to the last.
	Repeats bool

	set    func(r *pipeline.Request, text string) error
	values func(r pipeline.Request) []string
}

// Set gives r one value of the field.
func (f Field) Set(r *pipeline.Request, text string) error {
	if !f.Repeats && len(f.values(*r)) > 0 {
		return errors.New("it takes one value; give it once")
	}
	return f.set(r, text)
}

// Fields are the prompts, and the setting that only segmenting uses.
var Fields = []Field{
	strokesField("fg", "a click on the object, or a stroke x,y,x,y,...; repeatable", func(r *pipeline.Request) *[][]r2.Vec { return &r.Foreground }),
	strokesField("bg", "a click or stroke off the object; repeatable", func(r *pipeline.Request) *[][]r2.Vec { return &r.Background }),
	fileField("scribbles", "painted strokes: green is object, red is not (or values 1 and 2)", func(r *pipeline.Request) *string { return &r.ScribblesFile }),
	{Name: "box", Kind: "x0,y0,x1,y1", Usage: "the object lies in this box, corners included", set: setBox, values: boxValues},
	pointsField("through", "a point on the boundary; give three or more, in order", func(r *pipeline.Request) *[]r2.Vec { return &r.Through }),
	{Name: "init", Kind: "FILE", Usage: "a rough outline to pull onto the boundary: point file, result, mask, or x,y,x,y,...", set: setInit, values: initValues},
	pointsField("seed", "a click in one of several objects; the k-th gets label k", func(r *pipeline.Request) *[]r2.Vec { return &r.Seeds }),
	fileField("seeds", "a point file of seeds, which follow any --seed", func(r *pipeline.Request) *string { return &r.SeedsFile }),
	fileField("outline", "take this outline as it is, without segmenting: point file, result or mask", func(r *pipeline.Request) *string { return &r.OutlineFile }),
	{Name: "smooth", Kind: "S", Usage: "the weight of the boundary against the data (default 1)", set: setSmooth, values: smoothValues},
}

func strokesField(name, usage string, of func(*pipeline.Request) *[][]r2.Vec) Field {
	return Field{Name: name, Kind: "x,y", Usage: usage, Repeats: true,
		set: func(r *pipeline.Request, text string) error {
			stroke, err := syntax.ParseStroke(text)
			*of(r) = append(*of(r), stroke)
			return err
		},
		values: func(r pipeline.Request) []string {
			return xslices.Map(*of(&r), func(stroke []r2.Vec) string { return syntax.FormatStroke(stroke...) })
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

// Inherit gives r those of base's Fields that it lacks.
func Inherit(r *pipeline.Request, base pipeline.Request) error {
	for _, f := range Fields {
		if len(f.values(*r)) > 0 {
			continue
		}
		for _, text := range f.values(base) {
			if err := f.set(r, text); err != nil {
				return err
			}
		}
	}
	return nil
}

// ParseMetric reads the value of --centers.
func ParseMetric(text string) (pipeline.Metric, error) {
	if m := pipeline.Metric(text); m == pipeline.Flat || m == pipeline.OnImage {
		return m, nil
	}
	return "", fmt.Errorf("centres are %s or %s", pipeline.Flat, pipeline.OnImage)
}
