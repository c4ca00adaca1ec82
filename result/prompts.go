package result

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/finsler/finsler/contour"
	"github.com/finsler/finsler/internal/xslices"
)

// Prompts are named after their flags.
type Prompts struct {
	// Foreground and Background list the marks by kind. They count only where there are no Marks.
	Foreground [][]Point `json:"fg,omitempty"`
	Background [][]Point `json:"bg,omitempty"`
	Marks      []Mark    `json:"marks,omitempty"` // in the order given
	Scribbles  string    `json:"scribbles,omitempty"`
	Box        []float64 `json:"box,omitempty"`
	Through    []Point   `json:"through,omitempty"`
	Init       []Ring    `json:"init,omitempty"`
	Seeds      []Point   `json:"seeds,omitempty"`
	Outline    string    `json:"outline,omitempty"`
	Start      []Ring    `json:"start,omitempty"` // an outline taken as it is, which the marks correct
	Avoid      []int     `json:"avoid,omitempty"` // the labels of objects to keep off
	All        bool      `json:"all,omitempty"`
}

// Mark is a contour.Mark.
type Mark struct {
	Points     []Point `json:"points"`
	Background bool    `json:"background,omitempty"`
}

// NewPrompts records p, but for its scribbles and the objects to avoid, which a result only names.
func NewPrompts(p contour.Prompt) Prompts {
	record := Prompts{
		Foreground: xslices.Map(p.Foreground, NewPoints), Background: xslices.Map(p.Background, NewPoints),
		Through: NewPoints(p.Through), Init: NewRings(p.Init), Seeds: NewPoints(p.Seeds), Start: NewRings(p.Outline),
	}
	if p.Box != nil {
		record.Box = []float64{p.Box.Min.X, p.Box.Min.Y, p.Box.Max.X, p.Box.Max.Y}
	}
	if len(p.Marks) > 0 {
		record.Marks = record.OrderedMarks()
	}
	for _, m := range p.Marks {
		points := NewPoints(m.Points)
		record.Marks = append(record.Marks, Mark{points, m.Background})
		if m.Background {
			record.Background = append(record.Background, points)
		} else {
			record.Foreground = append(record.Foreground, points)
		}
	}
	return record
}

// OrderedMarks returns the marks in order. Where none is recorded, those on the object come first.
func (p Prompts) OrderedMarks() []Mark {
	if len(p.Marks) > 0 {
		return p.Marks
	}
	var marks []Mark
	for _, points := range p.Foreground {
		marks = append(marks, Mark{Points: points})
	}
	for _, points := range p.Background {
		marks = append(marks, Mark{Points: points, Background: true})
	}
	return marks
}

// Prompt is the inverse of NewPrompts.
func (p Prompts) Prompt() contour.Prompt {
	prompt := contour.Prompt{
		Through: Vecs(p.Through), Init: ContourRings(p.Init), Seeds: Vecs(p.Seeds), Outline: ContourRings(p.Start),
		Marks: xslices.Map(p.Marks, func(m Mark) contour.Mark { return contour.Mark{Points: Vecs(m.Points), Background: m.Background} }),
	}
	if len(p.Marks) == 0 {
		prompt.Foreground, prompt.Background = xslices.Map(p.Foreground, Vecs), xslices.Map(p.Background, Vecs)
	}
	if b := p.Box; len(b) == 4 {
		prompt.Box = &r2.Box{Min: r2.Vec{X: b[0], Y: b[1]}, Max: r2.Vec{X: b[2], Y: b[3]}}
	}
	return prompt
}

func (p *Prompts) check() error {
	switch {
	case p == nil:
	case len(p.Box) != 0 && len(p.Box) != 4:
		return fmt.Errorf("its box has %d numbers; write [x0, y0, x1, y1]", len(p.Box))
	case slices.ContainsFunc(p.Marks, func(m Mark) bool { return len(m.Points) == 0 }):
		return errors.New("one of its marks has no points; give it one, or delete it")
	}
	return nil
}
