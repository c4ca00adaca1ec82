// Package cmdline converts between a pipeline.Request and the flags that make
// it, for the command, batch manifests and the page.
package cmdline

import (
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/internal/syntax"
	"github.com/finsler/finsler/internal/xslices"
	"github.com/finsler/finsler/pipeline"
	"github.com/finsler/finsler/wulff"
)

// subcommands are the words that cannot stand for a picture's name.
var subcommands = []string{"average", "batch", "center", "completion", "demo", "distance", "export", "help", "score", "serve", "shape", "track"}

// Words returns the arguments of segment that make exactly this request.
func Words(r pipeline.Request) []string {
	words := []string{r.Image}
	if strings.HasPrefix(r.Image, "-") || slices.Contains(subcommands, r.Image) {
		words[0] = "./" + r.Image
	}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if strings.HasPrefix(value, "-") {
				words = append(words, flag+"="+value)
			} else {
				words = append(words, flag, value)
			}
		}
	}
	if r.Read.MaxPixels != 0 {
		add("--max-pixels", strconv.FormatInt(r.Read.MaxPixels, 10))
	}
	for _, s := range settings(r) {
		if s.field.Kind == "" {
			words = append(words, "--"+s.field.Name)
		} else {
			add("--"+s.field.Name, s.text)
		}
	}
	spec := r.Shape.String()
	if spec != (wulff.Shape{}).String() {
		add("--wulff", spec)
	}
	// A reused result brings its own defaults, so nothing given may be left out.
	reused, c := r.OutlineFile != "", r.Centers
	if c.Shape != nil && (reused || c.Shape.String() != spec) {
		add("--center-wulff", c.Shape.String())
	}
	if len(c.Powers) > 0 && (reused || !slices.Equal(c.Powers, pipeline.DefaultPowers())) {
		add("-p", syntax.FormatNumbers(c.Powers...))
	}
	if c.Metric != "" && (reused || c.Metric != pipeline.Flat) {
		add("--centers", string(c.Metric))
	}
	return words
}

// Line returns the line for a POSIX shell that makes this request, with
// any further words, such as "--mask", "mask.png", at its end.
func Line(r pipeline.Request, more ...string) string {
	return "segment " + strings.Join(xslices.Map(append(Words(r), more...), syntax.Quote), " ")
}

// About puts the picture's name before a note, unless that names a file already.
func About(r pipeline.Request, note string) string {
	for _, path := range r.Files() {
		if strings.HasPrefix(note, path) {
			return note
		}
	}
	return r.Image + ": " + note
}

var allFields = slices.Concat(ReadFields, Fields, []Field{Class})

// Named returns the field that has this name, among them all.
func Named(name string) (Field, bool) {
	i := slices.IndexFunc(allFields, func(f Field) bool { return f.Name == name })
	if i < 0 {
		return Field{}, false
	}
	return allFields[i], true
}

// setting is one use of a flag.
type setting struct {
	field Field
	text  string
}

// settings returns the uses of fields that make r, in order.
func settings(r pipeline.Request) (all []setting) {
	fg, _ := Named("fg")
	bg, _ := Named("bg")
	for _, m := range r.Marks {
		s := setting{fg, syntax.FormatStroke(m.Points...)}
		if m.Background {
			s.field = bg
		}
		all = append(all, s)
	}
	for _, f := range allFields {
		for _, text := range f.values(r) {
			all = append(all, setting{f, text})
		}
	}
	return all
}

// Inherit gives r the values that base has for any field, but for those named in except.
func Inherit(r *pipeline.Request, base pipeline.Request, except ...string) error {
	for _, s := range settings(base) {
		if !slices.Contains(except, s.field.Name) {
			if err := s.field.set(r, s.text); err != nil {
				return err
			}
		}
	}
	return nil
}
