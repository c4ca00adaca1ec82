package cmdline

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/raster"
)

// ReadFields choose the plane of a file, and its calibration.
var ReadFields = []Field{
	indexField("page", "the page of a stack to read, from 1 (default the first)", func(r *pipeline.Request) *int { return &r.Read.Page }),
	indexField("channel", "work on this channel, from 1; all channels are measured", func(r *pipeline.Request) *int { return &r.Read.Channel }),
	indexField("slice", "the slice of a hyperstack, from 1", func(r *pipeline.Request) *int { return &r.Read.Slice }),
	indexField("frame", "the frame of a hyperstack or film, from 1", func(r *pipeline.Request) *int { return &r.Read.Frame }),
	{
		Name: "project", Kind: "max", Usage: "take each pixel's greatest value over the slices", replaces: true,
		set: func(r *pipeline.Request, text string) error {
			if text == "" {
				return errors.New("the projection is empty; use max")
			}
			return r.Read.Projection.UnmarshalText([]byte(text))
		},
		values: func(r pipeline.Request) []string { return ifGiven(r.Read.Projection.String()) },
	},
	{
		Name: "pixel-size", Kind: "SIZE", Usage: "the calibration, over that in the file: 0.25um, or 0.25x0.5um for width and height", Single: true, replaces: true,
		set: func(r *pipeline.Request, text string) (err error) {
			r.Read.PixelSize, err = raster.ParseCalibration(text)
			return err
		},
		values: func(r pipeline.Request) []string { return ifGiven(r.Read.PixelSize.String()) },
	},
}

// Class is the field that names the objects' class.
var Class = Field{
	Name: "class", Kind: "NAME", Usage: "the class of every object, in results and exports", replaces: true,
	set: func(r *pipeline.Request, text string) error {
		r.Class = text
		return nil
	},
	values: func(r pipeline.Request) []string { return ifGiven(r.Class) },
}

func indexField(name, usage string, of func(*pipeline.Request) *int) Field {
	return Field{Name: name, Kind: "N", Usage: usage, replaces: true,
		set: func(r *pipeline.Request, text string) (err error) {
			// A table with empty cells is saved by pandas as 2.0.
			if *of(r), err = strconv.Atoi(strings.TrimSuffix(text, ".0")); err != nil || *of(r) < 1 {
				return fmt.Errorf("%ss count from 1; write a whole number", name)
			}
			return nil
		},
		values: func(r pipeline.Request) []string {
			if *of(&r) == 0 {
				return nil
			}
			return []string{strconv.Itoa(*of(&r))}
		},
	}
}
