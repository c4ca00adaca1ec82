package pipeline

import (
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/result"
	"github.com/finsler/finsler/wulff"
)

// subcommands are the words that cannot stand for a picture's name.
var subcommands = []string{"average", "batch", "center", "completion", "demo", "distance", "help", "score", "serve", "shape"}

// Words returns the arguments of segment that make exactly this request.
func (r Request) Words() []string {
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
	spec := r.Shape.String()
	if spec != (wulff.Shape{}).String() {
		add("--wulff", spec)
	}
	// A reused result brings its own defaults, so nothing given may be left out.
	reused, c := r.OutlineFile != "", r.Centers
	if c.Shape != nil && (reused || c.Shape.String() != spec) {
		add("--center-wulff", c.Shape.String())
	}
	if len(c.Powers) > 0 && (reused || !slices.Equal(c.Powers, DefaultPowers())) {
		add("-p", FormatNumbers(c.Powers...))
	}
	if c.Metric != "" && (reused || c.Metric != Flat) {
		add("--centers", string(c.Metric))
	}
	return words
}

// CommandLine returns the line for a POSIX shell that makes this request, with
// any further words, such as "--mask", "mask.png", at its end.
func (r Request) CommandLine(more ...string) string {
	return "segment " + strings.Join(result.Map(append(r.Words(), more...), Quote), " ")
}

// Quote returns word as a POSIX shell must be given it to keep it one literal word.
func Quote(word string) string {
	special := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("_-+.,/:=", r)
	}
	// zsh expands a leading "=".
	if word != "" && word[0] != '=' && !strings.ContainsFunc(word, special) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
