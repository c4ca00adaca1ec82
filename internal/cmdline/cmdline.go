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
	if r.Read.Page != 0 {
		add("--page", strconv.Itoa(r.Read.Page))
	}
	if r.Read.MaxPixels != 0 {
		add("--max-pixels", strconv.FormatInt(r.Read.MaxPixels, 10))
	}
	for _, f := range Fields {
		add("--"+f.Name, f.values(r)...)
	}
	for _, m := range r.Marks {
		flag := "--fg"
		if m.Background {
			flag = "--bg"
		}
		add(flag, syntax.FormatStroke(m.Points...))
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
