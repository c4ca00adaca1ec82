// Command fit fits the constants of package prompt to pictures with known outlines.
//
//	go run ./contour/internal/simulate/fit FOLDER            # scores
//	go run ./contour/internal/simulate/fit -search FOLDER    # better constants
//	go run ./contour/internal/simulate/fit -ablate FOLDER    # what each mechanism is worth
//
// FOLDER has NAME.png and NAME.truth.png, as train/holdout.py writes them.
package main

import (
	"flag"
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"

	"github.com/finsler/finsler/contour/internal/prompt"
)

// constant is one of the fitted numbers.
type constant struct {
	name  string
	value *float64
	// clicks tells whether it is judged by corrections, not by first answers.
	clicks bool
	// optional tells whether 0 switches a mechanism off.
	optional bool
}

func constantsOf(c *prompt.Constants) []constant {
	r, w := &c.Refine, &c.Windows
	return []constant{
		{"Colour", &r.Colour, false, true},
		{"Boundary", &r.Boundary, false, false},
		{"Pixels", &r.Pixels, false, false},
		{"Band", &r.Band, false, false},
		{"Prior", &r.Prior, false, true},
		{"SharpColour", &r.SharpColour, false, true},
		{"SharpBoundary", &r.SharpBoundary, false, false},
		{"SharpEdgeFall", &r.SharpEdgeFall, false, true},
		{"Part", &c.Part, false, true},
		{"Hole", &c.Hole, false, true},
		{"Parts", &c.Parts, false, true},
		{"StrokeColour", &c.StrokeColour, false, true},
		{"RoughPrior", &c.RoughPrior, false, true},
		{"Even", &c.Even, false, true},
		{"Geodesic", &c.Geodesic, false, true},
		{"Drift", &c.Drift, false, true},
		{"Margin", &w.Margin, false, false},
		{"Lobe", &c.Lobe, true, true},
		{"Zoom", &w.Zoom, true, false},
		{"CloseUp", &w.CloseUp, true, false},
	}
}

// A search multiplies or divides a constant by step for as long as the score gains more than minGain.
const step, minGain = 1.5, 2e-4

func main() {
	search := flag.Bool("search", false, "move each constant in turn, while that helps")
	ablate := flag.Bool("ablate", false, "switch each mechanism off in turn")
	only := flag.String("only", "", "the constants to search or switch off, between commas; by default all")
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "usage: fit [flags] FOLDER [first|clicks[,NAME=VALUE...]]...")
		flag.PrintDefaults()
	}
	flag.Parse()
	scenes, err := readScenes(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	trials := flag.Args()[1:]
	if len(trials) == 0 && !*search && !*ablate {
		trials = []string{"first", "clicks"}
	}
	for _, trial := range trials {
		if err := try(scenes, trial); err != nil {
			log.Fatal(err)
		}
	}
	c, best := prompt.Fitted, map[bool]float64{}
	for _, k := range constantsOf(&c) {
		if !*search && (!*ablate || !k.optional) || *only != "" && !slices.Contains(strings.Split(*only, ","), k.name) {
			continue
		}
		if best[k.clicks] == 0 {
			best[k.clicks] = score(scenes, c, k.clicks, "start")
		}
		at := func(value float64) float64 {
			was := *k.value
			*k.value = value
			defer func() { *k.value = was }()
			return score(scenes, c, k.clicks, fmt.Sprintf("%s=%.3g", k.name, value))
		}
		if *ablate {
			at(0)
			continue
		}
		for _, factor := range [...]float64{step, 1 / step} {
			was := *k.value
			for s := at(*k.value * factor); s > best[k.clicks]+minGain; s = at(*k.value * factor) {
				*k.value, best = *k.value*factor, map[bool]float64{k.clicks: s}
			}
			if *k.value != was {
				break
			}
		}
	}
	if *search {
		fmt.Printf("%+v\n", c)
	}
}

// try scores the fitted constants with the changes that trial lists.
func try(scenes []*scene, trial string) (err error) {
	c, words := prompt.Fitted, strings.Split(trial, ",")
	all := constantsOf(&c)
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		k := slices.IndexFunc(all, func(k constant) bool { return k.name == name })
		if k < 0 {
			return fmt.Errorf("there is no constant %q", name)
		}
		if *all[k].value, err = strconv.ParseFloat(value, 64); err != nil {
			return err
		}
	}
	score(scenes, c, words[0] == "clicks", trial)
	return nil
}
